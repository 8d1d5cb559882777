"""Repairs of typing habits and encoding accidents, made only where they are safe."""

from __future__ import annotations

import re

from formats.text import words
from isis.encoding import KEEP_BYTE, has_nonsense

_ORDINARY_LETTERS = "áéíóúñüçàèìòùâêîôûãõäëïöÁÉÍÑÜÇ¿¡ºª°«»"
# Anything beyond ordinary Western text, and the letter pairs that a wrong encoding leaves.
ODD_CHARACTER = re.compile(f"[^ -z|-~{_ORDINARY_LETTERS}](?<![^a-z][ÓÚ])(?<!^[ÓÚ])")
_ORDINARY = bytes(range(32, 127)).replace(b"{", b"") + _ORDINARY_LETTERS.encode("latin-1")
# Ó and Ú are ordinary, except after a small letter. Two patterns with a fixed start are quicker than one.
_LATE_O, _LATE_U = re.compile(rb"\xd3(?<=[a-z].)"), re.compile(rb"\xda(?<=[a-z].)")
_MISREAD_UTF8 = re.compile(r"[ÃÂÄÅÈ├┬][^\x00-\x7f]|â€|ÔÇ")
_DEAD_KEY = re.compile(r"\w\{[aeiou](?![^{]*\})")
_STRAY_LEAD = re.compile(r"Â(?=[ÁÉÍÓÚÑÜÇáéíóúñüç])")
# Marks stand around whole words. <100=cien> gives a word to sort by; <n=2> is no mark.
_MARKED = re.compile(r"(?<!\w)<([^<>=\s](?:[^<>=]*[^<>=\s])?)(?:=[^\W\d]{3}[\w ]*)?>(?!\w)")
_SORTED_AS = re.compile(r"<([^\W\d]{2,})=[^\W\d]{3,}>(?=\w)")  # <Mc=mac>Quail
_SORTED_LETTER = re.compile(r"<([À-ÿ])=[A-Za-z]{1,2}>")  # M<ü=ue>ller
_HTML = re.compile(r"</?(?:p|br|div|span|font|b|i|u|em|strong|ul|ol|li|h[1-6])(?:\s[^<>]*)?/?>", re.IGNORECASE)
_HTML_BREAK = re.compile(r"</?(?:p|br|div|li|h\d)\b", re.IGNORECASE)
_MARKED_ARTICLE = re.compile(r"^<([^\W\d]{1,5}[ '’])>(?=\w)")
_TERM = re.compile(r"<([^<>]*)>")
_ONLY_TERMS = re.compile(r"(?:<\w[^<>]*(?<=\w)>)+")
_SLASHED = re.compile(r"(?<![\w/:])/\s*((?:[^/]|(?<=\bs)/|(?<=\bs\.)/)+?)\s*/(?![\w/])", re.IGNORECASE)
_VOWELS = "aeiouyáéíóúü"


def is_ordinary(text: str) -> bool:
    """A quick test that nearly all text passes, and none that `repair_encoding` would look at."""
    try:
        data = text.encode("latin-1")
    except UnicodeEncodeError:
        return False
    rare = data.translate(None, _ORDINARY)
    return not rare or not (rare.strip(b"\xd3\xda") or _LATE_O.search(data) or _LATE_U.search(data))


def undo_double_encoding(text: str) -> str:
    """UTF-8 that was read as a code page, put right. Other text comes back unchanged."""
    for _ in range(2):
        if not _MISREAD_UTF8.search(text):
            break
        # Word by word, as sound and misread text get mixed in one field.
        text = " ".join([_reread(word) for word in text.split(" ")])
    return text


def _reread(word: str) -> str:
    if _MISREAD_UTF8.search(word):
        for page in ("cp1252", "cp850", "cp437"):
            try:
                return word.encode(page, KEEP_BYTE).decode("utf-8")
            except UnicodeError:
                continue
    return word


