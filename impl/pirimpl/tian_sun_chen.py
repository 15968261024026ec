"""The protocol of Tian, Sun and Chen, which reaches capacity with only N - 1 parts.

Its steps fetch one of any list of sums, so that :func:`pirimpl.servers.spread` can use them too.
"""

from collections.abc import Sequence

from pirimpl._rates import geometric
from pirspec import Coins, Element, Params, Query, User, protocol


def parts(p: Params) -> int:
    return max(p.N - 1, 1)


def fetch(p: Params, sums: Query, needed: int, coins: Coins) -> list[Query]:
    """Step 1: queries for row ``needed`` of ``sums``, which do not show which row that is.

    Each row gets a uniform number modulo N, and server n adds n to that of the needed row. So each
    server sees uniform numbers. Number k picks part k - 1 of the row, and 0 leaves the row out.
    """
    if p.N == 1:  # A lone server can only be asked for every row.
        return [Query([[((i, 0), c) for i, c in row] for row in sums.rows], sums.subfield)]
    numbers = [coins.choice(range(p.N)) for _ in sums.rows]
    queries = []
    for n in range(p.N):
        picks = [(k + n) % p.N if r == needed else k for r, k in enumerate(numbers)]
        terms = [((i, k - 1), c) for row, k in zip(sums.rows, picks) if k for i, c in row]
        queries.append(Query([terms] if terms else [], sums.subfield))
    return queries


def in_turn(p: Params, queries: Sequence[Query]) -> list[int]:
    """The servers, by their numbers for the needed row. The one with 0 got the fewest terms."""
    lengths = [sum(map(len, query.rows)) for query in queries]
    first = lengths.index(min(lengths))
    return [(first + k) % p.N for k in range(p.N)]


def fetched(
    p: Params, queries: Sequence[Query], answers: Sequence[Sequence[Element]]
) -> list[Element]:
    """Step 3: each part of the needed row is one answer less the answer that leaves the row out."""
    without, *others = [sum(answers[n], p.field(0)) for n in in_turn(p, queries)]
    return [total - without for total in others]


def decode(
    p: Params, user: User, queries: Sequence[Query], answers: Sequence[Sequence[Element]], Y: object
) -> list[Element]:
    return [answers[0][user.W]] if p.N == 1 else fetched(p, queries, answers)


@protocol(
    "pir",
    name="tian-sun-chen",
    takes="N",
    parts=parts,
    decode=decode,
    rate=lambda p: geometric(p.N, p.K),
)
def tian_sun_chen(p: Params, user: User, coins: Coins) -> list[Query]:
    """Ask each server for one sum of random parts. The sums differ only in their part of X_W."""
    # In step 2 each server returns its sum, unless it was asked for nothing.
    return fetch(p, Query([[(i, 1)] for i in range(p.K)]), user.W, coins)
