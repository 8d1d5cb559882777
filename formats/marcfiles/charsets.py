"""The character sets of ISO 2709 files. What a record declares is often false, so its bytes decide."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from functools import cache

from formats.data import tables
from formats.marcfiles import marc8
from isis.encoding import KEEP_BYTE, EncodingChoice, choose_encoding, likelihood, named_encoding
from isis.messages import Message

MARC8, ISO5426 = "marc-8", "iso5426"
_MARKS_FIRST = re.compile("([\u0300-\u036f\ufe20-\ufe23]+)(.?)", re.DOTALL)
# Half a surrogate pair is no character, so it stays as it is written.
NUMERIC_REFERENCE = re.compile("&#x(?!0?[Dd][89A-Fa-f]..;)([0-9A-Fa-f]{4,5});")
_LOOSE_MARK = re.compile("[\u0300-\u036f]")
_CLOSE_CALL = 2


def named_charset(name: str) -> str:
    key = tables.code_key(name)
    return MARC8 if key in ("marc8", "ansel") else ISO5426 if key == "iso5426" else named_encoding(name).name


@cache
def _high_bytes(charset: str) -> dict[int, int]:
    if charset == ISO5426:
        pairs = (pair.split("=") for pair in tables.load("charsets")[ISO5426].split())
        return {int(byte, 16): int(code, 16) for byte, code in pairs}
    from pymarc.marc8_mapping import CODESETS

    return {byte: code for byte, (code, _) in CODESETS[0x45].items() if byte > 127} | {0x88: 0x98, 0x89: 0x9C}


def _resolve_references(text: str) -> str:
    return NUMERIC_REFERENCE.sub(lambda found: chr(int(found[1], 16)), text)


def _after_its_letter(accents: re.Match[str]) -> str:
    return (accents[2] or " ") + accents[1]


def decode(data: bytes, charset: str, *, escapes: bool = True) -> tuple[str, int | None]:
    """The text, and the first byte that is no character of the set, if there is one.

    Without ``escapes``, those of MARC-8 are left for whoever cuts the text into subfields.
    """
    if charset == MARC8 and escapes and b"\x1b" in data:
        read = marc8.read_escaped(data)
        stored = "".join([character or " " for character in read])
        text = re.sub(f"(?s)([{marc8.accents()}]+)(.?)", _after_its_letter, stored)
        return unicodedata.normalize("NFC", _resolve_references(text)), 0x1B if None in read else None
    if charset in (MARC8, ISO5426):
        table = _high_bytes(charset)
        text = _MARKS_FIRST.sub(_after_its_letter, data.decode("latin-1").translate(table))
        if charset == MARC8:
            text = _resolve_references(text)
        return unicodedata.normalize("NFC", text), next((b for b in data if b > 127 and b not in table), None)
    try:
        return data.decode(charset), None
    except UnicodeDecodeError as error:
        return data.decode(charset, KEEP_BYTE), data[error.start]


def _score(words: Counter[bytes], charset: str, language: str = "spa") -> float:
    total = 0.0
    for word, count in words.most_common(2000):
        text, stray = decode(word, charset)
        # It is unlikely by chance that two bytes make one real letter.
        merged = len(word) - len(text) if likelihood(text) > 0 else 0
        letters = likelihood(text.replace("\x98", "").replace("\x9c", ""), language)
        total += (letters + merged - (0 if stray is None else 3)) * min(count, 3)
    return total


def _is_well_formed(words: Counter[bytes], charset: str) -> bool:
    """Whether every byte is of the set, and every accent makes a known letter with the one after it."""
    readings = [decode(word, charset) for word in words]
    return not any(stray is not None or _LOOSE_MARK.search(text) for text, stray in readings)


def charset_of_record(words: Counter[bytes], declared: str, usual: str) -> str:
    """Files get joined. A record has too few words to decide alone, so it differs only on clear evidence."""
    if usual in (MARC8, ISO5426):
        rival = "cp1252" if not _is_well_formed(words, usual) else usual
    else:
        rival = declared if declared in (MARC8, ISO5426) and _is_well_formed(words, declared) else usual
    if rival == usual:
        return usual
    score = _score(words, rival)
    return rival if score >= 1.5 * len(words) and score > _score(words, usual) else usual


def page_of_record(data: bytes, choice: EncodingChoice) -> str:
    """The file's own encoding, unless that is a code page and the record is plainly in its DOS or Windows partner."""
    if choice.decoder is None or choice.decoder.is_plain(data):
        return choice.name
    readings = choice.decoder.readings_of([data])
    return next(iter(readings)).stored_as if len(readings) == 1 else choice.name


def choose_charset(words: Counter[bytes], declared: str) -> EncodingChoice:
    """For the records that are not UTF-8, from their words with a high byte."""
    page = choose_encoding([[word] for word in words], "cp1252")
    languages = dict.fromkeys((MARC8, ISO5426, "cp1252", "cp850"), "spa")
    if page.decoder and page.name != "utf-8" and not _is_well_formed(words, MARC8):
        languages[page.name] = page.decoder.language
    scores = {
        charset: _score(words, charset, language) + (charset == declared) for charset, language in languages.items()
    }
    best, second = sorted(scores, key=scores.__getitem__, reverse=True)[:2]
    # A declaration that its bytes do not contradict is never overruled in silence.
    is_credible = declared in (MARC8, ISO5426) and best not in (MARC8, ISO5426) and _is_well_formed(words, declared)
    second = declared if is_credible else second
    word = next((word for word in words if decode(word, best)[0] != decode(word, second)[0]), None)
    is_close = word is not None and (is_credible or scores[best] - scores[second] < _CLOSE_CALL)
    rivals = {charset: decode(word or b"", charset)[0] for charset in (best, second)} if is_close else {}
    sample = decode(next(iter(words), b""), best)[0]
    return EncodingChoice(
        best,
        Message("it gives the most real letters in {count} words, such as “{word}”", count=len(words), word=sample),
        rivals or (page.rivals if best == page.name else {}),
        page.decoder if best == page.name else None,
    )
