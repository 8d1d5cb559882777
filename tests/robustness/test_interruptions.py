"""A run that cannot finish leaves every file as it was, and says why in one line."""

import errno
import os
import shutil
import sqlite3
import subprocess
from pathlib import Path

import pytest

import isis2marc
from isis.master.writer import MasterWriter
from isis.messages import IsisError
from isis.record import RawRecord
from tests.support import LIBRI, PROGRAM, ROOT, make_database, not_on_windows

WRITERS = {
    "mrc": ["convert", "libri.mst", "-o", "old.mrc", "--force"],
    "mst": ["convert", "libri.mst", "-o", "old.mst", "--force"],
    "dump": ["dump", "libri.mst", "-o", "new.txt"],
    "create": ["mx", "libri", "create=new", "-all", "now"],
    "copy": ["mx", "libri", "copy=old", "-all", "now"],
    "append": ["mx", "libri", "append=old", "-all", "now"],
}
STOPS = ["SIGINT", "SIGTERM", "SIGBREAK" if os.name == "nt" else "SIGHUP"]
EACH_WRITER = pytest.mark.parametrize("arguments", WRITERS.values(), ids=WRITERS)

# Each of these runs first in the program's own process, so that the mishap comes at an exact point.
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))"
# Without its capabilities root obeys permissions like anyone else.
NO_PRIVILEGES = """
import ctypes, os
if os.name == "posix" and os.geteuid() == 0:
    assert ctypes.CDLL(None).capset((ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)()) == 0
"""
SIGNAL_AT = """
import os, signal, sys
signal.signal(signal.{name}, signal.SIG_DFL)
def watch(frame, event, function):
    if event == "c_call" and function is os.{call}:
        signal.raise_signal(signal.{name})
def start(event, arguments):
    if event == "open" and str(arguments[0]).endswith(".tmp"):
        sys.setprofile(watch)
sys.addaudithook(start)
"""
WORKER_KILLED = """
import os, sys
first = os.environ.setdefault("FIRST_PROCESS", str(os.getpid()))
def watch(event, arguments):
    if event == "open" and str(os.getpid()) != first and str(arguments[0]).endswith(".mst"):
        os._exit(9)
sys.addaudithook(watch)
"""


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.fixture(autouse=True)
def _library():
    for suffix in (".mst", ".xrf"):
        shutil.copyfile(LIBRI.with_suffix(suffix), "libri" + suffix)
    make_database("24 ^tThe only copy", name="old.mst")
    Path("old.mrc").write_text("last year's")


@pytest.fixture
def run(tmp_path_factory):
    def call(arguments, prelude="", stdout=subprocess.DEVNULL):
        folder = tmp_path_factory.mktemp("prelude")
        (folder / "sitecustomize.py").write_text(prelude)
        paths = os.pathsep.join([str(folder), str(ROOT)])
        environment = {**os.environ, "PYTHONPATH": paths, "PYTHONDONTWRITEBYTECODE": "1"}
        done = subprocess.run(
            [*PROGRAM, *arguments], env=environment, stdout=stdout, stderr=subprocess.PIPE, text=True, check=False
        )
        return done.returncode, done.stderr

    return call


@pytest.fixture
def stopped(run):
    """Check that a run fails with this one line, and changes nothing."""

    def call(arguments, prelude, words, status=None, **options):
        before = files()
        found, said = run(arguments, prelude, **options)
        assert (found, said.count("\n"), words in said) == (status or (1 if "mx" in arguments else 2), 1, True), said
        assert files() == before

    return call


@not_on_windows("a limit on the size of files")
@EACH_WRITER
def test_a_full_disk(stopped, arguments):
    stopped(arguments, FULL_DISK, "no room left")


@not_on_windows("a limit on the size of files")
def test_a_disk_that_fails_under_the_index(stopped):
    stopped(["mx", "libri", "fst=24 4 v24", "fullinv=libri", "-all", "now"], FULL_DISK, "no room left")


@not_on_windows("modes of folders")
@EACH_WRITER
def test_a_read_only_folder(stopped, arguments):
    Path().chmod(0o555)
    try:
        stopped(arguments, NO_PRIVILEGES, "No permission")
    finally:
        Path().chmod(0o755)


def test_a_read_only_xrf_protects_its_master(stopped):
    Path("old.xrf").chmod(0o444)
    stopped(WRITERS["append"], NO_PRIVILEGES, "No permission to use old.xrf")


def test_a_read_only_source_is_converted_and_searched(run, tmp_path_factory):
    output = tmp_path_factory.mktemp("output") / "out.mrc"
    Path("libri.fst").write_text("24 4 mhl,v24^t")
    before = files()
    for path in (*Path().iterdir(), Path()):
        path.chmod(0o555)
    try:
        assert run(["convert", "libri.mst", "-o", output], NO_PRIVILEGES)[0] == 0
        assert run(["mx", "libri", "CELESTINA", "pft=mfn", f"pftout={output}.txt", "now"], NO_PRIVILEGES)[0] == 0
    finally:
        Path().chmod(0o755)
    assert (output.read_bytes().count(b"\x1d"), Path(f"{output}.txt").read_text()) == (50, "000001")
    assert files() == before


@EACH_WRITER
def test_ctrl_c_at_the_last_moment(stopped, arguments):
    stopped(arguments, SIGNAL_AT.format(call="fsync", name="SIGINT"), "Interrupted", 130)


@pytest.mark.parametrize("name", STOPS[1:])
def test_being_told_to_stop(stopped, name):
    stopped(WRITERS["append"], SIGNAL_AT.format(call="fsync", name=name), "Interrupted", 130)


