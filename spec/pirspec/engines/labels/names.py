"""Part numbers that have been shuffled, and whose order is not yet drawn."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from pirspec.algebra.field import Field
from pirspec.engines.standins.masking import MaskingCoins
from pirspec.engines.standins.sealed import Sealed
from pirspec.harness.budget import HandDown
from pirspec.model import draws


class Shuffle:
    """One draw that puts all the part numbers, which ``pool`` lists, in a uniform order."""

    def __init__(self, number: int, pool: list[int]) -> None:
        self.number, self.pool = number, pool
        self.labels = [Label(self, slot) for slot in range(len(pool))]


class ComparedWithNumber(HandDown):
    """A Label of ``shuffle`` met a plain number. ``labels.tables`` can go on from there."""

    shuffle: Shuffle

    def __reduce__(self) -> tuple[Any, ...]:
        return HandDown, (self.reason, self.site)  # a worker sends no Label back


class Label(Sealed):
    """The number that a shuffle put in one slot. All that is known is that the others differ."""

    __slots__ = ("_shuffle", "_slot")
    _reason = (
        "the code looks at a shuffled part number. Only move it about: take it from its list and "
        "put it in a query, with no sorting, arithmetic or set"
    )

    def __init__(self, shuffle: Shuffle, slot: int) -> None:
        self._shuffle, self._slot = shuffle, slot

    def __eq__(self, other: Any) -> Any:
        if type(other) is Label and other._shuffle is self._shuffle:
            return other is self
        if type(other) is int:
            error = ComparedWithNumber(self._reason)
            error.shuffle = self._shuffle
            raise error
        return self._refuse()

    __hash__ = Sealed._refuse


class LabelCoins(MaskingCoins):
    """A shuffle of all the part numbers, or of all the indices of one message, is a mask."""

    def __init__(self, field: Field, source: draws.Source, parts: int) -> None:
        super().__init__(field, source)
        self._parts = parts

    def shuffled(self, items: Iterable[Any]) -> list[Any]:
        pool = list(items)
        if self._are_all_parts(pool):
            return self._labels(pool)
        if all(type(x) is tuple and len(x) == 2 and type(x[0]) is int for x in pool):
            numbers = [k for _, k in pool]
            if len({i for i, _ in pool}) == 1 and self._are_all_parts(numbers):
                return [(pool[0][0], label) for label in self._labels(numbers)]
        return super().shuffled(pool)

    def _are_all_parts(self, pool: list[Any]) -> bool:
        return all(type(k) is int for k in pool) and sorted(pool) == list(range(self._parts))

    def _labels(self, pool: list[int]) -> list[Any]:
        return list(Shuffle(self._mask(("shuffled", len(pool), 0)), pool).labels)
