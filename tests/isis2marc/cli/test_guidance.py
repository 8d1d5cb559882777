"""What a new user gets wrong is either understood, or answered with what to do."""

import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support import BIBUN, LIBRI, PROGRAM, Converted, converted, make_database


def with_profile(text, source=LIBRI):
    Path("own.toml").write_text(text, "utf-8")
    return Converted(source, profile="own.toml")


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ("info lirbi.mst", "Did you mean libri.mst?"),
        ("info copy.zip", "Unpack it"),
        ("check libri –report a.html", "two plain hyphens: --report"),
        ("check libri -report a.html", "two plain hyphens: --report"),
        ("dump libri -o a.mrc", "use: isis2marc convert"),
        ("dump libri --pft list.pft", "@list.pft"),
        ("dump libri --from 500", "the last MFN is 50"),
        ("mx libri --lang es now", "--lang goes before"),
        ("mx libri text=Martín pft=mfn now", "not in the database's encoding, cp850"),
        ("convert libri -o a.mrc --encoding cp1252", "the accents look like cp850"),
    ],
)
def test_advice(cli, arguments, advice):
    for suffix in (".mst", ".xrf"):
        shutil.copy(LIBRI.with_suffix(suffix), ".")
    shutil.make_archive("copy", "zip", LIBRI.parent, "libri.mst")
    assert advice in cli(*arguments.split()).err


def test_an_encoding_of_the_same_family_is_not_doubted():
    assert "encoding-unlikely" not in Converted(LIBRI, encoding="cp437").codes


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ('branch = "X"', "under the heading [settings]"),
        ('[checks]\nbranch = "X"', "under the heading [settings]"),
        ('[checks]\na5 = "off"', "“A5”"),
        ('[codes.country]\nRA = "ar"', "“ag”"),
        ('[codes.country]\nRA = "zz"', "no MARC code"),
        ('[codes.language]\nPX = "es"', "“spa”"),
        ('[fields.48] all = "note"\nbroken', "line 3"),
    ],
)
def test_advice_on_a_profile(cli, text, advice):
    Path("own.toml").write_text(f'extends = "libri"\n{text}', "utf-8")
    ran = cli("check", LIBRI, "--profile", "own.toml")
    assert (ran.status, advice in ran.err) == (2, True), ran.err


def test_the_line_of_a_finding_can_be_pasted_into_a_profile():
    source = make_database("24 ^tT | 48 Colección")
    line = Converted(source, profile="libri").finding("unknown-tag").details["line"]
    assert with_profile(f'extends = "libri"\n{line}', source)["500"] == ["##$aColección."]


@pytest.mark.parametrize(("saved", "named"), [("own.toml", "own"), ("own.toml.txt", "own.toml")])
def test_a_profile_whose_ending_windows_hides(saved, named):
    Path(saved).write_text('extends = "libri"\n[settings]\nbranch = "OURS"')
    assert Converted(LIBRI, profile=named).records[0]["952"]["a"] == "OURS"


def test_a_folder_takes_a_profile_by_its_spanish_name(cli):
    Path("in").mkdir()
    shutil.copy(LIBRI, "in")
    Path("in/Perfil.toml").write_text('extends = "libri"\n[settings]\nbranch = "OURS"')
    cli("convert", "in", "-o", "out")
    assert b"\x1faOURS" in Path("out/libri.mrc").read_bytes()


def test_a_profile_that_names_no_title_gives_errors():
    assert "title-missing" in with_profile('name = "OWN"', make_database("1 text")).codes


def test_a_starter_profile_keeps_the_encoding_and_offers_the_item_types(cli):
    cli("profile", "init", BIBUN, "-o", "start.toml", "--encoding", "cp437")
    text = Path("start.toml").read_text("utf-8")
    offered = text.partition("[codes.item-type]")[2].partition("[checks]")[0]
    made = with_profile(text.replace(offered, offered.replace('# "', '"')), BIBUN)
    assert (made.result.encoding, set(made.result.tally.item_types)) == ("cp437", {"BK", "CF", "CR", "MU", "REF", "VM"})


def test_the_report_lists_every_item_type():
    converted("bibun", *(f"1 {n} | 5 m | 7 TIPO{n} | 24 ^tT | 77 {n}" for n in range(1, 61)), report="r.html")
    assert "TIPO60" in Path("r.html").read_text("utf-8").partition("<h2>Findings")[0]


@pytest.mark.parametrize(
    ("target", "tag", "wanted"),
    [
        ("245 $a", "245", "00$aObra ; Más /$cAna Paz."),
        ("245 $b", "245", "00$aObra :$bMás /$cAna Paz."),
        ("245 $c", "245", "00$aObra /$cAna Paz ; Más."),
        ("300 $e", "300", "##$a20 p. +$eMás."),
        ("260 $a", "260", "##$aSalta ;$aMás :$bSur,$c1990."),
    ],
)
def test_a_subfield_added_to_a_punctuated_field(target, tag, wanted):
    source = make_database("24 ^tObra^rAna Paz | 43 ^lSalta^eSur | 45 1990 | 50 ^a20 p. | 48 Más")
    assert with_profile(f'extends = "libri"\n[fields.48]\nall = "marc {target}"', source)[tag] == [wanted]


def test_every_copy_returns_from_unimarc(cli):
    cli("convert", LIBRI, "-o", "uni.mrc", "--target", "unimarc")
    assert Converted("uni.mrc").result.copies == 73


@pytest.mark.parametrize("form", ["csv", "jsonl", "id", "iso"])
def test_dump_takes_its_format_from_the_output(cli, form):
    cli("dump", LIBRI, "-o", f"out.{form}")
    assert Path(f"out.{form}").read_bytes() == cli("dump", LIBRI, "--format", form).data


def test_a_batch_program_named_as_in_dos(cli):
    assert cli("MX.EXE", LIBRI, "count=1", "pft=mfn", "now").out == "000001"


def test_check_keeps_its_status_when_its_reader_leaves():
    with subprocess.Popen([*PROGRAM, "check", LIBRI], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        process.stdout.close()
    assert process.returncode == 1
