"""Rebuilding a MARC record from the fields of an ISIS one."""

from __future__ import annotations

import re

from formats.description.marc_rules import carry_own_text
from formats.dialects.coded import is_day
from formats.dialects.punctuation import BEGIN, END
from formats.draft import Draft
from formats.items.layouts import layouts_of
from formats.marc import definitions
from formats.marc.dialect import IBERMARC, UNIMARC
from formats.marc.record import FOREIGN_MARC, MarcField, MarcRecord, kept_field
from formats.marcfiles.in_isis import LETTER_TAG, MARK, unescaped
from formats.marcfiles.tidying import tidy
from formats.pieces import KEPT, MAPPED, Piece
from formats.repair import fixed_data, indicators, leader
from formats.repair.keeping import FORMAT_NAME
from formats.text.entities import without_entities
from isis.record import Record, split_subfields

_KOHAS = ("942", "999")
_INDICATORS = re.compile(r"[0-9a-z#*| _]{0,2}")
_NOT_FILED = re.compile(r"<([^\W\d]{1,5}[ '’]?)>(?= ?[^\s<])")  # how ISIS sorts a title without its article


def _is_misplaced(number: int, text: str) -> bool:
    """What cannot be of its MARC tag: mostly the remains of a longer tag, which an ISO export cut to three digits."""
    if number == 5:
        return not is_day(text[:8]) or bool(re.search(r"[^\W\d]{2}", text))
    if number in (10, 300, 301, 6, 7, 8, 9, 17, 18, 19) and "^" not in text:
        return len(text.strip()) == 1 or text in ("true", "false")
    return False


