"""An input that another program changes during a run, and outputs that would take an input's place."""

import os
from pathlib import Path

import pytest

from isis.database import open_database
from isis.messages import IsisError
from isis2marc.api import converting
from isis2marc.migration.opening import Options
from isis2marc.migration.progress import finish
from tests.support import make_database

BOOKS = [f"5 M|24 ^tLibro {n}|70 ^i{n}" for n in range(1, 1200)]


@pytest.mark.parametrize("share", [0, 0.5, 0.99])
@pytest.mark.parametrize("name", ["base.mst", "base.xrf", "base.id", "base.iso", "copies.mst"])
def test_a_file_that_is_cut_ends_the_conversion(cli, name, share):
    make_database(*BOOKS[:600])
    make_database("2 1|5 A1", name="copies.mst")
    Path("own.toml").write_text(
        'extends = "libri"\n[copies]\ndatabase = "copies"\nlink = 2\nkey = "mfn"\n[copies.fields.5]\ntext = "copy"'
    )
    source = name if name.endswith((".id", ".iso")) else "base.mst"
    if source == name != "base.mst":
        cli("dump", "base.mst", "-o", name)
    steps = converting(Path(source), Path("out.mrc"), Options(profile="own.toml"))
    next(steps)
    os.truncate(name, int(os.path.getsize(name) * share))
    with pytest.raises(IsisError, match=f"changed {name}|changed .*{name}"):
        finish(steps)
    assert not Path("out.mrc").exists()


@pytest.mark.parametrize("name", ["base.mst", "base.xrf"])
def test_reading_does_not_end_early_in_silence(name):
    with open_database(make_database(*BOOKS * 4)) as database:
        records = iter(database)
        next(records)
        os.truncate(name, 1024)
        with pytest.raises(IsisError, match=f"changed {name}"):
            list(records)


@pytest.mark.parametrize("command", ["profile init base.mst", "dump base.mst"])
@pytest.mark.parametrize("name", ["base.fdt", "def/es/base.fdt", "copies.xrf"])
def test_no_file_of_a_database_is_replaced(cli, command, name):
    make_database(*BOOKS[:3])
    make_database("2 1", name="copies.mst")
    Path("def/es").mkdir(parents=True)
    for table in ("base.fdt", "def/es/base.fdt"):
        Path(table).write_text("***\n")
    before = Path(name).read_bytes()
    ran = cli(*command.split(), "-o", name, "--force")
    assert (ran.status, "never replaced" in ran.err, Path(name).read_bytes()) == (2, True, before)


@pytest.mark.parametrize("names", ["n.csv t.csv t.csv", "n.csv t.csv T.CSV", "n.csv N.csv r.csv", "n.csv t.csv N.csv"])
def test_two_outputs_cannot_share_a_name(cli, names):
    output, trial, report = names.split()
    ran = cli("convert", make_database(*BOOKS[:3]), "-o", output, "--trial", trial, "--report", report)
    assert (ran.status, "name of its own" in ran.err, list(Path().glob("*.csv"))) == (2, True, [])
