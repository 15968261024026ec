"""The paper's two models, and the third that its conclusion asks about: where W lies."""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum
from itertools import combinations
from math import comb


class Model(Enum):
    """How the demands relate to S. In each, all the allowed pairs are equally likely."""

    I = "i"
    """W is outside S."""
    II = "ii"
    """W is inside S."""
    ANY = "any"
    """W is independent of S: the open question in the paper's conclusion."""

    def allows(self, W: int, S: tuple[int, ...]) -> bool:
        return self is Model.ANY or (W in S) == (self is Model.II)

    def M_range(self, K: int) -> range:
        """The support sizes of the paper's Table I."""
        return range(2 if self is Model.II else 1, K if self is Model.I else K + 1)

    def supports(self, K: int, M: int, *demands: int) -> Iterator[tuple[int, ...]]:
        """Every S that allows all of the demands."""
        inside, free = self._constraints(K, demands)
        if len(inside) <= M:
            for chosen in combinations(free, M - len(inside)):
                yield tuple(sorted(inside + chosen))

    def count_supports(self, K: int, M: int, *demands: int) -> int:
        inside, free = self._constraints(K, demands)
        return comb(len(free), M - len(inside)) if len(inside) <= M else 0

    def _constraints(self, K: int, demands: tuple[int, ...]) -> tuple[tuple[int, ...], list[int]]:
        fixed = set() if self is Model.ANY else set(demands)
        return tuple(fixed) if self is Model.II else (), [i for i in range(K) if i not in fixed]
