"""What a MARC 21 record says of its edition, in the form in which it is compared."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from formats.marc.dialect import MARC21
from formats.marc.record import MarcField, MarcRecord
from formats.matching.words import LISTS, TABLES, Words, compared_words, in_small_letters
from formats.summary import year_of

MONOGRAPH, SERIAL, ANALYTIC = "m", "s", "a"
PRINT = "print"
_LEVELS = {"s": SERIAL, "i": SERIAL, "a": ANALYTIC, "b": ANALYTIC}
_MEDIA = [(medium, frozenset(text.split())) for medium, text in TABLES["media"].items()]
_SMALL, _PART, _VOLUME = LISTS["small"], LISTS["part"], LISTS["volume"]
_NUMBERS_OF_PARTS: dict[str, str] = TABLES["numbers-of-parts"]
_NOT_A_NAME = _SMALL | LISTS["not-a-name"]
_YEAR = re.compile(r"(?<!\d)(?:1[4-9]|20)\d\d(?!\d)")
_ISBN = re.compile(r"(?:97[89])?(\d{9})[\dXx](?!\d)")
_ISSN = re.compile(r"\d{7}[\dXx]")
_DIGITS = re.compile(r"\d{1,6}")
_THOUSANDS = re.compile(r"(?<=\b\d)[.,](?=\d{3}\b)")
_SIZE = re.compile(r"[\d.,x ]+(?:cm|mm)\b")
_DOTTED = re.compile(r"\b(?:[^\W\d]\. ?){2,}(?:[^\W\d]\b)?")
_VOLUME_WORDS = "|".join(sorted(_VOLUME))
_COUNT = re.compile(rf"(\d{{1,4}}) ?(?:{_VOLUME_WORDS})\b")
_MAY_NAME_VOLUME = re.compile(rf"\b(?:{_VOLUME_WORDS})(?![^\W\d])", re.IGNORECASE)
_THESIS = tuple(LISTS["thesis"])
_MOST_WORDS = 60
_START_OF_NOTE = 20  # letters
_UNCOUNTED = 9999  # the volumes of a set that says only "v."
_LAST_VOLUME = 999


class Traits(NamedTuple):
    """Made of text, numbers and tuples only, so that it can be stored. What a record does not say is empty."""

    level: str
    medium: str
    language: str
    is_thesis: bool
    title: Words  # the title proper
    subtitle: Words
    part_name: Words
    volume: Words  # the numbers or letters of the part that the title names
    noted_volume: Words  # of those that a note, the extent, an ISBN or the copies name
    persons: tuple[Words, ...]  # each with the surname first
    bodies: tuple[Words, ...]
    credited: Words  # the statement of responsibility
    meeting: Words  # its number and year
    edition: int  # 0 if it has no number
    edition_words: Words
    years: tuple[int, ...]
    places: Words
    publishers: tuple[Words, ...]  # with their small words, which an acronym may need
    pages: tuple[int, ...]  # the longest sequence, then the sum of all
    volumes: int
    numbers: Words  # ISBNs without prefix and check digit, and ISSNs
    series_numbers: Words
    contents: Words
    host: Words
    place_in_host: Words

    @property
    def as_cited(self) -> Words:
        return self.title + self.part_name + self.volume


def traits_of(record: MarcRecord, volumes_of_copies: Sequence[str] = ()) -> Traits:
    """``volumes_of_copies`` has, for each of the record's items, the volume that it is said to be."""
    by_tag: dict[str, list[MarcField]] = {}
    for field in record.fields:
        by_tag.setdefault(field.tag, []).append(field)

    def fields(*tags: str) -> list[MarcField]:
        return [field for tag in tags if tag in by_tag for field in by_tag[tag]]

    def texts(codes: str, *tags: str) -> list[str]:
        return [text for tag in tags for field in by_tag.get(tag, ()) for c, text in field.subfields if c in codes]

    level = _LEVELS.get(record.leader[7:8], MONOGRAPH)
    title, subtitle, part_name, volume = _title(fields(MARC21.title))
    extent = " ".join(texts("a", "300"))
    pages, volumes, volume_in_extent = _extent(extent) if level != SERIAL else ((), 0, ())
    notes, credits, statement = texts("a", "500", "590"), texts("c", "245"), texts("a", "250")
    noted = _noted_volume([*notes, *credits, *statement], texts("agt", "505"), fields("020"), volumes_of_copies)
    edition, edition_words = _edition(" ".join(statement))
    # With no pages to show that it is a book, the start of a note may say that it is a disc.
    material = [*texts("h", "245"), extent]
    if not extent:
        material.append(TABLES["forms"].get(record.data("008")[23:24], ""))
    if level == MONOGRAPH and not (pages or volumes):
        material += [note[:_START_OF_NOTE] for note in notes]
    language = record.data("008")[35:38]
    return Traits(
        level,
        _medium(" ".join(material), record.leader[6:7]),
        language if language.isalpha() and language not in ("und", "mul", "zxx") else "",
        "502" in by_tag or any(note[:_START_OF_NOTE].lower().startswith(_THESIS) for note in notes),
        title,
        subtitle,
        part_name,
        volume,
        volume_in_extent or noted if level == MONOGRAPH else (),
        tuple(filter(None, [name_of(field.get("a")) for field in fields("100", "700") if not field.get("t")])),
        tuple(filter(None, [_body(" ".join(field.get_all("ab"))) for field in fields("110", "111", "710", "711")])),
        _significant(credits),
        _numerals(texts("nd", "111") or texts("nd", "711")),
        edition,
        edition_words,
        _years(" ".join(texts("c", "260", "264")) or year_of(record, MARC21), level),
        tuple([word for text in texts("a", "260", "264") for word in _body(text) if word not in _SMALL]),
        tuple(filter(None, [_body(name) for text in texts("b", "260", "264") for name in text.split(";")])),
        pages,
        volumes,
        standard_numbers(texts("a", "020"), texts("a", "022") if level == SERIAL else ()),
        _numerals(texts("v", "490", "440")),
        _significant(texts("at", "505")),
        _significant(texts("t", "773")),
        _numerals(texts("g", "773")),
    )