class IsisReader:
    """Rebuilds one record, entering its findings and its pieces in the draft."""

    def __init__(self, record: Record, draft: Draft) -> None:
        self.record, self.draft, self.dialect = record, draft, draft.dialect
        self.is_ours = MARK in record.fields
        draft.is_typed = not self.is_ours
        self.made = MarcRecord("", [])
        self.spare_008 = ""

    def flag(self, code: str, tag: object, value: str = "", **details: str) -> None:
        self.draft.flag(code, str(tag), value, 0, **details)

    def read(self) -> MarcRecord:
        fields = self.record.fields
        known = leader.leader_bytes(fields, self.dialect, is_ours=self.is_ours)
        self.made.leader = leader.as_leader(known, self.dialect)
        in_leader = {place for place, _ in known.values()}
        for place, (tag, text) in enumerate(fields):
            if place in in_leader:
                self.draft.work.pieces.append(Piece(tag, place, "", text, text, MAPPED))
            elif (tag, text) != MARK and (self.is_ours or text.strip("# ")):
                self._add(tag, text)
        tidy(self.made, self.record.mfn, self.draft.findings.append)
        for field in self.made.fields:
            if not field.pieces:
                carry_own_text(field, int(field.tag) if field.tag.isdecimal() else field.tag, self.draft.work)
        if not self.is_ours:
            self._repair()
        elif self.dialect is self.draft.context.target:
            self.draft.source_order = self.made.fields.copy()
        return self.made

    def _keep(self, tag: int, text: str) -> None:
        index, subfields = -1 - len(self.draft.work.pieces), split_subfields(text)
        if len(subfields) > 1 and not subfields[0][0] and _INDICATORS.fullmatch(subfields[0][1]):
            del subfields[0]
        pieces = [
            Piece(tag, index, code.lower(), value.strip(), f"^{code}{value}" if code else value, KEPT)
            for code, value in subfields
            if value.strip()
        ]
        if not pieces:
            return
        self.draft.work.pieces += pieces
        if self.dialect.has_887:
            self.made.fields.append(kept_field(f"v{tag} {text}", FORMAT_NAME, pieces))
        else:
            subfields = [("2", FORMAT_NAME.lower()), ("a", str(tag)), ("b", text)]
            self.made.fields.append(MarcField(FOREIGN_MARC, "2 ", subfields, pieces))

    def _add(self, number: int, text: str) -> None:
        tag = f"{number:03}"
        if number == LETTER_TAG and self.is_ours:
            tag, text = text[:3], text[3:]
            self.made.fields.append(
                self._data_field(tag, text) if "^" in text else MarcField(tag, data=unescaped(text))
            )
            return
        if number == 3008 and len(text) > 20 and self.dialect is not UNIMARC and not self.spare_008:
            self.spare_008 = text.replace("#", " ")
        if not 0 < number < 1000 or (not self.is_ours and (_is_misplaced(number, text) or self._is_unknown(tag))):
            if text.strip("# "):
                self._keep(number, text)
            return
        field = MarcField(tag, data=unescaped(text)) if number < 10 else self._data_field(tag, text)
        if tag in self.dialect.coded_fields and not (self.is_ours and number >= 10):
            field.data = field.data.replace("#", " ")
            field.subfields = [
                (code, value.replace("#", " ") if code == "a" else value) for code, value in field.subfields
            ]
        if number == 5 and not self.is_ours and not re.fullmatch(r"\d{14}\.\d", text):
            field.data = re.sub(r"\D", "", text).ljust(14, "0")[:14] + ".0"
        if field.data or field.subfields:
            self.made.fields.append(field)

    def _is_unknown(self, tag: str) -> bool:
        """A local field means what the old program made of it. To the new one it would mean something else."""
        is_by_custom = tag[1] == "9" and tag[0] in ("056" if self.dialect.has_887 else "36")  # notes, subjects, classes
        is_local = tag >= "900" or (
            "9" in tag and tag not in definitions.fields(self.dialect) and self.dialect is not IBERMARC
        )
        return is_local and not (is_by_custom or tag in layouts_of(self.dialect).tags or tag in _KOHAS)

    def _data_field(self, tag: str, text: str) -> MarcField:
        lead, *marked = text.split("^")
        subfields = [(part[0] if self.is_ours else part[0].lower(), unescaped(part[1:])) for part in marked if part]
        if self.is_ours and len(lead) == 2:
            return MarcField(tag, lead.replace("#", " "), subfields)
        if not all(value.strip() for _, value in subfields):
            self.flag("empty-subfield", tag, text)
        subfields = [(code, self._as_meant(tag, code, value)) for code, value in subfields if value.strip()]
        defined = definitions.fields(self.dialect).get(tag)
        if not marked or not _INDICATORS.fullmatch(lead.rstrip() if len(lead) > 2 else lead):
            # Text with no subfield mark, perhaps after its indicators.
            has_indicators = re.match(r"#[#\d]|\d#", lead) and not (
                self.dialect is UNIMARC and tag[0] == "1" and len(lead) <= 36
            )
            lead, bare = (lead[:2], lead[2:]) if has_indicators else ("", lead)
            if bare.strip():
                subfields.insert(0, ("a", self._as_meant(tag, "a", bare)))
        lead = re.sub("[#_*]", " ", lead[:2])
        # A lone character may be either indicator, and two may be swapped: take a reading that the field allows.
        readings = [lead.ljust(2), lead.ljust(2)[::-1]]
        if defined is None:
            return MarcField(tag, readings[0], subfields)
        likeliest = max(
            readings,
            key=lambda pair: sum(
                own != " " and own in allowed for own, allowed in zip(pair, defined.indicators, strict=True)
            ),
        )
        return MarcField(tag, likeliest, subfields)

    def _as_meant(self, tag: str, code: str, text: str) -> str:
        if "&" in text and code != "u" and (meant := without_entities(text)) != text:
            self.flag("entities-read", tag, text, reading=meant)
            text = meant
        if text[:1] == "<" and (article := _NOT_FILED.match(text)):
            self.flag("marks-removed", tag, text)
            marks = (BEGIN, END) if self.dialect is UNIMARC else ("", "")
            text = f"{marks[0]}{article[1]}{marks[1]}{text[article.end() :]}"
        return text

    def _repair(self) -> None:
        """What has to be right before the record can cross to another dialect. The rest is mended in MARC 21."""
        made = self.made
        if not made.get("001"):
            made.fields.append(MarcField("001", data=f"{self.record.mfn:06}"))
        if self.spare_008 and not made.get("008"):
            made.fields.insert(0, MarcField("008", data=self.spare_008))
        if self.dialect is IBERMARC and len(made.data("008")) != 39:
            fixed_data.mend_008(made, self.draft)
        if self.dialect is UNIMARC:
            indicators.supply_in_unimarc(made.fields, self.draft)
        made.fields.sort(key=lambda field: field.tag)
