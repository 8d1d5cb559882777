import pytest

from tests.support import converted


@pytest.mark.parametrize(
    ("typed", "shown", "coded"),
    [
        ("2013-12-08T21:29:47Z", "2013-12-08.", "s2013    "),
        ("l987", "1987.", "s1987    "),
        ("197-", "[197-?]", "s197u    "),
    ],
)
def test_a_date_as_it_is_typed(typed, shown, coded):
    made = converted("bibun", f"24 ^tT | 45 {typed}", branch="LIB")
    assert (made["260"], made["008"][0][6:15], made["887"]) == ([f"##$c{shown}"], coded, [])
