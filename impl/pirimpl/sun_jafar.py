"""The protocol of Sun and Jafar, the first to reach the capacity for N servers."""

from collections.abc import Sequence
from itertools import combinations

from pirimpl._rates import geometric
from pirspec import Coins, Element, Params, Query, User, protocol

Sum = dict[int, int]
"""Which part of each of its messages a sum holds."""


def groups(p: Params) -> list[tuple[int, ...]]:
    """The sets of messages that are summed, smallest first. A lone server gets no true sums."""
    sizes = range(1, p.K + 1) if p.N > 1 else [1]
    return [group for k in sizes for group in combinations(range(p.K), k)]


def decode(
    p: Params, user: User, queries: Sequence[Query], answers: Sequence[Sequence[Element]], Y: object
) -> list[Element]:
    """Step 3: what is added to a part of X_W is the whole of a sum from another server."""
    value = {(): p.field(0)} | {
        tuple(index for index, _ in row): A
        for query, answer in zip(queries, answers)
        for row, A in zip(query.rows, answer)
    }
    parts = {
        k: A - value[tuple(other for other in indices if other[0] != user.W)]
        for indices, A in value.items()
        for i, k in indices
        if i == user.W
    }
    return [parts[k] for k in range(p.N**p.K)]


@protocol(
    "pir",
    name="sun-jafar",
    takes="N",
    parts=lambda p: p.N**p.K,
    decode=decode,
    rate=lambda p: geometric(p.N, p.K),
)
def sun_jafar(p: Params, user: User, coins: Coins) -> list[Query]:
    """Ask each server for (N - 1)^(k - 1) sums of every k messages, and no part twice."""
    # Step 1. The parts of each message are used up in an order of their own.
    fresh = [coins.shuffled(range(p.N**p.K)) for _ in range(p.K)]
    sums: list[dict[tuple[int, ...], list[Sum]]] = [{} for _ in range(p.N)]
    for group in groups(p):
        others = tuple(i for i in group if i != user.W)
        for n, own in enumerate(sums):
            if others and others != group:
                # A sum with W starts from a sum without W that another server returns.
                starts = [x for m in range(p.N) if m != n for x in sums[m][others]]
            else:
                starts = [{} for _ in range((p.N - 1) ** (len(group) - 1))]
            own[group] = [{i: x[i] if i in x else fresh[i].pop() for i in group} for x in starts]
    # In step 2 each server returns its sums. They are listed by group, an order that ignores W.
    return [
        Query([[(index, 1) for index in x.items()] for listed in own.values() for x in listed])
        for own in sums
    ]
