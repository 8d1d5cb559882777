"""Whatever is done to a valid input, its parser gives a result or an IsisError."""

import random

import pytest

from isis.messages import IsisError
from tests.robustness.targets import TARGETS

ROUNDS = {"format": 500, "proc": 1000, "search": 1000, "script": 300, "profile": 100}
# Each round of these is a whole conversion.
ROUNDS |= dict.fromkeys(["corrections", "members", "loans", "authorities", "merge", "koha-export"], 40)


def mutated(chance, seeds, words):
    data = bytearray(chance.choice(seeds))
    for _ in range(chance.choice((1, 1, 2, 4))):
        at, size = chance.randrange(len(data) + 1), chance.choice((1, 1, 2, 4, 30, 512))
        word, other = chance.choice(words), chance.choice(seeds)
        start = chance.randrange(len(other) + 1)
        removed, inserted = chance.choice(
            [
                (0, word),
                (len(word), word),
                (len(word), word),
                (size, b""),
                (size, chance.randbytes(size)),
                (0, other[start : start + size]),
                (len(data), b""),
            ]
        )
        data[at : at + removed] = inserted
    return bytes(data)


def is_accepted(target, data):
    try:
        target.run(data)
    except IsisError as error:
        message = str(error)
    except Exception as error:
        error.add_note(f"The input was {data!r}")
        raise
    else:
        return True
    assert message
    return False


@pytest.mark.parametrize("name", TARGETS)
def test_a_result_or_an_error(name):
    target, chance = TARGETS[name], random.Random(name)
    seeds, words, rounds = target.seeds(), target.words.split(b" "), ROUNDS.get(name, 150)
    accepted = sum(is_accepted(target, mutated(chance, seeds, words)) for _ in range(rounds))
    # If nearly all were refused, the mutations would test the first check and no more.
    assert accepted > rounds // 20
