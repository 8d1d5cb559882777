"""Run some tests on the lowest version of each dependency that pyproject.toml admits. Arguments go to pytest."""

from __future__ import annotations

import os
import re
import subprocess
import sys
import tempfile
import tomllib

import environment

# Whatever goes through a dependency, and takes neither a browser nor minutes.
THROUGH_A_DEPENDENCY = [
    "tests/formats/marcfiles",
    "tests/formats/text",
    "tests/isis/master",
    "tests/isis/inverted",
    "tests/isis/test_encodings.py",
    "tests/isis2marc/cli",
    "tests/isis2marc/reports",
    "tests/isis2marc/web/test_server.py",
    "tests/isis2marc/web/test_views.py",
    "tests/test_docs.py",
    "--ignore=tests/isis2marc/cli/test_jobs.py",
]


def lowest(requirement: str) -> str:
    found = re.match(r"([\w.-]+)>=([\w.]+)", requirement)
    return f"{found[1]}=={found[2]}" if found else sys.exit(f"Give {requirement} a lower bound in pyproject.toml.")


if __name__ == "__main__":
    environment.prepare("dev")
    declared = tomllib.loads((environment.ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    with tempfile.TemporaryDirectory() as folder:
        install = ["install", "--quiet", "--disable-pip-version-check", "--no-warn-conflicts", "--target", folder]
        subprocess.run([environment.PYTHON, "-m", "pip", *install, *map(lowest, declared)], check=True)
        os.environ["PYTHONPATH"] = folder  # which comes before what .venv has
        sys.exit(environment.run("pytest", *(sys.argv[1:] or ["-q", "-n", "auto", *THROUGH_A_DEPENDENCY])))
