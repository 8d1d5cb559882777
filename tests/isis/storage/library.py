"""An indexed database, the calls that update it, and ways to come between the steps of a call."""

import subprocess
import sys
from pathlib import Path

from tests.support import ROOT, Ran, make_database

FST = "1 0 v1"
ADD = """<do task=update><parm name=db>base</parm><parm name=mfn>New</parm><parm name=fst>1 0 v1</parm>
<field action=define tag=9>Isis_Status</field>
<update><field action=cgi tag=1>text</field><write>Unlock</write></update></do>"""
EDIT = """<field action=cgi tag=5>mfn</field>
<do task=update><parm name=db>base</parm><parm name=mfn><pft>v5</pft></parm>
<parm name=fst>1 0 (v1/)</parm><parm name=lockid>me</parm>
<field action=define tag=9>Isis_Status</field><field action=define tag=8>Isis_Lock</field>
<update><field action=cgi tag=1>text</field><write>Unlock</write></update></do>"""
MAIN = "\nfrom isis2marc.__main__ import main\nmain()"
# The call stops where it reads gate.txt, for as long as the other thing takes.
AT_THE_GATE = """
import os, subprocess, sys
def watch(event, arguments, passed=[]):
    if event == "open" and str(arguments[0]).endswith("gate.txt") and not passed:
        passed.append(True)
        {action}
sys.addaudithook(watch)
"""


def make_library(cli):
    make_database("1 C", "1 A", "1 B")
    assert cli("mx", "base", f"fst={FST}", "fullinv=base").status == 0
    for name, text in {"add.xis": ADD, "edit.xis": EDIT, "gate.txt": ""}.items():
        Path(name).write_text(text)


def appending(text):
    return ["mx", "null", "count=1", f"proc='a1#{text}#'", "append=base", f"fst={FST}", "ifupd=base", "-all", "now"]


def files(folder=Path()):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def python(code, *arguments):
    return [sys.executable, "-c", f"import sys; sys.path.append({str(ROOT)!r})\n{code}", *map(str, arguments)]


def call(prelude, arguments, answers=b""):
    """Run a command line in a process of its own, after some Python."""
    done = subprocess.run(python(prelude + MAIN, *arguments), input=answers, capture_output=True, check=False)
    return Ran(done.returncode, done.stdout, done.stderr.decode("utf-8", "replace"))


def another_call(arguments):
    return AT_THE_GATE.format(action=f"subprocess.run({python(MAIN, *arguments)!r}, check=True)")
