"""Sets up ``.venv`` in the clone, for the scripts that must work on a machine with only Python."""

from __future__ import annotations

import hashlib
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def prepare(extra: str = "") -> None:
    """Install the project, unless that was done for this same ``pyproject.toml``."""
    if sys.version_info < (3, 11):  # noqa: UP036  (this runs before pip has checked the version)
        sys.exit("isis2marc needs Python 3.11 or later / necesita Python 3.11 o posterior")
    stamp = VENV / f"installed-{extra or 'base'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into / Instalando en {VENV} ...", file=sys.stderr)
    if not PYTHON.exists() and subprocess.call([sys.executable, "-m", "venv", str(VENV)]):
        sys.exit("Could not create .venv. On Debian or Ubuntu, install python3-venv first.")
    if run("pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f".[{extra}]" if extra else "."):
        sys.exit("The installation failed. Check the connection. / Falló la instalación. Revise la conexión.")
    stamp.write_text(wanted)


def run(module: str, *arguments: str) -> int:
    return subprocess.call([str(PYTHON), "-m", module, *arguments], cwd=ROOT)
