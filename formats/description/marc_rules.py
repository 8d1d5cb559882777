"""Applying a profile's rules to a record that is MARC already: what they name is taken out, and the rest stays."""

from __future__ import annotations

import re
from collections.abc import Iterator

from formats.description.describing import Describer
from formats.description.work import Description
from formats.marc.record import MarcField, MarcRecord, Subfields
from formats.pieces import Piece
from formats.profiles.field_rules import holds_inventory
from formats.profiles.model import ANY_CODE, FieldRule
from formats.profiles.roles import AS_IS, elements
from isis.messages import Finding
from isis.record import split_subfields

_INDICATORS = re.compile(r"[0-9a-z#*| _]{0,2} ?")
_PRIVATE_PARTS = ("staff-note", "source", "price", "provenance")


def can_apply(element: str) -> bool:
    """The heart of a description, such as its title or imprint, is only built for a record that is not MARC."""
    return element not in elements() or elements()[element].adds_to_marc


def carry_own_text(field: MarcField, tag: int | str, work: Description) -> None:
    """Make pieces of the text of a field that stays as it is, so that the ledger can follow it."""
    index = -1 - len(work.pieces)  # unlike that of any field that a rule took pieces from
    field.pieces = [
        Piece(tag, index, code, text.strip(), f"^{code}{text}" if code else text, subfield=code)
        for code, text in field.subfields or [("", field.data)]
        if text.strip()
    ]
    work.pieces += field.pieces


class MarcRules:
    def __init__(self, describer: Describer) -> None:
        self.describer, self.work = describer, describer.work

    def from_isis(self, fields: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
        """The fields as they stay."""
        for place, (tag, text) in enumerate(fields):
            text = self._replaced(tag, text) if self.describer.profile.replacements else text
            if (rule := self._rule(tag, text)) is None:
                yield tag, text
                continue
            subfields, lead = split_subfields(text), ""
            if subfields and not subfields[0][0] and "^" in text and _INDICATORS.fullmatch(subfields[0][1]):
                lead = subfields.pop(0)[1]
            if left := self._take(rule, place, tag, subfields):
                yield tag, lead + "".join(f"^{code}{value}" if code else value for code, value in left)

    def from_marc(self, record: MarcRecord) -> None:
        if not self.describer.rules and not self.describer.profile.replacements:
            return
        fields, record.fields = record.fields, []
        for place, field in enumerate(fields):
            tag = int(field.tag) if field.tag.isdecimal() else 0
            field.subfields = [(code, self._replaced(tag, text)) for code, text in field.subfields]
            if rule := self._rule(tag, field.data + "".join(f"^{code}{text}" for code, text in field.subfields)):
                left = self._take(rule, place, tag, field.subfields or [("", field.data)])
                if not left:
                    continue
                field.subfields = left if field.subfields else []
            record.fields.append(field)

    def _rule(self, tag: int, text: str) -> FieldRule | None:
        rule = self.describer.rules.get(tag)
        return None if rule is None or (rule.when and not rule.when.search(text)) else rule

    def _replaced(self, tag: int, text: str) -> str:
        for old, new in self.describer.profile.replacements.items():
            if old in text:
                self.describer.report(
                    Finding("text-replaced", self.work.id.mfn, str(tag), text, {"old": old, "new": new})
                )
                text = text.replace(old, new)
        return text

    def _take(self, rule: FieldRule, place: int, tag: int, subfields: Subfields) -> Subfields:
        left = []
        for code, value in subfields:
            if not (text := " ".join(value.split())):
                continue
            choices = rule.codes.get(code.lower()) or rule.codes.get(ANY_CODE) or ()
            target = next((one for one in choices if one.pattern is None or one.pattern.fullmatch(text)), None)
            if target is None or target.element == AS_IS or not can_apply(target.element):
                left.append((code, value))
                continue
            piece = Piece(tag, place, code.lower(), text, f"^{code}{value}" if code else value)
            if target.element == "item" and target.part not in _PRIVATE_PARTS and tag < 1000:
                # What holds for all the copies, such as a call number, is of the record too, and is counted there.
                left.append((code, value))
            else:
                self.work.pieces.append(piece)
            self.describer.apply_rule(choices if holds_inventory([target]) else (target,), piece)
        return left
