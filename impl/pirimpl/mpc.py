"""Modified Partition-and-Code (Heidarzadeh, Kazemi and Sprintson, Section VI-B)."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from pirspec import Coins, Element, Params, Query, User, protocol


@lru_cache(maxsize=16)
def blocks(K: int, M: int) -> tuple[tuple[int, ...], ...]:
    """The position sets I_i: runs of M + 1, of which the last wraps round to the start."""
    return tuple(tuple(j % K for j in range(start, start + M + 1)) for start in range(0, K, M + 1))


def decode(p: Params, user: User, query: Query, answer: Sequence[Element], Y: Element) -> Element:
    """Step 3: the first row that holds W sums to c_W X_W + Y."""
    for row, A in zip(query.rows, answer):
        for i, c in row:
            if i == user.W:
                return (A - Y) / c
    raise ValueError("the query leaves the demand out")


@protocol("csi-i", decode=decode, rate=lambda p: Fraction(1, len(blocks(p.K, p.M))))
def mpc(p: Params, user: User, coins: Coins) -> Query:
    """Hide W and S as one block of a random arrangement of all the messages."""
    # Step 1: W goes to a random position j*, S fills the rest of its block, and the others follow.
    I = blocks(p.K, p.M)
    j_star = coins.choice(range(p.K))
    home = I[j_star // (p.M + 1)]
    group = coins.shuffled(user.S)
    others = coins.shuffled(user.rest)
    V = [user.C[i] for i in group]
    slot = home.index(j_star)
    group.insert(slot, user.W)
    V.insert(slot, coins.nonzero())
    pi = others
    for j, i in sorted(zip(home, group)):
        pi.insert(j, i)
    # In step 2 the server returns the sum of each row. Every row has the same coefficients V.
    return Query([zip([pi[j] for j in block], V) for block in I])
