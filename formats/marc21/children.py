"""What child records add to their mother's description."""

from __future__ import annotations

from formats.data.tables import code_key
from formats.description.links import parse_link
from formats.description.work import Description, peek, tag_of, take
from formats.marc21.draft import Draft
from formats.profiles.roles import MAIN

# What a child says of the work itself, and the element that it becomes in its mother.
_ADOPTED = {
    "isbn": "isbn",
    "subject": "subject",
    "keyword": "keyword",
    "person": "added-person",
    "body": "added-body",
    "title": "contents",
    "child-number": "child-number",
    "implied": "implied",
}


def adopt_children(draft: Draft) -> None:
    for child in draft.work.children:
        if _differs(child, draft.work, "title") and _differs(child, draft.work, "person"):
            draft.flag(
                "child-differs",
                tag_of(child.all("title")[0]),
                peek(child.all("title")[0]),
                child.mfn,
                mother=draft.work.mfn,
            )
        _adopt(draft, child)


def _differs(child: Description, mother: Description, element: str) -> bool:
    own, hers = ({code_key(piece.text) for piece in work.values(element)} for work in (child, mother))
    return bool(own and hers) and own.isdisjoint(hers)


def _adopt(draft: Draft, child: Description) -> None:
    work = draft.work
    for element, becomes in _ADOPTED.items():
        for entry in child.entries.pop(element, ()):
            if element == "title" and any(peek(entry) == peek(own) for own in work.all("title")):
                take(entry, MAIN, "245$a")
                entry = {MAIN: entry["subtitle"]} if "subtitle" in entry else {}
            elif element == "title":
                entry[MAIN] = [*entry.get(MAIN, ()), *entry.pop("subtitle", ())]
            if element == "title" and entry.get(MAIN) and (volume := child.values("item", "designation")):
                entry[MAIN][0].text = f"{volume[0].text.rstrip('.')}. {entry[MAIN][0].text}"
            if any(entry.values()):
                work.entries.setdefault(becomes, []).append(entry)
    # A child's notes are about its copy.
    for entry in child.entries.pop("note", ()):
        child.entries.setdefault("item", []).append({"note": entry[MAIN]})
    for piece in child.values("level"):
        if parse_link(piece.text):
            piece.take(draft.profile.settings.items)
