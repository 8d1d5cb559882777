"""What became of each piece of source text. It is read off the finished record, and not off the rules that made it.

A field carries the pieces that it was made from. A piece is mapped only if those fields do hold its words.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from formats.dialects.crossing import as_foreign
from formats.draft import Draft, LedgerLine
from formats.marc.dialect import MARC21
from formats.marc.record import KEEPING_TAGS, MarcField, kept_field
from formats.pieces import IMPLIED, KEPT, LEFT_OUT, MAPPED, WITHHELD, Piece
from formats.source_record import SourceRecord
from formats.text import words
from isis.record import split_subfields

LEADER = "LDR"
_WORD = re.compile(r"[^\W\d_]+|\d+")
_NOT_OF_A_WORD = re.compile(r"[\W_\u0300-\u036f]")
# A subfield that was cut in parts counts once, with the first of these fates that one of its parts has.
_WORST_FIRST = (LEFT_OUT, WITHHELD, KEPT, MAPPED, IMPLIED)


def keep_the_rest(draft: Draft) -> None:
    """Decide each piece's fate. Whatever no field holds whole, and no rule withheld, goes to 887 as it was stored."""
    _find_in_fields(draft.fields)
    for member in draft.work.members:
        if rest := [piece for piece in member.pieces if not piece.fate]:
            origin = "" if member is draft.work else f"{member.id} "
            for field in _as_kept(rest, origin, draft.profile.format_name):
                draft.fields.append(field if draft.context.target.has_887 else as_foreign(field, MARC21))


def _find_in_fields(fields: Sequence[MarcField]) -> None:
    reworded: dict[Piece, list[MarcField]] = {}
    for field in fields:
        texts = () if field.tag in KEEPING_TAGS else field.subfields or (("", field.data),)
        for piece in field.pieces:
            if piece.fate:
                continue
            wanted = piece.written_as or piece.text
            for _, text in texts:
                if wanted in text:
                    piece.fate = MAPPED
                    break
            else:
                reworded.setdefault(piece, []).append(field)
    for piece, carriers in reworded.items():
        if piece.fate:
            continue
        showing = [field for field in carriers if field.tag not in KEEPING_TAGS]
        if showing and not _words_missing(piece.written_as or piece.text, _text_in(showing)):
            piece.fate = MAPPED if _WORD.search(piece.text) else IMPLIED
        elif any(not _words_missing(text, _text_in(carriers)) for text in (piece.text, piece.written_as or piece.text)):
            piece.fate = KEPT


def _text_in(fields: Iterable[MarcField]) -> str:
    return " ".join([text for field in fields for _, text in field.subfields or [("", field.data)]])


def _folded(text: str) -> str:
    return _NOT_OF_A_WORD.sub("", unicodedata.normalize("NFKD", text.casefold()))


def _words_missing(wanted: str, text: str) -> list[str]:
    """The words and numbers that a text lacks, whatever their case, accents, punctuation and leading zeros."""
    all_words = _WORD.findall(wanted)
    if not (missing := [word for word in all_words if word not in text]):
        return missing
    folded = _folded(text)
    missing = [word for word in map(_folded, missing) if word.lstrip("0") not in folded]
    # A label may go, but not where it is all that there is.
    return missing if len(missing) == len(all_words) else [w for w in missing if w not in words.listed("dispensable")]


def _as_kept(pieces: Sequence[Piece], origin: str, format_name: str) -> Iterator[MarcField]:
    """One 887 for each source field that has some of these pieces."""
    by_field: dict[int, list[Piece]] = {}
    for piece in pieces:
        piece.fate = KEPT
        by_field.setdefault(piece.field_index, []).append(piece)
    for own in by_field.values():
        # The parts of one subfield share its stored text, which is kept once.
        earlier = [None, *own]
        texts = [p.stored for p, last in zip(own, earlier, strict=False) if not (p.continues and _same(p, last))]
        yield kept_field(f"{origin}v{own[0].tag} {''.join(texts).strip()}", format_name, own)


def _same(piece: Piece, other: Piece | None) -> bool:
    return other is not None and piece.stored is other.stored


def read_off(draft: Draft) -> None:
    """Give the draft its ledger: a line for each subfield of its source records."""
    if not draft.context.keeps_ledger:
        return
    lines: list[LedgerLine] = []
    for record in draft.records:
        lines += [(tag, code, LEFT_OUT, "") for tag, code in record.removed]
        if draft.marc is None or record.is_excluded:
            lines += _left_out(record, has_indicators=draft.profile.is_marc)
    draft.ledger = lines
    if draft.marc is None:
        return
    carriers: dict[Piece, list[MarcField]] = {}
    for field in draft.marc.fields:
        for piece in () if field.tag in KEEPING_TAGS else field.pieces:
            carriers.setdefault(piece, []).append(field)
    for member in draft.work.members:
        for piece in member.pieces:
            fate, place = piece.fate, _place(piece, carriers.get(piece, ()))
            if piece.continues:
                _, _, earlier_fate, earlier_place = lines.pop()
                fate, place = min(fate, earlier_fate, key=_WORST_FIRST.index), earlier_place or place
            lines.append((member.id.label(piece.tag), piece.code, fate, place))


def _place(piece: Piece, carriers: Sequence[MarcField]) -> str:
    """The field, and if possible the subfield, that has most of a piece; "" if none has any of it."""
    if not carriers:
        return LEADER if piece.fate == MAPPED else ""
    wanted = piece.written_as or piece.text
    for field in carriers:
        if codes := [code for code, text in field.subfields if wanted in text]:
            return f"{field.tag}${piece.subfield if piece.subfield in codes else codes[0]}"
    field = min(carriers, key=lambda field: len(_words_missing(wanted, _text_in([field]))))
    if piece.fate != MAPPED and _words_missing(wanted, _text_in([field])) == _words_missing(wanted, ""):
        return ""
    code = next((code for code, text in field.subfields if not _words_missing(wanted, text)), "")
    return f"{field.tag}${code}" if code else field.tag


def _left_out(record: SourceRecord, *, has_indicators: bool) -> Iterator[LedgerLine]:
    for field in record.marc.fields if record.marc else ():
        yield from ((field.tag, code, LEFT_OUT, "") for code, text in field.subfields or [("", field.data)] if text)
    for tag, text in () if record.marc else record.fields:
        subfields = split_subfields(text)
        for code, value in subfields:
            is_indicators = has_indicators and not code and len(subfields) > 1 and len(value) < 3
            if (value.strip() or not (code.isalpha() or not code.strip())) and not is_indicators:
                yield record.id.label(tag), code.lower(), LEFT_OUT, ""
