"""The one list of what must exist in Koha before a file is imported. The terminal, the reports and the page show it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from formats.koha import needs
from formats.koha.codes import KINDS, sample_type_for
from isis2marc.language.explain import printable
from isis2marc.language.i18n import _, number
from isis2marc.migration.running import Result

_MOST_SHOWN = 10


@dataclass
class Code:
    code: str
    copies: int = 0
    records: int = 0  # that have it as their item type
    own: list[str] = field(default_factory=list)  # the catalogue's codes that became it: the keys to translate
    is_given: bool = True  # by the user
    suggestion: str = ""  # one of Koha's sample item types, if another suits it


@dataclass
class CodeList:
    kind: str  # its table in a profile: library, item-type, location or collection
    title: str
    place: str  # in Koha
    if_missing: str
    codes: list[Code]  # the commonest first
    warning: str = ""  # to be shown most loudly


@dataclass
class KohaSetting:
    code: str  # stable
    what: str
    place: str  # in Koha


def _texts(kind: str) -> tuple[str, str, str]:
    unnamed = _("The copies go in, but Koha has no name to show for that code.")
    return {
        "library": (
            _("Libraries"),
            _("Administration > Libraries"),
            _("The import stops there. An old Koha goes on, drops these copies, and may report them as added."),
        ),
        "item-type": (
            _("Item types"),
            _("Administration > Item types"),
            _("The copies go in, but their type has no loan rules until you create it in Koha."),
        ),
        "location": (_("Locations"), _("Administration > Authorized values > LOC"), unnamed),
        "collection": (_("Collections"), _("Administration > Authorized values > CCODE"), unnamed),
    }[kind]


def before_import(result: Result) -> list[CodeList]:
    """Each kind of code that the file uses, in the reader's language."""
    tally = result.tally
    codes: dict[str, dict[str, Code]] = {kind: {} for kind in KINDS}
    for use in tally.item_codes + tally.record_types:
        code = codes[use.kind].setdefault(use.code, Code(use.code))
        code.copies += tally.item_codes[use]
        code.records += tally.record_types[use]
        if use.own not in code.own:
            code.own.append(use.own)
        code.is_given &= use.is_given
    for code in codes["item-type"].values():
        if not code.is_given and (sample := sample_type_for(code.code)) != code.code:
            code.suggestion = sample
    lists = [
        CodeList(kind, *_texts(kind), sorted(found.values(), key=lambda code: (-code.copies, -code.records, code.code)))
        for kind, found in codes.items()
        if found
    ]
    if taken := [code for code in codes["library"].values() if not code.is_given]:
        lists[0].warning = _(
            "You did not give the library code, and Koha may not have {codes}. Then {count} copies would be lost "
            "without a warning. Look up your library's code in Koha, and convert again with it.",
            codes=", ".join(code.code for code in taken[:5]) + (", …" if len(taken) > 5 else ""),
            count=number(sum(code.copies for code in taken)),
        )
    return lists


def koha_settings(result: Result) -> list[KohaSetting]:
    """What this file needs of Koha besides its codes, in the reader's language."""
    counts, needed = result.tally.needs, []
    frameworks = _("Administration > MARC bibliographic framework")
    if counts[needs.HOLDINGS]:
        what = _(
            "Make 866, 867 and 868 visible in the OPAC, or readers will not see the holdings of {count} records.",
            count=number(counts[needs.HOLDINGS]),
        )
        needed.append(KohaSetting("show-holdings", what, frameworks))
    if counts[needs.KEPT]:
        what = _(
            "Ask whoever runs your Koha to hide fields 886 and 887 from the public catalogue (OPAC). They "
            "keep data of the old program, in {count} records.",
            count=number(counts[needs.KEPT]),
        )
        needed.append(KohaSetting("hide-kept", what, frameworks))
    if result.tally.item_codes:
        what = _("Create a patron category and a circulation rule, or nothing can be lent.")
        needed.append(
            KohaSetting("allow-loans", what, _("Administration > Patron categories, and Circulation and fines rules"))
        )
    if counts[needs.SPACED_NUMBERS]:
        what = _("Set itemBarcodeInputFilter to remove spaces, so that a number typed with a blank in it is found.")
        needed.append(KohaSetting("barcode-filter", what, _("Administration > System preferences")))
    return needed


def codes_in_brief(lists: list[CodeList]) -> Iterator[str]:
    """For a terminal. The report has where to create each, and what happens if one is missing."""
    if lists:
        yield _("These codes must exist in Koha before you import:")
    for each in lists:
        named = [printable(code.code) for code in each.codes[:_MOST_SHOWN]]
        yield f"  {each.title}: {', '.join(named)}" + (", …" if len(each.codes) > _MOST_SHOWN else "")
