"""Copies that each link to the one before."""

import pytest

from tests.support import converted


def chain(first, length):
    return [f"1 {n}|5 x{n - 1 if n > 2 else first}|77 {n}" for n in range(2, length + 2)]


@pytest.mark.parametrize("order", [1, -1])
def test_a_long_chain_is_no_cycle(order):
    made = converted("bibun", *["1 1|5 m|24 ^tSol|77 1", *chain(1, 300)][::order])
    assert (len(made["952"]), made.codes.count("child-of-child"), made.result.left_out) == (301, 299, 0)


def test_a_long_cycle_is_one():
    made = converted("bibun", "1 1|5 m|24 ^tSol|77 1", *chain(80, 100))
    assert (len(made["952"]), made.codes.count("link-cycle")) == (1, 100)
