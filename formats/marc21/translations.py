"""Marking a translation in 041, from the signs of one in the fields already made."""

from __future__ import annotations

from formats.draft import Draft
from formats.text import translation
from formats.text.personal_names import role_codes

_TELLING = frozenset({"100", "245", "500", "700", "710", "765"})


def mark_translation(draft: Draft) -> None:
    signs = _signs(draft)
    if not signs:
        return
    given = next((field for field in draft.fields if field.tag == "041"), None)
    if given and given.get("h"):
        return
    text, original = max(signs, key=lambda sign: bool(sign[1]))
    notes = (field.get("a") for field in draft.fields if field.tag == "500")
    original = original or max(map(translation.of_other_title, notes), default="")
    subfields = [("h", original)] if original and original not in draft.languages[:1] else []
    if not draft.infers("translation-inferred", "", text, "041 $h " + original if subfields else "041"):
        return
    if given:
        given.indicators = "1 "
        given.subfields += subfields
    else:
        draft.add("041", "1 ", [("a", draft.languages[0] if draft.languages else "und"), *subfields])


def _signs(draft: Draft) -> list[tuple[str, str]]:
    """Each text that shows a translation, with the language of the original if it names one."""
    signs = []
    for field in draft.fields:
        if field.tag not in _TELLING:
            continue
        code, text = field.subfields[-1]
        original = None
        if field.tag == "500":
            original = translation.in_note(text, draft.languages)
        elif field.tag == "245":
            original = translation.in_statement(text) if code == "c" else None
        elif field.tag == "765" or (code == "e" and "trl" in role_codes(text)):
            original = ""
        if original is not None:
            signs.append((text, original))
    return signs
