"""Fuzz one parser with atheris, for longer than the tests do: python scripts/fuzz.py TARGET [SECONDS].

It needs ``pip install atheris``. An input that fails is saved in the current folder, as TARGET-crash-… or the like.
"""

from __future__ import annotations

import argparse
import importlib
import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

_SECONDS_FOR_ONE_INPUT = 20
_MEGABYTES = 1024
_LONGEST_INPUT = 8192


def main() -> None:
    sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
    try:
        atheris = importlib.import_module("atheris")
    except ImportError:
        sys.exit("This needs atheris: python -m pip install atheris")
    with atheris.instrument_imports(include=["isis", "formats"]):
        from isis.messages import IsisError
        from tests.robustness.targets import TARGETS

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("seconds", type=int, nargs="?", default=600)
    arguments = parser.parse_args()
    target, failures = TARGETS[arguments.target], Path.cwd() / f"{arguments.target}-"

    def run(data: bytes) -> None:
        with suppress(IsisError):
            target.run(data)

    # libFuzzer ends the process itself, so the folder stays behind.
    folder = Path(tempfile.mkdtemp(prefix="isis2marc-fuzz-"))
    corpus = Path("corpus")
    (folder / corpus).mkdir()
    os.chdir(folder)
    for number, seed in enumerate(target.seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)
    words = ("".join(f"\\x{byte:02x}" for byte in word) for word in target.words.split(b" ") if 0 < len(word) < 64)
    Path("words").write_text("".join(f'"{word}"\n' for word in words), "ascii")
    print(f"The corpus is in {folder}", file=sys.stderr)
    options = {
        "max_total_time": arguments.seconds,
        "timeout": _SECONDS_FOR_ONE_INPUT,
        "rss_limit_mb": _MEGABYTES,
        "max_len": _LONGEST_INPUT,
        "dict": "words",
        "artifact_prefix": failures,
        "print_final_stats": 1,
    }
    atheris.Setup([sys.argv[0], str(corpus), *(f"-{name}={value}" for name, value in options.items())], run)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
