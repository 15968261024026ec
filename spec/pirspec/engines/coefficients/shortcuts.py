"""The same sums with less arithmetic on unknowns, which is far slower than on elements."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import Any

from pirspec.engines.standins.scalars import Powers, Term, Unknowns
from pirspec.model.decoding import Weights
from pirspec.model.query import Query, Terms


def pin_all(unknowns: Unknowns, random: Random) -> None:
    """Give every unknown a value at once, for a replay. Any possible values will do."""
    field, pins, not_one = unknowns.field, unknowns.pins, unknowns.not_one
    for unknown in range(unknowns.count):
        if unknown not in pins:
            least = 2 if unknown in not_one else 1
            pins[unknown] = field(least + int(random.random() * (field.q - least)))


def combined(
    unknowns: Unknowns, queries: Sequence[Query], decoder: Sequence[Weights]
) -> tuple[Sequence[Query], Sequence[Weights]]:
    """The decoder's weighted sum of the rows as one row, and the weights that then apply.

    Both are returned unchanged unless the rows' weights differ only by constants.
    """
    if len(decoder) != 1 or len(queries) != 1 or queries[0].subfield is not None:
        return queries, decoder
    (weights,), rows, one = decoder, queries[0].rows, unknowns.field.one
    of_rows = {key: _parts(weight) for key, weight in weights.items() if key[0] >= 0}
    shared = {powers for _, powers in of_rows.values()}
    if len(shared) != 1 or any(k for _, k in of_rows):
        return queries, decoder
    totals: dict[tuple[Any, Powers], Any] = {}
    for (number, _), (scale, _) in of_rows.items():
        for i, c in rows[number]:
            key, part = ((i, c._powers), c._scale) if type(c) is Term else ((i, ()), c)  # type: ignore[comparison-overlap]
            totals[key] = totals[key] + scale * part if key in totals else scale * part
    row = [(i, unknowns.term(total, powers)) for (i, powers), total in totals.items() if total]
    of_known = {key: weight for key, weight in weights.items() if key[0] < 0}
    return [Query([row])], [{(0, 0): unknowns.term(one, shared.pop()), **of_known}]


def _parts(scalar: Any) -> tuple[Any, Powers]:
    return (scalar._scale, scalar._powers) if type(scalar) is Term else (scalar, ())


def rescaled(
    wanted: Sequence[Terms], known: Sequence[Terms], queries: Sequence[Query]
) -> tuple[list[Terms], list[Query]]:
    """What is known and the queries, less the unknowns that all of a message's coefficients share.

    Scaling a message that is not wanted by a nonzero constant does not change what can be solved
    for, and elimination on plain elements is several times faster.
    """
    shared: dict[Any, Any] = {i: None for terms in wanted for i, _ in terms}
    rows: list[Any] = [*known, *(row for query in queries for row in query.rows)]
    for row in rows:
        for i, c in row:
            if type(c) is Term:
                if shared.setdefault(i, c._powers) != c._powers:
                    shared[i] = None
            elif c:
                shared[i] = None

    def scaled(row: Any) -> Terms:
        return [(i, c._scale if c and shared[i] else c) for i, c in row]

    return list(map(scaled, known)), [Query(map(scaled, x.rows), x.subfield) for x in queries]
