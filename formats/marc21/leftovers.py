"""What a profile sends straight to a MARC field, and what no field took, which is kept in 887."""

from __future__ import annotations

import re

from formats.description.work import KEPT, Description, take
from formats.marc import definitions, isbd
from formats.marc.record import MarcField, Subfields
from formats.marc21.draft import Draft

# The builder makes these once, or once for each copy, so a profile's subfield joins them.
_JOINED = frozenset({"260", "300", "942", "952"})
_KOHA_CODES = frozenset({"9422", "942c", "952a", "952b", "952y"})
# The subfields of the punctuated fields in their order, each with the sign that precedes it.
_SIGNS = {
    "245": {"a": "", "n": ".", "p": ".", "h": "", "b": " :", "c": " /"},
    "260": {"a": " ;", "b": " :", "c": ","},
    "300": {"a": ",", "b": " :", "c": " ;", "e": " +"},
}
_INITIAL = re.compile(r"\b\w\.$")


def add_direct_fields(draft: Draft) -> None:
    replaced: frozenset[str] = frozenset()
    if " " not in "".join(draft.work.entries):  # only "marc 590##" has a blank
        return
    for element, entries in draft.work.entries.items():
        if " " not in element:
            continue
        tag, indicators = element[5:8], element[8:]
        defined = definitions.fields("marc21").get(tag)
        if indicators == "??":
            indicators = defined.default_indicators if defined else "  "
        joins = tag in _JOINED or (defined is not None and not defined.repeatable)
        for entry in entries:
            if tag[0] == "1" and any(field.tag[0] == "1" for field in draft.fields):
                tag, joins = "7" + tag[1:], False  # a record has one main entry
            # A second value for one of Koha's codes is left to be kept.
            codes = [code for code in entry if tag + code not in replaced]
            replaced |= _KOHA_CODES.intersection(tag + code for code in codes)
            subfields = [(code, take(entry, code, f"{tag}${code}")) for code in codes]
            existing = [field for field in draft.fields if field.tag == tag] if joins else []
            for field in existing:
                _join(field, subfields, defined.repeatable_codes if defined else "")
            if not existing:
                draft.add(tag, indicators.replace("#", " "), subfields)


def _join(field: MarcField, subfields: Subfields, repeatable: str) -> None:
    for code, text in subfields:
        places = [place for place, (found, _) in enumerate(field.subfields) if found == code]
        if code in _SIGNS.get(field.tag, ()):
            _insert(field, code, text, is_new=not places or code in repeatable)
        elif not places or code in repeatable:
            field.subfields.append((code, text))
        elif field.tag + code in _KOHA_CODES:
            field.subfields[places[-1]] = (code, text)  # a library's own code, in place of the default
        else:
            field.subfields[places[-1]] = (code, f"{field.subfields[places[-1]][1]} ; {text}")


def _insert(field: MarcField, code: str, text: str, *, is_new: bool) -> None:
    """In its place in a punctuated field. The sign that ended the text before it now ends this one."""
    signs = _SIGNS[field.tag]
    earlier = list(signs)[: list(signs).index(code) + 1]
    place = max((place for place, (found, _) in enumerate(field.subfields) if found in earlier), default=-1)
    if place < 0:
        field.subfields.insert(0, (code, text + signs.get(field.subfields[0][0], "")))
        return
    found, before = field.subfields[place]
    stem = isbd.bare(before)
    is_last = place == len(field.subfields) - 1
    ending = "." * (not text.endswith(".")) if is_last else before[len(stem) :]
    stem = stem.removesuffix(".") if is_last and field.tag != "300" and not _INITIAL.search(stem) else stem
    if is_new:
        field.subfields[place : place + 1] = [(found, isbd.with_sign(stem, signs[code])), (code, text + ending)]
    else:
        field.subfields[place] = (found, f"{stem} ; {text}{ending}")


def keep_the_rest(draft: Draft) -> None:
    _keep(draft, draft.work, "")
    for child in draft.work.children:
        _keep(draft, child, f"MFN {child.mfn} ")
    for copy in draft.work.linked:
        _keep(draft, copy, f"{copy.origin} MFN {copy.mfn} ")


def _keep(draft: Draft, work: Description, origin: str) -> None:
    texts: dict[int, str] = {}  # by the field's place
    last_source = None
    for piece in work.pieces:
        if piece.fate:
            continue
        piece.fate = KEPT
        if piece.occurrence not in texts:
            texts[piece.occurrence] = f"{origin}v{piece.tag} {piece.source.lstrip()}"
        elif piece.source is not last_source:  # the parts of one split subfield share its stored text
            texts[piece.occurrence] += piece.source
        last_source = piece.source
    for text in texts.values():
        draft.add(KEPT, "  ", [("a", text.rstrip()), ("2", draft.profile.format_name)])
