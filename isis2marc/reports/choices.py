"""The choices for a whole catalogue that would change this one. Each is one line of a profile's [settings]."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from formats.koha import needs
from formats.koha.codes import one_spelling, sample_type_for
from formats.profiles.spelling import toml_value
from isis2marc.language.explain import printable
from isis2marc.language.i18n import _, number
from isis2marc.migration.running import Result

_MOST_NAMED = 8


class Proposal(NamedTuple):
    setting: str
    value: bool | str  # that accepts it
    declined: bool | str  # the value that turns it down
    title: str
    detail: str
    is_accepted: bool

    @property
    def line(self) -> str:
        return f"{self.setting} = {toml_value(self.value)}"


def proposals(result: Result) -> list[Proposal]:
    """In the reader's language. One that has been accepted stays in the list, so that it can be taken back."""
    settings, made = result.profile.settings, []
    for setting, value, declined, title, detail in _candidates(result):
        is_accepted = getattr(settings, setting) == value
        if detail or is_accepted:
            made.append(Proposal(setting, value, declined, title, "" if is_accepted else detail, is_accepted))
    return made


def _candidates(result: Result) -> Iterator[tuple[str, bool | str, bool | str, str, str]]:
    """The detail is empty where a choice would change nothing."""
    counts = result.tally.needs
    yield "few_item_types", True, False, _("Use a short list of item types"), _fewer_types(result)
    unclear = next(iter(result.log.findings("reading-room", 1)), None)
    copies = number(int(unclear.details.get("times", 1))) if unclear else ""
    yield (
        "reading_room",
        "not-for-loan",
        "lent",
        _("Do not lend the copies marked “Sala”"),
        copies and _("Copies: {count}. Otherwise Koha will lend them.", count=copies),
    )
    yield "merge_locations", True, False, _("Spell each location in one way"), _spellings(result)
    for setting, need, title in (
        ("drop_plain_genres", needs.PLAIN_GENRE, _("Leave out genre headings that only say MONOGRAFIA or REVISTA")),
        ("lower_case_subjects", needs.CAPITALS, _("Write subjects in small letters")),
        (
            "kept_beside",
            needs.KEPT,
            _("Put the data that has no place in Koha in a spreadsheet, and not in the records"),
        ),
    ):
        yield setting, True, False, title, _("Records: {count}.", count=number(counts[need])) if counts[need] else ""


def _untranslated(result: Result, kind: str) -> list[str]:
    uses = result.tally.item_codes + result.tally.record_types
    return list(dict.fromkeys(use.code for use, _count in uses.most_common() if use.kind == kind and not use.is_given))


def _listed(codes: list[str]) -> str:
    return ", ".join(map(printable, codes[:_MOST_NAMED])) + (", …" if len(codes) > _MOST_NAMED else "")


def _fewer_types(result: Result) -> str:
    own = _untranslated(result, "item-type")
    if all(sample_type_for(code) in ("", code) for code in own):
        return ""
    return _(
        "Your {count} types become Koha's own ({list}), each kind of document becomes a collection, "
        "and loan classes stay as they are.",
        count=number(len(own)),
        list=_listed(list(dict.fromkeys(filter(None, map(sample_type_for, own))))),
    )


def _spellings(result: Result) -> str:
    alike: dict[str, list[str]] = {}
    for code in _untranslated(result, "location"):
        alike.setdefault(one_spelling(code), []).append(code)
    groups = [f"{' / '.join(codes)} = {code}" for code, codes in alike.items() if len(codes) > 1]
    return _listed(groups) + "." if groups else ""
