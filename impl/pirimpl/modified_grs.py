"""The Modified Specialized GRS Code protocol (Heidarzadeh, Kazemi and Sprintson, Section V-B)."""

from collections.abc import Sequence
from fractions import Fraction

from pirimpl._codes import codeword, evaluate, generator, too_few_points, vanishing
from pirspec import Coins, Element, Params, Query, User, protocol


def refuses(p: Params) -> str | None:
    if p.q == 2:
        return "it needs a nonzero c other than c_W, so q must be at least 3 and at least K"
    return too_few_points(p)


def decode(p: Params, user: User, query: Query, answer: Sequence[Element], Y: Element) -> Element:
    """Step 3: subtracting Y from the sum of p_i A_i leaves (c - c_W) X_W."""
    total, c = codeword(p, user.W, user.rest, query, answer)
    return (total - Y) / (c - user.C[user.W])


@protocol(
    "pcsi-ii",
    name="modified-grs",
    refuses=refuses,
    decode=decode,
    rate=lambda p: Fraction(1, p.K - p.M + 1),
)
def modified_grs(p: Params, user: User, coins: Coins) -> Query:
    """Ask for a GRS code with a codeword on S that differs from C only at W."""
    # Step 1. In step 2 the server returns the sum of each row.
    polynomial = vanishing(p, user.rest)
    c = {**user.C, user.W: coins.nonzero(excluding=user.C[user.W])}
    v = [c[j] / evaluate(p, polynomial, j) if j in c else coins.nonzero() for j in range(p.K)]
    return generator(p, v, p.K - p.M + 1)
