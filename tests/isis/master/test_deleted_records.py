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


@pytest.mark.parametrize("at", [*FAULTS.values(), 0, 2, 16], ids=[*FAULTS, "MFN", "top of the MFN", "status"])
def test_converting(cli, at):
    Path("own.toml").write_text('name = "Own"\n[fields.1]\ntext = "title"\n[fields.2]\ntext = "note"')
    before = cli("convert", "base", "-o", "before.mrk", "--profile", "own.toml")
    ruin(2, at)
    ruin(3, at)
    after = cli("convert", "base", "-o", "after.mrk", "--profile", "own.toml")
    assert (after.status, "6 read, 6 written" in after.err) == (before.status, True)
    assert after.err.replace("after", "before") == before.err
    assert Path("after.mrk").read_bytes() == Path("before.mrk").read_bytes()


@pytest.mark.parametrize("filler", [b"\0", b"\xf6", b"\x01\x02"])
@pytest.mark.parametrize("spares_the_leader", [True, False])
def test_a_ruined_sector_that_holds_nothing_else(cli, filler, spares_the_leader):
    make_database("5 M|24 ^tSol", f"5 M|24 ^tLuna|72 {'x' * 2000}", "5 M|24 ^tMar", name="libri.mst")
    cli("mx", "libri", "fst=1 0 v24", "fullinv=libri")
    cli("mx", "libri", "from=2", "count=1", "proc='d.'", "copy=libri", "-all", "now")
    with open_source(Path("libri.mst")) as source:
        [(_, offset)] = source.offsets(2, 2)
    with open("libri.mst", "r+b") as file:
        file.seek(offset // 512 * 512 + 512 if spares_the_leader else offset)
        file.write((filler * 512)[:512])
    ran = cli("convert", "libri", "-o", "out.mrk", "--profile", "libri")
    assert (ran.status, "2 read, 2 written" in ran.err, "Luna" in Path("out.mrk").read_text()) == (0, True, False)
