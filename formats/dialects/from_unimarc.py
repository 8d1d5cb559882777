"""UNIMARC to MARC 21."""

from __future__ import annotations

import re

from formats.data import tables
from formats.dialects import coded, punctuation
from formats.dialects.crossing import Crossing, foreign_field, imply
from formats.dialects.rows import Correspondence, Pair, crossed_indicators, pairs_of, row_for, rows_for
from formats.marc import definitions, isbd
from formats.marc.dialect import IBERMARC, MARC21, UNIMARC
from formats.marc.record import MarcField, MarcRecord, Subfields
from formats.pieces import IMPLIED, set_fate
from formats.text.articles import non_filing
from formats.text.standard_numbers import read_isbn, read_issn

_REBUILT = ("008", "040", "041", "044")
# Headings and titles, which are nothing without their first element.
_NEEDS_ITS_A = re.compile(r"[16]\d\d|830|24[06]|490|7[0-4]\d")


def from_unimarc(crossing: Crossing) -> MarcRecord:
    record = crossing.record
    leader = coded.marc21_leader(record)
    coded.add_marc21_coded(crossing, leader)
    _add_source(crossing)
    if record.leader[8] in "12" or (record.leader[6], leader[6]) == ("l", "a"):
        crossing.keep(MarcField("LDR", data=record.leader))
    converter = _Fields(crossing, leader)
    # Names come first, as a title's tag and indicator depend on there being a main entry.
    for field in sorted(record.fields, key=lambda field: field.tag[0] != "7"):
        if field.tag not in (*coded.UNIMARC_CODED, "801"):
            converter.add(field)
    if not converter.has("245"):
        crossing.add("245", "00", [("a", crossing.draft.phrase("untitled") + ".")], ())
    return crossing.finish(leader)


def _add_source(crossing: Crossing) -> None:
    """801 says who made, transcribed and changed the record, which is 040."""
    agencies: Subfields = []
    for field in crossing.record.get_all("801"):
        if field.indicators[1] == "3":
            crossing.keep(field)  # an agency that only issued the record did nothing to it
            continue
        code = {"0": "a", "1": "c"}.get(field.indicators[1], "d")
        for own, text in field.subfields:
            taken = code in "ac" and any(found == code for found, _ in agencies)
            if own in "bg" and text.strip():
                agencies.append(("e" if own == "g" else "d" if taken else code, text))
        if any(own not in "bg" for own, _ in field.subfields):
            crossing.keep(field)
    general = crossing.record.get("100")
    language = tables.languages().get((general.get("a") if general else "")[22:25], "und")
    if language != "und":
        agencies.append(("b", language))
    if agencies:
        in_order = sorted(dict.fromkeys(agencies), key=lambda pair: "abecd".index(pair[0]))
        crossing.add("040", "  ", in_order, crossing.pieces_of("801"))


