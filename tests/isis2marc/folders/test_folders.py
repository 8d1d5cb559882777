"""A folder of libraries."""

import os
import shutil
from pathlib import Path
from urllib.parse import quote

import pytest

from tests.support import BIBUN, FIXTURES, LIBRI, make_database, read_marc

ODD = "&lt; #2" if os.name == "nt" else "<b> #2"  # a name that means something in HTML and in an address
BORROWERS = ["1 7|10 Paz, Ana|24 4555-1234|28 Calle 9"] * 5


def copy_database(source, name):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, name)
    shutil.copy(source.with_suffix(".xrf"), Path(name).with_suffix(".xrf"))


def written():
    return {path.relative_to("out").as_posix(): path.stat().st_ino for path in Path("out").rglob("*.mrc")}


@pytest.fixture
def region():
    copy_database(LIBRI, "in/Añatuya/LIBRI.MST")
    copy_database(LIBRI, f"in/{ODD}/LIBRI.MST")
    copy_database(BIBUN, "in/index.mst")
    make_database(*BORROWERS, name="in/Añatuya/SOCIOS.MST")
    Path("in/Añatuya/profile.toml").write_text('extends = "libri"\n[settings]\nbranch = "ANA"')


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_each_catalogue_is_converted_as_it_would_be_alone(region, cli, jobs):
    assert cli("convert", "in", "-o", "out", "--jobs", jobs).status == 0
    assert sorted(written()) == [f"{ODD}/LIBRI.mrc", "Añatuya/LIBRI.mrc", "index-2.mrc"]
    cli("convert", LIBRI, "-o", "alone.mrc")
    assert Path(f"out/{ODD}/LIBRI.mrc").read_bytes() == Path("alone.mrc").read_bytes()
    assert read_marc("out/Añatuya/LIBRI.mrc")[0]["952"]["a"] == "ANA"
    index = Path("out/index.html").read_text("utf-8")
    assert f'href="./{quote(ODD)}/LIBRI.html"' in index
    assert ODD not in index
    assert "Añatuya/SOCIOS.MST</th><td>It is not a catalogue" in index


def test_a_broken_database_or_profile_stops_no_other(region, cli):
    Path(f"in/{ODD}/LIBRI.MST").write_bytes(b"not a database")
    Path("in/profile.toml").write_text("extends = ")
    Path("in/lone.xrf").write_bytes(bytes(512))
    ran = cli("convert", "in", "-o", "out")
    assert (ran.status, list(written())) == (1, ["Añatuya/LIBRI.mrc"])
    assert all(words in Path("out/index.html").read_text("utf-8") for words in ("not a CDS/ISIS", "TOML", "lone.xrf"))


def test_a_second_run_does_only_what_is_missing_or_changed(region, cli):
    cli("convert", "in", "-o", "out")
    first, index = written(), Path("out/index.html").read_bytes()
    assert "0 converted, 3 unchanged" in cli("convert", "in", "-o", "out").err
    assert (written(), Path("out/index.html").read_bytes()) == (first, index)
    Path("out/index-2.mrc").unlink()
    Path("in/Añatuya/profile.toml").write_text('extends = "libri"\n[settings]\nbranch = "NEW"')
    assert "2 converted, 1 unchanged" in cli("convert", "in", "-o", "out").err
    copy_database(make_database("24 ^tSol|40 ES|43 ^eSur|70 ^iZ1"), f"in/{ODD}/LIBRI.MST")
    # The barcodes of the other library clash no more, so its report changes too.
    assert "2 converted, 1 unchanged" in cli("convert", "in", "-o", "out").err
    assert "3 converted" in cli("convert", "in", "-o", "out", "--item-type", "X").err


def test_the_users_own_files_are_not_replaced(cli):
    copy_database(LIBRI, "in/a.mst")
    copy_database(LIBRI, "in/b.mst")
    Path("out").mkdir()
    Path("out/a.mrc").write_text("mine")
    cli("convert", "in", "-o", "out")
    Path("out/b.mrc").write_text("edited")
    ran = cli("convert", "in", "-o", "out", "--branch", "X")
    assert (ran.status, Path("out/a.mrc").read_text(), Path("out/b.mrc").read_text()) == (1, "mine", "edited")
    assert cli("convert", "in", "-o", "out", "--force").status == 0


def test_outputs_inside_the_folder_and_exports_are_not_taken_for_catalogues(cli):
    copy_database(LIBRI, "in/libri.mst")
    cli("dump", LIBRI, "--format", "iso", "-o", "in/libri.iso")
    for expected in ("1 converted, 0 unchanged, 1 skipped", "0 converted, 1 unchanged, 1 skipped"):
        assert expected in cli("convert", "in", "-o", "in/out").err


def test_a_profile_for_an_unknown_format_takes_the_catalogue_and_not_the_borrowers(cli):
    Path("in").mkdir()
    make_database("10 El sol|11 Paz, Ana", name="in/books.mst")
    make_database(*BORROWERS, name="in/members.mst")
    Path("in/profile.toml").write_text('name = "OURS"\n[fields]\n10 = "title"\n11 = "person"')
    assert (cli("convert", "in", "-o", "out").status, list(written())) == (0, ["books.mrc"])


