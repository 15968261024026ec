"""Some things that a server can notice about one index in one query.

The guesser sees a query through these alone, one at a time. A leak that none of them shows goes
unnoticed, however large it is.
"""

from __future__ import annotations

import zlib
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from pirspec.algebra.field import Element
from pirspec.algebra.integers import shown
from pirspec.model.query import Query

FEATURES = (
    "how often the index occurs",
    "the first row that holds the index",
    "the index's position in its row",
    "the index's row and position",
    "the length of the index's row",
    "the index's coefficient",
    "how many terms in its row share the index's coefficient",
    "how many rows have the same coefficient at the same position",
    "the ratio of the index's first two coefficients",
    "the order of the index and its neighbours",
    "the breaks in the sorted order of its row, with and without the index",
    "the index's distance from its neighbours",
    "the index's number and how often it occurs",
    "the index's number and coefficient",
    "the index's number and the whole query",
    "the entry of each row that is numbered like the index",
    *(
        f"the first number of the shortest row, {operation}, modulo K"
        for term in ("the index", "the index's place", "the way from the index to its place")
        for operation in (f"plus {term}", f"minus {term}")
    ),
)
_ABSENT = "absent"


class Sighting:
    """One query, prepared for looking up indices."""

    def __init__(self, query: Any, view: Hashable, K: int) -> None:
        rows = list(_rows(query))
        self.indices = [[i for i, _ in row] for row in rows]
        self.rows = rows
        # Only a short query can be seen twice, so a long one needs no digest.
        short = sum(map(len, rows)) < 64
        self.digest = zlib.crc32(repr(view).encode()) if short else 0
        # A counter or an offset that travels beside the indices usually has a row to itself.
        aside = min(filter(None, self.indices), key=len, default=[0])
        self._K, self._number = K, aside[0] % K
        self._others = [i for indices in self.indices if indices is not aside for i in indices]

    def features(self, index: int) -> tuple[Hashable, ...]:
        """The value of each of FEATURES."""
        return *self._in_its_rows(index), *self._offsets(index)

    def _offsets(self, index: int) -> tuple[Hashable, ...]:
        """The index's place is its first position in the other rows, read as one list."""
        terms = [index]
        if index in self._others:
            place = self._others.index(index)
            terms += [place, place - index]
        offsets = [(self._number + sign * term) % self._K for term in terms for sign in (1, -1)]
        return *offsets, *[_ABSENT] * (6 - len(offsets))

    def _in_its_rows(self, index: int) -> tuple[Hashable, ...]:
        holders = [r for r, indices in enumerate(self.indices) if index in indices]
        count = sum(self.indices[r].count(index) for r in holders)
        numbered = tuple(_printable(row[index]) for row in self.indices[:2] if index < len(row))
        if not holders:
            return (
                0,
                *[_ABSENT] * 11,
                (index, 0),
                (index, _ABSENT),
                (index, self.digest),
                numbered,
            )
        r = holders[0]
        row, indices = self.rows[r], self.indices[r]
        k = indices.index(index)
        c = row[k][1]
        second = next((self.rows[s][self.indices[s].index(index)][1] for s in holders[1:2]), None)
        ratio = int(second / c) if type(second) is type(c) is Element and c else None
        before = indices[k - 1] if k else self._edge(r - 1, -1)
        after = indices[k + 1] if k + 1 < len(row) else self._edge(r + 1, 0)
        return (
            count,
            r,
            k,
            (r, k),
            len(row),
            int(c),
            sum(x is c for _, x in row),
            sum(other[k][1] is c for other in self.rows if k < len(other)),
            (index, ratio),
            (_sign(before, index), _sign(index, after), _sign(before, after)),
            (_breaks(indices), _breaks(indices[:k] + indices[k + 1 :])),
            (_scale(before, index), _scale(index, after)),
            (index, count),
            (index, int(c)),
            (index, self.digest),
            numbered,
        )

    def _edge(self, r: int, k: int) -> int | None:
        return self.indices[r][k] if 0 <= r < len(self.indices) and self.indices[r] else None


def _rows(query: Any) -> Iterator[Sequence[tuple[int, Any]]]:
    """A free-form query is read as rows too: the numbers in each of its tuples and lists."""
    if type(query) is Query:
        for row in query.rows:
            yield [(i[0], c) for i, c in row] if row and type(row[0][0]) is tuple else row
    elif type(query) in (tuple, list, bytes):
        if numbers := [(int(x), 1) for x in query if type(x) in (int, bool, Element)]:
            yield numbers
        for part in query:
            if type(part) in (tuple, list, bytes, Query):
                yield from _rows(part)
    elif type(query) in (int, Element):
        yield [(int(query), 1)]


def _printable(number: int) -> int | str:
    """A feature's value may end up in a witness, and ``str`` refuses a very long integer."""
    return number if number.bit_length() < 200 else shown(number)


def _sign(a: int | None, b: int | None) -> str:
    return "end" if a is None or b is None else "<" if a < b else ">="


def _scale(a: int | None, b: int | None) -> int | None:
    return None if a is None or b is None else min(abs(a - b).bit_length(), 4)


def _breaks(indices: Sequence[int]) -> str:
    """How many times the row steps down."""
    count = sum(a > b for a, b in pairwise(indices))
    return "every step" if count == len(indices) - 1 > 1 else str(count) if count < 3 else "3+"
