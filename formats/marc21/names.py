"""The main entry and the added entries."""

from __future__ import annotations

from dataclasses import dataclass

from formats.data.tables import code_key
from formats.description.work import Entry, complete, pieces_of, tag_of, text_of, with_forenames
from formats.draft import Draft
from formats.marc import isbd
from formats.marc.record import MarcField
from formats.marc21.headings import BODY, MEETING, PERSON, acronym_note, has_name, heading, is_author, true_kind
from formats.pieces import IMPLIED
from formats.profiles.roles import MAIN
from formats.text.articles import non_filing

MOST_AUTHORS = 3
KINDS = {"person": PERSON, "body": BODY, "meeting": MEETING}
_ELEMENTS = [
    (f"{standing}{name}", standing, kind) for standing in ("main-", "", "added-") for name, kind in KINDS.items()
]


@dataclass(slots=True, eq=False)
class Contributor:
    standing: str  # "main-", "added-", or "" when the builder has to choose
    kind: str
    entry: Entry
    misplaced: bool  # a body or a meeting in a person's field


def _names(draft: Draft) -> list[Contributor]:
    names, given = [], draft.work.entries
    for element, standing, kind in _ELEMENTS:
        if element in given:
            entries = given[element]
            for entry in complete(entries) if kind == MEETING else with_forenames(entries):
                if has_name(entry):
                    actual = true_kind(entry) if kind == PERSON else kind
                    names.append(Contributor(standing, actual, entry, actual != kind))
    return names


def _by_counting(candidates: list[Contributor]) -> Contributor | None:
    """The first of up to three persons; with none, a meeting, or the first of up to three bodies."""
    authors = [name for name in candidates if is_author(name.entry)]
    for kind in (PERSON, MEETING, BODY):
        if alike := [name for name in authors if name.kind == kind]:
            return alike[0] if len(alike) <= MOST_AUTHORS or kind == MEETING else None
    return None


def _choose(draft: Draft, names: list[Contributor]) -> Contributor | None:
    if names and names[0].standing == "main-":
        return names[0]
    if "main-title" in draft.work.entries:
        return None
    return _among(draft, [name for name in names if not name.standing])


def _among(draft: Draft, candidates: list[Contributor]) -> Contributor | None:
    """As the record says, or else by the rule of three."""
    pieces = draft.work.values("main-entry")
    if not pieces:
        if draft.work.level == "serial":
            # A body issues its journal, but is not the author of what others write in it.
            candidates = [name for name in candidates if name.kind != BODY]
        if candidates and draft.work.level != "analytic":
            draft.flag_missing("main-entry-inferred", "main-entry")
        return _by_counting(candidates)
    wanted = draft.profile.codes["main-entry"].get(code_key(pieces[0].text), "")
    fitting = [name for name in candidates if name.kind == KINDS.get(wanted)]
    chosen = min(fitting, key=lambda name: not is_author(name.entry), default=None)
    if wanted == "title" or (chosen and not chosen.misplaced):
        pieces[0].fate = IMPLIED  # by which field is the main entry
        return chosen
    draft.flag_piece("E2", pieces[0])
    if chosen is None and wanted in ("body", "meeting"):
        # The record says "body" and has only a "surname" without forenames: that is the body.
        whole = next((name for name in candidates if name.misplaced or list(name.entry) == [MAIN]), None)
        if whole and whole.kind == PERSON:
            whole.kind, whole.misplaced = KINDS[wanted], True
        chosen = whole
    return chosen or _by_counting(candidates)


def add_names(draft: Draft) -> None:
    names = _names(draft)
    main = _choose(draft, names)
    if main and main is not names[0]:
        names.insert(0, names.pop(names.index(main)))
    made_already: list[MarcField] = []
    for name in names:
        tag = ("1" if name is main else "7") + name.kind
        if name.misplaced:
            draft.flag("body-as-person", tag_of(name.entry), text_of(name.entry), marc=tag)
        made, pieces = heading(name.kind, name.entry), pieces_of(name.entry)
        if name is main and name.kind == BODY and (title := made.take_collective_title()):
            draft.add("240", "10", [("a", title)], pieces)
        subfields = made.ended()
        if same := next((field for field in made_already if field.subfields == subfields), None):
            same.carry(pieces)
        else:
            draft.add(tag, made.indicator + " ", subfields, pieces)
            made_already.append(draft.fields[-1])
        if name.kind != PERSON:
            is_issuer = name.standing != "added-" or draft.work.level == "serial"  # not, say, a meeting's sponsor
            note = acronym_note(name.entry, made)
            noted = (field.tag for field in draft.fields if field.subfields == note)
            draft.add_once(next(noted, "550" if is_issuer else "500"), "  ", note, pieces)
            draft.is_conference |= name.kind == MEETING
    draft.has_main_entry = main is not None
    if "main-title" in draft.work.entries or "uniform-title" in draft.work.entries:
        for entry in (*draft.work.all("main-title"), *draft.work.all("uniform-title")):
            _add_uniform_title(draft, entry)


def add_other_names(draft: Draft) -> None:
    """To a record that has its main entry already."""
    for name in _names(draft):
        if name.standing == "added-":
            made = heading(name.kind, name.entry)
            draft.add_once("7" + name.kind, made.indicator + " ", made.ended(), pieces_of(name.entry))


def _add_uniform_title(draft: Draft, entry: Entry) -> None:
    taken = any(field.tag in ("130", "240") for field in draft.fields)
    tag = "730" if taken else "240" if draft.has_main_entry else "130"
    title = text_of(entry, MAIN, ". ")
    subfields = isbd.punctuate([("a", "", title)], final=None if tag == "240" else ".?!)")
    skip = non_filing(isbd.bare(title), draft.languages)
    draft.add(tag, f"1{skip}" if tag == "240" else f"{skip} ", subfields, pieces_of(entry, MAIN))
    draft.has_main_entry |= bool(subfields)
