"""MARC 21 to UNIMARC."""

from __future__ import annotations

import re

from formats.data import tables
from formats.dialects import coded, punctuation
from formats.dialects.crossing import Crossing, foreign_field, imply
from formats.dialects.rows import Correspondence, crossed_indicators, row_for, rows_for
from formats.marc import definitions
from formats.marc.dialect import MARC21, UNIMARC
from formats.marc.record import MarcField, MarcRecord, Subfields
from formats.text import words
from formats.text.articles import non_filing

_IN_CODED_FIELDS = ("008", "040", "041", "044")


def to_unimarc(crossing: Crossing) -> MarcRecord:
    record = crossing.record
    source = record.get("040")
    coded.add_unimarc_coded(crossing, tables.languages().get(source.get("b"), "") if source else "")
    leader = coded.cross_leader(record.leader, to_marc21=False)
    for field in record.fields:
        restored = foreign_field(field, UNIMARC)
        if restored and (restored.tag == "801" or not rows_for(UNIMARC, restored.tag)):
            if restored.tag not in coded.UNIMARC_CODED:
                crossing.restore(field, restored)
            elif restored.tag in ("101", "102"):
                crossing.fields.append(field)
            else:
                imply(field, "2ab")  # the coded fields were made from it
        elif field.tag == "886" and field.indicators[0] == "0" and field.get("2") == UNIMARC.name:
            imply(field, "2b")
            leader = leader[:8] + (field.get("b")[8:9] if field.get("b")[8:9] in ("1", "2") else " ") + leader[9:]
            if (field.get("b")[6:7], leader[6]) == ("l", "a"):
                leader = leader[:6] + "l" + leader[7:]
        elif field.tag in ("001", "005", "886"):
            crossing.copy(field)
        elif field.tag not in _IN_CODED_FIELDS and not _convert(crossing, field):
            crossing.keep(field)
            crossing.flag("kept-in-886", field.tag)
    for field in record.get_all("040"):
        _add_source(crossing, field)
    return crossing.finish(leader)


def _add_source(crossing: Crossing, field: MarcField) -> None:
    known = {made.get("b") for made in crossing.fields if made.tag == "801"}
    rules = [("g", text) for text in field.get_all("e")]
    for code, text in field.subfields:
        if code in "acd" and text not in known:
            crossing.add("801", f" {'acd'.index(code)}", [("b", text), *rules], ())
            rules = []
    for made in crossing.fields:
        if made.tag == "801":
            made.carry(field.pieces)
    used = "abcd" if rules and not known else "abcde"
    crossing.keep(field, [(code, text) for code, text in field.subfields if code not in used])


def _convert(crossing: Crossing, field: MarcField) -> bool:
    row = row_for(MARC21, field.tag, field.indicators) if field.indicators else None
    if row is None:
        return False
    subfields, relators, unknown_roles = _without_roles(field, row)
    subfields = _with_non_sorting(crossing, field, row, subfields)
    if field.tag == "020":
        subfields = [part for subfield in subfields for part in _apart_from_qualifier(*subfield)]
    if field.tag == "505":
        subfields = [
            ("a", " ".join(text for code, text in subfields if code in "agrt")),
            *(s for s in subfields if s[0] not in "agrt"),
        ]
    is_note = row.unimarc.tag[0] == "3" and field.tag != "505"
    made, rest, guessed = punctuation.split_elements(subfields, row.pairs, has_stop=row.has_stop and not is_note)
    if not made:
        return False
    if "person" in row.lists and field.indicators[0] in "12" and made[0][0] == "a" and ", " in made[0][1]:
        made[:1] = zip("ab", made[0][1].split(", ", 1), strict=True)
    if "subject" in row.lists:
        sources = tables.load("unimarc-codes")["subject-sources"]
        made += [("2", name) for name, indicator in sources.items() if indicator == field.indicators[1]]
    tag = _tag(field, row, relators, unknown_roles)
    crossing.add(tag, _indicators(crossing, field, row), made + [("4", code) for code in relators], field.pieces)
    rest += unknown_roles
    # What is left over makes no sense alone, so the whole field is kept with it.
    if any(text.strip() for _, text in rest):
        crossing.keep(field)
    if guessed:
        crossing.flag("subtitle-guessed", field.tag, field.get("b"))
    if row.is_inferred:
        crossing.flag("mapping-inferred", field.tag, target=tag)
    return True


def _apart_from_qualifier(code: str, text: str) -> Subfields:
    """Before $q existed, the binding or the volume followed the number in $a."""
    found = re.fullmatch(r"([\dXx-]{10,17})\s*(\(.*)", text) if code == "a" else None
    return [("a", found[1]), ("q", found[2])] if found else [(code, text)]


def _without_roles(field: MarcField, row: Correspondence) -> tuple[Subfields, list[str], Subfields]:
    """A name's other subfields, its roles as UNIMARC codes, and the roles that have no code."""
    if row.unimarc.tag[0] != "7":
        return field.subfields, [], []
    codes = tables.load("unimarc-codes")
    known = {marc21: number for number, marc21 in codes["relators"].items()}
    known |= {word: known[code] for word, code in words.codes("roles").items() if code in known}
    role_codes = "4j" if "meeting" in row.lists else "4e"
    roles = [(code, text) for code, text in field.subfields if code in role_codes]
    numbers = [known.get(tables.code_key(text)) for _, text in roles]
    for (_, text), number in zip(roles, numbers, strict=True):
        field.recode(text, number or text)
    unknown = [role for role, number in zip(roles, numbers, strict=True) if not number]
    return [s for s in field.subfields if s not in roles], list(dict.fromkeys(filter(None, numbers))), unknown


def _tag(field: MarcField, row: Correspondence, relators: list[str], unknown_roles: Subfields) -> str:
    """An added entry with no role, or an author's, shares the responsibility; any other is secondary."""
    tag = row.unimarc.tag
    is_author = tag[0] == "7" and tag[2] == "2" and not unknown_roles and set(relators) <= {"070"}
    return tag[:2] + "1" if is_author else tag


def _with_non_sorting(crossing: Crossing, field: MarcField, row: Correspondence, subfields: Subfields) -> Subfields:
    """Markers are written only for a count that the record's language would not give back."""
    count = field.indicators[row.marc21.indicators.index("n")] if "n" in row.marc21.indicators else "0"
    if count not in "123456789" or not subfields:
        return subfields
    (code, text), skip = subfields[0], int(count)
    languages = [text for made in crossing.fields if made.tag == "101" for text in made.get_all("a")]
    if skip == non_filing(text, languages) or skip >= len(text):
        return subfields
    return [(code, f"{punctuation.BEGIN}{text[:skip]}{punctuation.END}{text[skip:]}"), *subfields[1:]]


def _indicators(crossing: Crossing, field: MarcField, row: Correspondence) -> str:
    if field.tag == "245":
        has_main_entry = any(re.fullmatch("1[0-3][01]", other.tag) for other in crossing.record.fields)
        return "0 " if has_main_entry and field.indicators[0] == "0" else "1 "
    if "link" in row.lists:
        return " 1" if field.indicators[0] == "0" else " 0"
    indicators = crossed_indicators(field.indicators, row.marc21, row.unimarc, 0)
    defined = definitions.fields(UNIMARC).get(row.unimarc.tag)
    allowed = defined.indicators if defined else (indicators, indicators)
    return "".join(own if own in values else values[-1] for own, values in zip(indicators, allowed, strict=True))
