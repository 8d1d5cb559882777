"""A job does not test the status: what a refused call leaves must not cost records at the job's next line."""

from pathlib import Path

import pytest

from isis.master.layout import Layout
from isis.opening import open_source
from tests.support import make_database

EXPORT = "<do task=mfnrange><parm name=db>{db}</parm><parm name=file>out.iso</parm><loop>{then}</loop></do>"
EXPORTS = {"mx": ["mx", "base", "iso=out.iso", "-all", "now"], "wxis": ["wxis", "IsisScript=job.xis"]}


@pytest.fixture(autouse=True)
def _last_week():
    make_database("1 one", "1 t#o")
    Path("out.iso").write_text("last week's")
    Path("job.xis").write_text(EXPORT.format(db="base", then="<export>this</export>"))


def exported():
    with open_source(Path("out.iso")) as source:
        return [record.fields for record in source.records()]


@pytest.mark.parametrize("arguments", EXPORTS.values(), ids=EXPORTS)
@pytest.mark.parametrize("piece", ["x", "ñ", "word ", "^aword"])
@pytest.mark.parametrize("size", [9998, 9999, 10_500, 25_000])
def test_a_long_field_is_exported_whole_in_parts(cli, arguments, piece, size):
    text = (piece.encode() * (size // len(piece.encode()))).rjust(size, b"-")
    make_database("1 first", [(1, text), (2, "rest")], "1 last")
    ran = cli(*arguments)
    first, (*parts, rest), last = exported()
    assert (first, rest, last) == ([(1, b"first")], (2, b"rest"), [(1, b"last")])
    assert "".join(value.decode() for _, value in parts) == text.decode()
    assert all(value.startswith(piece.encode()) for _, value in parts[1:])
    assert (ran.status, "MFN 2: field 1" in ran.err, len(parts) > 1) == (size > 9998,) * 3


@pytest.mark.parametrize("arguments", EXPORTS.values(), ids=EXPORTS)
def test_a_record_that_no_iso_file_holds_costs_only_itself(cli, arguments):
    make_database("1 first", [(1, "x" * 9000)] * 12, "1 last", layout=Layout("ffi-packed"))
    ran = cli(*arguments)
    assert (ran.status, "MFN 2 is too long" in ran.err, exported()) == (1, True, [[(1, b"first")], [(1, b"last")]])


@pytest.mark.parametrize("option", ["iso=", "iso=marc=", "fix=", "pftout="])
@pytest.mark.parametrize(
    "start",
    [
        "absent",
        "base pft=(",
        "base proc='a2#',v1,'#'",
        "base sys=x",
        "base from=x",
        "base in=absent",
        "base gizmo=absent",
    ],
)
def test_a_refused_mx_leaves_no_old_output_under_its_name(cli, start, option):
    ran = cli("mx", *start.split(), option + "out.iso", "-all", "now")
    assert (ran.status, "it is now out.iso.old" in ran.err) == (1, True)
    assert (Path("out.iso").exists(), Path("out.iso.old").read_text()) == (False, "last week's")


@pytest.mark.parametrize(
    "script",
    [
        EXPORT.format(db="absent", then="<export>this</export>"),
        EXPORT.format(db="base", then="<export>this</export><call name=absent>x</call>"),
        "<file action=create type=output>out.iso</file><call name=absent>x</call>",
    ],
    ids=["before the first record", "after it", "output"],
)
def test_nor_does_a_script(cli, script):
    Path("job.xis").write_text(script)
    assert (cli(*EXPORTS["wxis"]).status, Path("out.iso").exists(), Path("out.iso.old").exists()) == (1, False, True)


def test_an_export_that_was_finished_before_the_failure_stays(cli):
    Path("job.xis").write_text(Path("job.xis").read_text() + "<call name=absent>x</call>")
    assert (cli(*EXPORTS["wxis"]).status, len(exported()), Path("out.iso.old").exists()) == (1, 2, False)


def test_the_reload_after_a_refusal_keeps_the_database(cli):
    cli(*EXPORTS["mx"])
    make_database("1 one", "1 two", "1 three")
    cli(*EXPORTS["mx"], "proc=@absent.prc")
    assert cli("mx", "iso=out.iso", "create=base", "-all", "now").status == 1
    assert cli("mx", "base", "pft=v1/", "now").out.split() == ["one", "two", "three"]


def test_no_earlier_copy_is_overwritten(cli):
    Path("out.iso.old").write_text("last year's")
    cli("mx", "absent", "iso=out.iso")
    assert [Path(f"out.iso.{end}").read_text() for end in ("old", "old2")] == ["last year's", "last week's"]


@pytest.mark.parametrize(
    "command",
    ["mx iso=out.iso iso=out.iso pft=(", "mx iso=out.iso iso=./out.iso", "mx base pft=@out.iso pftout=out.iso"],
)
def test_an_input_is_not_an_old_output(cli, command):
    assert (cli(*command.split()).status, Path("out.iso").exists()) == (1, True)


def test_checking_a_job_moves_nothing(cli):
    Path("job.bat").write_text("mx base sys=x iso=out.iso\n")
    assert (cli("cisis", "check", "job.bat").status, Path("out.iso").exists()) == (1, True)
