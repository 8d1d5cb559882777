"""A verification in the reader's words, for the terminal and the page."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from isis2marc.language.i18n import _, number
from isis2marc.verification.result import Counts, Difference, Verification


class LikelyCause(NamedTuple):
    code: str  # for `Verification.differences`
    says: str
    advice: str


def headline(result: Verification) -> str:
    if result.is_one_file:
        return _("Nothing was checked: the file was compared with itself. Give Koha's export as the second file.")
    if result.all_arrived:
        return _("Every record and every copy is in Koha.")
    return _("The import is not right. Keep the old catalogue and its computer.")


def count_lines(result: Verification) -> list[str]:
    def figures(counts: Counts) -> dict[str, str]:
        return {name: number(getattr(counts, name)) for name in ("sent", "arrived", "missing", "twice", "changed")}

    return [
        _(
            "Records: {sent} sent, {arrived} arrived, {missing} missing, {twice} twice, {changed} changed.",
            **figures(result.records),
        ),
        _(
            "Copies: {sent} sent, {arrived} arrived, {missing} missing, {twice} twice, {changed} changed.",
            **figures(result.copies),
        ),
    ]


def doubts(result: Verification) -> list[str]:
    """What makes the export itself a poor witness."""
    export, said = result.export, []
    if export.records and not export.is_from_koha:
        said.append(_("The second file lacks Koha's record numbers. Is it really Koha's export? It goes second."))
    if export.unreadable:
        said.append(
            _("{count} records of the export cannot be read. Export again, as XML.", count=number(export.unreadable))
        )
    if result.copies.sent and result.records.arrived and not export.copies:
        said.append(_("The export has no copies at all. If “Don't export items” was ticked, export again without it."))
    return said


def causes(result: Verification) -> list[LikelyCause]:
    """The likely causes, the commonest first."""
    return [
        LikelyCause(code, *_words(result, code, library, number(count)))
        for (code, library), count in result.causes.most_common()
    ]


def _words(result: Verification, code: str, library: str, count: str) -> tuple[str, str]:
    if code == "unknown-library":
        return (
            _(
                "None of the {count} copies of library {code} arrived: does that code exist?",
                count=number(result.copies_by_library[library]),
                code=library,
            ),
            _("Undo the batch. Create the code in Koha, or convert with the one that it has, and import again."),
        )
    if code in ("record-missing", "import-stopped") and not result.export.records:
        return (
            _("Koha's export has no records at all."),
            _(
                "Either none was imported, as when the import stops at a library code that Koha lacks, or the export "
                "was limited to a library or a range that has none."
            ),
        )
    if code == "import-stopped":
        says = _(
            "The import seems to have stopped at a copy of library {code}: does that code exist? "
            "Records that did not arrive: {count}.",
            code=library,
            count=count,
        )
        advice = _(
            "Create the code in Koha, or convert with the one that it has. Undo the batch or delete its records, "
            "and import again."
        )
        return says, advice if result.records.arrived else f"{advice} {_('If it exists, was the batch only staged?')}"
    if code == "record-missing" and not result.records.arrived:
        return (
            _("None of the {count} records arrived.", count=count),
            _("Staging is not importing: was the batch imported too? And is this an export of the whole catalogue?"),
        )
    return {
        "record-missing": (
            _("Records that did not arrive: {count}.", count=count),
            _(
                "Export as XML, as Koha's MARC export skips large records. Or a matching rule skipped them, "
                "the import stopped, or the export is of a part."
            ),
        ),
        "with-its-record": (
            _("Copies that are missing because their record is: {count}.", count=count),
            _("They will arrive with it."),
        ),
        "barcode-in-use": (
            _("Copies dropped because their barcode was already in use: {count}.", count=count),
            _("Barcodes are unique across all the libraries of a Koha. Give these another, or a prefix, and add them."),
        ),
        "copy-missing": (
            _("Copies that did not arrive, though their record did: {count}.", count=count),
            _("Was the batch staged with “Always add items”? Add them in Koha, or undo the batch and import again."),
        ),
        "imported-twice": (
            _("Records and copies that are in Koha twice: {count}. Was the file imported twice?", count=count),
            _("Undo the later batch, in Cataloging > Manage staged records (Tools, in an old Koha). Undo a trial too."),
        ),
        "accents-changed": (
            _("Records and copies whose accents changed: {count}.", count=count),
            _("Undo the batch, and stage the file again with UTF-8 as its character encoding."),
        ),
        "value-cut": (
            _("Records and copies with a value cut short: {count}.", count=count),
            _("Koha's column is narrower than the value. Correct them in Koha."),
        ),
        "value-changed": (
            _("Records and copies that differ: {count}.", count=count),
            _("They may have been edited since, merged by a matching rule, or changed by a modification template."),
        ),
    }[code]


def one_line(difference: Difference) -> str:
    told = {
        ("record", "missing"): _("Record missing"),
        ("record", "twice"): _("Record twice"),
        ("record", "changed"): _("Record changed"),
        ("copy", "missing"): _("Copy missing"),
        ("copy", "twice"): _("Copy twice"),
        ("copy", "changed"): _("Copy changed"),
    }[difference.what, difference.kind]
    line = f"{told}: " + ", ".join(filter(None, [difference.barcode, f"“{difference.title}”"]))
    if difference.cause == "barcode-in-use":
        return f"{line}: " + _("that barcode is on “{title}”", title=difference.found)
    if difference.kind != "changed":
        return line
    if not difference.found:
        return f"{line}: " + _("{place} was “{sent}”, and is gone", place=difference.place, sent=difference.sent)
    return f"{line}: " + _("{place} was “{sent}”, and is “{found}”", **difference._asdict())


def summary(result: Verification) -> Iterator[str]:
    yield from count_lines(result)
    for cause in causes(result):
        yield from (cause.says, f"  → {cause.advice}")
    yield from doubts(result)
    yield headline(result)
