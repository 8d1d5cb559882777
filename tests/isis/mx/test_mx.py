"""mx and mxcp beyond the recorded cases: safety, layouts, the index, and sharing the work."""

import shutil
from pathlib import Path

import pytest

from isis.database import open_database
from isis.master.layout import STRUCTURES, Layout
from tests.support import LIBRI, ROOT, make_database, read_marc, yaz_complaints


def files(folder=Path()):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("layout", [Layout(structure, "be", 3) for structure in STRUCTURES] + [Layout()], ids=str)
def test_updating_keeps_the_layout(cli, layout):
    make_database("1 one", "1 two", layout=layout)
    assert cli("mx", "base", "from=2", "proc='a2#x#'", "copy=base", "-all", "now").status == 0
    with open_database("base") as database:
        assert ([record.fields for record in database], database.source.layout) == (
            [[(1, "one")], [(1, "two"), (2, "x")]],
            layout,
        )


@pytest.mark.parametrize("output", ["copy=base", "create=other", "append=other", "iso=new.iso", "pftout=new.txt"])
def test_a_failure_changes_nothing(cli, output):
    make_database("1 one", "1 t#o")
    make_database("1 mine", name="other.mst")
    before = files()
    ran = cli("mx", "base", "proc='a2#',v1,'#'", output, "fst=1 0 v1", "fullinv=base", "-all", "now")
    assert (ran.status, ran.err.startswith("MFN 2: "), files()) == (1, True, before)


@pytest.mark.parametrize(
    "output", ["create=base", "create=./BASE", "create=base.mst", "iso=base.mst", "pftout=base.xrf"]
)
def test_the_input_is_never_destroyed(cli, output):
    make_database("1 one")
    before = files()
    assert (cli("mx", "base", output, "now").status, files()) == (1, before)


@pytest.mark.parametrize(
    "option",
    ["sys=ls", "sys/show=ls", "cgi=mx", "decod=x", "xml=a,b", "-x", "frm=3", "convert=oem", "--help"],
)
def test_an_option_that_is_not_offered_is_refused_by_name(cli, option):
    ran = cli("mx", make_database("1 one").stem, option, "now")
    assert (ran.status, ran.out, option.partition("=")[0] in ran.err) == (1, "", True)


def test_a_damaged_database_is_read_but_not_changed(cli):
    make_database("1 one")
    Path("base.xrf").unlink()
    assert cli("mx", "base", "pft=v1", "now")[:2] == (1, b"one")
    assert "will not be changed" in cli("mx", "base", "copy=base", "now").err


@pytest.mark.parametrize(
    "arguments",
    [
        ["pft=mfn,v1/"],
        [],
        ["proc='a2#',v1,'#'", "create=out", "-all"],
        ["pft=putenv('n=',f(val(getenv('n'))+1,1,0)),getenv('n')/"],
        ["proc=if mfn>2500 then 'Xappend=out' fi", "pft=mfn/"],
        ["pft=f(1/(4200-mfn),1,0)"],
    ],
    ids=["pft", "dump", "create", "putenv", "proc X", "error"],
)
def test_the_result_is_the_same_for_any_number_of_jobs(cli, arguments):
    make_database(*(f"1 record {n}" for n in range(4500)))
    results = []
    for jobs in ("1", "3"):
        results.append((cli("--jobs", jobs, "mx", "base", *arguments, "now"), files()))
        for path in Path().glob("out.*"):
            path.unlink()
    assert results[0] == results[1]


class TestMainCommands:
    def test_gizmo_then_proc_repair_on_the_way(self, cli):
        make_database("24 ^tEdici{on | 40 ES")
        make_database("1 {o | 2 ó", name="fix.mst")
        before = files()
        repairs = ["--gizmo", "fix", "--proc", "'a45#1990#'", "--proc", "if v24:'ó' then 'a42#2ª ed.#' fi"]
        assert cli("dump", "base", *repairs, "--pft", "v24^t,' ',v42").out == "Edición 2ª ed."
        assert files() == before
        assert cli("convert", "base", *repairs, "-o", "out.mrc").status == 0
        assert [read_marc("out.mrc")[0][tag].value() for tag in ("245", "260")] == ["Edición.", "1990."]

    def test_a_proc_that_fails_on_a_record_loses_nothing(self, cli):
        ran = cli("dump", make_database("1 a#b", "1 c"), "--proc", "'d1 a2#',v1,'#'", "--pft", "v1,'-',v2/")
        assert (ran.status, ran.out, ran.err.startswith("MFN 1")) == (1, "a#b-\n-c\n", True)

    @pytest.mark.parametrize("encoding", ["cp850", "cp1252", "utf-8", "utf-8-sig", "utf-16"])
    def test_a_format_in_any_encoding(self, cli, encoding):
        Path("a.pft").write_bytes("'Título de la edición: ',\r\nv1\r\n".encode(encoding))
        assert (
            cli("dump", make_database("1 El año de la canción"), "--pft", "@a.pft").out
            == "Título de la edición: El año de la canción"
        )

    def test_the_libri_job(self, cli):
        shutil.copytree(ROOT / "scripts" / "libri-job", ".", dirs_exist_ok=True)
        for path in (LIBRI, LIBRI.with_suffix(".xrf")):
            shutil.copy(path, ".")
        commands = [line.replace('"', "").split()[1:] for line in Path("migrate.bat").read_text().splitlines()[1:]]
        assert [cli(*command).status for command in commands] == [0, 0, 0]
        records = read_marc("libri.mrc")
        assert (len(records), sum(len(record.get_fields("952")) for record in records)) == (50, 73)
        assert (records[0]["245"].indicator2, records[0]["650"]["a"]) == ("3", "LITERATURA ESPAÑOLA.")
        assert {len(record["008"].data) for record in records} == {40}
        assert yaz_complaints("libri.mrc") == (0, b"")
