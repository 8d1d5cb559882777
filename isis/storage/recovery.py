"""Finishing or undoing the commit of a program that was killed, and clearing what it left."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from isis.messages import IsisError, Message
from isis.storage.family import Family, is_database_file, remove_leftover
from isis.storage.journal import how_to_mend, read_journal, sync_folders
from isis.storage.lock_file import LockFile
from isis.storage.notices import announce
from isis.storage.replacement import Replacement
from isis.storage.waiting import attempts
from isis.windows import patiently


def recover(family: Family) -> None:
    """The caller holds the lock, so whoever left a journal or a temporary file is gone."""
    has_told = family.journal.exists() and _end_commit(family)
    if warning := left_without_journal(family):
        announce(warning)
        return
    leftovers = family.hidden_files(".tmp")
    for path in leftovers:
        remove_leftover(path)
    if not has_told and not all(path.exists() for path in leftovers):
        announce(Message("An update of {path} was cut short before it changed anything.", path=family.path))


def left_without_journal(family: Family) -> Message | None:
    """A version that kept no journal leaves this, and so does losing one. Any hidden file may then be the only copy."""
    for aside, member in family.hidden_files(".old").items():
        if not member.exists():
            return Message(
                "An update of {path} was cut short, and left no journal. {other} is missing, and its previous "
                "version is the hidden file {aside}. Keep a copy of the folder before you mend it.",
                path=family.path,
                other=member.name,
                aside=aside.name,
            )
    return None


def try_recover(family: Family) -> bool:
    """False if the lock is held, and so its holder is at work."""
    if (lock := LockFile.try_take(family.lock)) is None:
        return False
    try:
        recover(family)
    finally:
        lock.release()
    return True


def undo(replacements: Sequence[Replacement]) -> None:
    for replacement in replacements:
        if replacement.can_be_put_back:
            replacement.put_back()
    sync_folders(replacement.target for replacement in replacements)


def _end_commit(family: Family) -> bool:
    """Whether the user has been told."""
    leader, replacements = read_journal(family)
    if leader != family and not replacements:
        return _follow(family, leader)
    if not replacements:
        patiently(family.journal.unlink)
        return False
    if all(each.is_replaced for each in replacements) and not all(each.is_as_before for each in replacements):
        outcome = Message("An update of {path} was cut short at its very end. It is now complete.", path=family.path)
    else:
        _check_can_be_undone(family, replacements)
        undo(replacements)
        outcome = Message(
            "An update of {path} was cut short, and has now been undone. Run that job again.", path=family.path
        )
    for replacement in replacements:
        replacement.clear()
    patiently(family.journal.unlink)
    announce(outcome)
    for other in {Family.of(each.target) for each in replacements if is_database_file(each.target)} - {family}:
        with suppress(OSError, IsisError):
            try_recover(other)
    return True


def _follow(family: Family, leader: Family) -> bool:
    """The leader's journal settles the files of every database in the commit."""
    has_told = False
    for _ in attempts(leader.path):
        if not leader.journal.exists() or (has_told := try_recover(leader)):
            break
    if not all(member.exists() for member in family.hidden_files(".old").values()):
        raise IsisError(
            "An update of {path} was cut short, and {other}, which is needed to undo it, is missing. {advice}",
            path=family.path,
            other=leader.journal,
            advice=how_to_mend(family),
        )
    patiently(family.journal.unlink)
    return has_told


def _check_can_be_undone(family: Family, replacements: Sequence[Replacement]) -> None:
    if not any(replacement.aside.exists() or replacement.can_be_put_back for replacement in replacements):
        return
    for replacement in replacements:
        if is_database_file(replacement.target) and not (replacement.is_as_before or replacement.can_be_put_back):
            raise IsisError(
                "An update of {path} was cut short, and cannot be undone, as {other} has changed since. {advice}",
                path=family.path,
                other=replacement.target,
                advice=how_to_mend(family),
            )
