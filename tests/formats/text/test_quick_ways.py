"""Each quick way to an answer gives what the plain, slower way gives."""

from hypothesis import given, settings
from hypothesis import strategies as st
from stdnum import isbn

from formats.text import repairs
from formats.text.standard_numbers import read_isbn, read_isbns


@settings(max_examples=600)
@given(st.from_regex(r"[0-9]{9}[0-9X]|97[6-9][0-9]{10}", fullmatch=True))
def test_an_isbn_is_valid_when_stdnum_says_so(number):
    assert read_isbn(number) == (number, isbn.is_valid(number), "")


@settings(max_examples=600)
@given(st.text("aZ ^{ÓÚñÁ¾Ãł\x07", max_size=5))
def test_ordinary_text_is_text_with_no_odd_character(text):
    assert repairs.is_ordinary(text) == (repairs.ODD_CHARACTER.search(text) is None)


@settings(max_examples=600)
@given(
    st.sampled_from(["9500661721", "080442957X", "9789500661720", "1030000007"]),
    st.lists(st.integers(0, 13), max_size=4),
)
def test_a_lone_isbn_reads_the_same_wherever_its_hyphens_are(number, places):
    for place in places:
        number = f"{number[:place]}-{number[place:]}"
    assert read_isbns(number) == [read_isbn(number)]
