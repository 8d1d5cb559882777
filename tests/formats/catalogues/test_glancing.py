"""A glance at a record gives what describing it gives, or says that it cannot tell."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formats.catalogues.described import surveyed, surveyed_tags
from formats.description.filing import describe
from formats.description.glancing import Glance
from formats.profiles.loading import built_in, profile_from_text
from isis.record import Record

BENT = """
extends = "libri"
[replace]
"77" = "7"
[fields.1]
text = "id"
n = { match = '(?P<id>7+)x', to = "note" }
[fields.15]
i = "issn"
serial = { i = "note" }
[fields.71]
i = { to = "copy", split = ";" }
e = "item"
p = "copy"
"""
PROFILES = {"libri": built_in("libri"), "bibun": built_in("bibun"), "bent": profile_from_text(BENT, "bent")}
BITS = ["^i", "^i", "^e", "^p", "^n", "^I", "^z", "^", "7", "7", "x", "s", " ", ";", "<7>", "&amp;", "Ã©", "é"]
FIELDS = st.tuples(
    st.sampled_from([1, 5, 15, 70, 70, 71, 77]), st.lists(st.sampled_from(BITS), max_size=5).map("".join)
)


@pytest.mark.parametrize("name", PROFILES)
@settings(max_examples=700)
@given(fields=st.lists(FIELDS, max_size=3))
def test_a_glance_agrees_with_the_description(name, fields):
    profile, record = PROFILES[name], Record(1, fields)
    tags = surveyed_tags(profile)
    assert Glance(profile, tags).at(record) in (None, surveyed(describe(record, profile, only=tags), profile))


def test_an_ordinary_record_takes_only_a_glance():
    profile = PROFILES["libri"]
    record = Record(1, [(5, "M"), (24, "^tTítulo"), (70, "^i12^p1^e1"), (70, "^i 13 ^e2")])
    assert Glance(profile, surveyed_tags(profile)).at(record) == {"level": ["M"], "copy": ["12", "13"]}
