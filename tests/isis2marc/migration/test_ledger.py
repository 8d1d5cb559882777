"""Whatever a record holds, it converts, and every value is accounted for."""

import re
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from formats.profiles.loading import built_in
from tests.support import converted, line, make_database

SCRAPS = st.sampled_from(
    [
        *" /=:;,.()[]<>-%+_$^\\",
        " / ",
        ".--",
        "ed.",
        "et al.",
        "1990",
        "24 cm",
        "x1",
        "m",
        "a",
        "s",
        "c",
        "PE",
        "IN",
        "es",
        "Ej. 2",
        "²",
        "Ã³",
    ]
)
TEXT = st.lists(SCRAPS | st.sampled_from(["Paz", "la", "Instituto", "año"]), max_size=4).map("".join)
FIELD = st.lists(st.tuples(st.sampled_from(["", *(f"^{c}" for c in "abcdefijlnprstuvxBS1")]), TEXT), max_size=4)


def records_of(profile):
    tags = st.sampled_from([*built_in(profile).rules["monograph"], 444])
    field = st.tuples(tags, FIELD.map(lambda parts: "".join(mark + text for mark, text in parts)))
    return st.lists(st.lists(field, max_size=25), min_size=1, max_size=6)


def count_values(text):
    """Every subfield with text. A mark with no letter after it is text in itself."""
    lead, *marked = text.split("^")
    return bool(lead.strip()) + sum(bool((part[1:] if part[:1].isalpha() else part).strip()) for part in marked)


@pytest.mark.parametrize("profile", ["libri", "bibun", "cepal"])
@given(data=st.data())
def test_mapped_kept_and_withheld_add_up_to_what_was_read(profile, data):
    records = data.draw(records_of(profile))
    made = converted(profile, *records)
    assert "record-failed" not in made.codes, made.finding("record-failed")
    read, accounted = Counter(), Counter()
    for tag, text in (field for record in records for field in record):
        read[str(tag)] += count_values(text)
    for row in made.result.ledger:
        accounted[row.tag] += row.mapped + row.kept + row.withheld
        assert "" not in row.mapped_to
    assert +read == +accounted
    for record in made.records:
        assert (len(record["008"].data), len(record.get_fields("245"))) == (40, 1)
        assert all(text for field in record.fields for _, text in field.subfields)


@pytest.mark.parametrize("profile", ["libri", "bibun"])
@given(data=st.data())
def test_a_value_that_is_not_withheld_is_in_the_record(profile, data):
    level = data.draw(st.sampled_from("macs"))
    rules = built_in(profile).rules["monograph"]
    shapes = data.draw(
        st.lists(st.tuples(st.sampled_from(sorted(rules)), st.text("abcdefgilnorstuvx", max_size=4)), max_size=30)
    )
    words = (f"Word{chr(97 + n // 26)}{chr(97 + n % 26)}" for n in range(600))
    fields = [(tag, "".join(f"^{code}{next(words)}" for code in codes) or next(words)) for tag, codes in shapes]
    made = converted(profile, [(5, level), (10, "9501371042"), (24, "^tSol"), *fields])
    written = " ".join(line(field) for field in made.records[0].fields)
    absent = Counter(str(tag) for tag, text in fields for word in re.findall(r"Word..", text) if word not in written)
    assert absent <= Counter(
        {row.tag: sum(r.withheld for r in made.result.ledger if r.tag == row.tag) for row in made.result.ledger}
    )


@pytest.mark.parametrize(
    ("rules", "expected"), [("", "much-kept"), ('[fields.24]\nq = "note"\n', "rule-unused")], ids=["none", "own"]
)
def test_a_run_without_a_report_finds_what_one_with_it_does(cli, rules, expected):
    Path("own.toml").write_text('extends = "libri"\n' + rules, encoding="utf-8")
    base = make_database(*[f"24 ^tUno|60 ^n860^e18 EN|70 ^i{number}|901 ^ax^by" for number in range(1, 4)])
    brief, full = (cli("check", base, "--profile", "own.toml", *more).out for more in ((), ("--report", "r.json")))
    assert brief == full
    assert expected in brief and "33" in brief  # 2 of each record's 6 values are kept
