"""Calls that use one database at the same time."""

import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from isis.master.writer import MasterWriter
from isis.messages import IsisError
from isis.opening import open_source
from tests.isis.storage.library import (
    ADD,
    AT_THE_GATE,
    MAIN,
    another_call,
    appending,
    call,
    files,
    make_library,
    python,
)
from tests.support import make_database

WRITER = """
from isis2marc.__main__ import run
for number in range(25):
    text, fst = f"text=W{sys.argv[1]}-{number}", ["fst=1 0 (v1/)", "ifupd=base", "-all", "now"]
    proc = f"proc='a1#{text[5:]}#'"
    assert not run([
        ["wxis", "IsisScript=add.xis", text],
        ["mx", "null", "count=1", proc, "append=base", *fst],
        ["wxis", "IsisScript=edit.xis", "mfn=1", text],
        ["mx", "base", "count=1", proc, "copy=base", *fst],
    ][number % 4])
"""
READER = """
from isis2marc.__main__ import run
while not os.path.exists("done"):
    # Each text is indexed in the commit that stores it.
    check = "(if npost(v1)=0 then 'not indexed: 'v1 fi),if mfn=1 and npost('W0-22')>0 and not v1:'W0-22' then 'old' fi"
    assert not run(["mx", "base", "pft=" + check, "now"])
"""
READ_FIRST = """<do task=search><parm name=db>base</parm><parm name=expression>A</parm><loop></loop></do>
<pft>cat('gate.txt')</pft>"""


@pytest.fixture(autouse=True)
def indexed_base(cli):
    make_library(cli)


def texts(cli):
    return cli("mx", "base", "pft=(v1/)", "now").out.split()


def postings(cli, name):
    return cli("mx", f"dict={name},1,2", "pft=v1^*,(v2^m,v2^t,v2^o,v2^c)/", "lw=0", "now").out


