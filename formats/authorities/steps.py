"""The steps of the pipeline that make an authority record."""

from __future__ import annotations

import re
from functools import cache

from formats.authorities.recognition import tags_of_position
from formats.data import tables
from formats.description.describing import Describer
from formats.description.marc_rules import MarcRules
from formats.dialects.coded import is_day
from formats.draft import Draft
from formats.marc.record import NON_MARC, MarcField
from formats.pieces import MAPPED, Piece
from formats.repair.rebuilding import IsisReader
from isis.messages import Finding
from isis.record import Record

_NOTE = "667"  # for the staff. The format has no 887
_LENGTH, _DATE = 40, 6
_POSITIONS = (5, 6, 7, 8, 9, 17, 18, 19)


def _rules(name: str) -> dict[str, str]:
    rules: dict[str, str] = tables.load("circulation/authorities")[name]
    return rules


@cache
def _leader_tags() -> frozenset[int]:
    return frozenset(tag for position in _POSITIONS for tag in tags_of_position(position))


def read_authority(draft: Draft) -> None:
    """One of a MARC file has been mapped already."""
    record = draft.records[0]
    if record.marc:
        stated = {position: record.marc.leader[position] for position in _POSITIONS}
    else:
        rules = MarcRules(Describer(draft.work, draft.profile, draft.findings.append))
        fields = list(rules.from_isis(record.fields))
        of_leader = [(tag, text) for tag, text in fields if tag in _leader_tags() and len(text.strip()) < 2]
        draft.work.pieces += [Piece(tag, 0, "", text, text, MAPPED) for tag, text in of_leader if text.strip()]
        stated = {at: text for at in _POSITIONS for tag, text in reversed(of_leader) if tag in tags_of_position(at)}
        draft.source_marc = IsisReader(Record(record.mfn, [f for f in fields if f not in of_leader]), draft).read()
    assert draft.source_marc
    status, level = (
        stated[int(at)] if stated.get(int(at)) in tuple(allowed) else allowed[0]
        for at, allowed in _rules("leader").items()
    )
    draft.leader, draft.fields = f"00000{status}z  a2200000{level}  4500", draft.source_marc.fields


def keep_one_heading(draft: Draft) -> None:
    """Koha takes the kind of authority from its heading. A second one stays as a reference to the first."""
    headings = [field for field in draft.fields if field.tag[0] == "1" and field.subfields]
    if not headings:
        draft.skip(Finding("authority-without-heading", draft.mfn))
    for other in headings[1:]:
        draft.flag("authority-second-heading", other.tag, other.get("a"))
        other.tag = f"4{other.tag[1:]}"


def mend_indicators(draft: Draft) -> None:
    rules: dict[str, list[str]] = tables.load("circulation/authorities")["indicators"]
    for field in draft.fields:
        if field.tag[0] in "145" and field.indicators and field.tag[1:] in rules:
            typed = field.indicators.replace(" ", "#")
            allowed = rules[field.tag[1:]]
            if field.tag[1:] == "00" and not set(typed) & set(allowed[0]):
                typed = "1#" if "," in field.get("a").rstrip(", ") else "0#"
            # The one that was typed may stand in the other's place.
            mended = (
                next((c for c in (typed[at], typed[1 - at]) if c in one), one[0]) for at, one in enumerate(allowed)
            )
            field.indicators = "".join(mended).replace("#", " ")


def mend_authority_008(draft: Draft) -> None:
    field = next((field for field in draft.fields if field.tag == "008"), None)
    if field is None:
        draft.fields.append(field := MarcField("008"))
    typed = re.sub("[-#_^]", " ", field.data)
    if not re.match(r"\d{6}", typed):
        changed = next((field.data[:8] for field in draft.fields if field.tag == "005"), "")
        entered = changed[2:] if is_day(changed) else f"{draft.context.today:%y%m%d}"
        # A short one is a form's template, which starts where the date ends.
        typed = entered + (typed if len(typed) <= _LENGTH - _DATE else typed[_DATE:])
    usual = typed[:_DATE] + _rules("fixed")["usual"].replace("#", " ")
    # A blank says "not subdivided" in 06 and "no government agency" in 28.
    mended = "".join(
        default if at >= len(typed) or (typed[at] == " " and at not in (6, 28)) else typed[at]
        for at, default in enumerate(usual)
    )
    if mended != re.sub("[-#_^]", " ", field.data):
        draft.flag("authority-008-completed", "008", field.data)
    field.data = mended
    for piece in field.pieces if len(typed) <= _LENGTH else ():
        piece.recode(mended)


def note_what_was_kept(draft: Draft) -> None:
    for field in draft.fields:
        if field.tag == NON_MARC:
            field.tag, field.subfields = _NOTE, [("a", field.get("a"))]
