"""Two sound schemes in pieces, so that a fault can replace one piece.

They are plain functions, because the symbolic engines would hand anything fancier down untried.
"""

from math import prod

from pirspec import Query


def outside(p, user):
    return [j for j in range(p.K) if j not in user.S]


def reed_solomon(p, user, free, points=None):
    """GRS for PCSI-I. Sound for fixed distinct points and uniform nonzero multipliers ``free``."""
    points = points or [p.field(j) for j in range(p.K)]
    v = dict(zip(outside(p, user), free))
    for j in user.S:
        # A power inverts without raising at zero, as table-driven field code does.
        gaps = prod([points[j] - points[i] for i in user.rest], start=p.field(1))
        v[j] = user.C[j] * gaps ** (2 * p.q - 3)
    return Query([[(j, v[j] * points[j] ** i) for j in range(p.K)] for i in range(p.K - p.M)])


def coefficients(user, group, c_W):
    return [c_W if i == user.W else user.C[i] for i in group]


def cut(p, indices):
    return [indices[start : start + p.M + 1] for start in range(0, len(indices), p.M + 1)]


def partition(p, user, coins, group=None, others=None, c_W=None):
    """Partition-and-Code for CSI-I. Sound where M + 1 divides K, if no piece is replaced."""
    group = coins.shuffled([user.W, *user.S]) if group is None else group
    others = coins.shuffled(user.rest) if others is None else others
    V = coefficients(user, group, coins.nonzero() if c_W is None else c_W)
    return Query([zip(block, V) for block in coins.shuffled([group, *cut(p, others)])])


def telltale(p, user, coins):
    """A query that partition might have sent, but W always leads its row."""
    return partition(p, user, coins, group=[user.W, *coins.shuffled(user.S)])


def demand_row(user, query, answer):
    """The sum that holds X_W, and X_W's coefficient in it."""
    return next((A, c) for row, A in zip(query.rows, answer) for i, c in row if i == user.W)


def singly(indices):
    return Query([[(i, 1)] for i in indices])
