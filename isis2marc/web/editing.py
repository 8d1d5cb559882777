"""The forms in which a record is corrected, and the corrections that they make."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from formats.catalogues.catalogue import Catalogue
from formats.catalogues.correcting import Fields, fields_of
from formats.profiles.corrections import COPY, RECORD, same_tag
from formats.profiles.model import ANY_CODE, Table
from formats.profiles.roles import elements
from isis.messages import IsisError
from isis.record import split_subfields
from isis2marc.language.explain import printable
from isis2marc.language.i18n import _, pick
from isis2marc.web.choices import Choices

_BREAKS = re.compile(r"[\x00-\x1f\x7f]+")


class Box(NamedTuple):
    """Where one subfield is typed."""

    code: str
    label: str
    text: str


def fields_now(catalogue: Catalogue, mfn: int) -> Fields:
    return fields_of(catalogue.corrected(record)) if (record := catalogue.record(mfn)) else []


def source_tag(catalogue: Catalogue, mfn: int, tag: str) -> str:
    """A finding's tag as the record spells it. Nothing, if it is of the MARC made from the record and not its own."""
    own = next((found for found, _text in fields_now(catalogue, mfn) if same_tag(found) == same_tag(tag)), "")
    if own or not tag.isdecimal():
        return own
    profile = catalogue.profile
    is_named = catalogue.database is not None and int(tag) in catalogue.database.field_definitions()
    is_known = profile.is_marc or is_named or int(tag) in profile.names or int(tag) in profile.rules["monograph"]
    return same_tag(tag) if is_known else ""


def _as_typed(text: str) -> str:
    return printable(_BREAKS.sub(" ", text))


def boxes(catalogue: Catalogue, tag: str, text: str) -> list[Box]:
    """One for each subfield that the field has, and an empty one for each that it could have."""
    rule = catalogue.profile.rules["monograph"].get(int(tag)) if tag.isdecimal() else None
    meanings = {
        code: pick(elements()[target.element].parts[target.part][1:])
        for code, targets in (rule.codes.items() if rule else ())
        for target in targets
        if target.element in elements()
    }
    is_marc_data = catalogue.profile.is_marc and tag.zfill(3) >= "010" and (not text or "^" in text)
    present = split_subfields(text) or ([("", "##"), ("a", "")] if is_marc_data and not meanings else [])
    said = {code.lower() for code, _text in present}
    absent = [(code, "") for code in meanings if code not in said and code != ANY_CODE and (code or not present)]

    def label(code: str) -> str:
        if not code and is_marc_data:
            return _("indicators")
        meaning = meanings.get(code.lower()) or meanings.get(ANY_CODE, "")
        return meaning or (_("subfield {code}", code=printable(code)) if code else _("text"))

    return [Box(code, label(code), _as_typed(value)) for code, value in present + absent or [("", "")]]


def _field_text(catalogue: Catalogue, tag: str, old: str, typed: Sequence[str]) -> str:
    """What was not retyped stays exactly as it was."""
    shown, stored = boxes(catalogue, tag, old), [value for _code, value in split_subfields(old)]
    if len(typed) != len(shown):
        raise _has_changed()
    if list(typed) == [box.text for box in shown]:
        return old
    parts = []
    for place, (box, text) in enumerate(zip(shown, typed, strict=True)):
        value = stored[place] if text == box.text and place < len(stored) else _BREAKS.sub(" ", text).strip()
        parts += [(box.code, value)] if value else []
    return "".join(f"^{code}{value}" if code else value for code, value in parts)


def _has_changed() -> IsisError:
    return IsisError("That record has changed since this page was shown. Open it again.")


def _tag(tag: str) -> int | str:
    return int(tag) if tag.isdecimal() else tag


def _naming(fields: Fields, place: int) -> Table:
    """How a correction names a field."""
    tag, old = fields[place]
    nth = fields[: place + 1].count(fields[place])
    return {"field": _tag(tag), "old": old} | ({"nth": nth} if nth > 1 else {})


def _naming_record(catalogue: Catalogue, mfn: int) -> Table:
    """By its title, or else by its longest field."""
    fields = fields_now(catalogue, mfn)
    if not fields:
        raise _has_changed()
    titles = {str(tag) for tag in catalogue.title_tags}
    return _naming(fields, max(range(len(fields)), key=lambda at: (fields[at][0] in titles, len(fields[at][1]))))


class Editor:
    """Each method gives the choices with one more correction of a record, or one less."""

    def __init__(self, catalogue: Catalogue, choices: Choices, mfn: int) -> None:
        self._catalogue, self._choices, self._mfn = catalogue, choices, mfn
        self._made = choices.corrections_of(mfn)

    def _with(self, corrections: list[Table]) -> Choices:
        return self._choices.set("corrections", str(self._mfn), to=corrections)

    def replace(self, place: int, tag: str, typed: Sequence[str] | None) -> Choices:
        """With nothing typed, the field is removed."""
        fields = fields_now(self._catalogue, self._mfn)
        if not 0 <= place < len(fields) or fields[place][0] != tag:
            raise _has_changed()
        old = fields[place][1]
        new = _field_text(self._catalogue, tag, old, typed) if typed is not None else ""
        if new == old:
            return self._choices
        last = self._made[-1] if self._made else {}
        if last.get("new") == old and same_tag(last.get("add", last.get("field"))) == same_tag(tag):
            # Second thoughts: one correction will do, or none.
            is_undone = new == ("" if "add" in last else last["old"])
            if self._is_last_applied() and fields.count(fields[place]) == 1:
                return self._with(self._made[:-1] if is_undone else [*self._made[:-1], last | {"new": new}])
        return self._with([*self._made, _naming(fields, place) | {"new": new}])

    def _is_last_applied(self) -> bool:
        record = self._catalogue.record(self._mfn)
        return record is not None and self._catalogue.corrected(record).findings[-1].code == "corrected"

    def add(self, tag: str, typed: Sequence[str]) -> Choices:
        if not (new := _field_text(self._catalogue, tag, "", typed)):
            raise IsisError("Type something in the new field first.")
        return self._with([*self._made, _naming_record(self._catalogue, self._mfn) | {"add": _tag(tag), "new": new}])

    def leave_out_record(self) -> Choices:
        return self._with([*self._made, _naming_record(self._catalogue, self._mfn) | {"leave_out": RECORD}])

    def leave_out_copy(self, inventory: str, nth: int) -> Choices:
        return self._with([*self._made, {"old": inventory, "leave_out": COPY} | ({"nth": nth} if nth > 1 else {})])

    def undo(self, place: int) -> Choices:
        return self._with([made for at, made in enumerate(self._made) if at != place])
