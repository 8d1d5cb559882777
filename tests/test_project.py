"""Packaging, fixtures and the direction of imports."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from scripts import build_fixtures
from tests.support import FIXTURES, LIBRI, ROOT, program, read_marc


@pytest.mark.parametrize("name", build_fixtures.NAMES)
def test_the_fixtures_match_their_source(name, tmp_path):
    build_fixtures.build(name, tmp_path)
    for file in (f"{name}.mst", f"{name}.xrf"):
        assert (tmp_path / file).read_bytes() == (FIXTURES / file).read_bytes()


def test_the_web_page_bundles_the_libri_fixture():
    for file in ("libri.mst", "libri.xrf"):
        assert (build_fixtures.BUNDLED_SAMPLE / file).read_bytes() == (FIXTURES / file).read_bytes()


@pytest.mark.skipif(sys.platform == "win32", reason="import-linter is compiled, and does not load under Wine")
def test_imports_run_down_the_folders_and_never_in_a_circle():
    script = "import sys; from importlinter.cli import lint_imports; sys.exit(lint_imports(no_cache=True))"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_works_from_another_folder(route, tmp_path):
    copy = tmp_path / "project"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".git", ".venv", ".*_cache", "__pycache__", "tests"))
    if route == "wheel":
        subprocess.run(
            [sys.executable, "-m", "build", "--wheel", "--no-isolation", copy], check=True, capture_output=True
        )
        source = str(next((copy / "dist").glob("*.whl")))
    else:
        for step in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=t", "-c", "user.email=t@example.org", "commit", "-m", "all"],
        ):
            subprocess.run([program("git"), *step], cwd=copy, check=True, capture_output=True)
        source = f"git+{copy.as_uri()}"
    install = ["pip", "install", "--no-deps", "--no-build-isolation", "--no-index", "--target", "site", source]
    subprocess.run([sys.executable, "-m", *install], check=True, capture_output=True)
    script = "import formats, isis2marc.__main__ as m; print(formats.__file__); m.main()"
    arguments = ["convert", LIBRI, "-o", "out.mrc", "--report", "r.html", "--lang", "es"]
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run([sys.executable, "-c", script, *arguments], env=environment, check=True, capture_output=True)
    assert os.fsencode(tmp_path / "site") in done.stdout
    assert len(read_marc("out.mrc")) == 50
    assert "Informe de migración" in Path("r.html").read_text("utf-8")
