"""What a server sees. Nothing is normalised: order, zeros and repeats are all visible."""

from __future__ import annotations

import operator
import sys
from collections.abc import Iterable, Mapping, Sequence, Set
from fractions import Fraction
from typing import Any

import attrs

from pirspec.algebra.field import Element, Field
from pirspec.algebra.integers import plain, shown
from pirspec.errors import InputError
from pirspec.model.params import Params

Index = int | tuple[int, int]
"""A message, or a pair (message, part) where the protocol cuts messages into parts."""
Terms = Sequence[tuple[Index, Element]]
"""A sum of coefficients times messages."""

_set = object.__setattr__


@attrs.frozen(init=False, repr=False)
class Query:
    """Rows of (index, coefficient). The server returns each row's sum.

    With ``subfield=s`` it returns each sum's trace to GF(s) instead.
    """

    # Only the protocol knows which kind of Index it uses, so its code need not ask.
    rows: tuple[tuple[tuple[Any, Element], ...], ...]
    subfield: int | None
    origin: tuple[str, int] = attrs.field(eq=False)
    """The line that made it."""

    def __init__(
        self, rows: Iterable[Iterable[tuple[Index, Element | int]]], subfield: int | None = None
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
        _set(self, "origin", (caller.f_code.co_filename, caller.f_lineno))

    @classmethod
    def from_matrix(
        cls,
        rows: Iterable[Iterable[Element | int]],
        subfield: int | None = None,
        *,
        parts: int | None = None,
    ) -> Query:
        """The query in which ``rows[r][j]`` is the coefficient of message j. Zeros are sent too.

        With ``parts=L``, column j is part ``j % L`` of message ``j // L``.
        """
        matrix = [_listed(row) for row in _listed(rows)]
        if len({len(row) for row in matrix}) > 1:
            raise InputError("the rows of a matrix must be equally long. Fill them up with 0.")
        L = None if parts is None else plain(parts)
        if L is not None and (type(L) is not int or L < 1):
            raise InputError(f"parts= is the number of parts in a message, not {shown(parts)}.")
        columns = [j if L is None else divmod(j, L) for j in range(len(matrix[0]) if matrix else 0)]
        query, caller = cls([zip(columns, row) for row in matrix], subfield), sys._getframe(1)
        _set(query, "origin", (caller.f_code.co_filename, caller.f_lineno))
        return query

    def __repr__(self) -> str:
        """As the paper writes it, in the order that the server sees.

        >>> Query([[(2, 1), (0, 3)], [((1, 4), 0)]])
        Query[X2 + 3·X0, 0·X1[4]]
        """
        if any(len(term) != 2 for row in self.rows for term in row):
            return f"Query({self.rows!r})"
        sums = (" + ".join(written_term(*term) for term in row) or "0" for row in self.rows)
        trace = "" if self.subfield is None else f" traced to GF({self.subfield})"
        return f"Query[{', '.join(sums)}]{trace}"


def written_term(index: object, coefficient: object) -> str:
    is_part = isinstance(index, tuple | list) and len(index) == 2
    symbol = "X{}[{}]".format(*index) if is_part else f"X{index}"  # type: ignore[misc]
    return symbol if coefficient == 1 else f"{coefficient}·{symbol}"


def _listed(values: Any) -> list[Any]:
    """A matrix or a row, with NumPy's integers as Python's own."""
    if type(values).__module__ == "numpy":
        values = values.tolist()
    if isinstance(values, Mapping | Set | str) or not isinstance(values, Iterable):
        raise InputError(
            "Query.from_matrix takes a list of rows, and each row lists a coefficient for every "
            "message, as in Query.from_matrix([[1, 0, c]])."
        )
    return list(values)


_SHAPE = (
    "a Query takes a list of rows, and each row is a list of (index, coefficient) pairs, "
    "as in Query([[(0, 1), (2, c)]])."
)


def validated(p: Params, query: object, parts: int | None = None) -> Query:
    """The query with plain indices and elements of GF(q), or an error that says what is wrong."""
    if type(query) is not Query:
        several = ' For a list of queries, one for each server, say takes="N".'
        raise InputError(
            f"the protocol returned a {type(query).__name__}, not a Query. Return Query(rows), "
            f"or give the protocol its own answer= function.{several * (type(query) is list)}"
        )
    field = p.field
    if query.subfield is not None:
        field.trace_steps(query.subfield)
    try:
        if parts is None and _is_plain(p, query):
            return query
        rows = [[(index(p, i, parts), field.coerce(c)) for i, c in row] for row in query.rows]
    except InputError:
        raise
    except ValueError:
        raise InputError(_SHAPE) from None
    return Query(rows, query.subfield)


def _is_plain(p: Params, query: Query) -> bool:
    K, field = p.K, p.field
    for row in query.rows:
        for i, c in row:
            if not (type(i) is int and 0 <= i < K and type(c) is Element and c.field is field):
                return False
    return True


def index(p: Params, value: Any, parts: int | None = None) -> Index:
    """An index of a query, checked."""
    if parts is None:
        return _below(p.K, value, "message")
    if type(value) is tuple and len(value) == 2:
        i, k = value
        if type(i) is int and type(k) is int and 0 <= i < p.K and 0 <= k < parts:
            return value  # the commonest case, for speed
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise InputError(
            f"with parts=, each index is a pair (message, part), and {shown(value)} is not. "
            "Write a term as ((i, k), c), also when there is one part. For a matrix, give "
            "Query.from_matrix(G, parts=L)."
        )
    return _below(p.K, value[0], "message"), _below(parts, value[1], "part")


def _below(limit: int, value: Any, what: str) -> int:
    try:
        i = int(operator.index(value))
    except TypeError:
        pair = " A pair (message, part) needs parts= in @protocol." * isinstance(value, tuple)
        raise InputError(
            f"{shown(value)} is not a {what} index. Each term is (index, coefficient), in that "
            f"order.{pair}"
        ) from None
    if not 0 <= i < limit:
        raise InputError(
            f"{what} index {shown(i)} is out of range. {what.title()}s are numbered from 0 to "
            f"{limit - 1}, where the paper numbers them from 1."
        )
    return i


def trace_steps(field: Field, query: Query) -> range:
    """The k for which a row's sum ** (p ** k) is part of its answer."""
    return range(1) if query.subfield is None else field.trace_steps(query.subfield)


def download(field: Field, query: Query, L: int = 1) -> Fraction:
    """The size of the answer, in messages, where each has L parts."""
    return Fraction(len(query.rows), len(trace_steps(field, query)) * L)
