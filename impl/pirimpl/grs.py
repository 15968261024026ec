"""The Specialized GRS Code protocol (Heidarzadeh, Kazemi and Sprintson, Section IV-B)."""

from collections.abc import Sequence
from fractions import Fraction

from pirimpl._codes import codeword, evaluate, generator, too_few_points, vanishing
from pirspec import Coins, Element, Params, Query, User, protocol


def decode(p: Params, user: User, query: Query, answer: Sequence[Element], Y: Element) -> Element:
    """Step 3: the sum of p_i A_i is c_W X_W + Y."""
    total, c_W = codeword(p, user.W, user.rest, query, answer)
    return (total - Y) / c_W


@protocol("pcsi-i", refuses=too_few_points, decode=decode, rate=lambda p: Fraction(1, p.K - p.M))
def grs(p: Params, user: User, coins: Coins) -> Query:
    """Ask for a GRS code with a codeword that is C on S and zero outside S and W."""
    # Step 1. In step 2 the server returns the sum of each row.
    polynomial = vanishing(p, user.rest)
    v = [
        user.C[j] / evaluate(p, polynomial, j) if j in user.S else coins.nonzero()
        for j in range(p.K)
    ]
    return generator(p, v, p.K - p.M)
