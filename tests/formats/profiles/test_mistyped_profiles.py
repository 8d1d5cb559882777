"""A slip in a profile is accepted, or its real cause is named."""

import pytest

from formats.profiles.loading import profile_from_text
from isis.messages import IsisError


@pytest.mark.parametrize(
    ("lines", "advice"),
    [
        ('[codes.location]\nDepósito = "DEP"', "needs quotes too"),
        ('[codes.location]\nSala lateral = "SL"', "needs quotes too"),
        ('[fields.26]\ntext = { match = "\\d+", to = "note" }', "single quotes"),
        ("[settings]\nbranch = “SOL”", "straight quotes"),
    ],
)
def test_the_cause_is_named(lines, advice):
    with pytest.raises(IsisError, match=advice):
        profile_from_text(f'extends = "libri"\n{lines}', "own")


def test_a_version_in_quotes_is_accepted():
    assert profile_from_text('format = "1"\nextends = "libri"', "own").base == "libri"
