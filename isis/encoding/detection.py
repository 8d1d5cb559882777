"""Telling from some records which readings a database needs, and how sure that is."""

from __future__ import annotations

import codecs
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import log

from isis.encoding.decoder import STRAY, Decoder
from isis.encoding.marc8_accents import LANGUAGES, Marc8Accents, find_marc8_accents
from isis.encoding.pages import Guess, letters_in, rank_pages, total_score, weighed
from isis.encoding.readings import (
    KEEP_BYTE,
    Cluster,
    Reading,
    accented_words,
    as_first_stored,
    cluster_score,
    clusters,
    is_valid_utf8,
)
from isis.encoding.writing import character_score, families, family_of, language_prior, likelihood
from isis.messages import IsisError, Message

UTF8 = Reading("utf-8")
_MISREADINGS = [
    Reading(*pair) for pair in (("cp850", "cp1252"), ("cp1252", "cp850"), ("utf-8", "cp1252"), ("utf-8", "cp850"))
]
_EAST_ASIAN = (
    "gb18030",
    "gb2312",
    "gbk",
    "big5",
    "big5hkscs",
    "cp950",
    "shift_jis",
    "cp932",
    "euc_jp",
    "euc_kr",
    "cp949",
)
_CLEAR_LEAD = 3.0
_TOSS_UP = 1.0
# The mean score of a letter, which is about -3 in real text.
_STRAINED, _NONSENSICAL = -4.5, -7.5
# A letter that scores less is out of place. Foreign words and slips of the finger give a few, but not of many kinds.
_MISFIT, _FEWEST_MISFITS, _MISFIT_SHARE = -7.5, 3, 0.06
_ASCII = bytes(range(32, 127))

# The fields of one record.
Values = Sequence[bytes]


@dataclass(frozen=True)
class EncodingChoice:
    name: str
    reason: Message
    # For a close call: the same word in the reading that was chosen and in the runner-up.
    rivals: dict[str, str] = field(default_factory=dict)
    # None where one encoding reads everything, with no judging.
    decoder: Decoder | None = None
    marc8_accents: Marc8Accents | None = None


def named_encoding(name: str) -> EncodingChoice:
    """The user's own choice, checked."""
    aliases = {"ansi": "cp1252", "windows": "cp1252", "dos": "cp850", "oem": "cp850"}
    try:
        codec = codecs.lookup(aliases.get(name.lower(), name)).name.removesuffix("-sig")
        usable = _ASCII.decode(codec) == _ASCII.decode("ascii")
    except (LookupError, ValueError):
        usable = False
    if not usable:
        raise IsisError(
            "{name} is not an encoding that a database can have. Try cp850 (DOS), cp1252 (Windows) or utf-8.", name=name
        )
    return EncodingChoice(codec, Message("chosen with --encoding"))


def _clusters_in(records: Iterable[Values]) -> list[Cluster]:
    text = b"\n".join(dict.fromkeys(value for values in records for value in values if not value.isascii()))
    return [cluster for *_, cluster in clusters(text)]


def choose_encoding(records: Sequence[Values], likely: str = "") -> EncodingChoice:
    """From the fields of some records. ``likely`` is the code page that such a file is expected to have."""
    found = _clusters_in(records)
    if not found:
        return EncodingChoice("ascii", Message("there are no accented letters"))
    is_unicode = {run: is_valid_utf8(run) for run in {cluster.run for cluster in found}}
    legacy = [cluster for cluster in found if not is_unicode[cluster.run]]
    if 2 * len(legacy) < len(found):
        return _in_unicode(records, weighed(c for c in found if is_unicode[c.run]), weighed(legacy))
    return _in_code_pages(records, weighed(legacy), likely)


def choose_for_database(records: Sequence[Values], likely: str = "") -> EncodingChoice:
    """As `choose_encoding`, for text that may have MARC-8's accents among its own."""
    if accents := find_marc8_accents(value for values in records for value in values):
        rest = choose_encoding([[accents.pairs.sub(b"e", value) for value in values] for values in records], likely)
        if rest.decoder is None:
            return EncodingChoice("cp1252", Message("its accents are those of MARC-8"), marc8_accents=accents)
        if rest.decoder.language in LANGUAGES:
            return replace(rest, marc8_accents=accents)
    return choose_encoding(records, likely)


