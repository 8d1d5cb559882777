"""What an earlier page left in the browser is still found."""

import json

from playwright.sync_api import expect

from tests.isis2marc.web.browsing import press
from tests.support import FIXTURES


def test_choices_of_format_1_are_offered(served):
    stored = json.loads((FIXTURES / "browser-choices-1.json").read_bytes())
    served.evaluate("(stored) => { Object.assign(localStorage, stored); }", stored)
    expect(press(served, "sample")).to_contain_text("Library code: CENTRAL")
