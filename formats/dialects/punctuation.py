"""UNIMARC tells its elements apart by subfield, and MARC 21 by ISBD signs. This turns one into the other."""

from __future__ import annotations

import re
from collections.abc import Sequence

from formats.dialects.rows import RUN_ON, Pair
from formats.marc import isbd
from formats.marc.record import Subfields
from formats.text import words

BEGIN, END = "\x98", "\x9c"
_NON_SORTING = re.compile("^(.{0,3}?)(?:[\x98\x88]|<<)(.*?)(?:[\x9c\x89]|>>)", re.DOTALL)
_MARKERS = re.compile("[\x98\x9c\x88\x89]|<<(?=[^<>]*>>)|(?<=[^<>])>>")
_SPACED = (" :", " =", " ;", " /", " +", " --")
_TRAILING = re.compile(r"\s*( [:=/+]| --|[:=;,])\s*$")
# A full stop after one of these belongs to the word.
_ABBREVIATED = re.compile(rf"(\b\w|\.\.|\b(?:{words.expressions('patterns')['takes-a-stop']}))\.$")


def without_markers(text: str) -> tuple[str, int | None]:
    """The text, and the number of its characters that markers said not to sort by."""
    found = _NON_SORTING.match(text)
    return _MARKERS.sub("", text), len(found[1]) + len(found[2]) if found else None


def unenclosed(text: str) -> str:
    """A qualifier without its brackets, which may open in one subfield and close in the next."""
    text = isbd.bare(text).strip("<> ")
    if text.startswith("(") and text.count("(") > text[:-1].count(")") and ")" not in text[:-1]:
        text = text[1:]
    return text[:-1].rstrip() if text.endswith(")") and text.count(")") > text.count("(") else text


def join_elements(elements: Sequence[tuple[Pair, str]], repeatable: str, *, signs: bool = True) -> Subfields:
    """MARC 21 subfields. An element whose subfield cannot repeat runs on in it, after its sign."""
    made: Subfields = []
    for pair, text in elements:
        code, sign = pair.marc21, pair.sign
        if sign in ("(", "["):
            text, sign = f"({unenclosed(text)})" if sign == "(" else f"[{text.strip('[] ')}]", ""
        elif made:
            sign = isbd.sign_between(made[-1][0], code, sign)
        places = [place for place, (found, _) in enumerate(made) if found == code]
        runs_on = bool(made) and (code == RUN_ON or (bool(places) and code not in repeatable))
        at = places[-1] if runs_on and places and not sign else len(made) - 1
        if made and sign and (signs or runs_on or sign == " ="):
            before = isbd.bare(made[at][1]) or made[at][1]
            made[at] = (made[at][0], isbd.with_sign(before, sign))
        if made and sign:
            text = text.lstrip(" ,:;=/") or text
        if runs_on:
            made[at] = (made[at][0], f"{made[at][1]} {text}")
        else:
            made.append(("a" if code == RUN_ON else code, text))
    return made


def split_elements(subfields: Subfields, pairs: Sequence[Pair], *, has_stop: bool) -> tuple[Subfields, Subfields, bool]:
    """UNIMARC subfields; those of MARC 21 that have none; and whether a choice had to be made with no sign to go by."""
    made: Subfields = []
    rest: Subfields = []
    guessed, pending = False, ""
    is_punctuated = has_stop or any(pair.sign for pair in pairs)
    for place, (code, text) in enumerate(subfields):
        choices = [pair for pair in pairs if pair.marc21 == code]
        if not choices:
            rest.append((code, text))
            continue
        text = text.strip()
        sign = f" {text[0]}" if text[:2] in (": ", "= ", "; ", "/ ") or text[:1] == "=" else pending
        trailing = _TRAILING.search(text) if is_punctuated else None
        pending = f" {trailing[1].strip()}" if trailing else ""
        if is_punctuated:
            following = next(
                (pair.sign for pair in pairs if subfields[place + 1 :][:1] and pair.marc21 == subfields[place + 1][0]),
                ".",
            )
            is_last = not any(other.isalpha() for other, _ in subfields[place + 1 :])
            text = _bare(
                text[: trailing.start()] if trailing else text,
                drops_stop=(has_stop and is_last) or (following == "." and not is_last),
            )
        chosen = next((pair for pair in choices if pair.sign == sign), choices[0])
        guessed |= code == "b" and not sign and {" :", " ="} <= {pair.sign for pair in choices}
        if chosen.sign in ("(", "["):
            text = unenclosed(text) if chosen.sign == "(" else text.strip("[] ")
        inner = [pair for pair in pairs if pair.marc21 == code or (pair.marc21 == RUN_ON and code in "at")]
        made += _split_inside(chosen, text, inner)
    return [(code, text) for code, text in made if text], rest, guessed


def _bare(text: str, *, drops_stop: bool) -> str:
    text = text.lstrip(" :;/=") if "://" not in text[:8] else text
    return text[:-1] if drops_stop and text.endswith(".") and not _ABBREVIATED.search(text) else text


def _split_inside(first: Pair, text: str, pairs: list[Pair]) -> Subfields:
    by_sign = {pair.sign: pair.unimarc for pair in reversed(pairs) if pair.sign in _SPACED}
    if first.marc21 == "c":
        by_sign.pop(" /", None)  # only the first statement is $f
    if not by_sign or first.marc21 == "v":
        return [(first.unimarc, text)]
    head, *tail = re.split("({}) ".format("|".join(map(re.escape, by_sign))), text)
    return [(first.unimarc, head), *((by_sign[sign], part) for sign, part in zip(tail[::2], tail[1::2], strict=True))]
