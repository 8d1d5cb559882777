from collections import Counter
from datetime import date, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from formats.circulation.dates import order_of, read_date, time_in
from formats.circulation.names import NameCutter


@pytest.mark.parametrize(
    "text",
    ["2025-03-04", "20250304", "4/3/25", "04.03.2025 10:15", "04032025", "4 de marzo de 2025", "Mar 4, 2025", "45720"],
)
def test_forms_of_one_day(text):
    assert read_date(text, "dmy", 2026) == date(2025, 3, 4)


@pytest.mark.parametrize(
    "text", ["31/02/2025", "12/25/2025", "2025", "00/00/00", "pronto", "1/²/25", "1/1/" + "9" * 5000]
)
def test_what_is_no_day_is_not_bent_into_one(text):
    assert read_date(text, "dmy", 2026) is None


@given(st.dates(date(2001, 1, 1), date(2020, 1, 1)), st.sampled_from(["%d/%m/%y", "%m/%d/%Y", "%y%m%d", "%m%d%y"]))
def test_the_order_is_told_from_all_the_dates(first, form):
    days = [first + timedelta(23 * step) for step in range(60)]
    order = order_of(Counter(day.strftime(form) for day in days))
    assert [read_date(day.strftime(form), order.name, 2026) for day in days] == days


def test_dates_that_fit_either_order_are_not_sure():
    assert not order_of(Counter(["01/02/2024", "03/04/2024"])).is_sure


def test_times():
    assert [time_in(text) for text in ("01:46:07 PM", "12:05 AM", "25:00")] == [time(13, 46, 7), time(0, 5), None]


@pytest.mark.parametrize(
    ("order", "name", "cut"),
    [
        ("", "de la Nada, María Inés", ("de la Nada", "María Inés")),
        ("", "Zoltán POSTIZO VANO", ("POSTIZO VANO", "Zoltán")),
        ("forename-first", "Juan Carlos de la Nada", ("de la Nada", "Juan Carlos")),
        ("forename-first", "Ana B. Ficticio y Vano", ("Ficticio y Vano", "Ana B.")),
        ("surname-first", "Postizo Vano María del Carmen", ("Postizo Vano", "María del Carmen")),
        ("", "Ficticio", ("Ficticio", "")),
    ],
)
def test_cutting_a_name(order, name, cut):
    assert NameCutter(order).cut(name) == cut
