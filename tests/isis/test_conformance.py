"""Cases recorded from the original programs. Every string is Latin-1: one character for each byte."""

import json
import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from tests.support import FIXTURES

CASES = [
    (suite.parent, json.loads(line))
    for suite in sorted((FIXTURES / "conformance").glob("*/*.jsonl"))
    for line in suite.read_text("utf-8").split("\n")
    if line
]


def typed(argument):
    """The argument that gives a C program these very bytes."""
    recorded = argument.encode("latin-1")
    return recorded.decode("mbcs") if sys.platform == "win32" else os.fsdecode(recorded)


@pytest.fixture(autouse=True)
def _as_the_programs_for_linux(monkeypatch):
    """Those recorded the cases. The ones for Windows make packed databases, and drop a CR before a line's end."""
    monkeypatch.setattr("isis.master.writer.IS_WINDOWS", False)
    monkeypatch.setattr("isis.pft.lexer._LINE_END", re.compile(rb"\n"))


@pytest.mark.parametrize(("folder", "case"), CASES, ids=[case["id"] for _, case in CASES])
def test_case(cli, monkeypatch, folder, case):
    for name, value in case.get("env", {}).items():
        monkeypatch.setenv(name, value)
    shutil.copytree(folder / "bases", ".", dirs_exist_ok=True)
    for name, text in case.get("files", {}).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(text.encode("latin-1"))
    output, status, errors = b"", 0, ""
    for program, *arguments in case["steps"]:
        if program == "cat":
            output += Path(arguments[0]).read_bytes() if Path(arguments[0]).is_file() else b"<no such file>\n"
        elif not status:
            status, data, errors = cli(program, *map(typed, arguments))
            output += data
    if case["ok"]:
        assert (status, output.decode("latin-1")) == (0, case["stdout"]), errors
    else:
        assert status == 1
        assert errors
