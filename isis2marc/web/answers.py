"""The librarian's answers about pairs of records, as the choices of a catalogue hold them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from formats.profiles.network import SECTION, read_answers
from isis2marc.language.i18n import _
from isis2marc.union.editions import combined
from isis2marc.web.choices import Choices


def answers_in(listed: Iterable[Choices]) -> dict[str, bool]:
    return combined(read_answers(choices.get(SECTION) or {}, _("profile.toml")) for choices in listed)


def with_answers(choices: Choices, answers: Mapping[str, bool]) -> Choices:
    """In place of those that they had."""
    return choices.set(SECTION, to={pair: "yes" if is_same else "no" for pair, is_same in answers.items()})


def with_answer(choices: Choices, pair: str, is_same: bool | None) -> Choices:
    """None takes the answer away."""
    answers = answers_in([choices])
    if answers.pop(pair, None) == is_same:
        return choices
    return with_answers(choices, answers if is_same is None else answers | {pair: is_same})
