"""The forms in which a record is corrected, and the corrections that they make."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from formats.catalogues.catalogue import Catalogue
from formats.catalogues.checksums import checksum
from formats.catalogues.correcting import CorrectedField, Fields, fields_of, outcome_of
from formats.catalogues.placing import CorrectedCopies
from formats.copies.copies import copy_profile
from formats.guessing.profile_roles import profile_role
from formats.items.barcodes import barcode_key
from formats.items.layouts import layouts_of
from formats.marc import definitions
from formats.profiles.corrections import ADD, COPIES, COPY, RECORD, REPLACE, Correction, record_key, same_tag, split_key
from formats.profiles.model import ANY_CODE, Profile
from formats.profiles.roles import KEEP, WITHHOLD, elements
from isis.messages import IsisError, ignore
from isis.record import split_subfields
from isis2marc.language.explain import printable
from isis2marc.language.i18n import _, pick
from isis2marc.migration.field_table import role_name
from isis2marc.web.choices import Choices

_BREAKS = re.compile(r"[\x00-\x1f\x7f]+")
_TAG = re.compile("0*[1-9][0-9]{0,4}")
_LAST_MARC_TAG = 999


class Box(NamedTuple):
    """Where one subfield is typed."""

    code: str
    label: str
    text: str


class Made(NamedTuple):
    """A correction, as the page lists it."""

    correction: Correction
    old: str
    new: str
    has_lapsed: bool


def _as_typed(text: str) -> str:
    return printable(_BREAKS.sub(" ", text))


def boxes(profile: Profile, tag: str, text: str) -> list[Box]:
    """One for each subfield that the field has, and an empty one for each that it could have."""
    rule = profile.rules["monograph"].get(int(tag)) if tag.isdecimal() else None
    meanings = {
        code: pick(elements()[target.element].parts[target.part][1:])
        for code, targets in (rule.codes.items() if rule else ())
        for target in targets
        if target.element in elements()
    }
    is_marc_data = profile.is_marc and tag.zfill(3) >= "010" and (not text or "^" in text)
    present = split_subfields(text) or (_empty_marc_field(profile, tag) if is_marc_data and not meanings else [])
    said = {code.lower() for code, _text in present}
    absent, offered = [], {meanings[code] for code in said if code in meanings}
    for code, meaning in meanings.items():
        # A format may have two letters for one thing.
        if code not in said and code != ANY_CODE and (code or not present) and meaning not in offered:
            absent.append((code, ""))
            offered.add(meaning)

    def label(code: str) -> str:
        if not code and is_marc_data:
            return _("indicators")
        meaning = meanings.get(code.lower()) or meanings.get(ANY_CODE, "")
        if (
            not meaning
            and tag.isdecimal()
            and (fate := profile_role(profile, (int(tag), code.lower()))) in (KEEP, WITHHOLD)
        ):
            meaning = _("other data: {fate}", fate=role_name(fate))
        return meaning or (_("subfield {code}", code=printable(code)) if code else _("text"))

    listed = [Box(code, label(code), _as_typed(value)) for code, value in present + absent or [("", "")]]
    labels = [box.label for box in listed]
    return [
        box._replace(label=f"{box.label} ({labels[:place].count(box.label) + 1})")
        if labels.count(box.label) > 1
        else box
        for place, box in enumerate(listed)
    ]


def _empty_marc_field(profile: Profile, tag: str) -> list[tuple[str, str]]:
    defined = definitions.fields(profile.dialect).get(tag.zfill(3))
    indicators = defined.default_indicators.replace(" ", "#") if defined else "##"
    codes = sorted(filter(str.isalpha, defined.codes)) if defined else []
    return [("", indicators), *((code, "") for code in codes or "a")]


def _field_text(profile: Profile, tag: str, old: str, typed: Sequence[str]) -> str:
    """What was not retyped stays exactly as it was."""
    shown, stored = boxes(profile, tag, old), [value for _code, value in split_subfields(old)]
    if not old:
        typed = [*typed, *(box.text for box in shown[len(typed) :])]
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


class Editor:
    """One record of the catalogue, or of its second database. Each action gives the choices that follow from it.

    Every correction that it makes names the stored record, so none depends on another, and any can be undone.
    """

    def __init__(self, catalogue: Catalogue, choices: Choices, key: str) -> None:
        self.key, (self.mfn, self.database), self._choices = key, split_key(key), choices
        source, placed, self.profile = catalogue.source, catalogue.placed.corrections, catalogue.profile
        listed, self._title_tags = self.profile.corrections, set(map(str, catalogue.title_tags))
        if self.database:
            listed, placed, self.profile = self.profile.copy_corrections, {}, copy_profile(self.profile)
        if copies := self.database and _copies_of(catalogue):
            source, placed = copies.stored, copies.placed.corrections
        is_there = 0 < self.mfn <= source.size and bool(copies or not self.database)
        record = next(source.records((self.mfn, self.mfn), ignore), None) if is_there else None
        stored = fields_of(record) if record else []
        self._is_marc_file = bool(record and record.marc)
        self._checksum, self._listed = checksum(stored), listed.get(self.mfn, ())
        self._in_force = [one for one in self._listed if one in placed.get(self.mfn, ())]
        self._outcome = outcome_of(stored, self._in_force)
        self._present = [one for one in self._outcome.fields if one.text is not None]

    @property
    def fields(self) -> Fields:
        return [(one.tag, one.text or "") for one in self._present]

    @property
    def made(self) -> list[Made]:
        in_force = iter(zip(self._outcome.targets, self._outcome.changes, strict=True))
        made = []
        for one in self._listed:
            target, change = next(in_force) if one in self._in_force else (None, ("", ""))
            has_lapsed = target is None and not (one.action == COPY and one in self._in_force)
            made.append(Made(one, *(change if target else (one.old, one.new)), has_lapsed))
        return made

    def boxes(self, tag: str, text: str) -> list[Box]:
        return boxes(self.profile, tag, text)

    def _naming(self, action: str, field: CorrectedField | None = None) -> Correction:
        """With no field, it names the record by its title, or else by its longest field."""
        stored = [one for one in self._outcome.fields if one.stored is not None]
        if not stored:
            raise _has_changed()
        field = field or max(stored, key=lambda one: (one.tag in self._title_tags, len(one.stored or "")))
        return Correction(action, same_tag(field.tag), field.stored or "", nth=field.nth, record=self._checksum)

    def _of_field(self, field: CorrectedField) -> list[Correction]:
        if field.text == field.stored:
            return []
        if field.stored is None:
            return [self._naming(ADD)._replace(added_tag=same_tag(field.tag), new=field.text or "")]
        return [self._naming(REPLACE, field)._replace(new=field.text or "")]

    def _corrections(self, changed: CorrectedField | None = None) -> list[Correction]:
        """One for each field that is not as stored, and for each thing left out; then those that have lapsed."""
        result: list[Correction] = []
        done: set[CorrectedField] = set()
        for one, target in zip(self._in_force, self._outcome.targets, strict=True):
            if one.action == COPY:
                result.append(one._replace(record=self._checksum) if one.record else self._of_copy(one, result))
            elif target and one.action == RECORD:
                result += [] if self._naming(RECORD) in result else [self._naming(RECORD)]
            elif target and target not in done:
                result += self._of_field(target)
                done.add(target)
        result += self._of_field(changed) if changed and changed not in done else []
        return result + [one.correction for one in self.made if one.has_lapsed]

    def _of_copy(self, correction: Correction, earlier: list[Correction]) -> Correction:
        """From the nth of the copies that are left, to its place among them all."""
        key, nth = barcode_key(correction.old), correction.nth
        for gone in sorted(one.nth for one in earlier if one.action == COPY and barcode_key(one.old) == key):
            nth += 1 if gone <= nth else 0
        return correction._replace(nth=nth, record=self._checksum)

    def _with(self, corrections: list[Correction]) -> Choices:
        return self._choices.with_corrections(self.key, corrections)

    def tied(self) -> list[Correction]:
        """Its corrections, with the same effect, as the page would make them."""
        return self._corrections()

    def replace(self, place: int, tag: str, typed: Sequence[str] | None) -> Choices:
        """With nothing typed, the field is removed."""
        if not 0 <= place < len(self._present) or self._present[place].tag != tag:
            raise _has_changed()
        field = self._present[place]
        old = field.text or ""
        new = _field_text(self.profile, tag, old, typed) if typed is not None else ""
        if new == old:
            return self._choices
        field.text = new or None
        return self._with(self._following(self._corrections(field), field, old, new))

    def check_tag(self, tag: str) -> None:
        if not _TAG.fullmatch(tag) or (self._is_marc_file and int(tag) > _LAST_MARC_TAG):
            raise IsisError("A field is named by its number, such as 500.")

    def has_place_for(self, tag: str) -> bool:
        """Whether the format knows that field. The text of any other is only kept."""
        return self.profile.is_marc or any(int(tag) in rules for rules in self.profile.rules.values())

    def add(self, tag: str, typed: Sequence[str]) -> Choices:
        self.check_tag(tag)
        if not (new := _field_text(self.profile, tag, "", typed)):
            raise IsisError("Type something in the new field first.")
        return self._with(self._corrections(CorrectedField(tag, None, new)))

    def leave_out_record(self) -> Choices:
        corrections, wanted = self._corrections(), self._naming(RECORD)
        return self._choices if wanted in corrections else self._with([*corrections, wanted])

    def leave_out_copy(self, inventory: str, nth: int) -> Choices:
        corrections = self._corrections()
        return self._with([*corrections, self._of_copy(Correction(COPY, "", inventory, nth=nth), corrections)])

    def undo(self, place: int) -> Choices:
        if not 0 <= place < len(self._listed):
            return self._choices
        undone, others = self.made[place], [one for at, one in enumerate(self._listed) if at != place]
        if undone.correction.action in (REPLACE, ADD) and not undone.has_lapsed:
            field = self._outcome.targets[self._in_force.index(undone.correction)]
            assert field
            others = self._following(others, field, undone.new, undone.old)
        return self._with(others)

    def _inventory_in(self, tag: str, text: str) -> str:
        layouts = filter(None, layouts_of(self.profile.dialect)) if self.profile.is_marc else ()
        barcodes = [layout.code_of("barcode") for layout in layouts if layout.tag == tag.zfill(3)]
        for code, value in split_subfields(text) if tag.isdecimal() else ():
            if code in barcodes or profile_role(self.profile, (int(tag), code.lower())) in ("item", "copy"):
                return value.strip()
        return ""

    def _following(self, corrections: list[Correction], field: CorrectedField, old: str, new: str) -> list[Correction]:
        """The same copies stay left out when a field changes the inventory number of one, or takes it away."""
        before, after = self._inventory_in(field.tag, old), self._inventory_in(field.tag, new)
        if before == after:
            return corrections
        earlier = self._outcome.fields[: self._outcome.fields.index(field)]
        numbers = [self._inventory_in(one.tag, one.text or "") for one in earlier]
        was, now = numbers.count(before) + 1, numbers.count(after) + 1
        followed = []
        for one in corrections:
            number = one.old if one.action == COPY else ""
            if number and number == before and one.nth == was:
                followed += [one._replace(old=after, nth=now if after else 1)] if new else []
            elif number and number == before and one.nth > was:
                followed.append(one._replace(nth=one.nth - 1))
            elif number and number == after and one.nth >= now:
                followed.append(one._replace(nth=one.nth + 1))
            else:
                followed.append(one)
        return followed


def _copies_of(catalogue: Catalogue) -> CorrectedCopies | None:
    source = catalogue.linked.source if catalogue.linked else None
    return source if isinstance(source, CorrectedCopies) else None


def tied_to_records(choices: Choices, catalogue: Catalogue) -> Choices:
    """Saved corrections, under the MFN that each record has now, and each independent of the others."""
    copies, profile = _copies_of(catalogue), catalogue.profile
    result = choices.set("corrections", to=None)
    for database, listed, moved in (
        ("", profile.corrections, catalogue.placed.moved),
        (COPIES, profile.copy_corrections, copies.placed.moved if copies else {}),
    ):
        by_mfn: dict[int, list[Correction]] = {}
        for mfn, made in listed.items():
            is_tied = any(one.record for one in made)
            for one in made if is_tied else Editor(catalogue, choices, record_key(mfn, database)).tied():
                by_mfn.setdefault(moved.get((mfn, one.record), mfn), []).append(one)
        for mfn, corrections in by_mfn.items():
            result = result.with_corrections(record_key(mfn, database), corrections)
    return result
