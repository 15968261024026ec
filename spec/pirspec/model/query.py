"""What the server sees. Nothing is normalised: order, zeros and repeats are all visible."""

from __future__ import annotations

import operator
import sys
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import attrs

from pirspec.algebra.field import Element, Field
from pirspec.algebra.integers import plain, shown
from pirspec.errors import InputError
from pirspec.model.params import Params

Row = tuple[tuple[int, Element], ...]
_set = object.__setattr__


@attrs.frozen(init=False)
class Query:
    """Rows of (index, coefficient). The server returns each row's sum.

    With ``subfield=s`` it returns each sum's trace to GF(s) instead.
    """

    rows: tuple[Row, ...]
    subfield: int | None
    _origin: tuple[str, int] = attrs.field(eq=False, repr=False)

    def __init__(
        self, rows: Iterable[Iterable[tuple[int, Element | int]]], subfield: int | None = None
    ) -> None:
        table = []
        for row in rows:
            terms = tuple(row) if hasattr(row, "__iter__") else (row,)
            try:
                # The pairs of a zip are tuples already.
                table.append(terms if type(row) is zip else tuple(map(tuple, terms)))
            except TypeError:
                raise InputError(_SHAPE) from None
        caller = sys._getframe(1)
        _set(self, "rows", tuple(table))
        _set(self, "subfield", None if subfield is None else plain(subfield))
        _set(self, "_origin", (caller.f_code.co_filename, caller.f_lineno))


_SHAPE = (
    "a Query takes a list of rows, and each row is a list of (index, coefficient) pairs, "
    "as in Query([[(0, 1), (2, c)]])."
)


def validated(p: Params, query: object) -> Query:
    """The query with plain indices and elements of GF(q), or an error that says what is wrong."""
    if type(query) is not Query:
        raise InputError(
            f"the protocol returned a {type(query).__name__}, not a Query. Return Query(rows), "
            "or give the protocol its own answer= function."
        )
    K, field = p.K, p.field
    if query.subfield is not None:
        field.trace_steps(query.subfield)
    try:
        for row in query.rows:
            for i, c in row:
                if not (type(i) is int and 0 <= i < K and type(c) is Element and c.field is field):
                    rows = [[(index(p, i), field.coerce(c)) for i, c in row] for row in query.rows]
                    return Query(rows, query.subfield)
    except InputError:
        raise
    except ValueError:
        raise InputError(_SHAPE) from None
    return query


def index(p: Params, value: Any) -> int:
    """A message index, checked."""
    try:
        i = operator.index(value)
    except TypeError:
        raise InputError(
            f"{value!r} is not a message index. Each term is (index, coefficient), in that order."
        ) from None
    if not 0 <= i < p.K:
        raise InputError(
            f"message index {shown(i)} is out of range. Messages are numbered from 0 to {p.K - 1}, "
            "where the paper numbers them from 1."
        )
    return i


def trace_steps(field: Field, query: Query) -> range:
    """The k for which a row's sum ** (p ** k) is part of its answer."""
    return range(1) if query.subfield is None else field.trace_steps(query.subfield)


def download(field: Field, query: Query) -> Fraction:
    """The size of the answer, in messages."""
    return Fraction(len(query.rows), len(trace_steps(field, query)))


def linear_answer(field: Field, query: Query, X: Sequence[Element]) -> tuple[Element, ...]:
    """The server's step, on one symbol of each message."""
    sums = (sum((c * X[i] for i, c in row), field.zero) for row in query.rows)
    return tuple(x if query.subfield is None else field.trace(x, query.subfield) for x in sums)
