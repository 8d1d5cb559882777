"""Output is the same for any number of processes, also when they start as on Windows."""

import subprocess
import sys
from pathlib import Path

import pytest

from scripts import large_catalogues
from tests.support import BIBUN, LIBRI, ROOT, Converted, slow

SPAWNING = (
    "import multiprocessing; from isis2marc.__main__ import main; multiprocessing.set_start_method('spawn'); main()"
)
COMMANDS = {
    "dump": "dump base.mst",
    "jsonl": "dump base.mst --format jsonl --from 7",
    "repaired": "dump base.mst --proc 'd24' --pft v1,v24,v28/",
    "convert": "convert base.mst -o out.mrc --report out.csv --force",
    "unimarc": "convert base.mst -o out.xml --target unimarc --force",
    "mx": "mx base proc='d24' create=out now",
}


def spawned(*arguments):
    done = subprocess.run([sys.executable, "-c", SPAWNING, *arguments], capture_output=True, check=False)
    return done.returncode, done.stdout, done.stderr, {path.name: path.read_bytes() for path in Path().glob("out.*")}


@pytest.mark.parametrize("name", ["convert", *slow(*(name for name in COMMANDS if name != "convert"))])
def test_spawned_processes_give_what_one_gives(name):
    command = COMMANDS[name]
    large_catalogues.write(Path("base.mst"), large_catalogues.repeated(BIBUN, 2200))
    before, after = ([], command.split()) if command.startswith("mx") else (command.split(), [])
    one, three = (spawned(*before, "--jobs", jobs, *after) for jobs in "13")
    assert one == three
    assert (one[0] in (0, 1), len(one[1]) + sum(map(len, one[3].values())) > 20_000) == (True, True)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["in.mrc", "in.mrk", "in.xml"])
def test_a_marc_file_in_spawned_processes(cli, name):
    large_catalogues.write(Path("base.mst"), large_catalogues.repeated(LIBRI, 1200))
    cli("convert", "base.mst", "-o", name)
    assert spawned("convert", name, "-o", "out.mrc", "--jobs", "2")[0] == 0
    assert cli("convert", "base.mst", "-o", "direct.mrc").status == 0
    assert Path("out.mrc").read_bytes() == Path("direct.mrc").read_bytes()


def test_families_far_apart_are_joined_across_processes():
    large_catalogues.write(Path("base.mst"), large_catalogues.far_apart(2400))
    made = Converted("base.mst", profile="bibun", jobs=2)
    assert (len(made.records), made.result.copies, made.result.left_out) == (1200, 2400, 0)
    assert [field["i"] for field in made.records[-1].get_fields("952")] == ["400", "1"]


@pytest.mark.slow
def test_the_benchmark_runs():
    script = ROOT / "scripts" / "benchmark.py"
    done = subprocess.run([sys.executable, script, "--records", "60", "--runs", "1"], capture_output=True, check=True)
    assert [line.split()[0] for line in done.stdout.decode().splitlines()] == [
        "help", "small", "call", "dump", "jsonl", "pft", "proc", "convert",
        "guess", "copies", "mixed", "verify", "fullinv",
    ]  # fmt: skip
