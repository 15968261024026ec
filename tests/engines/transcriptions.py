"""The paper's seven protocols, each in three styles: loops, idiomatic Python, and matrices."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pirspec import Element, Query, protocol

grs = protocol("pcsi-i", applies=lambda p: p.K <= p.q)
modified = protocol("pcsi-ii", applies=lambda p: max(p.K, 3) <= p.q)
mpc = protocol("csi-i")
rsc1 = protocol("csi-ii", applies=lambda p: p.M == 2)
rsc2 = protocol("csi-ii", applies=lambda p: 3 <= p.M <= p.K / 2 + 1)
rsc3 = protocol("csi-ii", applies=lambda p: p.K / 2 < p.M < p.K and p.q > 2)
rsc4 = protocol("csi-ii", applies=lambda p: p.M == p.K and p.q > 2)


# Plain loops


def code_by_loops(p, user, coins, c, height):
    v = []
    for j in range(p.K):
        if j in c:
            entry = c[j]
            for i in user.rest:
                entry = entry / (p.field(j) - p.field(i))
        else:
            entry = coins.nonzero()
        v.append(entry)
    return Query([[(j, v[j] * p.field(j) ** i) for j in range(p.K)] for i in range(height)])


def changed(user, coins):
    c = dict(user.C)
    c[user.W] = coins.nonzero(excluding=c[user.W])
    return c


def picked(coins, pool, count):
    pool, chosen = list(pool), []
    while len(chosen) < count:
        chosen.append(coins.choice(pool))
        pool.remove(chosen[-1])
    return chosen


def position_sets(p):
    return [[(start + j) % p.K for j in range(p.M + 1)] for start in range(0, p.K, p.M + 1)]


@grs
def grs_plain(p, user, coins):
    return code_by_loops(p, user, coins, user.C, p.K - p.M)


@modified
def modified_plain(p, user, coins):
    return code_by_loops(p, user, coins, changed(user, coins), p.K - p.M + 1)


@mpc
def mpc_plain(p, user, coins):
    blocks, spot = position_sets(p), coins.choice(range(p.K))
    home = blocks[spot // (p.M + 1)]
    known, unknown = picked(coins, user.S, p.M), picked(coins, user.rest, len(user.rest))
    pi = [None] * p.K
    for j in range(p.K):
        pi[j] = user.W if j == spot else known.pop() if j in home else unknown.pop()
    V = [coins.nonzero() if j == spot else user.C[pi[j]] for j in home]
    return Query([[(pi[block[k]], V[k]) for k in range(p.M + 1)] for block in blocks])


@rsc1
def rsc1_plain(p, user, coins):
    other = user.S[1] if user.S[0] == user.W else user.S[0]
    return Query([[(coins.weighted([user.W, other], [1, p.K - 1]), 1)]])


@rsc2
def rsc2_plain(p, user, coins):
    real = list(user.S)
    real.remove(user.W)
    decoy = [user.W] if coins.bernoulli(Fraction(2 * p.M - 2, p.K)) else []
    while len(decoy) < p.M - 1:
        decoy.append(coins.choice([i for i in user.rest if i not in decoy]))
    V = [user.C[i] for i in real]
    return Query(coins.shuffled([list(zip(real, V)), list(zip(sorted(decoy), V))]))


@rsc3
def rsc3_plain(p, user, coins):
    shared = [] if coins.bernoulli(Fraction(2 * p.K - 2 * p.M, p.K)) else [user.W]
    shared += picked(coins, [i for i in user.S if i != user.W], 2 * p.M - p.K - len(shared))
    V = list(changed(user, coins).values())
    return Query(coins.shuffled([zip(user.S, V), zip(sorted([*shared, *user.rest]), V)]))


@rsc4
def rsc4_plain(p, user, coins):
    c = changed(user, coins)
    return Query([[(i, c[i]) for i in user.S]])


# Idiomatic Python


class Summand(NamedTuple):
    index: int
    coefficient: Element


@dataclass(frozen=True)
class Code:
    points: tuple
    multipliers: dict

    def query(self, height):
        assert all(isinstance(v, Element) for v in self.multipliers.values())
        v = self.multipliers
        return Query(
            [Summand(j, v[j] * x**i) for j, x in enumerate(self.points)] for i in range(height)
        )


def code_through(p, user, coins, c):
    points = tuple(p.field)[: p.K]
    assert len(set(points)) == p.K
    assert set(c).isdisjoint(user.rest)
    v = {j: c[j] / math.prod(points[j] - points[i] for i in user.rest) for j in c}
    return Code(points, v | {j: coins.nonzero() for j in range(p.K) if j not in c})


class Knowledge:
    def __init__(self, p, user):
        assert isinstance(user.W, int)
        assert 0 <= user.W < p.K
        assert isinstance(user.S, tuple)
        assert not isinstance(user.C, list | set)
        self.W, self.support = user.W, set(user.S)
        self.outside = set(range(p.K)).difference(user.S, [user.W])

    def others(self):
        return self.support - {self.W}


@grs
def grs_pythonic(p, user, coins):
    assert isinstance(user.W, int)
    return code_through(p, user, coins, user.C).query(p.K - p.M)


@modified
def modified_pythonic(p, user, coins):
    c = user.C | {user.W: coins.nonzero(excluding=user.C[user.W])}
    return code_through(p, user, coins, c).query(p.K - p.M + 1)


@mpc
def mpc_pythonic(p, user, coins):
    known, blocks = Knowledge(p, user), position_sets(p)
    spot = coins.choice(range(p.K))
    home = next(block for block in blocks if spot in block)
    pi = {spot: user.W}
    for j in sorted(set(range(p.K)) - {spot}):
        pool = known.support if j in home else known.outside
        pi[j] = coins.choice(list(pool))
        pool -= {pi[j]}
    assert not known.support
    assert set(pi.values()) == set(range(p.K))
    c = {user.W: coins.nonzero(), **user.C}
    return Query([Summand(pi[j], c[pi[h]]) for j, h in zip(block, home)] for block in blocks)


@rsc1
def rsc1_pythonic(p, user, coins):
    (other,) = Knowledge(p, user).others()
    odds = Fraction(1, p.K)
    return Query([[Summand(coins.weighted((user.W, other), (odds, 1 - odds)), p.field.one)]])


@rsc2
def rsc2_pythonic(p, user, coins):
    known = Knowledge(p, user)
    decoy = {user.W} if coins.bernoulli(Fraction(2 * p.M - 2, p.K)) else set()
    decoy |= set(coins.subset(sorted(known.outside), p.M - 1 - len(decoy)))
    assert decoy.isdisjoint(known.others())
    real = sorted(Summand(i, user.C[i]) for i in sorted(known.others()))
    V = [term.coefficient for term in real]
    return Query(coins.shuffled([real, list(map(Summand, sorted(decoy), V))]))


@rsc3
def rsc3_pythonic(p, user, coins):
    known = Knowledge(p, user)
    decoy = known.outside.copy()
    if not coins.bernoulli(Fraction(2 * (p.K - p.M), p.K)):
        decoy.add(user.W)
    decoy.update(coins.subset(sorted(known.others()), p.M - len(decoy)))
    assert decoy.issuperset(user.rest)
    assert len(decoy.intersection(user.S)) == 2 * p.M - p.K
    V = changed(user, coins).values()
    return Query(zip(U, V) for U in map(sorted, coins.shuffled([known.support, decoy])))


@rsc4
def rsc4_pythonic(p, user, coins):
    allowed = set(p.field) - {p.field.zero, user.C[user.W]}
    c = user.C | {user.W: coins.choice(sorted(allowed, key=int))}
    return Query([sorted(c.items())])


# Matrices


def generator_matrix(p, user, coins, c, height):
    points = np.array([p.field(j) for j in range(p.K)], dtype=object)
    gaps = points[:, None] - points[list(user.rest)]
    v = [c[j] / gaps[j].prod() if j in c else coins.nonzero() for j in range(p.K)]
    return np.vander(points, height, increasing=True).T * np.array(v)


@grs
def grs_matrix(p, user, coins):
    return Query.from_matrix(generator_matrix(p, user, coins, user.C, p.K - p.M))


@modified
def modified_matrix(p, user, coins):
    G = generator_matrix(p, user, coins, changed(user, coins), p.K - p.M + 1)
    assert G.shape == (p.K - p.M + 1, p.K)
    return Query([list(enumerate(row)) for row in G.tolist()])


@mpc
def mpc_matrix(p, user, coins):
    blocks, spot = position_sets(p), coins.choice(range(p.K))
    home = blocks[spot // (p.M + 1)]
    known, unknown = coins.shuffled(user.S), coins.shuffled(user.rest)
    pi = [user.W if j == spot else (known if j in home else unknown).pop() for j in range(p.K)]
    V = [coins.nonzero() if j == spot else user.C[pi[j]] for j in home]
    G = np.zeros((len(blocks), p.K), dtype=object)
    for r, block in enumerate(blocks):
        G[r, [pi[j] for j in block]] = V
    return Query.from_matrix(G)


@rsc1
def rsc1_matrix(p, user, coins):
    (other,) = [i for i in user.S if i != user.W]
    row = [0] * p.K
    row[user.W if coins.bernoulli(Fraction(1, p.K)) else other] = 1
    return Query.from_matrix([row])


@rsc2
def rsc2_matrix(p, user, coins):
    real = {i: c for i, c in user.C.items() if i != user.W}
    decoy = [user.W] * coins.bernoulli(Fraction(2 * p.M - 2, p.K))
    decoy += coins.subset(user.rest, p.M - 1 - len(decoy))
    rows = coins.shuffled([real, dict(zip(sorted(decoy), real.values()))])
    return Query.from_matrix([[row.get(j, 0) for j in range(p.K)] for row in rows])


@rsc3
def rsc3_matrix(p, user, coins):
    shared = [] if coins.bernoulli(Fraction(2 * p.K - 2 * p.M, p.K)) else [user.W]
    shared += coins.subset([i for i in user.S if i != user.W], 2 * p.M - p.K - len(shared))
    G = [[p.field.zero] * p.K for _ in range(2)]
    for (i, c), j in zip(changed(user, coins).items(), sorted([*shared, *user.rest])):
        G[0][i] += c
        G[1][j] += c
    return Query([enumerate(row) for row in coins.shuffled(G)])


@rsc4
def rsc4_matrix(p, user, coins):
    row = np.array([user.C[j] for j in range(p.K)], dtype=object)
    row[user.W] = coins.nonzero(excluding=row[user.W])
    return Query.from_matrix(row.reshape(1, p.K))
