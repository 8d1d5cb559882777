"""A library's corrections of single records. Each names the value that it is about, so none can hit another record."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from isis.messages import IsisError, Message

REPLACE, ADD, RECORD, COPY = "replace", "add", "record", "copy"
_KEYS = {
    REPLACE: {"field", "old", "new"},
    ADD: {"field", "old", "add", "new"},
    RECORD: {"field", "old", "leave_out"},
    COPY: {"old", "leave_out"},
}
_TAG = re.compile(r"[0-9]{1,5}|[0-9A-Za-z]{3}")
COPIES = "copies"  # before the MFN of a record of the second database: copies-12
_KEY = re.compile(f"(?:({COPIES})-)?0*([1-9][0-9]{{0,8}})")
_SEPARATORS = re.compile("[\x1d-\x1f]")
Mistake = Callable[[str, Message], IsisError]


class Correction(NamedTuple):
    action: str
    tag: str  # of the field that holds ``old``
    old: str  # the whole text of that field; of a copy, its inventory number
    new: str = ""
    added_tag: str = ""
    nth: int = 1  # which one, if several are the same
    # The checksum of the stored record. With it, ``old`` and ``nth`` name a field as it is stored, in any reading of
    # its accents. Without it they name one as the corrections before have left it.
    record: str = ""


Corrections = Mapping[int, tuple[Correction, ...]]


def same_tag(tag: object) -> str:
    """One spelling for 20, "20" and "020"."""
    return str(int(text)) if (text := str(tag)).isdecimal() else text


def record_key(mfn: int, database: str = "") -> str:
    """How a profile names a record: one of the catalogue, or with `COPIES` one of its second database."""
    return f"{database}-{mfn}" if database else str(mfn)


def split_key(key: str) -> tuple[int, str]:
    """The reverse of `record_key`. The MFN is 0 if that is no key."""
    found = _KEY.fullmatch(key)
    return (int(found[2]), found[1] or "") if found else (0, "")


def read_corrections(table: dict[str, Any], mistake: Mistake, database: str = "") -> Corrections:
    """Those of one database, by MFN, in the order in which they are made."""
    result: dict[int, tuple[Correction, ...]] = {}
    for key, listed in table.items():
        mfn, its_database = split_key(key)
        if not mfn:
            raise mistake(f"corrections.{key}", Message("it must be the MFN of a record, as in [[corrections.9]]"))
        if its_database == database:
            result[mfn] = (*result.get(mfn, ()), *_of_record(f"corrections.{key}", listed, mistake))
            if database and any(one.action in (RECORD, COPY) for one in result[mfn]):
                raise mistake(f"corrections.{key}", Message("a copy is left out under the MFN of its book"))
    return result


def as_entry(correction: Correction) -> dict[str, Any]:
    """As a profile has it."""
    action, tag, old, new, added_tag, nth, record = correction
    tags = {name: int(one) if one.isdecimal() else one for name, one in (("field", tag), ("add", added_tag))}
    values = {**tags, "old": old, "new": new, "leave_out": action}
    entry = {key: values[key] for key in ("field", "old", "add", "new", "leave_out") if key in _KEYS[action]}
    return entry | ({"nth": nth} if nth > 1 else {}) | ({"record": record} if record else {})


def _of_record(key: str, listed: object, mistake: Mistake) -> Iterator[Correction]:
    for entry in listed if isinstance(listed, list) else [listed]:
        given = entry if isinstance(entry, dict) else {}
        action = str(given.get("leave_out", ADD if "add" in given else REPLACE))
        if given.keys() - {"nth", "record"} != _KEYS.get(action):
            reason = Message(
                'it needs field, old and new; or field, old and leave_out = "record"; or old and leave_out = "copy"'
            )
            raise mistake(key, reason)
        old, new, nth = given["old"], given.get("new", ""), given.get("nth", 1)
        if not (isinstance(old, str) and isinstance(new, str)) or _SEPARATORS.search(new):
            raise mistake(key, Message("old and new must be plain text in double quotes"))
        tags = {name: str(given[name]) for name in ("field", "add") if name in given}
        if not all(map(_TAG.fullmatch, tags.values())) or type(nth) is not int or nth < 1:
            raise mistake(key, Message("field, add and nth must be numbers"))
        tag, added_tag = same_tag(tags.get("field", "")), same_tag(tags.get("add", ""))
        yield Correction(action, tag, old, new, added_tag, nth, str(given.get("record", "")))
