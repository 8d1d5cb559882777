"""IsisScript beyond the recorded cases: errors, failed jobs, and the model job."""

import shutil
from pathlib import Path

import pytest

from isis.database import open_database
from tests.support import BIBUN, ROOT, make_database, shared

APPEND = """<do task=update><parm name=db>base</parm><parm name=mfn>New</parm>
<field action=define tag=9>Isis_Status</field>
<update><field action=add tag=1>new</field><write>Unlock</write></update></do>"""


@pytest.fixture
def wxis(cli):
    def run(script, *arguments):
        Path("job.xis").write_bytes(script if isinstance(script, bytes) else script.encode("latin-1"))
        return cli("wxis", "IsisScript=job.xis", *arguments)

    return run


def test_an_error_names_script_line_element_and_mfn(wxis):
    make_database("1 fine", "1 a~b")
    Path("part.xis").write_text("\n\n<proc><pft>'a2~',v1,'~'</pft></proc>")
    ran = wxis("<do task=mfnrange><parm name=db>base</parm><loop><include>part.xis</include></loop></do>")
    assert (ran.status, ran.out) == (1, "")
    assert ran.err.startswith("part.xis, line 3, <proc>, MFN 2: The proc fails")


def test_a_failed_job_leaves_databases_as_they_were_and_no_output(wxis, tmp_path):
    make_database("1 one")
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    script = (
        f"<file action=create type=output>out.txt</file><display>x</display>{APPEND}<file "
        "action=create type=master>base</file>"
    )
    assert wxis(script + "<call name=absent>x</call>").status == 1
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir() if path.name != "job.xis"} == before


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("<function name=f><call name=f>x</call></function><call name=f>x</call>", "without end"),
        ("<include>job.xis</include>", "includes itself"),
        ("<section><do>", "never closed"),
        ("<do>" * 500, "nested more than"),
        ("<display><pft>system('ls')</pft></display>", "system() is not offered"),
    ],
    ids=lambda value: value[:20],
)
def test_a_quick_clear_error(wxis, script, words):
    ran = wxis(script)
    assert (ran.status, words in ran.err) == (1, True)


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        (
            (
                "<do><parm name=to>2</parm><loop><field action=add tag=1 split=occ>a\nb</field><display>"
                "<pft>v1</pft></display></loop></do>"
            ),
            "abab",
        ),
        (
            (
                "<list action=load type=list>\na</list><do task=list><field action=define "
                "tag=2>Isis_Item</field><field action=define tag=1>Isis_Items</field><loop></loop></do>"
                "<display><pft>v1</pft></display>"
            ),
            "1",
        ),
        (
            (
                "<do task=import><parm name=file>rows.txt</parm><parm name=type>RLine</parm><loop><display>"
                "<pft>v2</pft></display></loop></do>"
            ),
            "b",
        ),
    ],
    ids=["literal of several lines", "list that starts with a newline", "last line without one"],
)
def test_the_faults_of_the_original_are_not_copied(wxis, script, expected):
    Path("rows.txt").write_text("a|b")
    assert wxis(script).out == expected


def test_a_database_can_be_copied_as_files_after_it_is_written(wxis):
    make_database("1 one")
    copies = "".join(f"<file action=copy type=file>base.{kind}\ncopy.{kind}</file>" for kind in ("mst", "xrf"))
    assert wxis(APPEND + copies).status == 0
    with open_database("copy") as database:
        assert ([record.fields for record in database], database.findings) == ([[(1, "one")], [(1, "new")]], [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_script_saved_by_notepad(wxis, encoding):
    assert wxis("<section>\r\n<display>año</display>\r\n</section>\r\n\x1a".encode(encoding)).out == "año"


@pytest.mark.parametrize(
    ("source", "records", "copies", "orphans"), [(None, 38, 49, 0), ("catalogues/unt-books/bibun.mst", 229, 257, 13)]
)
def test_the_bibun_job(cli, source, records, copies, orphans):
    shutil.copytree(ROOT / "scripts" / "bibun-job", ".", dirs_exist_ok=True)
    ran = cli("wxis", "IsisScript=job.xis", f"db={(shared(source) if source else BIBUN).with_suffix('')}", "out=marc")
    assert (ran.status, ran.out) == (0, f"{records} records written to marc; see findings.txt\n")
    with open_database("marc") as database:
        written = list(database)
    assert (len(written), sum(len(record.get_all(952)) for record in written)) == (records, copies)
    assert {len(record[8].text) for record in written} == {40}
    assert Path("findings.txt").read_text("cp850").count("is not in the database") == orphans
