"""Small protocols for the theory's tests: the bundled ones with one thing changed, and others."""

from fractions import Fraction
from functools import cache

from pirimpl import rsc as cases
from pirimpl.grs import grs
from pirimpl.modified_grs import modified_grs
from pirimpl.mpc import blocks, mpc
from pirspec import Params, Query, Situation, protocol, setting
from pirspec.theory.distribution import joint


@cache
def joint_at(chosen, *size):
    return joint(chosen, Params(*size))


class Bent:
    """Coins with some of their methods replaced."""

    def __init__(self, coins, **methods):
        self.coins = coins
        vars(self).update(methods)

    def __getattr__(self, name):
        return getattr(self.coins, name)


@protocol("pcsi-i")
def grs_with_ones(p, user, coins):
    return grs(p, user, Bent(coins, nonzero=lambda: p.field(1)))


@protocol("pcsi-ii")
def modified_grs_any_c(p, user, coins):
    return modified_grs(p, user, Bent(coins, nonzero=lambda excluding=None: coins.nonzero()))


@protocol("csi-i")
def mpc_in_order(p, user, coins):
    """S takes its positions in increasing order, also in the block that wraps round."""
    j_star = coins.choice(range(p.K))
    places = [j for j in blocks(p.K, p.M)[j_star // (p.M + 1)] if j != j_star]

    def shuffled(items):
        if items != user.S:
            return coins.shuffled(items)
        return [user.S[sorted(places).index(j)] for j in places]

    return mpc(p, user, Bent(coins, choice=lambda _: j_star, shuffled=shuffled))


def biased_case_1(probability):
    @protocol("csi-ii")
    def biased(p, user, coins):
        return cases.case_1(p, user, Bent(coins, bernoulli=lambda _: coins.bernoulli(probability)))

    return biased


fair_coin = biased_case_1(Fraction(1, 2))


@protocol("csi-ii")
def demand_first(p, user, coins):
    rows = []
    for row in cases.case_2(p, user, coins).rows:
        indices, coefficients = zip(*row)
        rows.append(zip(sorted(indices, key=lambda i: i != user.W), coefficients))
    return Query(rows)


@protocol("csi-i")
def in_the_open(p, user, coins):
    return Query([[(user.W, 1)]])


@protocol("csi-i")
def first_message(p, user, coins):
    return Query([[(0, 1)]])


def free_form(answer, query=lambda p, user, coins: None):
    """A protocol with its own answer function, which by default sends an empty query."""
    return protocol("csi-i", answer=answer)(query)


# Cubing permutes GF(5), and squaring does not.
cubes = free_form(lambda p, query, X: [x**3 for x in X])
squares = free_form(lambda p, query, X: [x**2 for x in X])


@setting
def popular(p, coins):
    """Message 0 is three times as likely as each other message outside S."""
    S = coins.subset(range(p.K), p.M)
    W = coins.choice([i for i in (0, 0, *range(p.K)) if i not in S])
    return Situation(wants=[W], knows=[{i: coins.nonzero() for i in S}], hide=W)


@setting(applies=lambda p: p.M == 0)
def hidden_coin(p, coins):
    """The secret is a coin that agrees with the demand three times in four."""
    W = coins.choice(range(2))
    return Situation(wants=[W], hide=W if coins.bernoulli(Fraction(3, 4)) else 1 - W)


@protocol("si-individual", takes="D")
def in_pairs(p, user, coins):
    """Each demand shares a row with a known message. It needs M = D and an even K."""
    others = coins.shuffled(user.rest)
    pairs = [*zip(user.wants, coins.shuffled(user.S)), *zip(others[::2], others[1::2])]
    return Query([(i, 1) for i in pair] for pair in sorted(map(sorted, pairs)))


@protocol("pir", takes="N")
def last_server_sees(p, user, coins):
    return [*[Query([])] * (p.N - 1), Query([[(user.W, 1)]])]
