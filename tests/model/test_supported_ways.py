"""Weighted draws, draws until a condition holds, and queries given as matrices."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

from pirspec import GF, Coins, InputError, Params, Query, Situation, protocol, setting
from pirspec.conformance import Report, check, replay, strategies
from pirspec.model.query import validated
from pirspec.theory.enumeration import law

F = GF(3)


def uneven(coins):
    """An outcome at depth one, and others at depth two."""
    return "early" if coins.bernoulli(Fraction(1, 4)) else coins.weighted("abc", [1, 2, 3])


def test_weights_are_exact():
    found = law(F, lambda coins: coins.weighted("abca", [Fraction(1, 3), 1, 0, np.int64(2)]))
    assert found == {"a": Fraction(7, 10), "b": Fraction(3, 10)}


def test_until_conditions_the_law():
    found = law(F, lambda coins: coins.until(lambda: uneven(coins), lambda x: x != "c"))
    assert found == {"early": Fraction(2, 5), "a": Fraction(1, 5), "b": Fraction(2, 5)}


def test_until_nests_and_takes_one_recorded_outcome():
    def nested(coins):
        return coins.until(lambda: coins.until(coins.element, bool), lambda x: x != 1)

    assert law(F, nested) == {F(2): 1}
    coins = Coins.recorded(F, [1, 2])
    assert (coins.until(coins.element, bool), coins.weighted("abc", [1, 0, 1])) == (F(2), "c")


@settings(max_examples=20)
@given(strategies.coins(F))
def test_hypothesis_draws_only_what_can_occur(coins):
    assert coins.weighted("abc", [1, 0, 5]) != "b"
    assert coins.until(coins.element, bool)


def shrinking(coins):
    pool = [1, 2, 3]
    return coins.until(lambda: pool.remove(coins.choice(pool)), lambda _: True)


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda c: c.weighted("ab", [0.5, 0.5]), "not exact"),
        (lambda c: c.weighted("ab", [1]), "2 items and 1 weights"),
        (lambda c: c.weighted("ab", [2, -1]), "no negative"),
        (lambda c: c.weighted("ab", [0, 0]), "a positive weight"),
        (lambda c: c.weighted([], []), "a positive weight"),
        (lambda c: c.weighted([1, 2], {1: 5, 2: 3}), "d.values"),
        (lambda c: c.until(c.element(), bool), "two functions"),
        (lambda c: c.until(c.nonzero, lambda x: not x), "holds for no outcome"),
        (lambda c: c.until(lambda: c.shuffled(range(60)), bool), "at most 100,000"),
        (lambda c: c.until(lambda: next(filter(None, iter(c.element, None))), bool), "200 draws"),
        (shrinking, "Change nothing"),
        (lambda _: Query.from_matrix([[1, 0], [1]]), "equally long"),
        (lambda _: Query.from_matrix([1, 0]), "list of rows"),
        (lambda _: Query.from_matrix([{0: 1}]), "list of rows"),
        (lambda _: Query.from_matrix([[1]], parts=0), "number of parts"),
        (lambda _: validated(Params(2, 0, 5), Query.from_matrix([[1, 0]]), 1), r"\(G, parts=L"),
    ],
)
def test_bad_input_is_named(use, message):
    with pytest.raises(InputError, match=message):
        use(Coins.seeded(F, 0))


def test_a_matrix_keeps_its_zeros():
    expected = Query([[(0, 1), (1, 0)], [(0, 0), (1, 1)]])
    for matrix in ([[1, 0], [0, 1]], np.eye(2, dtype=int), list(np.eye(2, dtype=int))):
        query = Query.from_matrix(matrix)
        assert (query, query.origin[0]) == (expected, __file__)
        assert {type(c) for row in query.rows for _, c in row} == {int}
    cut = Query.from_matrix([[1, 0, 0, 1]], 3, parts=2)
    assert cut == Query([[((0, 0), 1), ((0, 1), 0), ((1, 0), 0), ((1, 1), 1)]], 3)


@setting()
def retried(p, coins):
    S = coins.subset(range(p.K), p.M)
    W = coins.until(lambda: coins.weighted(range(p.K), [1] * p.K), lambda i: i not in S)
    return Situation(wants=[W], knows=[{i: coins.until(coins.element, bool) for i in S}], hide=W)


def one_row(weight):
    def one_row(p, user, coins):
        c = coins.until(lambda: coins.weighted(p.field, [1, weight, 1]), bool)
        return Query.from_matrix([[user.C.get(j, c) for j in range(p.K)]])

    return one_row


@pytest.mark.parametrize("where", ["csi-i", retried])
@pytest.mark.parametrize("method", ["exhaustive", "symbolic"])
def test_they_are_proved_and_refuted(where, method):
    size = {"K": 3, "M": 2, "q": 3, "method": method}
    assert check(protocol(where)(one_row(1)), **size).proved
    (result,) = check(protocol(where)(one_row(3)), **size).results
    assert result.privacy.status == "refuted"
    assert [draw.method for draw in result.privacy.witness.run.coins] == ["until"]


def test_a_witness_is_stored_and_replayed():
    leaky = protocol("csi-i")(one_row(3))
    report = check(leaky, K=3, M=2, q=3)
    stored = Report.from_json(report.to_json())
    assert stored.results[0].privacy == report.results[0].privacy
    assert "coins.until gave position" in str(stored)
    assert [x.outcome for x in replay(stored, leaky)] == ["still failing"]


def test_sampling_takes_them_too():
    (result,) = check(protocol("csi-i")(one_row(50)), K=3, M=2, q=3, method="sampled").results
    assert result.privacy.status == "refuted"
