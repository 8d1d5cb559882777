"""Findings and errors in the user's words."""

from __future__ import annotations

import errno
import os
import re
from functools import cache
from typing import NamedTuple

from formats.findings import all_kinds, kind_of
from isis.messages import Finding, IsisError
from isis.storage.temporary import NO_ROOM, TemporaryFolderError, as_disk_error
from isis.windows import IS_WINDOWS
from isis2marc.language.i18n import _, number, pick, say

SEVERITIES = ("error", "warning", "notice")
# Windows says of a path past 259 characters that it does not exist, and a temporary name adds 14.
_LONG_PATH = 245
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


class Explanation(NamedTuple):
    title: str
    means: str
    fix: str


def is_loss(code: str) -> bool:
    return bool(kind_of(code).get("loss"))


@cache
def grouped_kinds() -> frozenset[str]:
    return frozenset(code for code, kind in all_kinds().items() if kind.get("once") or kind.get("inference"))


def explanation(code: str) -> Explanation:
    return Explanation(*(pick(kind_of(code)[part]) for part in Explanation._fields))


def severity_name(severity: str) -> str:
    return {"error": _("error"), "warning": _("warning"), "notice": _("notice")}[severity]


def detail(finding: Finding) -> str:
    texts = kind_of(finding.code).get("detail")
    told = pick(texts).format(**finding.details) if texts else ""
    times = int(finding.details.get("times", 0))
    return "; ".join(filter(None, [told, _("{count} times in all", count=number(times)) if times > 1 else ""]))


def place(finding: Finding) -> str:
    parts = [f"MFN {finding.mfn}" if finding.mfn else "", _("field {tag}", tag=finding.tag) if finding.tag else ""]
    return ", ".join(filter(None, parts))


def particulars(finding: Finding) -> str:
    """The value and what the finding adds to it, on one line."""
    value = " ".join(finding.value.split())
    quoted = _("“{value}”", value=value if len(value) < 120 else value[:117] + "...") if value else ""
    return " ".join(filter(None, [quoted, f"({extra})" if (extra := detail(finding)) else ""]))


def one_line(finding: Finding) -> str:
    what = " ".join(filter(None, [explanation(finding.code).title, particulars(finding)]))
    return ": ".join(filter(None, [place(finding), what]))


def printable(text: str) -> str:
    """Control characters made visible, as in a record they could command the terminal."""
    return _UNPRINTABLE.sub(lambda found: f"\\x{ord(found[0]) & 0xFF:02x}", text)


def is_full_disk(error: BaseException) -> bool:
    return getattr(as_disk_error(error), "errno", None) in NO_ROOM


def is_full_memory(error: BaseException) -> bool:
    return isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM


def failure(error: BaseException) -> str:
    """Why a run ended, and what to try."""
    if isinstance(error, IsisError):
        return say(error.message)
    if is_full_memory(error):
        return _("The computer ran out of memory. Close other programs, or try --jobs 1.")
    if isinstance(error := as_disk_error(error), TemporaryFolderError):
        return _(
            "There is no room left in the temporary folder {path}, or it cannot be written. Free some space on its "
            "disk, or name a folder on another in the environment ({name}).",
            path=error.filename,
            name="TEMP, TMP" if IS_WINDOWS else "TMPDIR",
        )
    code, path = getattr(error, "errno", None), getattr(error, "filename", None) or _("the output")
    if is_full_disk(error):
        return _("There is no room left on the disk. Free some space, or write to another disk.")
    if code in (errno.EACCES, errno.EPERM, errno.EROFS):
        return _(
            "No permission to use {path}. Close any program that has it open, or choose another folder.", path=path
        )
    if code == errno.ENAMETOOLONG or (code == errno.ENOENT and IS_WINDOWS and len(os.path.abspath(path)) > _LONG_PATH):
        return _("The path {path} is too long. Use shorter names, or a folder nearer the top of the disk.", path=path)
    if code in (errno.ENOENT, errno.ENOTDIR):
        return _("{path} was not found, or its folder does not exist. Check the name.", path=path)
    if code == errno.EISDIR:
        return _("{path} is a folder. Name a file.", path=path)
    if isinstance(error, OSError):
        return _(
            "The system could not use {path}: {reason}. Check the disk and try again.", path=path, reason=error.strerror
        )
    return _(
        "isis2marc met something that it does not foresee ({reason}). Your files are unchanged. "
        "Please tell its authors; ISIS2MARC_DEBUG=1 shows the details.",
        reason=f"{type(error).__name__}: {error}",
    )
