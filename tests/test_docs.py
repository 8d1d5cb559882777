"""The manual's examples run, its links lead somewhere, and its generated pages are current."""

import dataclasses
import doctest
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import isis2marc
from formats.profiles.loading import profile_from_text
from formats.profiles.model import Settings
from scripts import build_docs, measure_catalogues, measure_encodings
from tests.support import FIXTURES, ROOT, program, shared

PAGES = [*sorted(ROOT.glob("README*.md")), *sorted((ROOT / "docs").glob("*.md"))]

# Each measurement, cut short. CATALOGUE stands for a real one.
SHORT_RUNS = {
    "bend_catalogues": "CATALOGUE --bends 1",
    "measure_circulation": "1 1000",
    "measure_guessing": "CATALOGUE --first-seed 5000 --layouts 1",
    "measure_merging": "--records 40 --libraries 4",
}
# They have no option to cut them short, so each has a test of its own.
RUN_IN_PART = {"measure_catalogues", "measure_encodings", "take_pictures"}
# Their work is in the repository, and other tests find it current.
BUILDERS = {"build_docs", "build_fixtures", "build_translations"}


def blocks(page, language):
    found = re.findall(rf"^ *```{language}\n(.*?)^ *```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    return [textwrap.dedent(block) for block in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.fixture
def samples():
    shutil.copytree(FIXTURES, "fixtures")
    shutil.copytree(ROOT / "scripts", "scripts")
    for file in FIXTURES.glob("*.???"):
        shutil.copy(file, ".")
    for export in (FIXTURES / "koha").glob("all-arrived.*"):
        shutil.copy(export, f"koha{export.suffix}")
    shutil.copytree(FIXTURES, "libraries/town", ignore=shutil.ignore_patterns("conformance", "*-release"))


@pages_with("console")
def test_command_examples(page, cli, samples):
    commands = [line for block in blocks(page, "console") for line in block.splitlines()]
    assert {command.split()[0] for command in commands} == {"isis2marc"}
    for command in commands:
        arguments = shlex.split(command, comments=True)[1:]
        if arguments[0] == "verify" and not arguments[1].startswith("fixtures"):
            # Stands in for the reader's import into Koha, and the export from it.
            isis2marc.convert(arguments[1], arguments[2], force=True).close()
        ran = cli(*arguments)
        # The LIBRI sample has errors on purpose.
        assert ran.status == (1 if " check libri" in command else 0), (command, ran.err)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_other_command_is_run_here_or_by_ci(page):
    """CI runs those that take long, or install something. The install itself is tried in test_project.py."""
    run_by_ci = (ROOT / ".ci" / "run").read_text("utf-8") + " -m pip install ."
    in_blocks = [line for block in blocks(page, "sh") for line in block.splitlines()]
    for line in in_blocks + re.findall(r"`(python scripts/[^`]+)`", page.read_text("utf-8")):
        command = re.fullmatch(r"python (scripts/\S+|-m pip install \S+).*", line)[1]
        assert command in run_by_ci or Path(command).stem in {*SHORT_RUNS, *RUN_IN_PART, *BUILDERS}


@pytest.mark.slow
@pytest.mark.parametrize("script", SHORT_RUNS)
def test_measurements_run(script):
    real = "catalogues/unt-books/bibun.mst"
    arguments = [shared(real) if word == "CATALOGUE" else word for word in SHORT_RUNS[script].split()]
    shown = re.search(rf"scripts/{script}.py(.*)", (ROOT / "docs" / "measurements.md").read_text("utf-8"))[1]
    assert set(re.findall(r"--[a-z-]+", shown)) <= set(arguments)
    ran = subprocess.run(
        [sys.executable, ROOT / "scripts" / f"{script}.py", *arguments], capture_output=True, check=False
    )
    assert ran.returncode == 0, ran.stderr
    assert re.search(rb"\d", ran.stdout)


@pytest.mark.slow
def test_the_measurement_of_catalogues_runs(monkeypatch, capsys):
    monkeypatch.setattr(measure_catalogues, "CATALOGUES", ["unt-books/bibun.mst"])
    measure_catalogues.main(shared("catalogues"))
    assert "230 records, 258 copies" in capsys.readouterr().out


@pytest.mark.slow
def test_the_measurement_of_encodings_runs(monkeypatch, capsys):
    shared(measure_encodings.CATALOGUES[0])
    monkeypatch.setattr(measure_encodings, "CATALOGUES", measure_encodings.CATALOGUES[:1])
    monkeypatch.setattr(measure_encodings, "SIZES", (5,))
    measure_encodings.main()
    assert re.search(r"\b5\b", capsys.readouterr().out)


@pytest.mark.slow
def test_the_script_takes_every_picture_of_the_manual():
    program("chromium")
    code = "import pathlib, scripts.take_pictures as script; script.main(pathlib.Path('taken').resolve())"
    subprocess.run([sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": str(ROOT)}, check=True)
    assert sorted(os.listdir("taken")) == sorted(os.listdir(ROOT / "docs" / "pictures"))


@pytest.mark.parametrize(
    ("language", "name", "pages"),
    [("en", "books", ("checking.md", "commands.md")), ("es", "libros", ("revisar.md", "comandos.md"))],
)
def test_the_output_that_is_shown_is_the_samples(language, name, pages, cli):
    options = ["-o", f"{name}.mrc", "--branch", "CENTRAL", "--report", f"{name}.html", "--lang", language]
    said = "\n".join(cli("convert", FIXTURES / "bibun.mst", *options).err.splitlines())
    for page in pages:
        (shown,) = blocks(ROOT / "docs" / page, "text")
        assert shown.strip() in said


def test_the_reckoning_that_is_shown_is_the_samples():
    isis2marc.convert(FIXTURES / "bibun.mst", "books.mrc", report="books.json").close()
    (shown,) = blocks(ROOT / "docs" / "commands.md", "json")
    assert json.loads(shown) == json.loads(Path("books.json").read_text("utf-8"))["reckoning"]


@pytest.mark.parametrize("names", [("profiles.md", "members-and-loans.md"), ("perfiles.md", "socios-y-prestamos.md")])
def test_every_setting_is_documented_in_both_languages(names):
    text = "".join((ROOT / "docs" / name).read_text("utf-8") for name in names)
    settings = [field.name for field in dataclasses.fields(Settings) if field.name != "kind"]  # which formats set
    assert [name for name in settings if f"`{name}`" not in text and f"{name} = " not in text] == []


@pages_with("pycon")
def test_python_examples(page, samples):
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    assert doctest.DocTestRunner().run(examples) == (0, len(examples.examples))


@pages_with("toml")
def test_profile_examples(page):
    for block in blocks(page, "toml"):
        assert profile_from_text(block if "extends" in block else f'extends = "libri"\n{block}', page.name).rules


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]+))?", page.read_text("utf-8"))
    targets = [(page.parent / name if name else page, anchor) for name, anchor in links]
    assert [target for target, _ in targets if not target.exists()] == []
    assert [(target.name, anchor) for target, anchor in targets if anchor and anchor not in anchors(target)] == []


def test_generated_pages_are_current(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    assert [path.name for path, text in build_docs.pages().items() if path.read_text("utf-8") != text] == []


def test_every_public_name_is_documented():
    page = Path(ROOT, "docs", "api.md").read_text("utf-8")
    assert [name for name in isis2marc.__all__ if f"`{name}" not in page or not getattr(isis2marc, name)] == []