def standard_numbers(isbns: Iterable[str], issns: Iterable[str]) -> Words:
    """The same for the ten- and thirteen-digit forms of an ISBN."""
    numbers = {found[1] for text in isbns if (found := _ISBN.match(text.replace("-", "")))}
    numbers.update([found[0].upper() for text in issns if (found := _ISSN.match(text.replace("-", "")))])
    return tuple(sorted(number for number in numbers if number.strip("0")))


def cited_title(text: str) -> Words:
    """Title proper and volume of a title that another record cites, as `Traits.as_cited` gives them."""
    title, _, _, volume = _title([MarcField(MARC21.title, "  ", [("a", text.partition(" / ")[0])])])
    return title + volume


def _significant(texts: list[str]) -> Words:
    return (
        tuple([word for word in compared_words(" ".join(texts)) if word not in _SMALL][:_MOST_WORDS]) if texts else ()
    )


def _numerals(texts: list[str]) -> Words:
    return tuple([word for word in compared_words(" ".join(texts)) if word.isdecimal()]) if texts else ()


def _title(fields: list[MarcField]) -> tuple[Words, Words, Words, Words]:
    """Title proper, subtitle, name of the part, and volume. A parallel title is left out."""
    parts: dict[str, list[str]] = {"a": [], "b": [], "p": []}
    volume: list[str] = []
    is_parallel = False
    for code, text in fields[0].subfields if fields else ():
        if code in "abnp" and not (is_parallel and code == "b"):
            for place, piece in enumerate(text.partition(" = ")[0].split(":", 1)):
                words = _take_volume(compared_words(piece)[:_MOST_WORDS], volume, is_numbering=code == "n")
                parts["p" if code == "n" else "b" if place and code == "a" else code] += words
        is_parallel = text.rstrip().endswith("=")
    if not parts["a"]:  # the title is a number, or a small word
        parts["a"] = compared_words(fields[0].get("a"))[:_MOST_WORDS] if fields else []
    return tuple(parts["a"]), tuple(parts["b"]), tuple(parts["p"]), tuple(volume)


def _designation(word: str) -> str:
    """The number or letter that a word is, if it follows a word for a part."""
    if word.isdecimal():
        return word if len(word) <= len(str(_LAST_VOLUME)) else ""
    return _NUMBERS_OF_PARTS.get(word) or (word if len(word) == 1 else "")


def _take_volume(words: list[str], volume: list[str], *, is_numbering: bool) -> list[str]:
    """Move what numbers a part to ``volume``, and return the other words that count."""
    kept, at, last = [], 0, len(words) - 1
    while at <= last:
        word, following = words[at], words[at + 1] if at < last else ""
        is_letter_amid = following in _SMALL and at + 1 < last and not is_numbering and following != "dos"
        if word in _PART and _designation(following) and not is_letter_amid:
            volume.append(_designation(following))
            at += 1
        elif following in _PART and word.isdecimal() and _designation(word) and not _names_part(words, at + 1):
            volume.append(word)
            at += 1
        elif (is_numbering or at == last) and word not in ("dos", "s") and _designation(word):
            volume.append(_designation(word))
        elif word not in _SMALL:
            kept.append(word)
        at += 1
    return kept


