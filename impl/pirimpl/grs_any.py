"""One GRS query that serves W outside S and W inside it, so the server cannot tell which holds.

The two halves are the protocols of Heidarzadeh, Kazemi and Sprintson, Sections IV-B and V-B. The
setting is studied by Lu and Jafar (arXiv:2202.07693). Joining the halves is pirspec's.
"""

from collections.abc import Sequence
from fractions import Fraction

from pirimpl._codes import codeword, evaluate, generator, too_few_points, vanishing
from pirspec import Coins, Element, Params, Query, User, protocol


def refuses(p: Params) -> str | None:
    if p.K == 1:
        return "the user knows the only message already, so K must be at least 2"
    if p.q == 2 and p.M > 1:
        return "it needs a nonzero c other than c_W, so q must be at least 3 and at least K"
    return too_few_points(p)


def height(p: Params) -> int:
    """The rows that the harder case needs. If M is 1, a demand inside S needs none."""
    return p.K - 1 if p.M == 1 else p.K - p.M + 1


def decode(p: Params, user: User, query: Query, answer: Sequence[Element], Y: Element) -> Element:
    """Step 3: the sum of p_i A_i differs from Y only in its multiple of X_W."""
    if user.S == (user.W,):
        return Y / user.C[user.W]
    total, c = codeword(p, user.W, user.rest, query, answer)
    return (total - Y) / (c - user.C[user.W] if user.W in user.S else c)


@protocol(
    "pcsi-any",
    name="grs-any",
    refuses=refuses,
    decode=decode,
    rate=lambda p: Fraction(1, height(p)),
)
def grs_any(p: Params, user: User, coins: Coins) -> Query:
    """GRS if W is outside S and Modified GRS if it is inside, with the same number of rows."""
    # Step 1. In step 2 the server returns the sum of each row.
    polynomial = vanishing(p, user.rest)
    c = dict(user.C)
    if user.W in user.S and p.M > 1:
        c[user.W] = coins.nonzero(excluding=user.C[user.W])
    v = [c[j] / evaluate(p, polynomial, j) if j in c else coins.nonzero() for j in range(p.K)]
    return generator(p, v, height(p))