def _in_code_pages(records: Sequence[Values], sample: Mapping[Cluster, float], likely: str) -> EncodingChoice:
    best, *others = rank_pages(sample, likely)
    text = b"\n".join(value for values in records[:300] for value in values if not value.isascii())
    words = list(dict.fromkeys(accented_words(text)))
    fit = best.score / letters_in(sample)
    is_dense = letters_in(sample) > 3 * sum(sample.values())
    if is_dense and (fit < _STRAINED or best.language == "tha") and (wide := _east_asian(text)):
        return EncodingChoice(wide, _reason(words, wide, best.language))
    rival, cluster = _runner_up(best, others, sample)
    lead = best.score - rival.score
    if rival is not best and lead < _TOSS_UP and not likely and _chardet_vote(text) == rival.page_for(cluster):
        best, rival = rival, best
    decoder = _settled(records, [Reading(best.page), Reading(best.partner), UTF8], best.language)
    rivals = {}
    if rival is not best and (lead < _CLEAR_LEAD or fit < _NONSENSICAL or _has_misfits(sample, best)):
        word = next((word for word in words if cluster.run in word), cluster.run)
        chosen = next(iter(decoder.readings_of([b"".join(cluster)]))) if not decoder.is_simple else decoder.usual
        for other in (best.page_for(cluster), rival.page_for(cluster)):
            if _read(word, other) != _read(word, chosen.codec):
                rivals = {page: _read(word, page) for page in (chosen.codec, other)}
    return EncodingChoice(decoder.usual.codec, _reason(words, decoder.usual.codec, best.language), rivals, decoder)


def _has_misfits(sample: Mapping[Cluster, float], guess: Guess) -> bool:
    """Whether so many accents are out of place, even in the best page, that the true one may not be on the list."""
    misfits = [
        (cluster, weight)
        for cluster, weight in sample.items()
        if (cluster.before[1:] + cluster.after).strip().isalpha()
        and cluster_score(cluster, Reading(guess.page_for(cluster)), guess.language) < _MISFIT * len(cluster.run)
    ]
    kinds = {cluster.run for cluster, _ in misfits}
    return len(kinds) >= _FEWEST_MISFITS and sum(w for _, w in misfits) >= _MISFIT_SHARE * sum(sample.values())


def _runner_up(best: Guess, others: Sequence[Guess], sample: Iterable[Cluster]) -> tuple[Guess, Cluster]:
    """The likeliest guess that would give another text, and where; the best one itself if there is none."""
    texts = {cluster: _read(cluster.run, best.page_for(cluster)) for cluster in sample}
    for guess in others:
        for cluster, text in texts.items():
            # A few strays do not put the page of all the rest in doubt.
            agrees = _read(cluster.run, guess.page) == _read(cluster.run, best.page)
            is_same_page = agrees and guess.is_mixed != best.is_mixed
            if not is_same_page and _read(cluster.run, guess.page_for(cluster)) != text:
                return guess, cluster
    return best, next(iter(texts))


def _in_unicode(
    records: Sequence[Values], sample: Mapping[Cluster, float], legacy: Mapping[Cluster, float]
) -> EncodingChoice:
    """UTF-8, some or all of which may have been made from misread text, or have a code page's bytes among it."""
    language = _language_of(sample, UTF8)
    readings = [UTF8, *_MISREADINGS]
    plain = total_score(sample, UTF8, language)
    if plain < -5 * sum(weight * len(cluster.run.decode()) for cluster, weight in sample.items()):
        for misread_as in ("cp1252", "cp850", "cp437"):
            if inner := _first_stored(sample, misread_as):
                guess = rank_pages(inner)[0]
                reading = Reading("utf-8" if all(is_valid_utf8(c.run) for c in inner) else guess.page, misread_as)
                meant = _language_of(sample, reading)
                if (score := total_score(sample, reading, meant)) > plain - 2 * STRAY:
                    plain, language, readings = score, meant, [UTF8, reading, *_MISREADINGS]
    if legacy:
        guess = rank_pages(legacy, next(iter(family_of(language).windows)))[0]
        pages = [guess.page, guess.partner]
        language = guess.language if letters_in(legacy) > 30 else language
    else:
        pages = [*family_of(language).windows, *list(family_of(language).dos)[:1]]
    decoder = _settled(records, [*readings, *map(Reading, pages)], language)
    return EncodingChoice(decoder.usual.stored_as, Message("its accented letters are valid UTF-8"), {}, decoder)


