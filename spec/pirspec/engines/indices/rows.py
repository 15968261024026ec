"""Using a token as a position in a list or an array of K zeros, which makes it a ``dense`` row."""

from __future__ import annotations

from typing import Any

from pirspec.engines.indices import dense
from pirspec.engines.indices.containers import Sorted, TokenDict
from pirspec.engines.indices.tokens import Token
from pirspec.engines.indices.world import Indices, World


class Rows:
    """A list or an array, for one look-up or assignment, at which a token makes a row dense."""

    __slots__ = ("_held", "_world")

    def __init__(self, world: World, held: Any) -> None:
        self._world, self._held = world, held

    def _located(self, index: Any) -> tuple[Any, Token, TokenDict, Any] | None:
        """The row, the token, what the row holds, and its zero. None if it is no such case."""
        row, p = self._held, self._world.p
        if type(row) is not list and type(index) is tuple and len(index) == row.ndim == 2:
            if type(index[0]) is not int or type(index[1]) is not Token:
                return None
            row, index = row[index[0]], index[1]
        if type(index) is not Token or not (type(row) is list or row.dtype == object):
            return None
        entries = list(row)
        if (first := dense.whole(entries, p.K)) is not None:
            return row, index, first._table, first._zero
        is_blank = len(entries) == p.K and all(x is entries[0] for x in entries)
        if is_blank and dense.is_zero(entries[0], p.field.zero):
            return row, index, TokenDict(self._world), entries[0]
        return None

    def __getitem__(self, index: Any) -> Any:
        if found := self._located(index):
            _, token, table, zero = found
            return table.get(token, zero)
        return self._held[index]

    def _spread(self, index: Any, value: Any) -> list[tuple[Any, Any]]:
        """``array[r, tokens] = values``, as one assignment for each token."""
        held, is_pair = self._held, type(index) is tuple and len(index) == 2
        tokens = index[1] if is_pair else index
        # On its own, a tuple would name several axes.
        kinds = (list, tuple, Sorted, Indices) if is_pair else (list, Sorted)
        if type(held) is list or held.ndim != 1 + is_pair or type(tokens) not in kinds:
            return []
        values = value if type(value) in (list, tuple) else [value] * len(tokens)
        if len(values) != len(tokens) or not all(map(dense.is_scalar, values)):
            return []
        if not all(type(i) is Token for i in tokens):
            return []
        return [((index[0], i) if is_pair else i, c) for i, c in zip(tokens, values)]

    def __setitem__(self, index: Any, value: Any) -> None:
        if pairs := self._spread(index, value):
            for one, entry in pairs:
                self[one] = entry
            return
        if not (dense.is_scalar(value) and (found := self._located(index))):
            self._held[index] = value
            return
        row, token, table, zero = found
        table = table.copy()  # copies of the row keep the old one
        table[token] = value
        for j in range(len(row)):
            row[j] = dense.Slot(table, zero, j)

    def __delitem__(self, index: Any) -> None:
        del self._held[index]
