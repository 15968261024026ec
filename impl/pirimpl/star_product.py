"""The star-product protocol of Freij-Hollanti, Gnilke, Hollanti and Karpuk, on replicated messages.

The evaluation point of server j is element number j. The values of a uniform polynomial of degree
below T are uniform at any T points, so T servers together see only noise.
"""

from collections.abc import Sequence
from fractions import Fraction

from pirimpl._codes import evaluate, vanishing
from pirspec import Coins, Element, Params, Query, User, protocol


def refuses(p: Params) -> str | None:
    if p.T == p.N:
        return "it needs a server outside the T that collude, so N must be more than T"
    if p.q < p.N:
        return f"it needs N = {p.N} distinct evaluation points, so q must be at least {p.N}"
    return None


def decode(
    p: Params, user: User, queries: Sequence[Query], answers: Sequence[Sequence[Element]], Y: object
) -> list[Element]:
    """Step 3: the last T answers are only noise, which is a polynomial of degree below T."""
    last = range(p.N - p.T, p.N)
    parts = [answers[j][0] for j in range(p.N - p.T)]
    for n in last:
        lagrange = vanishing(p, [m for m in last if m != n])
        scale = answers[n][0] / evaluate(p, lagrange, n)
        parts = [part - evaluate(p, lagrange, j) * scale for j, part in enumerate(parts)]
    return parts


@protocol(
    "pir",
    name="star-product",
    takes="NT",
    parts=lambda p: p.N - p.T,
    refuses=refuses,
    decode=decode,
    rate=lambda p: Fraction(p.N - p.T, p.N),
)
def star_product(p: Params, user: User, coins: Coins) -> list[Query]:
    """Mask each part with a polynomial of its own, and let server j add part j of X_W."""
    # Step 1. In step 2 each server returns the sum of its row.
    indices = [(i, k) for i in range(p.K) for k in range(p.N - p.T)]
    masks = [[coins.element() for _ in range(p.T)] for _ in indices]
    queries = []
    for j in range(p.N):
        noise = zip(indices, [evaluate(p, mask, j) for mask in masks])
        queries.append(Query([[(x, c + 1 if x == (user.W, j) else c) for x, c in noise]]))
    return queries
