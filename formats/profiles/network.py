"""What a profile says for a library that shares a Koha: its barcode prefix, and which records are one edition."""

from __future__ import annotations

import re

from formats.data.tables import code_key
from formats.profiles.mistakes import mistake
from formats.profiles.model import Table
from isis.messages import Message

SECTION = "pairs"
_PREFIX = re.compile(r"[0-9A-Za-z._/-]{0,10}")
# The "1" is the version of the way in which the key of a record is made.
_PAIR_KEY = re.compile(r"1_([0-9a-f]{12}-[0-9a-f]{6})_([0-9a-f]{12}-[0-9a-f]{6})")
_ANSWERS = {"yes": True, "si": True, "sim": True, "true": True, "no": False, "nao": False, "false": False}


def pair_key(one: str, other: str) -> str:
    """From the keys of two records, in either order."""
    return "_".join(["1", *sorted((one, other))])


def records_of(pair: str) -> list[str]:
    return pair.split("_")[1:]


def read_answers(table: object, origin: str) -> dict[str, bool]:
    """Whether each pair is one edition. A pair with an empty answer is still open."""
    if not isinstance(table, dict):
        raise mistake(origin, SECTION, Message("it must be a heading, such as [{key}]", key=SECTION))
    answers = {}
    for key, answer in table.items():
        if not (found := _PAIR_KEY.fullmatch(key.lower())):
            raise mistake(origin, f"{SECTION}.{key}", Message("it names no pair; copy the line from the report again"))
        if code_key(str(answer)) in _ANSWERS:
            answers[pair_key(*found.groups())] = _ANSWERS[code_key(str(answer))]
        elif answer != "":
            raise mistake(origin, f"{SECTION}.{key}", Message('the answer must be "yes" or "no"'))
    return answers


def has_only_answers(table: Table) -> bool:
    """Such a file serves catalogues of any format, so it need not extend one."""
    return SECTION in table and table.keys() <= {SECTION, "format"}


def check_prefix(prefix: str, origin: str, key: str) -> None:
    if not _PREFIX.fullmatch(prefix):
        raise mistake(origin, key, Message("it must be at most 10 digits, letters without accents, dots or hyphens"))
