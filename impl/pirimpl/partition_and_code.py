"""Partition-and-Code (Kadhe, Garcia, Heidarzadeh, El Rouayheb and Sprintson, arXiv:1709.00112)."""

from collections.abc import Sequence
from fractions import Fraction

from pirimpl._rows import row_with_demand
from pirspec import Coins, Element, Params, Query, User, protocol


def starts(p: Params) -> range:
    """Where each block begins. They hold M + 1 positions, and the last may hold fewer."""
    return range(0, p.K, p.M + 1)


def decode(
    p: Params, user: User, query: Query, answer: Sequence[Element], Y: Sequence[Element]
) -> Element:
    """Step 3: the user knows every other message in the sum that holds X_W."""
    r, known = row_with_demand(p, user, query), dict(zip(user.knows, Y))
    return answer[r] - sum((known[i] for i, _ in query.rows[r] if i != user.W), p.field(0))


@protocol(
    "si", name="partition-and-code", decode=decode, rate=lambda p: Fraction(1, len(starts(p)))
)
def partition_and_code(p: Params, user: User, coins: Coins) -> Query:
    """Hide W among known messages, in one block of a random arrangement of all the messages."""
    # Step 1. W takes a uniform position, so a short block is less likely to hold it.
    block, slot = divmod(coins.choice(range(p.K)), p.M + 1)
    start = starts(p)[block]
    partners = coins.subset(user.S, min(p.M, p.K - start - 1))
    group = coins.shuffled(partners)
    group.insert(slot, user.W)
    others = coins.shuffled([*user.rest, *(i for i in user.S if i not in partners)])
    order = [*others[:start], *group, *others[start:]]
    # In step 2 the server returns the sum of each block.
    return Query([[(i, 1) for i in order[j : j + p.M + 1]] for j in starts(p)])
