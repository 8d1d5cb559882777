"""Replacing several files as one: after an error or a kill, they are all old or all new."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from isis.storage.family import remove_leftover
from isis.storage.fingerprints import Stamp, stamp
from isis.storage.journal import Journal, sync_folders, write_journal
from isis.storage.recovery import undo
from isis.storage.replacement import Replacement
from isis.storage.sharing import is_open_for_writing, try_lock
from isis.storage.signals import uninterrupted
from isis.storage.turns import Turn, changed_meanwhile
from isis.storage.waiting import attempts

# CISIS opens no database that lacks its .xrf, so that file is the first to go and the last to come back.
_ORDER = {".mst": -1, ".xrf": 1}


def replace_together(replacements: Sequence[Replacement], turns: Sequence[Turn]) -> None:
    """``turns`` are those of the databases among the files. If even undoing fails, their journals stay."""
    ordered = sorted(replacements, key=lambda each: _ORDER.get(each.target.suffix.lower(), 0))
    for turn in turns:
        for member in turn.family.members():
            next(None for _ in attempts(member) if not is_open_for_writing(member))
    stamps = {path: found for turn in turns for path, found in turn.check_unchanged().items()}
    for turn in turns:
        turn.forget()
    with ExitStack() as until_done, _journalled(ordered, turns):
        for replacement in ordered:
            if replacement.in_place:
                _wait_for_readers(replacement.target, until_done)
        until_done.enter_context(uninterrupted())
        for replacement in reversed(ordered):
            replacement.set_aside()
        _look_again(stamps, ordered)
        for replacement in ordered:
            replacement.put_in_place()
        sync_folders(replacement.target for replacement in ordered)


@contextmanager
def _journalled(replacements: Sequence[Replacement], turns: Sequence[Turn]) -> Iterator[None]:
    """The leader's journal is the last to be written and the first to go, so the others exist whenever it does."""
    families = [turn.family for turn in turns]
    try:
        for family in reversed(families):
            write_journal(family, Journal(families[0], replacements if family is families[0] else ()))
        sync_folders(family.journal for family in families)
        yield
    except BaseException:
        with suppress(OSError):
            undo(replacements)
            _clear(replacements, turns)
        raise
    _clear(replacements, turns)


def _clear(replacements: Sequence[Replacement], turns: Sequence[Turn]) -> None:
    for replacement in replacements:
        replacement.clear()
    for turn in turns:
        remove_leftover(turn.family.journal)


def _wait_for_readers(path: Path, until_done: ExitStack) -> None:
    """They would see a file that is overwritten where it lies change under them. The journal keeps new ones away."""
    file = until_done.enter_context(path.open("r+b"))
    next(None for _ in attempts(path) if try_lock(file.fileno()))


def _look_again(stamps: Mapping[Path, Stamp], replacements: Sequence[Replacement]) -> None:
    """By now no other program can open the database, but one may have done so a moment ago."""
    moved = {str(each.target).lower(): each.aside for each in replacements if each.old and not each.in_place}
    for path, before in stamps.items():
        now = path if path.exists() else moved.get(str(path).lower(), path)
        # On some drives a file's number changes with its name.
        if stamp(now.stat())[1:] != before[1:] or (str(path).lower() in moved and is_open_for_writing(now)):
            raise changed_meanwhile(path)
    for replacement in replacements:
        if replacement.old is None and replacement.target.is_file():
            raise changed_meanwhile(replacement.target)