def mending_code(mended: str) -> str:
    """The finding for a text whose double encoding was undone."""
    return "encoding-partial" if has_nonsense(mended) else "double-encoding"


def repair_encoding(text: str) -> tuple[str, str]:
    """The text as it was meant, and the code of the finding to report ("" if nothing is wrong).

    Text in another code page than the rest has been dealt with already, when its record was decoded.
    """
    mended = _STRAY_LEAD.sub("", undo_double_encoding(text))
    if mended != text:
        return mended, mending_code(mended)
    return text, "odd-characters" if has_nonsense(text) or _DEAD_KEY.search(text) else ""


def without_marks(text: str) -> str:
    """Drop the ``<…>`` that mark words for the index. Comparisons and HTML are left alone."""
    if "<" not in text or "</" in text:
        return text
    text = _SORTED_LETTER.sub(r"\1", text) if "=" in text else text
    return _MARKED.sub(r"\1", _MARKED_ARTICLE.sub(r"\1", _SORTED_AS.sub(r"\1", text)).replace("><", ">; <"))


def without_html(text: str) -> str:
    """The words of what an editor of web pages stored. A text that only names a tag is left alone."""
    if "</" not in text or not _HTML.match(text):
        return text
    return " ".join(_HTML.sub(lambda tag: " " if _HTML_BREAK.match(tag[0]) else "", text).split())


def marks_to_brackets(text: str) -> str:
    return _TERM.sub(r"[\1]", text)


def marked_terms(text: str) -> list[str]:
    return _MARKED.findall(text)


def split_terms(text: str) -> list[str]:
    """The terms of ``<ONE><TWO>``, or of ``ONE%TWO`` as ISIS data entry separates them."""
    if _ONLY_TERMS.fullmatch(text):
        return text[1:-1].split("><")
    if text.startswith("<") != text.endswith(">") and ("><" in text or not _TERM.search(text)) and len(text) > 1:
        text = f"<{text.strip('<>')}>"  # the first or the last mark was forgotten
    if "<" in text and _TERM.search(text):
        # Marks inside a phrase only pick words for the index; the phrase is the term.
        outside = _TERM.sub("", text)
        parts = _TERM.split(text) if text.startswith("<") or not outside.strip(" ;,.-/") else [without_marks(text)]
        return [term for part in parts if (term := part.strip(" ;,<>%")).strip(" .-/\0")]
    if "%" in text:
        return [term for part in re.split(r"(?<![\d ])%|%(?=[^\W\d])", text) if (term := part.strip())]
    return [text]


def slashes_to_brackets(text: str) -> str:
    """Old keyboards had no square brackets: ``/c.1922/`` is ``[c.1922]``."""
    if text.count("/") < 2 or "://" in text:
        return text
    return _SLASHED.sub(_bracket, text)


def _bracket(found: re.Match[str]) -> str:
    # "A / B / C" is a list: a bracket touches what it encloses on one side at least.
    return found[0] if found[0].startswith("/ ") and found[0].endswith(" /") else f"[{found[1]}]"


def starts_a_word(code: str, text: str, known: bool) -> bool:
    """Whether what follows a ``^`` is the text's own first letter: ``^Buenos Aires``, ``^D. J.``, ``^1995``."""
    if not code.isalpha():
        return not known or not text.strip()
    if code.islower() or not text:
        return not known and words.pattern("small-word").match(code + text) is not None
    following = text[0]
    if following.isupper() and text[1:2].islower():
        return False
    if not known:
        return True
    if following in ".'" or (following.isalpha() and not text[1:2].isalpha() and following.islower()):
        return True
    pair = (code + following).lower()
    pronounceable = pair[0] in _VOWELS or pair[1] in _VOWELS + "lrh" or pair in ("st", "sp", "sc", "sm", "mc", "ps")
    return following.isalpha() and text[1:2].isalpha() and pronounceable and pair[0] != pair[1]
