"""What a file is, how that was told, and how its records use each tag and subfield."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from formats.profiles.loading import built_in, load_profile
from formats.profiles.model import Profile
from formats.profiles.recognition import SAMPLE_SIZE, Recognition, tell_format, with_its_systems
from isis.database import Database, open_database
from isis.messages import Finding
from isis.opening import locate
from isis.record import split_subfields
from isis2marc.language.explain import one_line
from isis2marc.language.i18n import _, language, number, say

INFO_FORMAT = 1
_EXAMPLE_WIDTH = 60


@dataclass
class Usage:
    occurrences: int = 0
    records: int = 0
    example: str = ""
    subfields: dict[str, Usage] = field(default_factory=dict)
    _last_mfn: int = 0

    def count(self, mfn: int, text: str) -> None:
        self.occurrences += 1
        self.records += mfn != self._last_mfn
        self._last_mfn = mfn
        self.example = self.example or text.strip()[:200]


def open_to_view(path: Path, encoding: str | None, *, as_stored: bool = False) -> Database:
    """A database, or a MARC file as if it were one. ``as_stored`` leaves ISO 2709 to the ISIS reader."""
    path = locate(path)
    if path.suffix.lower() != ".mst":
        from formats.marcfiles.reading import MarcFile, marc_kind

        if (kind := marc_kind(path)) and not (as_stored and kind == "iso2709"):
            from formats.marcfiles.as_database import as_database

            return as_database(MarcFile(path, kind, encoding))
    return open_database(path, encoding)


def find_profile(database: Database, name: str | None) -> tuple[Profile | None, Recognition | None]:
    """The profile that the user named, or else the one that fits."""
    sample = database.sample(SAMPLE_SIZE)
    if name:
        return with_its_systems(load_profile(name), sample), None
    found = tell_format(database)
    return with_its_systems(built_in(found.name), sample) if found.name else None, found


def field_names(database: Database, profile: Profile | None) -> dict[int, str]:
    """The library's own names, from the FDT, before those of the profile."""
    known = {tag: names[language()] for tag, names in profile.names.items()} if profile else {}
    return known | {tag: definition.name for tag, definition in database.field_definitions().items() if definition.name}


def describe_file(database: Database, profile_name: str | None) -> tuple[dict[str, Any], list[Finding]]:
    """The facts as JSON data, and the findings that reading met."""
    profile, recognition = find_profile(database, profile_name)
    usage: dict[int, Usage] = {}
    counts = {"active": 0, "deleted": 0}
    for record in database.records(deleted=True):
        counts["deleted" if record.deleted else "active"] += 1
        for tag, text in () if record.deleted else record.fields:
            used = usage.get(tag) or usage.setdefault(tag, Usage())
            used.count(record.mfn, text)
            for code, value in split_subfields(text):
                (used.subfields.get(code.lower()) or used.subfields.setdefault(code.lower(), Usage())).count(
                    record.mfn, value
                )
    names, source = field_names(database, profile), database.source
    facts = {
        "info_format": INFO_FORMAT,
        "file": str(source.path),
        "kind": source.kind,
        "layout": source.layout_name,
        "encoding": database.encoding_choice.name,
        "format": profile.format_name.lower() if profile else None,
        "why": {
            "layout": "; ".join(map(say, source.evidence)),
            "encoding": say(database.encoding_choice.reason),
            "format": _why_format(recognition),
        },
        "records": {**counts, "last_mfn": source.last_mfn},
        "findings": [
            {"code": finding.code, "mfn": finding.mfn, "message": one_line(finding)} for finding in database.findings
        ],
        "tags": [
            {"tag": tag, "name": names.get(tag, ""), **_figures(used)}
            | {"subfields": [{"code": code, **_figures(part)} for code, part in sorted(used.subfields.items())]}
            for tag, used in sorted(usage.items())
        ],
    }
    return facts, database.findings


def _figures(used: Usage) -> dict[str, Any]:
    return {"records": used.records, "occurrences": used.occurrences, "example": used.example}


def _why_format(recognition: Recognition | None) -> str:
    if recognition is None:
        return _("chosen with --profile")
    if recognition.name is None:
        return _("no known format fits half of the {count} records sampled", count=recognition.sampled)
    return _(
        "{votes} of {count} records sampled have its tags and subfields",
        votes=recognition.votes[recognition.name],
        count=recognition.sampled,
    )


def kind_name(kind: str) -> str:
    names = {
        "master": _("CDS/ISIS master file"),
        "iso": _("ISO 2709 file"),
        "id": _("CISIS .id text dump"),
        "marc": _("MARC file"),
    }
    return names.get(kind, kind)


def as_text(facts: dict[str, Any]) -> Iterator[str]:
    counts = {name: number(count) for name, count in facts["records"].items()}
    rows = [
        (_("File"), f"{facts['file']} ({kind_name(facts['kind'])})"),
        (_("Layout"), f"{facts['layout']}: {facts['why']['layout']}"),
        (_("Encoding"), f"{facts['encoding']}: {facts['why']['encoding']}"),
        (_("Format"), f"{(facts['format'] or '').upper() or _('not known')}: {facts['why']['format']}"),
        (_("Records"), _("{active} active, {deleted} deleted; last MFN {last_mfn}", **counts)),
    ]
    width = max(len(label) for label, _text in rows)
    yield from (f"{label:{width}}  {text}" for label, text in rows)
    if not facts["tags"]:
        return
    table = [(_("Tag"), _("Name"), _("Records"), _("Times"), _("Example"))]
    for used in facts["tags"]:
        table.append(_row(str(used["tag"]), used["name"][:30], used))
        if any(part["code"] for part in used["subfields"]):
            table += [
                _row(f"  ^{part['code']}" if part["code"] else "  " + _("text"), "", part) for part in used["subfields"]
            ]
    widths = [max(len(row[column]) for row in table) for column in range(4)]
    yield ""
    for tag, name, records, times, example in table:
        yield f"{tag:{widths[0]}}  {name:{widths[1]}}  {records:>{widths[2]}}  {times:>{widths[3]}}  {example}".rstrip()


def _row(label: str, name: str, used: dict[str, Any]) -> tuple[str, str, str, str, str]:
    example = " ".join(used["example"].split())
    short = example if len(example) <= _EXAMPLE_WIDTH else example[: _EXAMPLE_WIDTH - 3] + "..."
    return label, name, number(used["records"]), number(used["occurrences"]), short
