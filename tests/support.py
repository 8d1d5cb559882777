"""What the tests share: where data is, and quick ways to make a database and convert it."""

import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pymarc
import pytest

import isis2marc
from isis.master.writer import MasterWriter
from isis.record import RawRecord

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "fixtures"
SHARED = ROOT.parent / "shared"
LIBRI, BIBUN = FIXTURES / "libri.mst", FIXTURES / "bibun.mst"
PROGRAM = [sys.executable, "-m", "isis2marc"]


class Ran(NamedTuple):
    status: int
    data: bytes
    err: str

    @property
    def out(self):
        return self.data.decode()


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"needs real data that is not part of the project: ../shared/{name}")
    return SHARED / name


def program(name):
    return shutil.which(name) or pytest.skip(f"needs the program {name}")


def not_on_windows(need):
    return pytest.mark.skipif(sys.platform == "win32", reason=f"needs {need}, which Windows lacks")


def slow(*values):
    """The cases of a test that are left to .ci/run."""
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


def perl(module, script, *arguments):
    if subprocess.run([program("perl"), f"-M{module}", "-e1"], capture_output=True, check=False).returncode:
        pytest.skip(f"needs Perl's {module}")
    return subprocess.run(["perl", f"-M{module}", "-e", script, *arguments], capture_output=True, check=True).stdout


def lint_warnings(path):
    """What MARC::Lint says of each record, less its guesses about articles and a policy on "?" and "!"."""
    script = r"""use MARC::Batch; binmode STDOUT, ':utf8'; my $b = MARC::Batch->new('USMARC', $ARGV[0]);
        my $l = MARC::Lint->new;
        while (my $r = $b->next) { $l->check_record($r);
        print join(' | ', grep { !/First word, .* article|MARC21 allows/ } $r->warnings, $l->warnings), "\n" }"""
    return perl("MARC::Lint", script, str(path)).decode().splitlines()


def yaz_complaints(path):
    done = subprocess.run([program("yaz-marcdump"), "-n", str(path)], capture_output=True, check=False)
    return done.returncode, done.stdout + done.stderr


def parse(text):
    """Fields from lines such as ``24 ^tTitle``, or from one line of them with ``|`` between."""
    lines = [line.strip() for line in text.replace("|", "\n").split("\n") if line.strip()]
    return [(int(line.partition(" ")[0]), line.partition(" ")[2]) for line in lines]


def make_database(*records, name="base.mst", encoding="cp850", layout=None):
    """Each record is text for `parse`, or a list of (tag, text)."""
    with MasterWriter(Path(name), layout) as writer:
        for mfn, record in enumerate(records, 1):
            fields = parse(record) if isinstance(record, str) else record
            writer.write(RawRecord(mfn, [(t, v if isinstance(v, bytes) else v.encode(encoding)) for t, v in fields]))
    return Path(name)


def read_marc(path):
    with Path(path).open("rb") as file:
        return list(pymarc.MARCReader(file, force_utf8=True))


def line(field):
    if field.control_field:
        return field.data
    return "".join(field.indicators).replace(" ", "#") + "".join(f"${code}{text}" for code, text in field.subfields)


class Converted:
    """The records and findings of a conversion. ``made["245"]`` is that tag in the first record."""

    def __init__(self, source, **options):
        self.result = isis2marc.convert(source, "out.mrc", force=True, **options)
        self.records = read_marc("out.mrc")
        self.findings = list(self.result.findings())
        self.codes = [finding.code for finding in self.findings]
        self.result.close()

    def __getitem__(self, tag):
        return self.fields(0, tag)

    def fields(self, number, tag):
        return [line(field) for field in self.records[number].get_fields(tag)]

    def finding(self, code):
        return next(finding for finding in self.findings if finding.code == code)


def converted(profile, *records, **options):
    return Converted(make_database(*records, encoding="utf-8"), profile=profile, **options)


def from_mrk(text, **options):
    Path("given.mrk").write_text(text, encoding="utf-8")
    return Converted("given.mrk", **options)
