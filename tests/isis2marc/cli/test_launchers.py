"""``cisis install``, and a whole job through its launchers."""

import hashlib
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from isis.utilities.programs import PROGRAMS
from tests.support import FIXTURES, not_on_windows, program, slow

JOBS = FIXTURES / "jobs"
# Their unused bytes differ, and an updated index has another shape. The job also lists all that they hold.
SAME_BUT_FOR_SLACK = re.compile(r"cat\.(mst|xrf|cnt|ifp|n0.)|.*\.l0.")


@not_on_windows("sh")
@pytest.mark.parametrize("keys", ["16/60", *slow("10/30")])
def test_a_job_leaves_what_it_leaves_under_cisis(cli, keys):
    """The lists are `sha256sum` of what the job left with BIREME's programs."""
    assert cli("cisis", "install", "my programs/año", "--keys", keys).status == 0
    shutil.copytree(JOBS / "nightly", "job")
    Path("cisis").symlink_to("my programs/año")
    environment = {**os.environ, "CISIS": "../cisis"}
    subprocess.run([program("sh"), "nightly.sh"], cwd="job", env=environment, stdin=subprocess.DEVNULL, check=True)
    listed = (JOBS / f"nightly-{keys.replace('/', '-')}.sha256").read_text().splitlines()
    theirs = {name: digest for digest, name in map(str.split, listed)}
    made = (path for path in Path("job").rglob("*") if path.is_file() and not (JOBS / "nightly" / path.name).exists())
    ours = {path.relative_to("job").as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in made}
    assert ours.keys() == theirs.keys()
    assert [name for name in ours if ours[name] != theirs[name] and not SAME_BUT_FOR_SLACK.fullmatch(name)] == []


def test_the_job_uses_every_program():
    assert set(re.findall(r"\$CISIS/(\w+)", (JOBS / "nightly" / "nightly.sh").read_text())) == set(PROGRAMS)


@not_on_windows("symbolic links")
def test_nothing_is_replaced_without_force(cli):
    Path("original").write_text("theirs")
    Path("cisis").mkdir()
    Path("cisis/wxis").write_text("theirs")
    Path("cisis/mx").symlink_to("../original")
    ran = cli("cisis", "install", "cisis")
    assert (ran.status, "mx, wxis" in ran.err, len(os.listdir("cisis"))) == (2, True, 2)
    assert cli("cisis", "install", "cisis", "--force").status == 0
    assert (sorted(os.listdir("cisis")), Path("original").read_text()) == (sorted(PROGRAMS), "theirs")


def test_a_python_file_beside_the_launchers_is_not_run(cli):
    cli("cisis", "install", ".")
    Path("construct.py").write_text("raise SystemExit(9)")
    assert subprocess.run(["./mx", "null", "count=1", "pft=mfn"], capture_output=True, check=True).stdout == b"000001"
