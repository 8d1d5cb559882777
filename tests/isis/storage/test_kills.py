"""A call that is killed at any step of its commit leaves, after one more call, all the old files or all the new."""

import os
import shutil
from contextlib import chdir
from pathlib import Path

import pytest

from tests.isis.storage.library import FST, appending, call, files, make_library
from tests.support import FIXTURES, not_on_windows

AT_EACH_STEP = """
import os, shutil, sys
steps, busy = [], []
def watch(event, arguments):
    is_write = event == "open" and "journal" in str(arguments[0]) + "journal" * ("+" in str(arguments[1]))
    if (is_write or event in ("os.rename", "os.remove", "os.link")) and "pycache" not in str(arguments) and not busy:
        steps.append(event)
        busy.append(True)
        try:
            {action}
        finally:
            busy.clear()
def copy(source, target):
    shutil.copyfile(source, target) if os.path.getsize(source) else open(target, "w").close()
sys.addaudithook(watch)
"""
# What is on the disk at a step is what a kill there would leave, and one process can show every step.
COPYING = AT_EACH_STEP.format(action="shutil.copytree('.', f'../steps/{len(steps):03}', copy_function=copy)")
KILLED_AT = AT_EACH_STEP.format(action="len(steps) == STEP and os.kill(os.getpid(), 9)")
FAILING_AT = AT_EACH_STEP.format(action="len(steps) == STEP and os.read(-1, 1)")
UPDATES = {
    "mx": appending("D"),
    "mx, two databases": ["mx", "base", "proc='a2#x#Xappend=other'", "copy=base", "iso=out.iso", "-all", "now"],
    "mx, a new one": ["mx", "base", "create=new", f"fst={FST}", "fullinv=new"],
    "wxis": ["wxis", "IsisScript=add.xis", "text=D"],
    "mxcp": ["mxcp", "other", "base", "offset=3"],
    "id2i": ["id2i", "in.id", "create=base"],
    "retag": ["retag", "base", "tags.tab"],
    "msrt": ["msrt", "base", "1", "v1"],
    "crunchmf": ["crunchmf", "other", "base", "target=linux"],
    "crunchif": ["crunchif", "other", "base", "target=linux"],
    "mxtb": ["mxtb", "other", "create=base", "1:v1"],
    "ifupd": ["ifupd", "create=base", "fst=2 0 v1"],
    "ifload": ["ifload", "base", "in.lk1", "void"],
    "mkxrf": ["mkxrf", "other"],
    "ctlmfn": ["ctlmfn", "base"],
}
ANSWERS = {"mkxrf": b"ok\n", "ctlmfn": b"9\n" + b"\n" * 7 + b"ok\n"}


@pytest.fixture(autouse=True)
def indexed_base(cli, monkeypatch):
    Path("library").mkdir()
    monkeypatch.chdir("library")
    make_library(cli)
    cli("mx", "base", "create=other", "fst=3 0 v1", "fullinv=other", "-reset")
    for name, text in {"in.id": "!ID 1\n!v001!Z\n", "tags.tab": "1 2\n", "in.lk1": "1 1 1 1 Z\n"}.items():
        Path(name).write_text(text)


def after_one_call(cli, name="base"):
    """The files once a call has looked at the database, and what it said."""
    ran = cli("mx", name, "-all", "now")
    assert ran.status == 0 or (name == "new" and "does not exist" in ran.err), ran.err
    return files(), ran.err


def visible(found):
    return {name: content for name, content in found.items() if not name.startswith(".")}


def check_each_step(cli, arguments, prelude="", answers=b"", name="base"):
    old = files()
    assert call(prelude + COPYING, arguments, answers).status == 0
    new, outcomes = files(), []
    assert new != old
    for folder in sorted(Path("../steps").iterdir()):
        with chdir(folder):
            left = files()
            found, said = after_one_call(cli, name)
            assert visible(found) in (old, new), folder.name
            assert "cut short" in said or visible(left) == visible(found), folder.name
            assert [hidden for hidden in found if hidden.startswith(f".{name}.")] == [], folder.name
            outcomes.append(visible(found) == new)
    assert outcomes == sorted(outcomes)
    assert (outcomes[0], outcomes[-1]) == (False, True)


