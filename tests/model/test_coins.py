from collections import Counter
from fractions import Fraction
from random import Random

import pytest

from pirspec import GF, Coins, InputError
from pirspec.model import draws

SPACES = [
    ("bernoulli", 1, 3),
    ("bernoulli", 0, 1),
    ("bernoulli", 1, 1),
    ("choice", 4, 0),
    ("shuffled", 3, 0),
    ("shuffled", 0, 0),
    ("subset", 4, 2),
    ("element", 4, 0),
    ("nonzero", 5, 0),
    ("nonzero", 5, 1),
    ("nonzero", 5, 4),
    ("weighted", (1, 0, 3), 4),
    ("until", (0, 2, 1, 0), 3),
]


@pytest.mark.parametrize("space", SPACES)
def test_sampling_follows_the_enumerated_law(space):
    law = {o: Fraction(*draws.chance(space, o)) for o in draws.outcomes(space)}
    assert sum(law.values()) == 1
    assert len(law) == draws.size(space)
    random = Random(0)
    counts = Counter(draws.sample(space, random) for _ in range(6000))
    assert counts.keys() == law.keys()
    assert all(abs(counts[o] / 6000 - law[o]) < 0.025 for o in law)
    others = [True, False, -1, *range(6), (), (0, 0), (1, 0), (0, 9), (0, 1, 1), (0, True), "0"]
    for outcome in [*law, *others]:
        assert draws.possible(space, outcome) == any(repr(o) == repr(outcome) for o in law)


def test_recorded_coins_fall_as_listed():
    F = GF(5)
    coins = Coins.recorded(F, [True, 1, [2, 0, 1], [0, 2], 0, 3, 10**29])
    assert coins.bernoulli(Fraction(1, 9)) is True
    assert coins.choice(iter("abc")) == "b"
    assert coins.shuffled("abc") == ["c", "a", "b"]
    assert coins.subset("cba", 2) == ["c", "a"]
    assert (coins.element(), coins.nonzero(excluding=1)) == (F(0), F(3))
    assert coins.choice(range(0, 10**30, 2)) == 2 * 10**29


def test_system_coins_come_from_the_operating_system(monkeypatch):
    monkeypatch.setattr("random._urandom", bytes)
    assert [int(Coins.system(GF(256)).element()) for _ in range(9)] == [0] * 9


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda c: c.bernoulli(0.5), "Fraction"),
        (lambda c: c.bernoulli(Fraction(3, 2)), "between 0 and 1"),
        (lambda c: c.choice([]), "nothing to choose"),
        (lambda c: c.subset([1], 2), "2 of 1"),
        (lambda c: c.nonzero(excluding=1), "q >= 3"),
        (lambda c: c.nonzero(excluding=2), r"p\.field\(2\)"),
        (lambda c: c.choice("ab"), "no outcome"),
        (lambda c: (c.choice(range(9)), c.element()), "ran out"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake(Coins.recorded(GF(2), [5]))
