"""Closing in on the least rank at which a matrix exists."""

from collections.abc import Callable
from math import inf

from pirspec.search.effort import Effort, OutOfSteps
from pirspec.search.words import Matrix

Finder = Callable[[int, Effort], Matrix | None]
"""Gives a matrix of at most the rank asked for, or None once every one has been excluded."""

_FIRST_STEPS = 2_000


class Bounds:
    """Every rank below ``lower`` is excluded, and ``matrix`` works. Both hold at every moment."""

    def __init__(self, K: int, find: Finder) -> None:
        self.lower = 0
        # Downloading every message serves everyone.
        self.matrix: Matrix = tuple(tuple(int(i == j) for j in range(K)) for i in range(K))
        self._find = find
        self._steps = _FIRST_STEPS

    @property
    def upper(self) -> int:
        return len(self.matrix)

    def tighten(self, effort: Effort) -> None:
        """Try to move each bound.

        Either end can be the cheap one, so both get the same number of steps, which grows when
        neither finishes. Steps are counted, not timed, so a finished search is repeatable.
        """
        gap = self.upper - self.lower
        steps = inf if gap == 1 else self._steps
        self._attempt(self.lower, steps, effort)
        if self.upper - self.lower > 1:
            self._attempt(self.upper - 1, steps, effort)
        if self.upper - self.lower == gap:
            self._steps *= 4

    def _attempt(self, rank: int, steps: float, effort: Effort) -> None:
        effort.steps = steps
        try:
            matrix = self._find(rank, effort)
        except OutOfSteps:
            return
        if matrix is None:
            self.lower = rank + 1
        else:
            self.matrix = matrix
