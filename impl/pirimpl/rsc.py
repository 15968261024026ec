"""Randomized Selection-and-Code (Heidarzadeh, Kazemi and Sprintson, Section VII-B).

Each case is step 1. In step 2 the server returns the sum of each row.
"""

from collections.abc import Sequence
from fractions import Fraction

from pirspec import Coins, Element, Params, Query, User, protocol


def others(user: User) -> list[int]:
    """S without W, in increasing order."""
    return [i for i in user.S if i != user.W]


def altered(user: User, coins: Coins) -> list[Element]:
    """C, with a different nonzero element in place of c_W."""
    c = coins.nonzero(excluding=user.C[user.W])
    return [c if i == user.W else user.C[i] for i in user.S]


def case_1(p: Params, user: User, coins: Coins) -> Query:
    """M = 2: ask for X_W itself with probability 1/K, or else for the other message in Y."""
    (other,) = others(user)
    return Query([[(user.W if coins.bernoulli(Fraction(1, p.K)) else other, 1)]])


def case_2(p: Params, user: User, coins: Coins) -> Query:
    """3 <= M <= K/2 + 1: ask for Y without its term in X_W, and for a decoy that may hold W."""
    if coins.bernoulli(Fraction(2 * p.M - 2, p.K)):
        decoy = [user.W, *coins.subset(user.rest, p.M - 2)]
    else:
        decoy = coins.subset(user.rest, p.M - 1)
    V = [user.C[i] for i in others(user)]
    return Query([zip(U, V) for U in coins.shuffled([others(user), sorted(decoy)])])


def case_3(p: Params, user: User, coins: Coins) -> Query:
    """(K+1)/2 <= M <= K - 1: ask for Y with c_W changed, and for a decoy that covers the rest."""
    shared = 2 * p.M - p.K
    if coins.bernoulli(Fraction(2 * p.K - 2 * p.M, p.K)):
        overlap = coins.subset(others(user), shared)
    else:
        overlap = [user.W, *coins.subset(others(user), shared - 1)]
    V = altered(user, coins)
    return Query([zip(U, V) for U in coins.shuffled([user.S, sorted([*overlap, *user.rest])])])


def case_4(p: Params, user: User, coins: Coins) -> Query:
    """M = K: ask for Y with c_W changed."""
    return Query([zip(user.S, altered(user, coins))])


def decode(p: Params, user: User, query: Query, answer: Sequence[Element], Y: Element) -> Element:
    """Step 3: one row is X_W itself, or differs from Y only in its multiple of X_W."""
    c_W = user.C[user.W]
    for row, A in zip(query.rows, answer):
        U = {i for i, _ in row}
        if U == {user.W}:
            return A
        if U == set(others(user)):
            # Case 1 asks with coefficient 1 and case 2 with those of C; scaling covers both.
            i, c = row[0]
            return (Y - A * (user.C[i] / c)) / c_W
        if U == set(user.S):
            return (A - Y) / (dict(row)[user.W] - c_W)
    raise ValueError("no row of the query matches the side information")


def needs_second_element(p: Params) -> str | None:
    if p.q == 2:
        return "cases 3 and 4 need a nonzero c other than c_W, so q must be at least 3"
    return None


def within_case_2(p: Params) -> bool:
    """Whether M <= K/2 + 1. That includes case 1."""
    return 2 * p.M <= p.K + 2


@protocol(
    "csi-ii",
    refuses=lambda p: None if within_case_2(p) else needs_second_element(p),
    decode=decode,
    rate=lambda p: Fraction(1, 1 if p.M in (2, p.K) else 2),
)
def rsc(p: Params, user: User, coins: Coins) -> Query:
    """Randomized Selection-and-Code, by the lowest case that applies."""
    if p.M == 2:
        return case_1(p, user, coins)
    if p.M == p.K:
        return case_4(p, user, coins)
    return case_2(p, user, coins) if within_case_2(p) else case_3(p, user, coins)


@protocol(
    "csi-ii",
    name="rsc-case-3",
    applies=lambda p: 3 <= p.M < p.K and 2 * p.M > p.K,
    refuses=needs_second_element,
    decode=decode,
    rate=lambda p: Fraction(1, 2),
)
def rsc_case_3(p: Params, user: User, coins: Coins) -> Query:
    """Case 3 on its whole range, including where rsc takes case 2."""
    return case_3(p, user, coins)