def _names_part(words: list[str], at: int) -> bool:
    return at + 1 < len(words) and words[at + 1].isdecimal()


def _volumes_in(text: str) -> list[str]:
    """The volumes that a note names: "posee t. 2 y 3", "segunda parte". "En 2 v." is a count, and names none."""
    if not _MAY_NAME_VOLUME.search(text):
        return []
    words = compared_words(text)
    found: list[str] = []
    if not LISTS["other-book"].isdisjoint(words[:4]):
        return []
    for at, word in enumerate(words):
        if word in _VOLUME:
            before = len(found)
            for following in words[at + 1 : at + 12]:
                if following.isdecimal() or following in _NUMBERS_OF_PARTS:
                    found.append(_designation(following))
                elif following not in _SMALL or len(found) == before:
                    break
            is_ordinal = word.startswith(("part", "tomo")) and not word.endswith("s")
            if len(found) == before and at and is_ordinal and words[at - 1].isdecimal():
                found.append(words[at - 1])
    return list(filter(None, found))


def _noted_volume(notes: list[str], contents: list[str], isbns: list[MarcField], of_copies: Sequence[str]) -> Words:
    found = {volume for note in notes for volume in _volumes_in(note)}
    if not found and contents:
        # The contents of one volume often list its "parts".
        found = set(_volumes_in(re.sub(r"(?i)\b(?:parte?|pte?)\b", "", " ".join(contents))))
    if not found:
        found = {volume for field in isbns for text in field.get_all("aq") for volume in _volumes_in(text)}
    if not found and of_copies and all(of_copies):
        found = {volume for text in of_copies for volume in _numerals([text])[:1]}
    return tuple(sorted(found))


@lru_cache(maxsize=4096)
def _extent(text: str) -> tuple[tuple[int, ...], int, Words]:
    """Pages, how many volumes, and which volume."""
    text = _SIZE.sub(" ", _THOUSANDS.sub("", in_small_letters(text)))
    if text.strip(" .:;") in _VOLUME:
        return (), _UNCOUNTED, ()
    counted = _COUNT.search(text)
    named = () if counted else tuple(_volumes_in(text.partition(",")[0])[:1])
    sequences = [int(number) for number in _DIGITS.findall(_COUNT.sub(" ", text))][len(named) :]
    pages = (max(sequences), sum(sequences)) if sequences and max(sequences) > 2 else ()
    return pages, int(counted[1]) if counted else 0, named if pages else ()


@lru_cache(maxsize=4096)
def _medium(text: str, record_type: str) -> str:
    words = compared_words(text.partition("+")[0])
    of_type: str = TABLES["types"].get(record_type, PRINT)
    named = next((medium for medium, signs in _MEDIA if not signs.isdisjoint(words)), of_type)
    return of_type if named == "disc" and of_type != PRINT else named


@lru_cache(maxsize=1024)
def _edition(text: str) -> tuple[int, Words]:
    """The number of a reprint is not that of an edition."""
    words = compared_words(text)
    numbers = (
        int(word)
        for word, following in zip(words, [*words[1:], ""], strict=False)
        if word.isdecimal() and len(word) < 4 and not following.startswith(("reimp", "impr", "print", "tir"))
    )
    return next(numbers, 0), tuple(word for word in words if word in LISTS["revised"] or word in LISTS["companion"])


@lru_cache(maxsize=1024)
def _years(text: str, level: str) -> tuple[int, ...]:
    years = [int(year) for year in _YEAR.findall(text)]
    return tuple(years[:1] if level == SERIAL else sorted(set(years)))


@lru_cache(maxsize=4096)
def name_of(text: str) -> Words:
    """A surname is longer than an initial, wherever it was typed."""
    words = re.findall(r"[^\W\d_]+", in_small_letters(text.partition("(")[0]))[:8]
    kept = [word for word in words if len(word) == 1 or word not in _NOT_A_NAME]
    first = next((at for at, word in enumerate(kept) if len(word) > 1), None)
    return () if first is None else (*kept[first:], *kept[:first])


@lru_cache(maxsize=4096)
def _body(text: str) -> Words:
    """Of a body, a publisher or a place. "C.E.A.L." is one word, and "[s.n.]" none."""
    words = compared_words(_DOTTED.sub(lambda found: re.sub(r"\W", "", found[0]) + " ", text))[:_MOST_WORDS]
    is_unknown = all(word in LISTS["unknown"] or word in _SMALL or word in LISTS["trade"] for word in words)
    return () if is_unknown or "identified" in words else tuple(words)
