"""The words in which a catalogue says whether a copy can be lent."""

from __future__ import annotations

from formats.text import words


def says(meaning: str, text: str) -> bool:
    """Whether a text is one of the words for a state such as "lost", for "available", or for "yes" or "no"."""
    return bool(words.pattern(meaning, "status").fullmatch(text))
