"""The paper's protocols as other people might write them. None uses the bundled code."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

from pirspec import Query, protocol


def vanishing_at(p, roots, j):
    return math.prod((p.field(j) - p.field(i) for i in roots), start=p.field(1))


def vandermonde(p, v):
    return lambda n: Query([[(j, v[j] * p.field(j) ** i) for j in range(p.K)] for i in range(n)])


@protocol("pcsi-i")
def grs_overwriting(p, user, coins):
    v = [coins.nonzero() for _ in range(p.K)]
    for j, c in user.C.items():
        v[j] = c / vanishing_at(p, set(range(p.K)) - {user.W, *user.S}, j)
    assert all(x != 0 for x in v)
    return vandermonde(p, v)(p.K - p.M)


class Polynomial:
    def __init__(self, p, roots):
        self.p, self.roots = p, roots

    def __call__(self, j):
        return vanishing_at(self.p, self.roots, j)


@dataclass(frozen=True)
class Multipliers:
    v: list = field(default_factory=list)


@protocol("pcsi-i")
def grs_with_classes(p, user, coins):
    polynomial, code = Polynomial(p, user.rest), Multipliers()
    for j in range(p.K):
        try:
            code.v.append(user.C[j] / polynomial(j))
        except KeyError:
            code.v.append(coins.choice(list(p.field)[1:]))
    return vandermonde(p, code.v)(p.K - p.M)


@protocol("pcsi-ii")
def modified_grs(p, user, coins):
    c = dict(user.C)
    c[user.W] = coins.nonzero(excluding=c[user.W])
    v = [c[j] / vanishing_at(p, user.rest, j) if j in c else coins.nonzero() for j in range(p.K)]
    return vandermonde(p, v)(p.K - p.M + 1)


def blocks_and_home(p, coins):
    n = math.ceil(p.K / (p.M + 1))
    blocks = [[(i * (p.M + 1) + j) % p.K for j in range(p.M + 1)] for i in range(n)]
    j = coins.choice(range(p.K))
    return blocks, j, next(block for block in blocks if j in block)


def row_with_the_same_indices(p, user, query, answer, Y):
    k = [sorted(i for i, _ in row) for row in query.rows].index(sorted([user.W, *user.S]))
    return (answer[k] - Y) / dict(query.rows[k])[user.W]


@protocol("csi-i", decode=row_with_the_same_indices)
def mpc_with_dicts(p, user, coins):
    blocks, j, home = blocks_and_home(p, coins)
    pi = {j: user.W}
    pi.update(zip((x for x in home if x != j), coins.shuffled(user.S)))
    outside = set(range(p.K)) - set(user.S) - {user.W}
    pi.update(zip((x for x in range(p.K) if x not in home), coins.shuffled(outside)))
    c = {**user.C, user.W: coins.nonzero()}
    return Query([[(pi[x], c[pi[h]]) for x, h in zip(block, home)] for block in blocks])


@protocol("csi-i")
def mpc_with_pairs(p, user, coins):
    blocks, j, home = blocks_and_home(p, coins)
    pairs = coins.shuffled(user.C.items())
    pairs.insert(home.index(j), (user.W, coins.nonzero()))
    rest = coins.shuffled(i for i in range(p.K) if i != user.W and i not in user.S)
    at = dict(zip(home, pairs))
    pi = [at[x][0] if x in at else rest.pop() for x in range(p.K)]
    return Query([[(pi[x], c) for x, (_, c) in zip(block, pairs)] for block in blocks])


def row_within_the_support(p, user, query, answer, Y):
    for row, a in zip(query.rows, answer):
        terms = dict(row)
        if terms.keys() == {user.W}:
            return a
        if set(terms).issubset(user.S):
            i = next(i for i in terms if i != user.W)
            scale = user.C[i] / terms[i]
            return (scale * a - Y) / (scale * terms.get(user.W, 0) - user.C[user.W])


def rsc(p, user, coins):
    K, M, W, c = p.K, p.M, user.W, dict(user.C)
    others = set(user.S)
    others.remove(W)
    real = others = sorted(others)
    if M == 2:
        return Query([[(W if coins.bernoulli(Fraction(1, K)) else others[0], 1)]])
    if 2 * M <= K + 2:
        decoy = [W] if coins.bernoulli(Fraction(2 * M - 2, K)) else []
        decoy += coins.subset(user.rest, M - 1 - len(decoy))
    else:
        c[W], real = coins.nonzero(excluding=c[W]), user.S
        if M == K:
            return Query([sorted(c.items())])
        decoy = [] if coins.bernoulli(Fraction(2 * K - 2 * M, K)) else [W]
        decoy += [*coins.subset(others, 2 * M - K - len(decoy)), *user.rest]
    decoy.sort()
    return Query(coins.shuffled([[(i, c[j]) for i, j in zip(U, real)] for U in (real, decoy)]))


rsc_solved = protocol("csi-ii")(rsc)
rsc_decoded = protocol("csi-ii", decode=row_within_the_support)(rsc)
