"""Each quick way to an answer gives what the plain, slower way gives."""

from hypothesis import given, settings
from hypothesis import strategies as st

from formats.text import repairs


@settings(max_examples=600)
@given(st.text("aZ ^{ÓÚñÁ¾Ãł\x07", max_size=5))
def test_ordinary_text_is_text_with_no_odd_character(text):
    assert repairs.is_ordinary(text) == (repairs.ODD_CHARACTER.search(text) is None)