@pytest.mark.parametrize("name", STOPS)
def test_no_signal_parts_a_master_from_its_xrf(run, cli, name):
    names = files().keys()
    assert run(WRITERS["append"], SIGNAL_AT.format(call="replace", name=name)) == (0, "")
    ran = cli("dump", "old", "--format", "jsonl")
    assert (ran.status, ran.out.count("\n"), files().keys()) == (0, 51, names)


def test_a_master_that_cannot_be_replaced_keeps_its_xrf():
    before = files()
    writer = MasterWriter(Path("old.mst"))
    writer.write(RawRecord(2, [(1, b"new")]))
    Path("old.mst").rename("held")
    Path("old.mst").mkdir()
    with pytest.raises(IsisError, match=r"changed .*old\.mst"):
        writer.commit()
    Path("old.mst").rmdir()
    Path("held").rename("old.mst")
    assert files() == before


@pytest.mark.parametrize("name", ["mrc", "mst", "create", "copy"])
def test_a_killed_worker(stopped, name):
    make_database(*["24 ^tT | 5 M"] * 2500, name="libri.mst")
    arguments, jobs = WRITERS[name], ["--jobs", "2"]
    arguments = [*jobs, *arguments] if "mx" in arguments else [*arguments, *jobs, "--profile", "libri"]
    stopped(arguments, WORKER_KILLED, "helper process was stopped")


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.mark.parametrize("output", ["create=new", "copy=old", "append=old", "iso=new.iso"])
def test_a_job_whose_pipe_closes_does_not_pass_for_done(stopped, closed_pipe, output):
    stopped(["mx", "libri", output, "pft=v24/", "now"], "", "changes were not saved", stdout=closed_pipe)


def test_a_job_that_only_prints_ends_quietly(run, closed_pipe):
    assert run(["mx", "libri", "pft=v24/", "now"], stdout=closed_pipe) == (0, "")


@not_on_windows("numbered owners")
def test_another_users_file_is_updated_where_it_lies(run, cli):
    """Without the right to give a new file away, that is the only way to keep its owner."""
    owner = 4321 if os.geteuid() == 0 else os.geteuid()
    for path in Path().glob("old.*"):
        os.chown(path, owner, -1)
        path.chmod(0o666)
    names = files().keys()
    assert run(WRITERS["append"], "import os\ndef chown(*_): raise PermissionError\nos.chown = chown") == (0, "")
    assert (Path("old.mst").stat().st_uid, files().keys()) == (owner, names)
    assert cli("dump", "old", "--format", "jsonl").out.count("\n") == 51


@pytest.mark.parametrize("held", ["report.html", "trial.mrc"])
def test_an_output_is_not_replaced_without_its_report_and_its_trial(cli, monkeypatch, held):
    def replace(self, target):
        if self.name == held:
            raise PermissionError(errno.EACCES, "held open", held)
        return real(self, target)

    Path(held).write_text("last year's")
    before, real = files(), Path.replace
    monkeypatch.setattr(Path, "replace", replace)
    ran = cli(*WRITERS["mrc"], "--report", "report.html", "--trial", "trial.mrc")
    assert (ran.status, files()) == (2, before)


# The second Ctrl-C comes while the helper processes are being told to end.
CTRL_C_TWICE = """
import signal
from concurrent.futures import Future, ProcessPoolExecutor
def pressing(method):
    def call(*arguments, **options):
        signal.raise_signal(signal.SIGINT)
        return method(*arguments, **options)
    return call
signal.signal(signal.SIGINT, signal.default_int_handler)
Future.result, shutdown = pressing(Future.result), ProcessPoolExecutor.shutdown
def shut_down(*arguments, **options):
    pressing(shutdown)(*arguments, **options)
    open("shut-down", "w").close()
ProcessPoolExecutor.shutdown = shut_down
"""


def test_ctrl_c_twice_lets_the_helpers_end(run):
    before = files()
    status, said = run([*WRITERS["mrc"], "--jobs", "2"], CTRL_C_TWICE)
    assert (status, said.count("\n"), files()) == (130, 1, {**before, "shut-down": b""})


# Tables that cannot grow give SQLite's own error for a full disk.
FULL_TABLES = """
import sqlite3
def connect(*arguments, real=sqlite3.connect, **options):
    db = real(*arguments, **options)
    db.execute("PRAGMA max_page_count = 1")
    return db
sqlite3.connect = connect
"""


@not_on_windows("a limit on the size of files")
@pytest.mark.parametrize(
    ("arguments", "prelude"),
    [
        (WRITERS["mrc"], FULL_TABLES),
        (["convert", "libri.mrk", "-o", "new.mrc"], FULL_DISK),
        ([*WRITERS["mrc"], "--proc", "'d999'"], FULL_DISK),
    ],
    ids=["tables", "copy of a MARC file", "edited copy"],
)
def test_a_full_temporary_folder_is_named(stopped, cli, monkeypatch, tmp_path_factory, arguments, prelude):
    cli("convert", "libri.mst", "-o", "libri.mrk")
    monkeypatch.setenv("TMPDIR", str(folder := tmp_path_factory.mktemp("scratch")))
    stopped(arguments, prelude, f"temporary folder {folder}")
    assert not list(folder.iterdir())


def test_a_full_temporary_folder_is_an_os_error_in_python(monkeypatch):
    isis2marc.convert("libri.mst", "new.mrc").close()
    monkeypatch.setattr(sqlite3, "connect", sqlite3.connect)  # so that it is put back
    exec(FULL_TABLES, {})
    for call in (lambda: isis2marc.convert("libri.mst", None), lambda: isis2marc.verify("new.mrc", "new.mrc")):
        with pytest.raises(OSError, match="temporary folder") as raised:
            call()
        assert (raised.value.errno, Path(raised.value.filename).is_dir()) == (errno.ENOSPC, True)
