"""The ledger, held against the bytes that were written, as another program reads them."""

import html
import re
import unicodedata
from collections import Counter
from contextlib import closing
from functools import lru_cache
from itertools import count
from pathlib import Path

import pymarc
import pytest

import isis2marc
from formats import pipeline
from formats.profiles.loading import built_in, built_in_names
from isis.messages import ignore
from isis.record import split_subfields
from isis2marc.migration.kept_survey import KeptSurvey
from isis2marc.migration.opening import Options, open_catalogue
from isis2marc.web.preview import Preview
from tests.support import BIBUN, LIBRI, SHARED, converted, make_database, shared, slow

REAL = sorted(
    path.relative_to(SHARED).as_posix()
    for folder in ("catalogues", "marc", "strangers/real", "strangers/invented")
    for path in (SHARED / folder).rglob("*")
    if path.suffix.lower() in (".mst", ".iso", ".mrc") and path.stem != "copies"
) or ["catalogues"]
DATABASES = [name for name in REAL if not name.endswith(".mrc")]
# Here a value is a code, a date or a standard phrase, and no longer the words that were typed.
CODED = re.compile(r"LDR|00[58]|04[134]|310|340|655|65.\$2|651|942|952\$[0147cdegy]|852\$[cx]|[17]..\$4")
NO_PLACE_OR_DATE = re.compile(r"\W*s\W*[lnfde]\w{0,2}\W*", re.IGNORECASE)


def profile_for(name, items):
    Path("own.toml").write_text(f'extends = "{name}"\n[settings]\nitems = "{items}"\n')
    return "own.toml"


def opened(name, items):
    path = name if isinstance(name, Path) else shared(name)
    with closing(open_catalogue(path, Options())) as catalogue:
        base = catalogue.profile.base
    return closing(open_catalogue(path, Options(profile=profile_for(base, items))))


@lru_cache(maxsize=4096)
def folded(text):
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def text_at(record, place):
    tag, _, code = place.partition("$")
    if tag == "LDR":
        return str(record.leader)
    fields = record.get_fields(tag)
    return " ".join(field.value() if not code else " ".join(field.get_subfields(code)) for field in fields)


def is_at(value, text):
    """Repairs may have changed its accents and marks, and its other words may be in the next subfield."""
    words = [folded(word).lstrip("0")[-10:] for word in re.findall(r"[A-Za-z]+|[0-9]+", html.unescape(value))]
    return not words or any(word in folded(text) for word in words) or bool(NO_PLACE_OR_DATE.fullmatch(value))


@pytest.mark.parametrize("items", ["952", "852"])
@pytest.mark.parametrize("name", [LIBRI, BIBUN, *slow(*REAL)], ids=lambda name: getattr(name, "name", name))
def test_each_mapped_value_is_at_the_place_named(name, items):
    checked = 0
    with opened(name, items) as catalogue, closing(KeptSurvey()) as kept:
        survey = Preview(catalogue, kept).survey
        for draft in pipeline.convert(catalogue, (1, catalogue.size), survey.of_range(1, catalogue.size), ignore):
            if not draft.encoded:
                continue
            record = pymarc.Record(data=draft.encoded[0], force_utf8=True)
            values = [subfield for source in draft.records for subfield in source.subfields()]
            for (tag, code, fate, place), times in Counter(draft.ledger).items():
                if fate == "mapped":
                    text = text_at(record, place)
                    assert text, (draft.mfn, tag, code, place)
                    # A forgotten letter, or text with no subfield in MARC, is counted under another code.
                    own = [v for t, c, v in values if t == tag and c == code]
                    typed = own + [c + v for t, c, v in values if t == tag and c != code and not (c and code)]
                    found = times if CODED.match(place) else sum(is_at(value, text) for value in typed)
                    assert found >= min(times, len(typed)), (draft.mfn, tag, code, place, typed, text)
                    checked += 1
    assert checked


