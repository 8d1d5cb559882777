"""What a profile sends straight to a MARC field, and what no field took, which is kept in 887."""

from __future__ import annotations

from formats import definitions
from formats.description import KEPT, Description
from formats.marc import MarcField, Subfields
from formats.marc21.draft import Draft

# The builder makes these once, or once for each copy, so a profile's subfield joins them.
_JOINED = frozenset({"260", "300", "942", "952"})


def add_direct_fields(draft: Draft) -> None:
    for element, entries in draft.work.entries.items():
        if " " not in element:  # only "marc 590##" has a blank
            continue
        tag, indicators = element[5:8], element[8:]
        defined = definitions.fields("marc21").get(tag)
        if indicators == "??":
            indicators = defined.default_indicators if defined else "  "
        joins = tag in _JOINED or (defined is not None and not defined.repeatable)
        for entry in entries:
            if tag[0] == "1" and any(field.tag[0] == "1" for field in draft.fields):
                tag, joins = "7" + tag[1:], False  # a record has one main entry
            subfields = [(code, entry.take(code, f"{tag}${code}")) for code in entry]
            existing = [field for field in draft.fields if field.tag == tag] if joins else []
            for field in existing:
                _join(field, subfields, defined.repeatable_codes if defined else "")
            if not existing:
                draft.add(tag, indicators.replace("#", " "), subfields)


def _join(field: MarcField, subfields: Subfields, repeatable: str) -> None:
    for code, text in subfields:
        places = [place for place, (found, _) in enumerate(field.subfields) if found == code]
        if not places or code in repeatable:
            field.subfields.append((code, text))
        elif field.tag[0] == "9" and code not in "xz":
            field.subfields[places[-1]] = (code, text)  # a library's own code, in place of the default
        else:
            field.subfields[places[-1]] = (code, f"{field.subfields[places[-1]][1]} ; {text}")


def keep_the_rest(draft: Draft) -> None:
    _keep(draft, draft.work, "")
    for child in draft.work.children:
        _keep(draft, child, f"MFN {child.mfn} ")


def _keep(draft: Draft, work: Description, origin: str) -> None:
    last = None
    for piece in work.pieces:
        if piece.fate:
            continue
        piece.fate = KEPT
        if last is None or last.occurrence != piece.occurrence:
            text = f"{origin}v{piece.tag} {piece.source.lstrip()}"
            draft.add(KEPT, "  ", [("a", ""), ("2", draft.profile.format_name)])
        elif piece.source is not last.source:  # the parts of one split subfield share its stored text
            text += piece.source
        draft.fields[-1].subfields[0], last = ("a", text.rstrip()), piece
