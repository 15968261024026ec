"""Dense rows: lists of K coefficients, in which a token is used as a position.

After ``row = [0] * K; row[W] = c`` no entry is known, since any of them may be W's. So each entry
becomes a Slot, "what this table gives for index j, or else zero", which can be moved about and
nothing more. ``table.get(j, 0)`` gives one too.

A row of a query that lists all K slots of one table, each at its own index, is a fixed function of
the sparse row ``[(W, c)]``, and has the same sum. The engine judges the sparse query. If that is
private, so is any fixed function of it. If it is not, nothing follows.
"""

from __future__ import annotations

from typing import Any, NoReturn

from pirspec.algebra.field import Element
from pirspec.engines.indices.world import Opaque
from pirspec.engines.standins.scalars import Term
from pirspec.harness.budget import HandDown
from pirspec.model.blame import Site
from pirspec.model.query import Query

AS_PAIRS = "Write each row as a list of (index, coefficient) pairs, with no zeros"


class Slot(Opaque):
    __slots__ = ("_index", "_table", "_zero")

    def __init__(self, table: Any, zero: Any, index: int) -> None:
        """``table`` is a TokenDict from tokens to scalars, which nothing changes any more."""
        self._table, self._zero, self._index = table, zero, index

    def _refuse(self, *_: object) -> NoReturn:
        raise HandDown(
            "an entry of a dense row is looked at by its position. Give the whole row to "
            "Query.from_matrix, or work with (index, coefficient) pairs"
        )

    __eq__ = __hash__ = __repr__ = __str__ = __format__ = __getattr__ = __int__ = _refuse
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __neg__ = _refuse
    __truediv__ = __rtruediv__ = __pow__ = _refuse


def is_scalar(value: Any) -> bool:
    """No other value may hide in a slot: ``is None`` would not ask it."""
    return type(value) in (Element, Term) or (type(value) is int and value in (0, 1))


def is_zero(value: Any, zero: Element) -> bool:
    return value is zero or (type(value) is int and value == 0)


def whole(entries: list[Any], K: int) -> Slot | None:
    """The first entry, if the entries are the K slots of one table, in order."""
    if len(entries) != K or type(first := entries[0]) is not Slot:
        return None
    is_whole = all(
        type(x) is Slot and x._table is first._table and x._zero is first._zero and x._index == j
        for j, x in enumerate(entries)
    )
    return first if is_whole else None


class DenseRows:
    """Turns dense queries into sparse ones and back. Every run must have the same dense rows."""

    def __init__(self, K: int) -> None:
        self._K = K
        self._which: frozenset[int] | None = None
        self.site: Site | None = None
        """The line that made the last query."""

    def __bool__(self) -> bool:
        return bool(self._which)

    def sparse(self, query: Any) -> Any:
        if type(query) is not Query:
            return query
        found = {
            r: first._table.items()
            for r, row in enumerate(query.rows)
            if len(row) == self._K
            and (first := whole([c for _, c in row], self._K)) is not None
            and all(type(i) is int and i == j for j, (i, _) in enumerate(row))
        }
        if self._which not in (None, frozenset(found)):  # the server would see which it is
            raise HandDown(f"a row is dense for some coins only. {AS_PAIRS}", query.origin)
        self._which, self.site = frozenset(found), query.origin
        if not found:
            return query
        sparse = Query([found.get(r, row) for r, row in enumerate(query.rows)], query.subfield)
        object.__setattr__(sparse, "origin", query.origin)
        return sparse

    def sent(self, query: Query, zero: Element) -> Query:
        """The real query, from the real sparse one."""
        if not self._which:
            return query
        rows: list[Any] = list(query.rows)
        for r in self._which:
            rows[r] = (dict.fromkeys(range(self._K), zero) | dict(rows[r])).items()
        return Query(rows, query.subfield)
