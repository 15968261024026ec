"""The baseline in each model: download every message."""

from collections.abc import Sequence
from fractions import Fraction

from pirspec import Coins, Element, Params, Query, User, protocol


def everything(p: Params, user: User, coins: Coins) -> Query:
    """Ask for every message, whatever the secret."""
    return Query([[(i, p.field(1))] for i in range(p.K)])


def decode(p: Params, user: User, query: Query, answer: Sequence[Element], Y: Element) -> Element:
    return answer[user.W]


def rate(p: Params) -> Fraction:
    return Fraction(1, p.K)


model_i = protocol("pcsi-i", name="download-all-i", decode=decode, rate=rate)(everything)
model_ii = protocol("pcsi-ii", name="download-all-ii", decode=decode, rate=rate)(everything)
model_any = protocol("pcsi-any", name="download-all-any", decode=decode, rate=rate)(everything)
