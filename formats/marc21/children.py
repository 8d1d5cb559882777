"""What child records add to their mother's description."""

from __future__ import annotations

from formats.data.tables import code_key
from formats.description.links import parse_link
from formats.description.work import Description, Entry, pieces_of, tag_of, text_of
from formats.draft import Draft
from formats.pieces import IMPLIED, set_fate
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
                text_of(child.all("title")[0]),
                child.id.mfn,
                mother=draft.mfn,
            )
        _adopt(draft, child)


def _differs(child: Description, mother: Description, element: str) -> bool:
    own, hers = ({code_key(piece.text) for piece in work.values(element)} for work in (child, mother))
    return bool(own and hers) and own.isdisjoint(hers)


def _adopt(draft: Draft, child: Description) -> None:
    work = draft.work
    for element, becomes in _ADOPTED.items():
        for entry in child.entries.pop(element, ()):
            if adopted := _as_contents(entry, child, work) if element == "title" else entry:
                work.entries.setdefault(becomes, []).append(adopted)
    # A child's notes are about its copy.
    for entry in child.entries.pop("note", ()):
        child.entries.setdefault("item", []).append({"note": pieces_of(entry)})
    set_fate((piece for piece in child.values("level") if parse_link(piece.text)), IMPLIED)


def _as_contents(title: Entry, child: Description, mother: Description) -> Entry:
    """A volume's title, as an item of its mother's list of contents."""
    if any(text_of(title) == text_of(own) for own in mother.all("title")):
        set_fate(pieces_of(title, MAIN), IMPLIED)
        named, others = pieces_of(title, "subtitle"), {}
    else:
        named = pieces_of(title, MAIN, "subtitle")
        others = {part: pieces for part, pieces in title.items() if part not in (MAIN, "subtitle")}
    if named and (volume := child.values("item", "designation")):
        named[0].text = f"{volume[0].text.rstrip('.')}. {named[0].text}"
    return {MAIN: named, **others} if named else others
