"""Deciding a database's character encoding, which no ISIS file records."""

from __future__ import annotations

import codecs
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from isis.messages import IsisError, Message

# On a tie the earlier wins. cp437 reads like cp850 but for a few capitals, so it needs evidence of its own.
CODE_PAGES = ("cp850", "cp1252", "cp437")
_WORD = re.compile(rb"[0-9A-Za-z]{0,24}[\x80-\xff][0-9A-Za-z\x80-\xff]{0,40}")
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}")
_COMMON = frozenset("áéíóúñüçãõâêôàÁÉÍÓÚÑÜÇÃÕÂÊÔÀ")
_EUROPEAN = frozenset("èëîïìòùûäöåæøœßÈËÎÏÌÒÙÛÄÖÅÆØŒ")
_SIGNS = frozenset("«»“”‘’–—…°±²³½¼©®§£€·´µαπΣσΩΦδε≥≤≈√∞")
_CHARDET_VOTE = 1.5
_CLEAR_LEAD = 4.0
_ASCII = bytes(range(32, 127))


@dataclass(frozen=True)
class EncodingChoice:
    name: str
    reason: Message
    # For a close call: the same word in each reading that is still in the running.
    rivals: dict[str, str] = field(default_factory=dict)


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


def accented_words(text: bytes) -> list[bytes]:
    return [] if text.isascii() else _WORD.findall(text)


def choose_encoding(words: Counter[bytes], context: Iterable[bytes] = (), likely: str = "") -> EncodingChoice:
    """Decide from the words that hold a high byte. ``context`` is running text, for chardet.

    ``likely`` is the code page that such a file usually has, which then votes in place of chardet.
    """
    if not words:
        return EncodingChoice("ascii", Message("there are no accented letters"))
    if _is_utf8(words):
        return EncodingChoice("utf-8", Message("its accented letters are valid UTF-8"))
    # A word counts for a little more when it recurs, but one odd journal title must not outvote the rest.
    scores = {page: sum(_word_score(word, page) * min(n, 3) for word, n in words.items()) for page in CODE_PAGES}
    scores["cp437"] -= _CHARDET_VOTE
    if abs(max(scores["cp850"], scores["cp437"]) - scores["cp1252"]) <= _CHARDET_VOTE:
        scores[likely or _chardet_vote(b"\n".join(context) or b" ".join(words))] += _CHARDET_VOTE
    best = max(scores, key=scores.__getitem__)
    rivals = {}
    for page in CODE_PAGES:
        differing = [word for word, _ in words.most_common() if _read(word, page) != _read(word, best)]
        margin = _CHARDET_VOTE if page == "cp437" else max(_CLEAR_LEAD, 0.3 * len(differing))
        if differing and (scores[best] - scores[page] < margin or scores[best] <= 0):
            rivals = {best: _read(differing[0], best), page: _read(differing[0], page)}
            break
    sample = _read(max(words, key=lambda word: (_word_score(word, best) > 0, words[word])), best)
    reason = Message("it gives the most real letters in {count} words, such as “{word}”", count=len(words), word=sample)
    return EncodingChoice(best, reason, rivals)


def _is_utf8(words: Counter[bytes]) -> bool:
    """Strictly valid, or so nearly that the rest are strays. A code page almost never forms valid sequences."""
    valid = sum(n for word, n in words.items() if _UTF8_SEQUENCE.sub(b"", word).isascii())
    return 2 * valid > words.total()


def is_made_of(text: str, latin_1: bytes) -> bool:
    """Whether every character is one of these. Much quicker than a regular expression."""
    data = text.encode("latin-1", "ignore")
    return len(data) == len(text) and not data.translate(None, latin_1)


def is_utf8(text: bytes) -> bool:
    try:
        text.decode()
    except UnicodeDecodeError:
        return _is_utf8(Counter(accented_words(text)))
    return True


def _read(word: bytes, page: str) -> str:
    return word.decode(page, "replace")


def _word_score(word: bytes, page: str) -> float:
    return likelihood(_read(word, page))


def likelihood(text: str) -> float:
    """How much the accented letters of a text look like real writing: up to 2 for each, below 0 for nonsense."""
    padded = f" {text} "
    return sum(_letter_score(padded[at], letter, padded[at + 2]) for at, letter in enumerate(text) if letter > "~")


def _letter_score(before: str, letter: str, after: str) -> float:
    if letter in "¿¡":
        return 1.5 if not before.isalnum() and after.isalpha() else -2
    if letter in "ºª°":
        return 2 if (before.isdigit() or before in "nNM") and not after.isalpha() else -1
    if letter in _COMMON or letter in _EUROPEAN:
        if not before.isalpha() and not after.isalpha():
            return 0.5 if letter in "àéóÀÉ" else 0
        if letter.isupper() and before.islower():
            return -2
        if letter.islower() and before.isupper() and after.isupper():
            return 0.5  # typed in capitals on a keyboard that had no accented ones
        if letter.isupper() and before.isupper() and after.islower():
            return -1
        return 2 if letter in _COMMON else 1
    if letter in "’´" and before.isalpha():
        return 0.5
    if letter in _SIGNS:
        return -2 if before.isalpha() and after.isalpha() and letter not in "–—" else 0.5
    return -0.5 if letter.isalpha() else -2


def _chardet_vote(text: bytes) -> str:
    """Alone chardet misreads real catalogues, and it loads slowly, so it is asked only if it could tip the scale."""
    import chardet

    guess = (chardet.detect(text[: 2**16])["encoding"] or "").lower()
    return "cp850" if re.search(r"(437|85\d)$", guess) and not guess.startswith("iso") else "cp1252"


def _keep_byte(error: UnicodeError) -> tuple[str, int]:
    """Read a stray byte as the character of the same number, so that it can still be seen and mended."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("latin-1"), error.end


KEEP_BYTE = "isis-keep-byte"
codecs.register_error(KEEP_BYTE, _keep_byte)


def decode_text(data: bytes, likely: str | None = None) -> str:
    """A small text file in whichever encoding it was saved; ``likely`` settles a close call."""
    choice = choose_encoding(Counter(accented_words(data)), [data])
    if likely and likely not in ("ascii", "utf-8") and (choice.rivals or likely not in CODE_PAGES):
        return data.decode(choice.name if choice.name == "utf-8" else likely, KEEP_BYTE)
    return data.decode(choice.name, KEEP_BYTE)