@pytest.mark.parametrize("program", UPDATES)
def test_each_step_of_each_program(cli, program):
    name = {"mkxrf": "other", "mx, a new one": "new"}.get(program, "base")
    check_each_step(cli, UPDATES[program], answers=ANSWERS.get(program, b""), name=name)


def test_either_database_of_a_commit_settles_both(cli):
    check_each_step(cli, UPDATES["mx, two databases"], name="other")


@not_on_windows("numbered owners")
def test_each_step_when_files_are_overwritten_where_they_lie(cli):
    for path in Path().glob("base.*"):
        os.chown(path, 4321 if os.geteuid() == 0 else os.geteuid(), -1)
    check_each_step(cli, appending("D"), "import os\ndef chown(*_): raise PermissionError\nos.chown = chown\n")


def half_committed():
    """The first step at which the master file is new and the rest is not."""
    old = files()
    call(COPYING, appending("D"))
    steps = sorted(Path("../steps").iterdir())
    return old, next(step for step in steps if files(step).get("base.mst", old["base.mst"]) != old["base.mst"])


def test_a_real_kill_and_then_a_writer(cli):
    _, step = half_committed()
    assert call(f"STEP = {int(step.name)}" + KILLED_AT, appending("E")).status != 0
    assert not Path("base.xrf").exists()
    ran = cli("--lang", "es", *appending("F"))
    assert (ran.status, "ahora se deshizo" in ran.err) == (0, True)
    assert (cli("mx", "base", "pft=v1,f(l(v1),1,0)", "now").out, visible(files())) == ("C1A2B3D4F5", files())


def test_an_error_half_way_is_undone_at_once():
    _, step = half_committed()
    before = files()
    assert (call(f"STEP = {int(step.name) + 2}" + FAILING_AT, appending("E")).status, files()) == (1, before)


def test_a_kill_at_each_step_of_the_undoing(cli):
    old, step = half_committed()
    with chdir(step):
        assert call(COPYING, ["mx", "base", "-all", "now"]).status == 0
    folders = list(Path("../steps/steps").iterdir())
    assert len(folders) > 8
    for folder in folders:
        with chdir(folder):
            assert after_one_call(cli)[0] == old


def test_the_main_commands_undo_it_too(cli):
    old, step = half_committed()
    ran = cli("dump", step / "base.mst")
    assert (ran.status, "has now been undone" in ran.err, files(step)) == (0, True, old)


def test_work_done_since_the_kill_is_not_undone(cli):
    _, step = half_committed()
    with (step / "base.mst").open("ab") as master:
        master.write(b"by another program")
    before = files(step)
    ran = cli("mx", step / "base", "now")
    assert (ran.status, "has changed since" in ran.err) == (1, True)
    assert files(step).items() >= {name: data for name, data in before.items() if "lock" not in name}.items()


@pytest.fixture
def journal():
    shutil.copytree(FIXTURES / "journal-format-1", "stored")
    return Path("stored/.base.isis2marc-journal")


@pytest.mark.usefixtures("journal")
def test_a_journal_of_format_1_is_undone(cli):
    ran = cli("mx", "stored/base", "pft=v1,f(l(v1),1,0)", "now")
    assert (ran.out, "has now been undone" in ran.err, len(os.listdir("stored"))) == ("C1A2B3", True, 8)


def test_without_their_journal_the_hidden_files_are_named_and_kept(cli, journal):
    journal.unlink()
    before = files(journal.parent)
    ran = cli("mx", "null", "count=1", "copy=stored/base", "-all", "now")
    assert (ran.status, "left no journal" in ran.err, files(journal.parent)) == (1, True, before)


@pytest.mark.parametrize(
    ("old", "new"),
    [(b'_format": 1', b'_format": 2'), (b'"files"', b'"fil'), (b"]}\n", b""), (b'"token": "', b'"token": "../')],
)
def test_a_journal_that_cannot_be_read_moves_nothing(cli, journal, old, new):
    journal.write_bytes(journal.read_bytes().replace(old, new))
    before = files(journal.parent)
    ran = cli("mx", "stored/base", "now")
    assert (ran.status, "damaged or from a later" in ran.err, files(journal.parent)) == (1, True, before)
