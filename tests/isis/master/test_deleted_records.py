"""A deleted record that cannot be read is no loss, and never a reason to bring back an earlier version."""

from pathlib import Path

import pytest

from isis.opening import open_source
from tests.support import make_database

# Where to write two bytes of rubbish, in a packed record.
FAULTS = {"length": 4, "base": 12, "count": 14, "start of a field": 20, "length of a field": 22}


def ruin(mfn, at):
    with open_source(Path("base.mst")) as source:
        [(_, offset)] = source.offsets(mfn, mfn)
    with open("base.mst", "r+b") as file:
        file.seek(offset + at)
        file.write(b"\x7f\x7f")


def texts(cli, name="base"):
    ran = cli("mx", name, "pft=v1", "now")
    assert (ran.status, ran.err) == (0, "")
    return ran.out


@pytest.fixture(autouse=True)
def _earlier_versions(cli):
    make_database(*(f"1 {letter}" for letter in "hgfedcba"))
    for proc in ("if mfn=2 or mfn=3 then 'd.' fi", "if mfn>3 then 'a2#edited#' fi"):
        cli("mx", "base", "fst=1 0 v1", "fullinv=base")
        cli("mx", "base", f"proc={proc}", "copy=base", "-all", "now")


@pytest.mark.parametrize("at", FAULTS.values(), ids=FAULTS)
@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("mx base -all now", "hedcba"),
        ("msrt base 1 v1", "abcdeh"),
        ("msrt base 1 v1 -mfn", "abcdeh"),
        ("retag base unlock", "hedcba"),
        ("mx null from=2 count=1 proc='a1#X#' copy=base -all now", "hXedcba"),
    ],
)
def test_reading_sorting_and_copying(cli, at, command, expected):
    ruin(2, at)
    ruin(3, at)
    assert cli(*command.split()).status == 0
    assert texts(cli) == expected
    assert cli("mx", "base", "create=copy", "append=copy", "-all", "now").status == 0
    assert (texts(cli, "copy"), cli("dump", "base").status) == (expected, 0)


@pytest.mark.parametrize("mfn", range(3, 9))
def test_an_active_one_is_a_loss_and_no_other_takes_its_place(cli, mfn):
    cli("msrt", "base", "1", "if mfn=2 or mfn=3 then ' ' else v1 fi")
    ruin(mfn, FAULTS["base"])
    ran = cli("mx", "base", "pft=v1", "now")
    assert (ran.status, ran.out) == (1, "abcdeh".replace("abcdeh"[mfn - 3], ""))
    assert f"MFN {mfn}: Damaged record" in ran.err
