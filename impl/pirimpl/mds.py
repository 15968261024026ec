"""The MDS protocol (Kadhe, Garcia, Heidarzadeh, El Rouayheb and Sprintson, arXiv:1709.00112).

The user can solve for every message, so one query serves any number of demands (Heidarzadeh and
others, arXiv:1807.09908).
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from pirimpl._codes import evaluate, too_few_points, vanishing
from pirspec import Coins, Element, Params, Query, User, protocol


def refuses(p: Params) -> str | None:
    """A single row is all ones, whatever the points. Only then may they wrap round the field."""
    return None if p.M == p.K - 1 else too_few_points(p)


def decode(
    p: Params, user: User, query: Query, answer: Sequence[Element], Y: Sequence[Element]
) -> list[Element]:
    """Step 3: the sum of p_i A_i is the sum of p(ω_j) X_j. Let p cancel all unknowns but one."""
    wants: Any = user.wants
    knows: Any = user.knows
    values = []
    for W in wants:
        polynomial = vanishing(p, [j for j in (*user.rest, *wants) if j != W])
        total = sum((p_i * A_i for p_i, A_i in zip(polynomial, answer)), p.field(0))
        for j, X_j in zip(knows, Y):
            total = total - evaluate(p, polynomial, j % p.q) * X_j
        values.append(total / evaluate(p, polynomial, W % p.q))
    return values


@protocol("psi", takes="D", refuses=refuses, decode=decode, rate=lambda p: Fraction(p.D, p.K - p.M))
def mds(p: Params, user: User, coins: Coins) -> Query:
    """Ask for the same K - M rows of a Vandermonde matrix, whatever the secret."""
    # Step 1. In step 2 the server returns the sum of each row.
    points = [p.field(j % p.q) for j in range(p.K)]
    return Query([[(j, point**i) for j, point in enumerate(points)] for i in range(p.K - p.M)])
