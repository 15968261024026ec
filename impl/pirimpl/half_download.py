"""Half of every message: rate 2/K for PCSI-II, over GF(s²).

Lu and Jafar (arXiv:2202.07693) show that 2/K is the capacity for M <= (K+1)/2, which refutes the
conjecture before Theorem 1. The result is theirs; this form of it, through traces, is pirspec's.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import isqrt

from pirspec import Coins, Element, Params, Query, User, protocol


def refuses(p: Params) -> str | None:
    if isqrt(p.q) ** 2 != p.q:
        return "it needs a subfield of half the bits, so q must be a square: 4, 9, 16, 25, ..."
    return None


def beta(p: Params) -> Element:
    """A fixed element outside GF(s): x itself, which lies in no proper subfield."""
    return p.field(p.field.characteristic)


def decode(p: Params, user: User, query: Query, answer: Sequence[Element], Y: Element) -> Element:
    """Step 3. With Z = c_W X_W, the user learns Tr(Z) = Z + Z^s and Tr(βZ) = βZ + β^s Z^s."""
    s, b = isqrt(p.q), beta(p)
    plain = p.field.trace(Y, s) - sum((answer[i] for i in user.S if i != user.W), p.field(0))
    return (answer[user.W] - b**s * plain) / ((b - b**s) * user.C[user.W])


@protocol(
    "pcsi-ii", name="half-download", refuses=refuses, decode=decode, rate=lambda p: Fraction(2, p.K)
)
def half_download(p: Params, user: User, coins: Coins) -> Query:
    """Ask for the trace of a_i X_i, where a is C on S except at W, and random elsewhere."""
    # Step 1. In step 2 the server returns each trace to GF(s).
    a = {**user.C, user.W: beta(p) * user.C[user.W]}
    rows = [[(i, a[i] if i in a else coins.nonzero())] for i in range(p.K)]
    return Query(rows, subfield=isqrt(p.q))