def test_barcodes_that_clash_between_the_bases_of_one_library(cli):
    Path("both").mkdir()
    for name, library, numbers in (("a", "SUR", (1, 2)), ("b", "SUR", (2, 3)), ("c", "NORTE", (4, 5))):
        make_database(*(f"2 ^x{library}|24 ^tSol|40 ES|70 ^i40{n}" for n in numbers), name=f"both/{name}.mst")
    for _ in range(2):
        said = cli("convert", "both", "-o", "out").err.splitlines()
        assert ["clash" in line for line in said[:3]] == [True, True, False]
    assert ["unchanged since" in line for line in said[:3]] == [True] * 3
    assert "also in b.mst" in Path("out/a.html").read_text("utf-8")
    Path("both/b.mst").unlink()
    assert "clash" not in cli("convert", "both", "-o", "out").err


def test_the_recycle_bin_of_a_drive_is_passed_over(cli):
    copy_database(LIBRI, "in/LIBRI.MST")
    copy_database(LIBRI, "in/$RECYCLE.BIN/S-1-5-21/$R1.MST")
    assert (cli("convert", "in", "-o", "out").status, list(written())) == (0, ["LIBRI.mrc"])


def test_a_second_run_notices_every_file_that_is_read(cli):
    def is_converted():
        return "1 converted" in cli("convert", "in", "-o", "out").err

    Path("in").mkdir()
    make_database("5 M|24 ^tSol|40 ES|43 ^eSur", name="in/libri.mst")
    make_database("2 1|5 A1", name="in/copies.mst")
    Path("in/profile.toml").write_text(
        'extends = "libri"\n[copies]\ndatabase = "copies"\nlink = 2\nkey = "mfn"\n[copies.fields.5]\ntext = "copy"'
    )
    assert (is_converted(), is_converted()) == (True, False)
    make_database("2 1|5 A1", "2 1|5 A2", name="in/copies.mst")
    assert (is_converted(), is_converted()) == (True, False)
    assert [item["p"] for item in read_marc("out/libri.mrc")[0].get_fields("952")] == ["A1", "A2"]
    for table in ("***\n", "W:LIBRI\n***\n"):
        Path("in/libri.fdt").write_text(table)
        assert (is_converted(), is_converted()) == (True, False)
    Path("in/libri.fdt").unlink()
    assert is_converted()


def test_exports_are_told_by_their_content(cli):
    Path("in").mkdir()
    for name, form in (("LIBROS.TXT", "iso"), ("MST.001", "iso"), ("volcado", "id")):
        cli("dump", LIBRI, "--format", form, "-o", f"in/{name}")
    cli("convert", LIBRI, "-o", "marc.mrc")
    Path("marc.mrc").rename("in/marc.dat")
    Path("in/LEAME.TXT").write_text("A record looks like this:\n!ID 0000001\n!v024!^tSol\n=LDR  00000nam")
    Path("in/export.xml").write_text("<DATABASE_LIB><RECORD><Mfn>1</Mfn></RECORD></DATABASE_LIB>")
    cli("convert", "in", "-o", "out")
    assert sorted(written()) == ["LIBROS.mrc", "MST.mrc", "marc.mrc", "volcado.mrc"]
    index = Path("out/index.html").read_text("utf-8")
    assert ("LEAME" in index, "WinISIS" in index) == (False, True)


@pytest.mark.parametrize("has_journal", [True, False])
def test_a_database_that_a_crash_left_hidden_is_found(cli, has_journal):
    shutil.copytree(FIXTURES / "journal-format-1", "in")
    Path("in/base.mst").unlink()
    if not has_journal:
        Path("in/.base.isis2marc-journal").unlink()
    said = cli("convert", "in", "-o", "out").err
    assert ("has now been undone" if has_journal else "the hidden file .base.mst") in said
    assert ("base.mst: " in said, Path("in/base.mst").exists()) == (True, has_journal)


def test_the_top_of_the_index_tells_of_barcodes_that_clash_between_libraries(cli):
    book = "5 M|24 ^tSol|40 ES|43 ^lLima^eSur|45 1990|100 ^aPaz^nAna"
    for library in ("SUR", "NORTE"):
        Path("in", library).mkdir(parents=True)
        make_database(f"2 ^x{library}|{book}|70 ^i401", name=f"in/{library}/libri.mst")
    for _ in range(2):
        cli("convert", "in", "-o", "out")
        index = Path("out/index.html").read_text("utf-8")
        assert ('<section class="card fair">' in index, "another catalogue has too: 2." in index) == (True, True)
    make_database(f"2 ^xSUR|{book}|70 ^i402", name="in/SUR/libri.mst")
    cli("convert", "in", "-o", "out")
    assert '<section class="card good">' in Path("out/index.html").read_text("utf-8")


def test_each_catalogue_of_one_folder_can_have_its_own_profile(cli):
    Path("in").mkdir()
    for name in ("a", "b"):
        make_database(f"24 ^tSol|40 ES|70 ^i{name}1", name=f"in/{name}.mst")
    Path("in/profile.toml").write_text('extends = "libri"\n[settings]\nbranch = "ALL"')
    Path("in/b.profile.toml").write_text('extends = "libri"\n[settings]\nbranch = "OWN"')
    cli("convert", "in", "-o", "out")
    assert [read_marc(f"out/{name}.mrc")[0]["952"]["a"] for name in ("a", "b")] == ["ALL", "OWN"]
