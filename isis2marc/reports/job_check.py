"""What ``cisis check`` prints."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

from isis.jobs.calls import Ruling
from isis.jobs.checking import check_job
from isis2marc.language.i18n import _, say
from isis2marc.reports.console import show


def show_check(job: Path) -> int:
    """Returns 1 if something would be refused."""
    checked = check_job(job)
    labels = {Ruling.REFUSED: _("refused"), Ruling.NOT_FOLLOWED: _("not followed"), Ruling.WARNING: _("warning")}
    for note in checked.notes:
        place = _("{path}, line {line}", path=note.path, line=note.line)
        show(f"{place}: {labels[note.ruling]}: {say(note.message)}")
    counts = Counter(note.ruling for note in checked.notes)
    show(
        _(
            "Calls of CISIS programs: {calls}. Refused: {refused}. Not followed: {unknown}.",
            calls=checked.calls,
            refused=counts[Ruling.REFUSED],
            unknown=counts[Ruling.NOT_FOLLOWED],
        )
    )
    return int(bool(counts[Ruling.REFUSED]))
