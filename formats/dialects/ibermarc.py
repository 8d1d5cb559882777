"""IBERMARC and MARC 21, which differ only here and there."""

from __future__ import annotations

from formats.data import tables
from formats.dialects.crossing import Crossing, foreign_field
from formats.items.layouts import layouts_of
from formats.marc import definitions, isbd
from formats.marc.dialect import IBERMARC, MARC21
from formats.marc.fixed_data import supplied_008
from formats.marc.record import MarcField, MarcRecord

NUMBER_LENGTH = 12


def from_ibermarc(crossing: Crossing) -> MarcRecord:
    record = crossing.record
    for field in record.fields:
        if restored := foreign_field(field, MARC21):
            crossing.restore(field, restored)
        elif field.tag == "008":
            _add_008(crossing, field)
        elif field.tag == "440":
            _add_series(crossing, field)
        else:
            _add_field(crossing, field)
    if not record.get("008"):
        _add_008(crossing, MarcField("008"))
    made = crossing.finish(record.leader)
    made.declare_unicode()
    return made


def _add_008(crossing: Crossing, field: MarcField) -> None:
    data = field.data.replace("#", " ")
    # The layout is MARC 21's less its last position, if the language is where it should be.
    if len(data) in (39, 40) and (data[35:38] in tables.languages().values() or not data[35:38].strip()):
        crossing.fields.append(MarcField("008", pieces=field.pieces, data=(data + "d")[:40]))
        if len(data) == 39:
            crossing.flag("mapping-inferred", "008", target="008/39")
        return
    crossing.keep(field)
    crossing.fields.append(MarcField("008", data=supplied_008(crossing.record, crossing.draft.context.today)))
    crossing.flag("coded-data-supplied", "008", field.data)


def _add_series(crossing: Crossing, field: MarcField) -> None:
    title = isbd.run_on([(".", text) for text in field.get_all("anp")])
    statement = MarcField(
        "490", "1 ", [("a", title), *((code, text) for code, text in field.subfields if code in "vx")]
    )
    entry = MarcField(
        "830", " " + (field.indicators[1] if field.indicators[1].isdigit() else "0"), field.subfields.copy()
    )
    for made in (statement, entry):
        _punctuate(crossing, made)
        crossing.add(made.tag, made.indicators, made.subfields, field.pieces)
    crossing.flag("mapping-inferred", "440", target="490, 830")


def _add_field(crossing: Crossing, field: MarcField) -> None:
    rules = tables.load("ibermarc")
    change = rules["to-marc21"].get(field.tag, {})
    made = crossing.copy(field, change.get("tag", ""))
    if change:
        made.indicators = change.get("indicators", "  ").replace("#", " ")
        made.subfields = [(change.get("subfields", {}).get(code, code), text) for code, text in made.subfields]
        made.subfields += [(change["add"][0], change["add"][1:])] if "add" in change else []
        crossing.flag("mapping-inferred", field.tag, target=made.tag)
    if made.indicators and (defined := definitions.fields(MARC21).get(made.tag)):
        renamed = [
            table.get(own, own)
            for own, table in zip(made.indicators, rules["indicators"].get(made.tag, [{}, {}]), strict=True)
        ]
        if made.tag[0] == "6" and renamed[1] not in defined.indicators[1] + " " and made.get("2"):
            renamed[1] = "7"
        fitted = defined.fitted("".join(renamed))
        if fitted != made.indicators:
            crossing.flag(
                "indicators-changed", field.tag, field.indicators.replace(" ", "#"), new=fitted.replace(" ", "#")
            )
        made.indicators = fitted
    _punctuate(crossing, made)


def _punctuate(crossing: Crossing, field: MarcField) -> None:
    if field.tag in tables.load("ibermarc")["punctuated"]:
        field.subfields = [(code, text) for code, text in field.subfields if text.strip()]
        if crossing.punctuates:
            field.subfields = isbd.signed(field)


def to_ibermarc(crossing: Crossing) -> MarcRecord:
    rules, (_, standard, own) = tables.load("ibermarc"), layouts_of(IBERMARC)
    assert own
    copies = [item for item in standard.read(crossing.record.fields) if own.has_place_for(item)]
    of_copies = {id(item.read_from[0]) for item in copies}
    for field in (field for field in crossing.record.fields if id(field) not in of_copies):
        if (restored := foreign_field(field, IBERMARC)) and restored.tag != "008":
            crossing.restore(field, restored)
        elif field.tag in (*own.tags, *rules["to-marc21"]):
            crossing.keep(field)  # the tag means something else in IBERMARC
            crossing.flag("kept-in-886", field.tag)
        elif field.tag == "001":
            _add_number(crossing, field)
        elif field.tag == "008":
            crossing.copy(field).data = field.recode(field.data, field.data[:39])
            if field.data[39:].strip(" d"):
                crossing.flag("position-dropped", "008", field.data[39:])
        else:
            crossing.copy(field, rules["from-marc21"].get(field.tag, ""))
    crossing.fields += own.write(copies)
    return crossing.finish(crossing.record.leader)


def _add_number(crossing: Crossing, field: MarcField) -> None:
    number = field.data.strip()
    crossing.copy(field).data = number.rjust(NUMBER_LENGTH, "0")[-NUMBER_LENGTH:]
    if len(number) > NUMBER_LENGTH or (len(number) < NUMBER_LENGTH and not number.isdigit()):
        crossing.add("035", "  ", [("a", number)], field.pieces)
        crossing.flag("number-resized", "001", number)
