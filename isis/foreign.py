"""Files of other programs that people take for a database, each named with what to give instead."""

from __future__ import annotations

import re
import struct
from pathlib import Path

from isis.messages import IsisError

_IRBIS_CONTROL_SIZE = 36
_IRBIS_LEADER = struct.Struct(">8l")  # MFN, length, two halves of a link, base, fields, version, status
_IRBIS_ENTRY_SIZE = 12
_ISIS_XML = rb"(?i)<(?:DATABASE_\w*|RECORD|Tag_\d+)[\s>]"
_OTHER_PROGRAMS = (
    ("Access", rb"\0\x01\0\0Standard (?:Jet|ACE) DB"),
    ("Excel / Word", rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"),
    ("SQLite", rb"SQLite format 3\0"),
    ("PDF", rb"%PDF-\d"),
    ("dBase", rb"(?s)[\x03\x30\x83\x8b\xf5].[\x01-\x0c][\x01-\x1f].{28}[A-Za-z][\w\0]{9}\0[CNDLMFI]"),
)


def _is_irbis64(head: bytes) -> bool:
    if not head.startswith(bytes(4)) or len(head) < _IRBIS_CONTROL_SIZE + _IRBIS_LEADER.size:
        return False
    mfn, length, _, _, base, count, _, _ = _IRBIS_LEADER.unpack_from(head, _IRBIS_CONTROL_SIZE)
    return bool(mfn > 0 and count > 0 and length >= base == _IRBIS_LEADER.size + count * _IRBIS_ENTRY_SIZE)


def is_isis_xml(head: bytes) -> bool:
    return head.lstrip().startswith(b"<") and re.search(_ISIS_XML, head) is not None


def refuse_foreign(path: Path, head: bytes) -> None:
    """Asked before a master file is looked for, as parts of these can pass for a damaged one."""
    if _is_irbis64(head):
        raise IsisError(
            "{path} is a database of IRBIS64, whose files are not those of CDS/ISIS. "
            "Export it from IRBIS as ISO 2709, and name that file.",
            path=path,
        )
    if head.startswith(bytes(4)):
        return  # as a master file does
    if is_isis_xml(head):
        raise IsisError(
            "{path} is XML but not MARCXML, like the XML export of WinISIS, and cannot be read. "
            "Name the database's .mst instead, or export it as ISO 2709.",
            path=path,
        )
    for program, mark in _OTHER_PROGRAMS:
        if re.match(mark, head):
            raise IsisError(
                "{path} is a file of another kind ({kind}). Name the .mst of an ISIS database, an ISO export or a "
                "MARC file.",
                path=path,
                kind=program,
            )
