"""DOS names, old consoles and Notepad's encodings give what the clean file gives."""

import os
import shutil
import subprocess
import unicodedata
from pathlib import Path

import pytest

from tests.support import LIBRI, PROGRAM, ROOT, Converted, make_database, read_marc

SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "ansi": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "dos": lambda text: text.replace("\n", "\r\n").encode("cp850") + b"\x1a",
    "ctrl-z-then-line": lambda text: text.encode() + b"\x1a\r\n",
    "ctrl-z-then-zeros": lambda text: text.encode() + b"\x1a" + bytes(100),
}
EACH_WAY = pytest.mark.parametrize("saved", SAVED_AS.values(), ids=SAVED_AS)
MRK = "=LDR  00000nam a2200000 a 4500\n=245  00$aEl año de la canción.\n"
ID = "!ID 0000001\n!v024!El año de la canción\n"


@EACH_WAY
def test_a_profile(saved):
    Path("own.toml").write_bytes(
        saved('extends = "libri"\n[fields.26]\nall = { to = "note", prefix = "Año y título: " }\n')
    )
    made = Converted(make_database("24 ^tT | 26 Otro"), profile="own.toml")
    assert made["500"][0].startswith("##$aAño y título: Otro")


@pytest.mark.parametrize(
    "saved", [*SAVED_AS.values(), lambda text: unicodedata.normalize("NFD", text).encode()], ids=[*SAVED_AS, "nfd"]
)
def test_a_format(cli, saved):
    Path("own.pft").write_bytes(saved("/* año */\nif v24 : 'canción' then\n'Título\n: ', v24 fi\n"))
    ran = cli("dump", make_database("24 El año de la canción"), "--pft", "@own.pft")
    assert ran.out == "Título: El año de la canción"


@EACH_WAY
def test_a_script(cli, saved):
    script = "<IsisScript>\n<section>\n<display><pft>\n'one'/\n'two'\n</pft></display>\n</section>\n</IsisScript>\n"
    Path("JOB.XIS").write_bytes(saved(script))
    assert cli("wxis", "IsisScript=job.xis") == (0, b"one\ntwo", "")


@EACH_WAY
def test_an_id_dump(cli, saved):
    Path("DUMP.ID").write_bytes(saved(ID))
    ran = cli("dump", "dump.id", "--pft", "v24")
    assert (ran.status, ran.out) == (0, "El año de la canción")


@EACH_WAY
def test_marcedit_text(saved):
    Path("in.mrk").write_bytes(saved(MRK))
    made = Converted("in.mrk")
    assert (made["245"], len(made.records), made.result.complete) == (["00$aEl año de la canción."], 1, True)


@pytest.mark.parametrize("joint", ["", "\x1a", "\n\x1a", "\n\ufeff"])
def test_files_joined_with_copy(cli, joint):
    Path("both.id").write_bytes((ID.rstrip() + joint + ID.replace("0000001", "0000002")).encode())
    assert cli("dump", "both.id", "--pft", "v24/").out == "El año de la canción\n" * 2
    Path("both.mrk").write_bytes((MRK.rstrip() + joint + MRK).encode())
    made = Converted("both.mrk")
    assert [made.fields(n, "245") for n in range(len(made.records))] == [["00$aEl año de la canción."]] * 2


def test_a_long_id_dump_with_only_carriage_returns(cli):
    make = b"!ID %07d\r!v001!" + b"x" * 500 + b"\r"
    Path("long.id").write_bytes(b"".join(make % mfn for mfn in range(1, 4101)))
    assert cli("dump", "long.id", "--pft", "f(size(v1),1,0)/").out == "500\n" * 4100


@pytest.mark.parametrize("name", ["LIBRI.MST", "libri.mst", "Libri", "LIBRI.XRF"])
def test_dos_names_in_a_folder_with_blanks_and_accents(cli, name):
    folder = Path("Catálogo del año 96")
    folder.mkdir()
    for suffix in (".mst", ".xrf"):
        shutil.copyfile(LIBRI.with_suffix(suffix), folder / f"LIBRI{suffix.upper()}")
    assert cli("convert", folder / name, "-o", folder / "versión 1.MRC").status == 0
    assert len(read_marc(folder / "versión 1.MRC")) == 50
    assert cli("mx", LIBRI, "count=1", f"append={folder / name}", "-all", "now").status == 0
    assert sorted(path.name for path in folder.iterdir()) == ["LIBRI.MST", "LIBRI.XRF", "versión 1.MRC"]


@pytest.mark.parametrize("encoding", ["cp850", "cp1252"])
def test_an_old_console(encoding):
    def run(*arguments):
        environment = {**os.environ, "PYTHONIOENCODING": encoding, "PYTHONPATH": str(ROOT)}
        done = subprocess.run([*PROGRAM, "--lang", "es", *arguments], env=environment, capture_output=True, check=False)
        return done.returncode, (done.stdout + done.stderr).decode(encoding)

    make_database("24 ^tEl año de Достоевский | 40 ñ→", encoding="utf-8")
    status, shown = run("dump", "base")
    assert (status, "El año de \\u0414" in shown) == (0, True)
    status, shown = run("check", "base", "--profile", "libri")
    assert (status, "ñ->" in shown) == (1, True)
    status, shown = run("dump", "añejo")
    assert (status, shown.startswith("añejo no existe")) == (2, True)


@pytest.mark.parametrize(("old", "new"), [("  ", "\xa0\xa0"), ("7\n", "7  \n")], ids=["no-break", "trailing"])
def test_marcedit_text_with_blanks_from_a_web_page_or_an_editor(old, new):
    Path("in.mrk").write_text(MRK.replace("=245", "=001  7\n=245").replace(old, new), "utf-8")
    made = Converted("in.mrk")
    assert (made["001"], made["245"], made.result.complete) == (["7"], ["00$aEl año de la canción."], True)


def test_a_field_with_something_before_it_is_not_glued_to_the_one_above():
    Path("in.mrk").write_text(MRK + "> =500  \\\\$aNota.\n", "utf-8")
    made = Converted("in.mrk")
    assert (made["245"], made.finding("stray-text").value) == (["00$aEl año de la canción."], "> =500  \\\\$aNota.")


def test_a_profile_with_a_no_break_space(cli):
    Path("own.toml").write_text('extends\xa0= "libri"\n', "utf-8")
    ran = cli("check", LIBRI, "--profile", "own.toml")
    assert (ran.status, "no-break space" in ran.err) == (2, True)


@pytest.mark.parametrize("arguments", [("wxis", "IsisScript=job"), ("dump", LIBRI, "--pft", "@job")])
def test_an_empty_job_does_not_pass_for_done(cli, arguments):
    Path("job").write_bytes(b"\r\n")
    ran = cli(*arguments)
    assert (ran.status > 0, "job has no text" in ran.err) == (True, True)
