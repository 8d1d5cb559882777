"""Which index a job uses, and what it leaves."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from isis.inverted.detect import detect_variant, pinned
from isis.inverted.layout import Variant
from isis.master.layout import Layout
from isis.storage.family import INDEX_SUFFIXES
from tests.support import FIXTURES, make_database

FULLINV = ("mx", "base", "fst=1 4 v1", "fullinv=base")


@pytest.fixture(autouse=True)
def _database():
    make_database("1 El año | 2 uno dos tres", "1 Otro | 2 tres dos", encoding="cp1252")


@pytest.fixture
def hits(cli):
    return lambda expression: cli("mx", "base", "btell=0", f"bool={expression}", "pft=mfn(1)", "now")


def variant():
    return detect_variant(pinned({suffix: Path(f"base{suffix}") for suffix in INDEX_SUFFIXES}), Variant())


def test_with_no_index_it_says_which_command_builds_one(hits):
    assert "isis2marc mx base fst=@YOUR.fst fullinv=base" in hits("OTRO").err


def test_the_fst_beside_the_database_stands_in_for_a_missing_index(hits):
    Path("BASE.FST").write_bytes(b"1 4 v1\r\n\x1a")
    before = set(Path().iterdir())
    assert (hits("ANO").out, set(Path().iterdir())) == ("1", before)


def test_an_index_changes_only_when_told_to(cli, hits):
    cli(*FULLINV)
    cli("mx", "base", "from=2", "proc='d1a1#Nuevo#'", "copy=base", "-all", "now")
    assert (hits("OTRO").out, hits("NUEVO").out) == ("2", "")
    assert cli("ifupd", "base", "fst=1 4 v1").status == 0
    assert (hits("OTRO").out, hits("NUEVO").out) == ("", "2")


def test_a_new_index_suits_its_master_and_an_old_one_keeps_its_variant(cli):
    cli("--keys", "10/30", *FULLINV)
    assert variant() == Variant(10, 30, aligned=False)
    make_database("1 Otro", layout=Layout("aligned"))
    cli(*FULLINV)
    assert variant() == Variant(10, 30, aligned=False)


def test_chosen_key_lengths_win_over_those_of_the_old_index(cli):
    cli("--keys", "10/30", *FULLINV)
    make_database("1 Otro", layout=Layout("aligned"))
    cli("--keys", "16/60", *FULLINV)
    assert variant() == Variant(16, 60, aligned=False)


@pytest.mark.parametrize("launcher", ["of this version", "of an earlier one"])
def test_a_launcher_for_which_none_were_chosen_keeps_them(cli, launcher):
    cli("--keys", "10/30", *FULLINV)
    cli("cisis", "install", ".")
    earlier = [sys.executable, "-c", "from isis2marc.__main__ import main; main('--keys', '16/60', 'mx')"]
    subprocess.run([*([Path("mx").absolute()] if "this" in launcher else earlier), *FULLINV[1:]], check=True)
    assert variant() == Variant(10, 30, aligned=False)


def test_a_leftover_iyp_hides_no_index_whatever_its_date(cli, hits):
    cli(*FULLINV)
    Path("base.iyp").write_bytes(bytes(16))
    os.utime("base.ifp", (0, 0))
    assert (hits("OTRO").out, cli(*FULLINV).status, list(Path().glob("*isis2marc*"))) == ("2", 0, [])


def test_a_full_inversion_keeps_a_link_file_that_the_call_itself_writes(cli):
    for name in ("base.ln1", "base.lk1"):
        Path(name).write_text("old")
    cli(*FULLINV, "ln1=base.ln1")
    assert ("OTRO" in Path("base.ln1").read_text("latin-1"), Path("base.lk1").exists()) == (True, False)


@pytest.mark.parametrize("suffix", [".iyp", ".iy0"])
def test_a_kind_that_we_cannot_write_is_not_left_stale_in_silence(cli, hits, suffix):
    theirs = [Path(f"base{suffix}"), *[Path("base.cnt")] * (suffix == ".iyp")]
    for path in theirs:
        path.write_bytes(b"theirs")
    ran = cli(*FULLINV)
    assert (ran.status, f"base{suffix} is now out of date" in ran.err, hits("OTRO").out) == (1, True, "2")
    assert {path.read_bytes() for path in theirs} == {b"theirs"}


@pytest.mark.parametrize("suffix", [".cnt", ".n01", ".l01", ".ifp"])
def test_a_damaged_index_does_not_answer(cli, hits, suffix):
    cli(*FULLINV)
    Path(f"base{suffix}").write_bytes(b"ruined" * 3)
    ran = hits("OTRO")
    assert (ran.status, ran.out, "is damaged" in ran.err) == (1, "", True)


def test_an_empty_fst_does_not_empty_the_index(cli, hits):
    cli(*FULLINV)
    Path("base.fst").touch()
    assert (cli("mx", "base", "fst=@", "fullinv=base").status, hits("OTRO").out) == (1, "2")


def test_appended_records_are_posted_under_their_new_mfns(cli):
    cli("mx", "base", "from=2", "create=new", "append=new", "fst=1 4 v1", "fullinv=new")
    assert cli("mx", "new", "btell=0", "OTRO", "pft=mfn(1),v1", "now").out == "1Otro"


@pytest.mark.parametrize(
    ("expression", "expected"),
    [("UNO . DOS", "1"), ("UNO . TRES", ""), ("UNO $$ TRES", "1"), ("DOS (F) TRES", "12"), ("OTRO (G) DOS", "")],
)
def test_proximity(cli, hits, expression, expected):
    cli("mx", "base", "fst=1 4 v1\n2 4 v2", "fullinv=base")
    assert hits(expression).out == expected


class TestIndexFormat1:
    """The SQLite index of version 0.1.0, of the titles "El agua" and "Otro río"."""

    @pytest.fixture(autouse=True)
    def _stored(self, _database):
        shutil.copytree(FIXTURES / "index-format-1", ".", dirs_exist_ok=True)

    def test_it_is_read_and_not_changed(self, cli, hits):
        before = Path("base.isis2marc-index").read_bytes()
        assert (hits("AGUA + OTR$")[:3], cli("ifkeys", "base", "to=E").out) == (
            (0, b"12", ""),
            "     1|AGUA\n     1|EL\n",
        )
        assert Path("base.isis2marc-index").read_bytes() == before

    def test_it_wins_over_the_inverted_file_that_it_left_stale(self, cli, hits):
        cli("mx", "base", "fst=1 0 v2", "fullinv=old")
        for suffix in INDEX_SUFFIXES:
            Path(f"old{suffix}").rename(f"base{suffix}")
        assert hits("AGUA").out == "1"

    def test_its_fst_is_run_again_if_the_database_has_changed(self, hits):
        make_database("1 Nada", "1 Agua")
        ran = hits("AGUA")
        assert (ran.out, "older than the database" in ran.err) == ("2", True)

    def test_a_full_inversion_replaces_it(self, cli, hits):
        cli("mx", "base", "fst=1 0 v2", "fullinv=base")
        assert (hits("DOS").out, Path("base.isis2marc-index").exists()) == ("2", False)

    def test_a_damaged_one(self, hits):
        Path("base.isis2marc-index").write_text("not a database" * 20)
        assert "Delete it" in hits("OTRO").err