class _Fields:
    def __init__(self, crossing: Crossing, leader: str) -> None:
        self.crossing, self.leader = crossing, leader
        self.languages = coded.languages_of(crossing.record)

    def has(self, start: str) -> bool:
        return any(field.tag.startswith(start) for field in self.crossing.fields)

    def add(self, field: MarcField) -> None:
        crossing = self.crossing
        if restored := foreign_field(field, MARC21) or foreign_field(field, IBERMARC):
            if not rows_for(MARC21, restored.tag) and restored.tag not in _REBUILT:
                crossing.restore(field, restored)
            elif restored in crossing.fields:
                imply(field, "2ab")  # it was rebuilt just as it was
            else:
                crossing.copy(field)
        elif field.tag in ("001", "005", "886") and not (field.tag != "886" and self.has(field.tag)):
            crossing.copy(field)
        elif not field.indicators or (row := self._row(field)) is None or not self._convert(field, row):
            crossing.keep(field)
            crossing.flag("kept-in-886", field.tag)

    def _row(self, field: MarcField) -> Correspondence | None:
        row = row_for(UNIMARC, field.tag, field.indicators)
        if row is None:
            return None
        tag = row.marc21.tag
        if tag[0] == "1" and self.has("1"):
            tag = "7" + tag[1:]
        elif tag == "240" and (not self.has("1") or self.has("130") or self.has("240")):
            tag = "730"
        elif tag == "310" and field is not max(reversed(self.crossing.record.get_all("326")), key=_last_year):
            tag = "321"
        elif field.tag in ("462", "463") and self.crossing.record.leader[8] == "1":
            tag = "774"  # the record is of the whole set, so these are its parts
        elif tag == "245" and self.has("245"):
            tag = "246"
        defined = definitions.fields(MARC21).get(tag)
        if defined and not defined.repeatable and self.has(tag):
            return None
        if tag == row.marc21.tag:
            return row
        other = row_for(MARC21, tag, "33")
        return row._replace(marc21=row.marc21._replace(tag=tag)) if tag[1] in "01" and tag[0] == "7" else other

    def _convert(self, field: MarcField, row: Correspondence) -> bool:
        crossing, tag = self.crossing, row.marc21.tag
        subfields, rest = _unembedded(field) if field.tag[0] == "4" else (field.subfields, [])
        defined = definitions.fields(MARC21).get(tag)
        elements: list[tuple[Pair, str]] = []
        skip = None
        # One row serves all the links, though not every link allows each of its subfields.
        allowed = defined.codes + "~" if defined and "link" in row.lists else None
        pairs = {pair.unimarc: pair for pair in reversed(row.pairs) if allowed is None or pair.marc21 in allowed}
        for code, text in subfields:
            plain, count = punctuation.without_markers(text.strip())
            element = _element(tag, pairs[code], plain) if code in pairs and plain.strip() else None
            if element:
                skip = count if not elements else skip
                elements.append(element)
                field.recode(text, element[1])
            elif plain.strip():
                rest.append((code, text))
        codes = {pair.marc21 for pair, _ in elements}
        if codes <= {"2", "4"} or (_NEEDS_ITS_A.fullmatch(tag) and codes.isdisjoint("a~")):
            return False
        elements = _in_order(tag, row, elements)
        made = punctuation.join_elements(
            elements, defined.repeatable_codes if defined else "", signs=crossing.punctuates
        )
        indicators = self._indicators(field, row, made, skip)
        if crossing.punctuates:
            made = _finished(tag, row, made)
        if "subject" in row.lists:
            indicators, made = _with_source(indicators, made)
            if indicators[1] != "7":
                imply(field, "2")
        if defined:
            indicators = defined.fitted(indicators)
        crossing.add(tag, indicators, made, field.pieces)
        crossing.keep(field, rest)
        if row.is_inferred:
            crossing.flag("mapping-inferred", field.tag, target=tag)
        return True

    def _indicators(self, field: MarcField, row: Correspondence, made: Subfields, skip: int | None) -> str:
        tag = row.marc21.tag
        if skip is None or skip > 9:
            # Some libraries put MARC 21's count in an indicator that should be blank.
            given = field.indicators[1] if field.tag in ("200", "530") else " "
            fits = given in "23456789" and made[0][1][int(given) - 1 : int(given)] in " '’\"[(«"
            skip = int(given) if fits else non_filing(made[0][1], self.languages)
        indicators = crossed_indicators(field.indicators, row.unimarc, row.marc21, skip)
        if tag == "245":
            significant = field.indicators[0] != "0"
            return f"{significant and (self.has('1') or not self.crossing.punctuates):d}{indicators[1]}"
        if "link" in row.lists:
            return ("0" if field.indicators[1] == "1" else "1") + indicators[1]
        if "person" in row.lists:
            return (
                "1"
                if field.get("b") or (indicators[0] != "0" and "," in made[0][1])
                else indicators[0]
                if indicators[0] in "01"
                else "0"
            ) + indicators[1]
        if row.lists & {"body", "meeting"} and indicators[0] not in "012":
            return "2" + indicators[1]
        return indicators


def _last_year(frequency: MarcField) -> str:
    """The current frequency is that with no end, or the latest; of equals, the last."""
    dates = frequency.get("b").strip(" .")
    return "9999" if dates.endswith("-") else max(re.findall(r"\d{4}", dates), default="9999")


def _element(tag: str, pair: Pair, text: str) -> tuple[Pair, str] | None:
    """One value in the form that MARC 21 gives it; None if it has none."""
    if pair.marc21 == "4":
        relators = tables.load("unimarc-codes")["relators"]
        text = text.strip(" ,.;")
        known = relators.get(text) or (text if text in relators.values() else None)
        if not known and tag[1:] == "00" and len(text) > 1 and not any(map(str.isdigit, text)):
            return pair._replace(marc21="e", sign=","), text  # a role in words
        return (pair, known) if known else None
    if tag == "020" and pair.marc21 in "az":
        found = read_isbn(text)
        if found is None:
            return pair._replace(marc21="z"), text
        return pair._replace(
            marc21=pair.marc21 if found[1] else "z"
        ), f"{found[0]} {isbd.parenthesised(found[2])}".strip()
    if pair.marc21 == "x" and pair.unimarc == "x" and tag[0] in "478" and (number := read_issn(text)):
        return pair, number[0]
    if tag[1:] == "00" and tag != "500" and tag != "300" and pair.marc21 in "cd":
        return pair, punctuation.unenclosed(text) or text
    if tag == "043" and len(text) < 7:
        return pair, text.ljust(7, "-")
    return pair, text