@pytest.mark.slow
def test_eight_writers_lose_nothing_and_a_reader_sees_no_half(cli, monkeypatch):
    monkeypatch.setenv("ISIS2MARC_WAIT", "900")  # for a loaded machine
    with subprocess.Popen(python("import os" + READER), stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as reader:
        writers = [subprocess.Popen(python(WRITER, number)) for number in range(8)]
        statuses = [writer.wait() for writer in writers]
        Path("done").touch()
        assert (reader.communicate()[0], reader.returncode, statuses) == (b"", 0, [0] * 8)
    assert sorted(texts(cli)) == sorted([*"ABC", *(f"W{writer}-{n}" for writer in range(8) for n in range(25))])
    cli("mx", "base", "fst=1 0 (v1/)", "fullinv=whole")
    assert postings(cli, "base") == postings(cli, "whole")
    assert [name for name in files() if name.startswith(".")] == []


@contextmanager
def writer_at_work():
    """ctlmfn has its turn while it waits for an answer."""
    with subprocess.Popen(python(MAIN, "ctlmfn", "base"), stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.read(1)
        try:
            yield
        finally:
            process.kill()


def test_a_writer_waits_a_stated_time_and_a_reader_not_at_all(cli, monkeypatch):
    monkeypatch.setenv("ISIS2MARC_WAIT", "0")
    with writer_at_work():
        ran = cli(*appending("D"))
        assert (ran.status, "still using" in ran.err, "ISIS2MARC_WAIT" in ran.err) == (1, True, True)
        assert "sigue usando" in cli("--lang", "es", "mx", "null", "count=1", "append=BASE", "now").err
        assert texts(cli) == [*"CAB"]
        assert cli("mx", "base", "create=other", "-all", "now").status == 0


def test_the_lock_dies_with_its_process(cli, monkeypatch):
    monkeypatch.setenv("ISIS2MARC_WAIT", "3")
    names = files().keys()
    with writer_at_work():
        pass
    assert (cli(*appending("D")).status, texts(cli), files().keys()) == (0, [*"CABD"], names)


def test_a_wait_that_is_no_number_is_refused(cli, monkeypatch):
    monkeypatch.setenv("ISIS2MARC_WAIT", "long")
    with writer_at_work():
        assert "ISIS2MARC_WAIT must be a number" in cli(*appending("D")).err


@pytest.mark.parametrize("name", ["base.mst", "base.xrf", "base.ifp"])
def test_a_change_by_a_program_that_takes_no_turn_is_kept(name):
    """Even one that leaves the size and the date as they were."""
    action = (
        f"was = os.stat({name!r}); file = open({name!r}, 'r+b'); file.seek(-1, 2); file.write(b'!'); file.close(); "
        f"os.utime({name!r}, ns=(was.st_atime_ns, was.st_mtime_ns))"
    )
    before = files()
    ran = call(AT_THE_GATE.format(action=action), [*appending("D"), "pft=cat('gate.txt')"])
    assert (ran.status, f"{name} while this call" in ran.err) == (1, True), ran.err
    assert files() == {**before, name: before[name][:-1] + b"!"}


def test_a_database_that_such_a_program_creates_meanwhile_is_kept():
    action = "open('new.mst', 'w').write('theirs')"
    ran = call(AT_THE_GATE.format(action=action), ["mx", "base", "create=new", "pft=cat('gate.txt')", "now"])
    assert (ran.status, Path("new.mst").read_text(), Path("new.xrf").exists()) == (1, "theirs", False)


def test_a_reader_keeps_the_index_of_the_records_that_it_reads():
    rewriting = ["mx", "base", "proc='d1a1#Z#'", "copy=base", "fst=1 0 v1", "fullinv=base"]
    ran = call(another_call(rewriting), ["mx", "base", "pft=cat('gate.txt'),v1,f(l(v1),1,0)", "now"])
    assert ran == (0, b"C1A2B3", "")


def test_helper_processes_read_the_version_that_their_parent_opened():
    make_database(*["1 old"] * 4100)
    rewriting = python(MAIN, "mx", "base", "proc='d1a1#new#'", "copy=base", "-all", "now")
    prelude = AT_THE_GATE.replace('event == "open"', 'event == "import"').replace("gate.txt", "concurrent.futures")
    ran = call(
        prelude.format(action=f"subprocess.run({rewriting!r}, check=True)"),
        ["--jobs", "2", "mx", "base", "pft=v1", "lw=0", "now"],
    )
    assert (ran.status, ran.out == "old" * 4100, b"new" in Path("base.mst").read_bytes()) == (0, True, True)


def test_a_script_that_read_before_another_wrote_adds_to_what_that_left(cli):
    Path("job.xis").write_text(READ_FIRST + ADD)
    assert call(another_call(appending("D")), ["wxis", "IsisScript=job.xis", "text=E"]).status == 0
    assert (texts(cli), cli("ifkeys", "base").out.split()) == ([*"CABDE"], [f"1|{key}" for key in "ABCDE"])


def test_a_proc_does_not_write_back_a_record_that_has_changed_since_it_was_read(cli):
    editing = ["mx", "base", "count=1", "proc='d1a1#theirs#'", "copy=base", "-all", "now"]
    ran = call(another_call(editing), ["mx", "base", "proc=cat('gate.txt'),'Xcopy=base'", "-all", "now"])
    assert (ran.status, "Run the call again" in ran.err, texts(cli)) == (1, True, ["theirs", "A", "B"])


def test_a_writer_does_not_go_on_from_a_version_that_was_replaced(cli):
    with open_source(Path("base.mst")) as old:
        cli(*appending("D"))
        with pytest.raises(IsisError, match="Another program changed"):
            MasterWriter.updating(old)


def test_files_keep_their_letter_case(cli):
    for path in list(Path().glob("base.*")):
        path.rename(path.name.upper())
    names = files().keys()
    assert (cli(*appending("D")).status, texts(cli), files().keys()) == (0, [*"CABD"], names)
