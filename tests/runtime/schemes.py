"""Small protocols and settings that, between them, use every shape that a retrieval can have."""

from pirspec import Query, Situation, protocol, setting


@protocol("pir", takes="ND", parts=lambda p: p.N)
def one_part_each(p, user, coins):
    """Server n sends part n of every message."""
    return [Query([[((i, n), 1)] for i in range(p.K)]) for n in range(p.N)]


@protocol("pir", takes="N")
def all_from_each(p, user, coins):
    """Every server gets the very same rows."""
    return [Query([[(i, 1)] for i in range(p.K)])] * p.N


@protocol("pir", takes="N", applies=lambda p: p.N == 2)
def masked(p, user, coins):
    mask = [coins.element() for _ in range(p.K)]
    return [Query([[(i, c + int(n and i == user.W)) for i, c in enumerate(mask)]]) for n in (0, 1)]


@protocol("psi", takes="D", parts=lambda p: 3, applies=lambda p: p.q >= p.K)
def powers(p, user, coins):
    """K - M rows of a Vandermonde matrix on each part, so every known message is needed."""
    rows = [(k, r) for k in range(3) for r in range(p.K - p.M)]
    return Query([[((i, k), p.field(i) ** r) for i in range(p.K)] for k, r in rows])


def cube_roots(p, user, queries, answers, Y):
    """Over GF(5), cubing twice changes nothing."""
    return [[answers[n][W] ** 3 for n in range(p.N)] for W in user.wants]


@protocol(
    "pir",
    takes="ND",
    parts=lambda p: p.N,
    answer=lambda p, k, X: [message[k] ** 3 for message in X],
    decode=cube_roots,
    applies=lambda p: p.q == 5,
)
def cubed_parts(p, user, coins):
    return list(range(p.N))


@setting(applies=lambda p: 1 <= p.M <= p.K - 2)
def a_sum_is_wanted(p, coins):
    """The user knows a message and a combination of M, and wants a message and a sum with it."""
    W, whole, *others = coins.shuffled(range(p.K))
    C = {i: coins.nonzero() for i in others[: p.M]}
    return Situation(wants=[{W: 1, whole: coins.nonzero()}, W], knows=[C, whole], hide=W)


@protocol(a_sum_is_wanted)
def everything(p, user, coins):
    return Query([[(i, 1)] for i in range(p.K)])
