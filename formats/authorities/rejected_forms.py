"""Putting the preferred form of a heading where a catalogue has a rejected one, which Koha would not link.

A profile's [headings] changes one subfield. Koha links only a whole heading, with its dates, so this changes them all.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

from formats.data import tables
from formats.draft import Draft
from formats.marc.heading_forms import form_of, key_of, merge_if_repeated, punctuated_as, recode
from formats.marc.record import SUBDIVISION_CODES, MarcField, MarcRecord

_PERSON = "00"
_DELETED = "dsx"  # in position 05 of the leader
Parts = tuple[tuple[str, str], ...]


class AuthorityHeading(NamedTuple):
    kind: str  # the last two digits of its tag
    indicators: str
    parts: Parts

    def __str__(self) -> str:
        return form_of(" ".join(text for _, text in self.parts))


# The headings that each rejected form stands for, by its kind and key. One with several is left as it is.
RejectedForms = Mapping[tuple[str, str], tuple[AuthorityHeading, ...]]


def _kinds() -> dict[str, dict[str, str]]:
    kinds: dict[str, dict[str, str]] = tables.load("circulation/authorities")["headings"]
    return kinds


@cache
def _controlled_tags() -> frozenset[str]:
    return frozenset(tag for kind in _kinds().values() for tag in kind["tags"])


def _heading_in(field: MarcField) -> AuthorityHeading:
    codes = _kinds()[field.tag[1:]]["codes"] + SUBDIVISION_CODES
    before_title = next((at for at, (code, _) in enumerate(field.subfields) if code == "t"), None)
    return AuthorityHeading(
        field.tag[1:], field.indicators, tuple(p for p in field.subfields[:before_title] if p[0] in codes)
    )


def _key(kind: str, parts: Iterable[tuple[str, str]]) -> tuple[str, str]:
    return kind, key_of("".join(text for _, text in parts))


def _keys(form: AuthorityHeading, preferred: AuthorityHeading) -> set[tuple[str, str]]:
    """A catalogue may have a person's name with the dates or without them."""
    keys = {_key(form.kind, form.parts)}
    if form.kind == _PERSON:
        name = [part for part in form.parts if part[0] != "d"]
        keys |= {_key(form.kind, name), _key(form.kind, name + [part for part in preferred.parts if part[0] == "d"])}
    return keys


def rejected_forms(authorities: Iterable[MarcRecord]) -> RejectedForms:
    meant: defaultdict[tuple[str, str], dict[tuple[str, str], AuthorityHeading]] = defaultdict(dict)
    preferred: list[AuthorityHeading] = []
    for record in (record for record in authorities if record.leader[5] not in _DELETED):
        # A name with a title stands for a work, and not for its author.
        fields = [f for f in record.fields if f.tag[1:] in _kinds() and f.get("a") and not f.get("t")]
        for heading in [_heading_in(field) for field in fields if field.tag[0] == "1"][:1]:
            preferred.append(heading)
            for form in (_heading_in(field) for field in fields if field.tag[0] == "4"):
                for key in _keys(form, heading):
                    meant[key][_key(heading.kind, heading.parts)] = heading
    for heading in preferred:
        own = _key(heading.kind, heading.parts)
        if own in meant:
            meant[own] = {own: heading}  # a preferred form is never another's rejected one
        for key in _keys(heading, heading) - {own}:
            if key in meant:
                meant[key][own] = heading
    return {key: tuple(headings.values()) for key, headings in meant.items() if key[1]}


def use_preferred_forms(forms: RejectedForms, draft: Draft) -> None:
    for field in [field for field in draft.fields if field.tag in _controlled_tags()]:
        own = _heading_in(field)
        # The longest first. A person's dates are never passed over: with others, it is somebody else.
        shortest = sum(code not in SUBDIVISION_CODES for code, _ in own.parts) if own.kind == _PERSON else 1
        for length in range(len(own.parts), max(shortest, 1) - 1, -1):
            if headings := forms.get(_key(own.kind, own.parts[:length])):
                _replace(field, own._replace(parts=own.parts[:length]), headings, draft)
                break


def _replace(field: MarcField, old: AuthorityHeading, headings: tuple[AuthorityHeading, ...], draft: Draft) -> None:
    new, tag = headings[0], field.tag[0] + headings[0].kind
    if len(headings) > 1 or tag not in _controlled_tags():
        draft.flag("rejected-form-ambiguous", field.tag, str(old), new=" | ".join(map(str, headings)))
        return
    if str(old) == str(new):
        return
    *first, (code, last) = new.parts
    rest = field.subfields.copy()
    at = rest.index(old.parts[0])
    for part in old.parts:
        rest.remove(part)
    ending = punctuated_as(old.parts[-1][1], last if last.endswith(".") else form_of(last))
    field.subfields = [*rest[:at], *first, (code, ending.rstrip(".,") if last.endswith("-") else ending), *rest[at:]]
    if new.kind == "30":  # the count of characters that are not filed
        count = new.indicators[1]
        field.indicators = field.indicators[0] + count if tag == "830" else count + field.indicators[1]
    else:
        field.indicators = new.indicators[0] + field.indicators[1]
    draft.flag("rejected-form-replaced", field.tag, str(old), new=str(new))
    field.tag = tag
    recode(field, str(old), str(new))
    merge_if_repeated(draft.fields, field)