def _in_order(tag: str, row: Correspondence, elements: list[tuple[Pair, str]]) -> list[tuple[Pair, str]]:
    if "person" in row.lists:
        return sorted(elements, key=lambda element: "a~bqcd".find(element[0].marc21) % 7)
    if "link" in row.lists:
        order = [pair.unimarc for pair in row.pairs]
        return sorted(
            elements, key=lambda element: -1 if element[0].unimarc == "a" else order.index(element[0].unimarc)
        )
    if tag == "830":
        return sorted(elements, key=lambda element: element[0].marc21 == "w")
    if tag != "245":
        return elements
    # 245 starts with its title, has its $h before $b, and takes no subfield after $c.
    first = next((element for element in elements if element[0].unimarc == "a"), elements[0])
    ordered = [(first[0]._replace(marc21="a", sign=""), first[1])]
    later = [element for element in elements if element is not first]
    # A part that is not followed by a responsibility of its own belongs with the title.
    if re.fullmatch("[bde]*f[fg]*([hi]+|e[fg]*)", "".join(pair.unimarc for pair, _ in later)):
        later.sort(key=lambda element: element[0].unimarc in "fg")
    for element in later:
        pair, text = element
        codes = [found.marc21 for found, _ in ordered]
        if pair.marc21 == "h":
            at = next((place for place, code in enumerate(codes) if code in "bc"), len(codes))
            ordered.insert(at, element if "h" not in codes else (pair._replace(marc21="~"), text))
        elif "c" in codes or (pair.marc21 in "ab" and "b" in codes):
            ordered.append((pair._replace(marc21="~"), text))
        elif pair.marc21 == "c":
            ordered.append((pair._replace(sign=" /"), text))
        else:
            ordered.append((pair._replace(marc21="b"), text) if pair.marc21 == "a" else element)
    return ordered


def _finished(tag: str, row: Correspondence, made: Subfields) -> Subfields:
    for place in range(len(made) - 1):
        # A meeting's number, date and place share one pair of parentheses.
        if row.lists & {"body", "meeting"} and made[place][0] in "ndc" and made[place + 1][0] in "ndc":
            made[place] = (made[place][0], made[place][1].removesuffix(")") + " :")
            made[place + 1] = (made[place + 1][0], made[place + 1][1].removeprefix("("))
    if row.has_stop:
        isbd.with_stop(made, ".?!" if tag == "245" else '.?!)]-"')
    return [(code, isbd.close_initials(text) if (tag, code) == ("245", "c") else text) for code, text in made]


def _with_source(indicators: str, made: Subfields) -> tuple[str, Subfields]:
    source = next((text for code, text in made if code == "2"), "")
    known = tables.load("unimarc-codes")["subject-sources"].get(source.lower())
    terms = [subfield for subfield in made if subfield[0] != "2"]
    return indicators[0] + (known or ("7" if source else "4")), terms + (
        [("2", source)] if source and not known else []
    )


def _unembedded(field: MarcField) -> tuple[Subfields, Subfields]:
    """A link's subfields, with those of its embedded fields as its own; and what has no place among them."""
    own: Subfields = []
    rest: Subfields = []
    inside: dict[str, str] | None = None
    for code, text in field.subfields:
        if code != "1":
            target = code if inside is None else inside.get(code)
            if target == "a" and own and own[-1][0] == "a" and inside:
                own[-1] = ("a", isbd.run_on([("", own[-1][1]), (",", text)]))
            else:
                (own if target else rest).append((target or code, text))
            continue
        found = re.fullmatch(r"(00[1-9])(.+)|([0-9]{3})[0-9 #|]{0,2}", text)
        inside = None
        if found and found[1] == "001":
            own.append(("0", field.recode(text, found[2])))
        elif found and found[3] in tables.load("unimarc-codes")["embedded"]:
            set_fate((piece for piece in field.pieces if piece.code == "1" and piece.text == text.strip()), IMPLIED)
            inside = {
                pair.unimarc: pair.marc21 for pair in pairs_of(tables.load("unimarc-codes")["embedded"][found[3]])
            }
        else:
            inside = {} if found and found[3] else None
            rest.append((code, text))
    return own, rest