def _language_of(sample: Mapping[Cluster, float], reading: Reading) -> str:
    letters: Counter[str] = Counter()
    for cluster, weight in sample.items():
        letters.update(dict.fromkeys(reading.read(cluster.run) or "", round(weight)))
    scores = {
        language: language_prior(language)
        + max(family.windows.values())
        + sum(n * character_score(letter, language) for letter, n in letters.most_common(60))
        for family in families()
        for language in family.languages
    }
    return max(scores, key=scores.__getitem__)


def _first_stored(sample: Mapping[Cluster, float], misread_as: str) -> dict[Cluster, float]:
    inner = {}
    for cluster, weight in sample.items():
        with suppress(UnicodeError):
            inner[cluster._replace(run=as_first_stored(cluster.run, misread_as))] = weight
    return inner


def _settled(records: Sequence[Values], readings: Sequence[Reading], language: str) -> Decoder:
    """The readings that the records bear out get their share as a prior, and the rest remain as strays."""
    priors = dict.fromkeys(readings, STRAY) | {readings[0]: 0.0}
    enough = min(len(records) / 10, max(2, len(records) / 100))
    for _ in range(2):
        decoder = Decoder(priors, language)
        used = Counter(
            reading
            for values in records
            for reading in ([decoder.usual] if decoder.is_plain(b"".join(values)) else decoder.readings_of(values))
        )
        shares = {reading: n / len(records) for reading, n in used.items() if n >= enough}
        if list(shares) == [decoder.usual] and decoder.is_simple:
            return decoder
        ordered = sorted(priors, key=lambda reading: -used[reading])
        priors = {r: log(used[r] / used[ordered[0]]) if r in shares else STRAY for r in ordered}
    return Decoder(priors, language)


def _reason(words: Sequence[bytes], page: str, language: str) -> Message:
    sample = max((_read(word, page) for word in words[:20]), key=lambda word: min(2, likelihood(word, language)))
    return Message("it gives the most real letters in {count} words, such as “{word}”", count=len(words), word=sample)


def _read(word: bytes, page: str) -> str:
    return word.decode(page, "replace")


def _chardet_vote(text: bytes) -> str:
    """Alone chardet misreads real catalogues, and it loads slowly, so it is asked only if it could tip the scale."""
    import chardet

    try:
        name = codecs.lookup(chardet.detect(text[: 2**16])["encoding"] or "").name
    except LookupError:
        return ""
    return "cp1252" if name in ("iso8859-1", "iso8859-15") else name


def _east_asian(text: bytes) -> str:
    """Letters of two bytes are nonsense in every page of one."""
    name = _chardet_vote(text)
    return name if name in _EAST_ASIAN and Reading(name).read(text) is not None and len(text) > 20 else ""


def decode_text(data: bytes, likely: str | None = None) -> str:
    """A small text file in whichever encoding it was saved; ``likely`` settles a close call."""
    if is_valid_utf8(data):
        return data.decode()
    likely = "" if likely in (None, "ascii", "utf-8") else likely
    choice = choose_encoding([[data[: 2**18]]], likely or "")
    is_judged = any(likely in family.dos | family.windows for family in families())
    page = likely if likely and choice.name != "utf-8" and (choice.rivals or not is_judged) else choice.name
    return data.decode(page, KEEP_BYTE)
