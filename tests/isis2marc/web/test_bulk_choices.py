"""The choices for a whole catalogue, and what Koha must have."""

import re
import tomllib
from pathlib import Path

from formats.data import tables
from tests.isis2marc.web.browsing import BOOK
from tests.support import FIXTURES, LIBRI, make_database

BIBUN = FIXTURES / "bibun.mst"


def test_each_is_one_click_and_gives_what_the_command_gives(user, cli):
    user.drop_database(BIBUN)
    before, step = user.marc(), user.see("/koha")
    offered = re.findall(r'name="accept" value="(\w+)"', step)
    assert {"few_item_types", "kept_beside"} <= set(offered)
    assert "a patron category and a circulation rule" in step
    for setting in offered:
        user.send("/bulk", accept=setting)
    assert set(offered) <= user.profile()["settings"].keys()
    cli("convert", BIBUN, "-o", "cli.mrc", "--profile", user.save())
    assert user.client.get("/file").data == Path("cli.mrc").read_bytes()
    assert "file?kind=kept" in user.see("/download")
    assert user.client.get("/file?kind=kept").data == Path("cli-kept.csv").read_bytes()
    for setting in re.findall(r'name="undo" value="(\w+)"', user.see("/koha")):
        user.send("/bulk", undo=setting)
    assert user.marc() == before


def test_a_saved_code_that_koha_cannot_hold_is_written_and_told(user):
    Path("old.toml").write_text('extends = "libri"\n[settings]\nbranch = "Bib Sol"\n')
    user.drop_database(LIBRI, "old.toml")
    assert user.send("/koha", branch="Bib Sol", item_type="LIB").status_code == 303
    assert ("$aBib Sol" in user.marc(), "Koha cannot hold a code" in user.see("/found")) == (True, True)
    assert "cannot be a Koha code" in user.send("/koha", branch="Bib Luna").text


def test_the_menus_have_the_roles_of_links_and_serials(user):
    user.drop_database(make_database(BOOK.format("Uno")))
    offered = set(re.findall(r'<option value="([\w.-]+)"', user.see("/settle")))
    assert {"translated-title", "indexed-in", "copy.provenance", "link.from", "link.to", "link.note"} <= offered


def test_each_finding_of_the_audit_that_asks_for_a_review_has_advice_for_the_page():
    own = tomllib.loads((FIXTURES.parent / "isis2marc/web/advice.toml").read_text("utf-8"))
    asking = {code for code, kind in tables.load("findings/audit").items() if "verdict" in kind}
    assert asking <= set(" ".join(own).split())
