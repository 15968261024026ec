"""From one server to N, for any protocol whose user needs just one row of the answer.

The rows are treated as messages, and the needed one is fetched as in ``tian-sun-chen``. Each server
sees a function of the one-server query and of uniform numbers, so it learns no more than the one
server would have. Two servers together do learn which row is needed.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import ceil
from typing import Any

from pirimpl._rates import geometric
from pirimpl._rows import row_with_demand
from pirimpl.tian_sun_chen import fetch, fetched, in_turn, parts
from pirspec import Coins, Element, InputError, Params, Protocol, Query, User, protocol

__all__ = ["spread"]


def spread(
    single: Protocol,
    needed: Callable[[Params, User, Query], int] = row_with_demand,
    *,
    name: str | None = None,
) -> Protocol:
    """The protocol ``single`` for any number of servers, in the same setting and at the same sizes.

    ``needed(p, user, query)`` is the number of the one row that gives the user what it wants: by
    default, the first that holds W. If ``single`` has a decoder, that must also work on a query of
    this row alone, with its terms in any order. If it claims the rate 1/g, the result claims
    1 / (1 + 1/N + ... + 1/N^(g-1)).
    """
    _require_one_server(single)
    ask, solve, claim = single.function, single.decode, single.rate

    def function(p: Params, user: User, coins: Coins) -> list[Query]:
        query = ask(p, user, coins)
        r = needed(p, user, query)
        if r not in range(len(query.rows)):
            raise ValueError(f"needed gave {r!r}. Return a row's number, below {len(query.rows)}.")
        return fetch(p, query, r, coins)

    def decode(
        p: Params, user: User, queries: Sequence[Query], answers: Sequence[Any], Y: Any
    ) -> list[Element]:
        assert solve
        query = _as_for_one_server(p, queries)
        by_part = answers if p.N == 1 else [(A,) for A in fetched(p, queries, answers)]
        return [solve(p, user, query, A, _known_part(user, Y, k)) for k, A in enumerate(by_part)]

    def rate(p: Params) -> Fraction:
        assert claim
        # The download is concave in the number of rows, so this holds too if that number varies.
        return geometric(p.N, ceil(1 / Fraction(claim(p))))

    function.__doc__ = f"Fetch just the row of {single.name} that is needed, from N servers."
    return protocol(
        single.setting,
        name=name or f"{single.name}-servers",
        takes="N",
        parts=parts,
        applies=single.applies,
        refuses=single.refuses,
        decode=decode if solve else None,
        rate=rate if claim else None,
    )(function)


def _require_one_server(single: Protocol) -> None:
    if not isinstance(single, Protocol):
        raise InputError(f"spread takes a protocol, not {single!r}. Put @protocol above it.")
    extras = {'takes="N"': "N" in single.takes, "parts=": single.parts, "answer=": single.answer}
    for extra, is_given in extras.items():
        if is_given:
            raise InputError(
                f"{single.name} has {extra}, so it cannot be spread. Give spread a protocol that "
                "asks one server for sums of whole messages."
            )


def _as_for_one_server(p: Params, queries: Sequence[Query]) -> Query:
    """The rows that were fetched. With several servers, that is what two queries differ by."""
    rows: Sequence[Sequence[tuple[Any, Element]]] = queries[0].rows
    if p.N > 1:
        sums = [[term for row in queries[n].rows for term in row] for n in in_turn(p, queries)]
        without, with_it = sums[:2]
        while without and without[-1] == with_it[-1]:
            del without[-1], with_it[-1]
        rows = [with_it[len(without) :]]
    return Query([[(i, c) for (i, _), c in row] for row in rows], queries[0].subfield)


def _known_part(user: User, Y: Any, k: int) -> Any:
    """Part k of the side information. One combination comes alone, and all else in a tuple."""
    is_one_combination = len(user.knows) == 1 and user.knows != user.S
    return Y[k] if is_one_combination else tuple(item[k] for item in Y)