def test_each_inventory_number_is_recorded_with_the_barcode_that_it_became():
    base = make_database("24 ^tUno|70 ^iP 12|70 ^i13", "24 ^tDos|70 ^iP12")
    with isis2marc.convert(base, None, profile="libri", branch="LIB") as result:
        assert list(result.barcodes()) == [(1, "LIB", "P 12", "P12"), (1, "LIB", "13", "13"), (2, "LIB", "P12", "")]


def test_a_child_that_fails_costs_only_itself(monkeypatch):
    def choke_on_a_volume(draft):
        if any(child.id.mfn == 2 for child in draft.work.children):
            raise KeyError

    monkeypatch.setattr(pipeline, "_ITEMS", (choke_on_a_volume, *pipeline._ITEMS))
    made = converted("bibun", "1 1|5 m|24 ^tUno|77 1", "1 2|5 x1|77 2", "1 3|5 x1|77 3")
    assert [field.get("p") for field in made.records[0].get_fields("952")] == ["1", "3"]
    failure = made.finding("record-failed")
    assert (failure.mfn, failure.details, made.result.left_out) == (2, {"step": "choke_on_a_volume"}, 1)


def markers():
    return (f"Zq{chr(97 + n // 676)}{chr(97 + n // 26 % 26)}{chr(97 + n % 26)}" for n in count())


def assert_written_or_withheld(records, marked, profile):
    """``marked`` has the tag of each marker."""
    base = make_database(*records, encoding="utf-8")
    with isis2marc.convert(base, "out.mrk", profile=profile, force=True) as result:
        assert "record-failed" not in [finding.code for finding in result.findings()]
        withheld = Counter()
        for row in result.ledger:
            withheld[int(row.tag)] += row.withheld
    written = set(re.findall("zq[a-z]{3}", Path("out.mrk").read_text("utf-8").lower()))
    absent = Counter(tag for marker, tag in marked.items() if marker.lower() not in written)
    assert not absent - withheld
    assert len(written) > len(marked) / 3


@pytest.mark.parametrize("items", ["952", "852"])
@pytest.mark.parametrize("name", [LIBRI, BIBUN, *slow(*DATABASES)], ids=lambda name: getattr(name, "name", name))
def test_a_word_added_to_any_subfield_of_a_catalogue_is_written_or_withheld(name, items):
    records, marked, seen, words = [], {}, Counter(), markers()
    with opened(name, items) as catalogue:
        for record in catalogue.database:
            for place, (tag, text) in enumerate(record.fields):
                subfields = split_subfields(text)
                for at, (code, value) in enumerate(subfields):
                    if value.strip() and seen[tag, code] < 2:
                        seen[tag, code] += 1
                        marked[marker := next(words)] = tag
                        changed = [*subfields[:at], (code, f"{value} {marker}"), *subfields[at + 1 :]]
                        field = tag, "".join(f"^{c}{v}" if c else v for c, v in changed)
                        records.append([*record.fields[:place], field, *record.fields[place + 1 :]])
    assert_written_or_withheld(records, marked, "own.toml")


@pytest.mark.parametrize("items", ["952", "852"])
@pytest.mark.parametrize("name", [name for name in built_in_names() if built_in(name).tags])
def test_a_word_added_to_any_subfield_of_a_profile_is_written_or_withheld(name, items):
    profile, records, marked, words = built_in(name), [], {}, markers()
    title = (int(profile.dialect.title), "10^aSol") if profile.is_marc else None
    rules = profile.rules["monograph"]
    roles = [("title", "main"), ("copy", "main"), ("item", "main")]
    places = {role: (tag, code) for tag, rule in rules.items() for code, role in rule.plain.items() if role in roles}
    usual = [(tag, f"^{code}77" if code else "77") for tag, code in places.values()] + ([title] if title else [])
    for tag, rule in rules.items():
        for code in rule.codes:
            for value in ("1990", "19900102", "es", "0", "9501371042", "Paz, Ana"):
                marked[marker := next(words)] = tag
                mark = f"^{code.replace('*', 'q')}" if code else ""
                records.append([*usual, (tag, f"{mark}{value} {marker}")])
    assert_written_or_withheld(records, marked, profile_for(name, items))
