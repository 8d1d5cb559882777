"""Records that lie past the end that the control record states."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from isis.database import open_database
from isis.master.layout import BLOCK, CONTROL_SIZE, STRUCTURES, Layout
from isis.messages import IsisError
from tests.support import make_database


def files_of(titles, layout=None):
    for path in Path().glob("base.*"):
        path.unlink()
    make_database(*[[(24, title)] for title in titles], layout=layout)
    return Path("base.mst").read_bytes(), Path("base.xrf").read_bytes()


def read():
    with open_database("base.mst") as database:
        return [record[24].text for record in database], [finding.code for finding in database.findings]


@given(
    st.lists(st.integers(1, 700), min_size=1, max_size=12),
    st.sampled_from(STRUCTURES),
    st.sampled_from(["old", "new", "none"]),
    st.data(),
)
def test_an_old_control_record_loses_no_record(sizes, structure, xrf, data):
    titles, layout = [f"{n} " + "x" * size for n, size in enumerate(sizes)], Layout(structure)
    old_master, old_xrf = files_of(titles[: data.draw(st.integers(0, len(titles) - 1))], layout)
    master, _ = files_of(titles, layout)
    Path("base.mst").write_bytes(old_master[:CONTROL_SIZE] + master[CONTROL_SIZE:])
    if xrf == "old":
        Path("base.xrf").write_bytes(old_xrf)
    elif xrf == "none":
        Path("base.xrf").unlink()
    found, codes = read()
    assert (found, "records-past-end" in codes) == (titles, True)


@pytest.mark.parametrize("kept", [0, 3])
def test_what_an_emptied_database_leaves_is_named_and_not_revived(cli, kept):
    earlier, _ = files_of([f"Discarded book {n}" for n in range(60)])
    master, _ = files_of(["Kept"] * kept)
    Path("base.mst").write_bytes(master.ljust(BLOCK, b"\0") + earlier[BLOCK:])
    assert read() == (["Kept"] * kept, ["remnants-past-end"])
    assert cli("mx", "null", "count=1", "proc='a24#New#'", "append=base", "-all", "now").status == 0
    assert read()[0] == ["Kept"] * kept + ["New"]


def test_irbis64_is_named():
    record = b"".join(n.to_bytes(4) for n in (1, 48, 0, 0, 44, 1, 1, 32, 200, 0, 4)) + b"^AAb"
    Path("base.mst").write_bytes(b"".join(n.to_bytes(4) for n in (0, 2, 84, 0, 0, 0, 0, 0, 0)) + record)
    with pytest.raises(IsisError, match=r"IRBIS64.*ISO 2709"):
        read()
