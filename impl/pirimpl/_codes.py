"""The Generalized Reed-Solomon steps that the two PCSI protocols share.

The evaluation point of message j is element number j. Any distinct points would do, so long as
they do not depend on the secret.
"""

from collections.abc import Sequence

from pirspec import Element, Params, Query


def too_few_points(p: Params) -> str | None:
    if p.q < p.K:
        return f"it needs K = {p.K} distinct evaluation points, so q must be at least {p.K}"
    return None


def vanishing(p: Params, roots: Sequence[int]) -> list[Element]:
    """The coefficients, lowest first, of the product of (x - ω_i) over the roots."""
    zero = p.field(0)
    polynomial = [p.field(1)]
    for i in roots:
        shift = -p.field(i)
        pairs = zip([zero, *polynomial], [*polynomial, zero])
        polynomial = [lower + shift * same for lower, same in pairs]
    return polynomial


def evaluate(p: Params, polynomial: Sequence[Element], j: int) -> Element:
    """The polynomial's value at ω_j."""
    value, point = p.field(0), p.field(j)
    for coefficient in reversed(polynomial):
        value = value * point + coefficient
    return value


def generator(p: Params, v: Sequence[Element], height: int) -> Query:
    """The matrix whose entry (i, j) is v_j ω_j^i."""
    points = [p.field(j) for j in range(p.K)]
    rows = [list(v)]
    while len(rows) < height:
        rows.append([entry * point for entry, point in zip(rows[-1], points)])
    return Query([zip(range(p.K), row) for row in rows])


def codeword(
    p: Params, W: int, roots: Sequence[int], query: Query, answer: Sequence[Element]
) -> tuple[Element, Element]:
    """The sum of p_i A_i, in which the roots' messages cancel, and X_W's coefficient in it."""
    polynomial = vanishing(p, roots)
    _, v_W = query.rows[0][W]
    total = sum((p_i * A_i for p_i, A_i in zip(polynomial, answer)), p.field(0))
    return total, v_W * evaluate(p, polynomial, W)
