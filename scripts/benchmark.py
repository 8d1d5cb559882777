"""Time whole commands on a large catalogue, beside CISIS and ioisis where they are at hand."""

from __future__ import annotations

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from typing import NamedTuple

import large_catalogues

ROOT = Path(__file__).resolve().parent.parent
SAMPLE = ROOT / "fixtures" / "libri.mst"
_PROGRAM = (sys.executable, "-m", "isis2marc")
_PROC = "base proc=@prepare.prc create=prepared -all now"
_PFT = "base pft=@li2marc.pft lw=0 now"
_INDEX = "base fst=@base.fst fullinv=base"
_CHAIN_TO_MRK = (
    f"mx {_PROC}",
    "mxcp prepared create=split repeat=~,650 log=mxcp.log",
    "mx split pft=@li2marc.pft convert=ansi lw=500 -all now",
)
_FST = "24 4 v24^t\n100 0 v100^a\n70 0 (v70^i/)\n"


def _unknown_tags(size: int) -> None:
    large_catalogues.write(Path("unknown.mst"), large_catalogues.retagged(large_catalogues.varied(SAMPLE, size)))


def _two_encodings(size: int) -> None:
    records = large_catalogues.in_two_encodings(large_catalogues.varied(SAMPLE, size))
    large_catalogues.write(Path("mixed.mst"), records)


def _copies_apart(size: int) -> None:
    Path("abcd").mkdir()
    records = large_catalogues.without_copies(large_catalogues.varied(SAMPLE, size))
    large_catalogues.write(Path("abcd/books.mst"), records)
    large_catalogues.write(Path("abcd/copies.mst"), large_catalogues.abcd_copies("books", size))


def _converted(_size: int) -> None:
    measure([*_PROGRAM, "convert", "base.mst", "-o", "sent.mrc", "--branch", "LIB"])
    shutil.copyfile("sent.mrc", "exported.mrc")


def _field_select_table(_size: int) -> None:
    Path("base.fst").write_text(_FST)


class Job(NamedTuple):
    ours: str
    peer: tuple[str, ...] = ()
    needs_libri: bool = False
    prepare: Callable[[int], None] | None = None  # writes what it needs besides base.mst, for so many records


JOBS = {
    "help": Job("--help"),
    "small": Job("dump small.mst"),
    "call": Job("mx small count=1 pft=v24 now", ("python -c pass",)),
    "dump": Job("dump base.mst", ("mx base now",)),
    "jsonl": Job("dump base.mst --format jsonl", ("ioisis mst2jsonl --menc cp850 base.mst",)),
    "pft": Job(f"mx {_PFT}", (f"mx {_PFT}",), needs_libri=True),
    "proc": Job(f"mx {_PROC}", (f"mx {_PROC}",), needs_libri=True),
    "convert": Job("convert base.mst -o base.mrc --force", _CHAIN_TO_MRK),
    "guess": Job("convert unknown.mst -o base.mrc --force", needs_libri=True, prepare=_unknown_tags),
    "copies": Job("convert abcd/books.mst -o base.mrc --force", needs_libri=True, prepare=_copies_apart),
    "mixed": Job("convert mixed.mst -o base.mrc --force", needs_libri=True, prepare=_two_encodings),
    "verify": Job("verify sent.mrc exported.mrc", prepare=_converted),
    "fullinv": Job(f"mx {_INDEX}", (f"mx {_INDEX}",), needs_libri=True, prepare=_field_select_table),
}


def measure(command: list[str]) -> tuple[float, float, float]:
    """Seconds of wall time; of processor time, and the megabytes of the largest process (0 on Windows)."""
    start, busy, megabytes = time.perf_counter(), 0.0, 0.0
    with open("printed.txt", "wb") as out, open("said.txt", "wb") as said:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=said)
        if sys.platform == "win32":
            status = process.wait()
        else:
            _, waited, usage = os.wait4(process.pid, 0)
            status = process.returncode = os.waitstatus_to_exitcode(waited)
            busy = usage.ru_utime + usage.ru_stime
            megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    if status:
        sys.exit(f"{' '.join(command)} ended with {status}:\n{Path('said.txt').read_text(errors='replace')}")
    return time.perf_counter() - start, busy, megabytes


def peer_commands(job: Job, search_path: str) -> list[list[str]]:
    """Nothing, unless every program is found."""
    commands = []
    for name, *arguments in map(str.split, job.peer):
        if (program := sys.executable if name == "python" else shutil.which(name, path=search_path)) is None:
            return []
        commands.append([program, *arguments])
    return commands


def compare(job: Job, peer: list[list[str]], runs: int) -> str:
    """The two take turns, so that a change in the machine's load falls on both."""
    ours, theirs = [], []
    for _ in range(runs):
        ours.append(measure([*_PROGRAM, *job.ours.split()]))
        theirs.append(sum(measure(command)[0] for command in peer))
    seconds, busy, megabytes = zip(*ours, strict=True)
    line = f"{statistics.median(seconds):7.2f} s {statistics.median(busy):7.2f} s of CPU {max(megabytes):5.0f} MB"
    if peer:
        ratio = statistics.median(mine / other for mine, other in zip(seconds, theirs, strict=True))
        line += f"   {Path(peer[0][0]).stem} {statistics.median(theirs):6.2f} s, ratio {ratio:.2f}"
    return line


def time_the_page(runs: int) -> None:
    import page_timing  # which needs playwright

    for action, seconds, busy in page_timing.measure(Path("base.mst").resolve(), runs):
        print(f"page     {seconds:7.2f} s {busy:7.2f} s of CPU   {action}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"any of {', '.join(JOBS)}; by default, all. Or page")
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--cisis", type=Path, help="the folder that holds mx and mxcp")
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--source", type=Path, help="a BIBUN catalogue to repeat, instead of the LIBRI sample")
    kind.add_argument("--far-apart", action="store_true", help="BIBUN with far families and a finding in each record")
    options = parser.parse_args()
    if unknown := set(options.jobs) - {*JOBS, "page"}:
        parser.error(f"there is no job {unknown.pop()}")
    is_libri = not (options.source or options.far_apart)
    source = (options.source or SAMPLE).resolve()
    search_path = os.pathsep.join([str(options.cisis.resolve()) if options.cisis else "", *os.get_exec_path()])

    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(ROOT / "scripts" / "libri-job", ".", dirs_exist_ok=True)
        size = options.records
        records = large_catalogues.far_apart(size) if options.far_apart else large_catalogues.varied(source, size)
        large_catalogues.write(Path("base.mst"), records)
        large_catalogues.write(Path("small.mst"), large_catalogues.varied(SAMPLE, 50))
        for name in options.jobs or JOBS:
            if name == "page":
                time_the_page(options.runs)
                continue
            job = JOBS[name]
            if is_libri or not job.needs_libri:
                if job.prepare:
                    job.prepare(size)
                peer = peer_commands(job, search_path) if is_libri or job.peer != _CHAIN_TO_MRK else []
                print(f"{name:8}", compare(job, peer, options.runs), flush=True)


if __name__ == "__main__":
    main()
