"""A short call loads little, and construct loses nothing by it."""

import subprocess
import sys

from tests.support import LIBRI

AFTER_A_CALL = f"""
import sys
from isis2marc.__main__ import run
assert run(["mx", {str(LIBRI)!r}, "count=1", "-all", "now"]) == 0
print(*sorted({{"pdb", "hashlib", "pickle", "json", "typer", "rich", "formats"}} & set(sys.modules)))
import construct, pickle
assert type(pickle) is type(sys)
assert construct.Pickled.parse(construct.Pickled.build([1])) == [1]
"""


def test_a_call_loads_no_module_that_it_does_not_need():
    assert subprocess.run([sys.executable, "-c", AFTER_A_CALL], capture_output=True, check=True).stdout.split() == []
