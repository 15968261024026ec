"""The two-server protocol of Chor, Goldreich, Kushilevitz and Sudan, over any field."""

from collections.abc import Sequence
from fractions import Fraction

from pirspec import Coins, Element, Params, Query, User, protocol


def decode(
    p: Params, user: User, queries: Sequence[Query], answers: Sequence[Sequence[Element]], Y: object
) -> Element:
    """Step 3: the two sums differ by X_W."""
    return answers[1][0] - answers[0][0]


@protocol(
    "pir",
    takes="N",
    refuses=lambda p: None if p.N == 2 else "it is for two servers, so N must be 2",
    decode=decode,
    rate=lambda p: Fraction(1, 2),
)
def chor(p: Params, user: User, coins: Coins) -> list[Query]:
    """Send a uniform vector to one server, and the same with 1 added at W to the other."""
    # Step 1. In step 2 each server returns the sum of its row.
    mask = [(i, coins.element()) for i in range(p.K)]
    shifted = [(i, c + 1 if i == user.W else c) for i, c in mask]
    return [Query([mask]), Query([shifted])]
