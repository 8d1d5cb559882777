"""The dialects of MARC, each as one value that says where it keeps things."""

from __future__ import annotations

from dataclasses import dataclass

from formats.data import tables


@dataclass(frozen=True, slots=True, eq=False)
class Dialect:
    """One row of ``data/dialects.toml``, which explains the attributes. Compare dialects with ``is``."""

    name: str
    family: str  # the dialect whose tables of fields and codes it shares
    title: str
    title_subfields: str
    main_entries: list[str]
    authors: list[str]
    isbn: str
    issn: str
    notes: str
    local_call_number: str
    first_year: tuple[str, int]
    leader_end: str
    fill_indicator: str
    has_887: bool
    describing_a_work: list[str]
    coded_fields: list[str]

    def __reduce__(self) -> tuple[object, ...]:
        """Another process must find its own instance, or ``is`` would fail there."""
        return named, (self.name,)


def _declared(name: str) -> Dialect:
    declared = tables.load("dialects")
    family = declared[name].get("like", name)
    row = declared[family] | declared[name]
    return Dialect(name, family, **{key.replace("-", "_"): value for key, value in row.items() if key != "like"})


MARC21, UNIMARC, IBERMARC = map(_declared, ("marc21", "unimarc", "ibermarc"))
DIALECTS = {dialect.name: dialect for dialect in (MARC21, UNIMARC, IBERMARC)}


def named(name: str) -> Dialect:
    return DIALECTS[name]
