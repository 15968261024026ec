"""How a setting spells what is known or hidden does not change a verdict."""

from fractions import Fraction

import pytest

from pirspec import InputError, Params, ProtocolError, Query, Situation, protocol, setting, theory
from pirspec.conformance import check

METHODS = pytest.mark.parametrize("method", ["symbolic", "exhaustive"])
P = Params(4, 2, 2)


def mate(W, S):
    """The known message that masks W. Given S, it tells which of the other two is wanted."""
    return S[0] if (S[1] ^ W) == (S[0] ^ W) % 3 + 1 else S[1]


def listing(known):
    @setting
    def uncoded(p, coins):
        S = coins.subset(range(p.K), p.M)
        W = coins.choice([i for i in range(p.K) if i not in S])
        return Situation(wants=[W], knows=known(S, mate(W, S)), hide=W)

    return uncoded


@protocol("si")
def pairs(p, user, coins):
    own = sorted([user.W, mate(user.W, user.S)])
    blocks = sorted([own, [i for i in range(4) if i not in own]])
    return Query([(i, 1) for i in block] for block in blocks)


@METHODS
@pytest.mark.parametrize(
    "known",
    [
        lambda S, first: sorted(S, key=lambda i: i != first),
        lambda S, first: [i if i == first else {i: 1} for i in S],
        lambda S, first: [{first: 0, i: 1} for i in S],
    ],
    ids=["order", "kind of item", "zero term"],
)
def test_rounds_are_not_tied_together_by_how_the_known_items_are_listed(known, method):
    with pytest.raises(ProtocolError, match="in two ways"):
        check(pairs, setting=listing(known), K=4, M=2, q=2, rounds=2, method=method)
    with pytest.raises(InputError, match="in two ways"):
        theory.is_private(theory.joint(pairs, P, listing(known)), rounds=2)


@METHODS
def test_listed_in_one_way_the_second_round_leaks(method):
    plain = listing(lambda S, first: S)
    assert check(pairs, setting=plain, K=4, M=2, q=2, method=method).proved
    (result,) = check(pairs, setting=plain, K=4, M=2, q=2, rounds=2, method=method).results
    assert result.privacy.leakage_bits == pytest.approx(0.792481, abs=1e-6)


@setting(applies=lambda p: p.M == 0)
def two_weights(p, coins):
    a, b = coins.element(), coins.element()
    weights = [a, b] if a == b else [1, False] if a else [0, True]
    return Situation(wants=[dict(enumerate(map(int, weights)))], hide_each=weights)


@protocol(two_weights)
def parity(p, user, coins):
    return Query([[(0, 1)], [(1, 1)], [(0, user.wants[0][0] + user.wants[0][1])]])


@METHODS
def test_equal_hidden_values_are_one_secret(method):
    assert check(parity, K=2, M=0, q=2, method=method).proved


@setting(applies=lambda p: p.M == 1)
def first_is_known(p, coins):
    W = coins.choice(range(1, p.K))
    return Situation(wants=[W], knows=[0], hide_each=[i == W for i in range(p.K)])


@protocol(first_is_known)
def outright(p, user, coins):
    return Query([[(user.W, 1)]])


@METHODS
def test_one_constant_among_the_hidden_values_hides_no_leak(method):
    (result,) = check(outright, K=3, M=1, q=2, method=method).results
    law, privacy = theory.joint(outright, Params(3, 1, 2)), result.privacy
    assert (privacy.status, privacy.leakage_bits, privacy.best_guess) == ("refuted", 1, 1)
    assert privacy.blind_guess == theory.blind_guess(law) == Fraction(1, 2)
