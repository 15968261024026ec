"""Walking every branch of a function's coins, by running it once per leaf."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random
from typing import Any

from pirspec.errors import InputError
from pirspec.model import draws
from pirspec.model.blame import UNREPEATABLE

ENDLESS = (
    "the tree of coins has no end: some outcomes make this draw repeat for ever, as in a retry "
    "loop. Write the loop as coins.until(lambda: draw, condition), or draw from the allowed values "
    "at once, with coins.nonzero(excluding=...), coins.choice, coins.subset or coins.weighted. "
    "--method sampled can test the protocol as it is."
)


class BadTree(InputError):
    """The draws do not form a finite tree that is the same on every run."""


def draw_limit(K: int) -> int:
    """More draws than this in one run are taken for a loop without end."""
    return 5_000 + 2 * K * K


def recording(source: draws.Source, outcomes: list[draws.Outcome], K: int) -> draws.Source:
    """The source, with each outcome noted in the list."""

    def draw(space: draws.Space) -> Any:
        if len(outcomes) >= draw_limit(K):
            raise BadTree(ENDLESS)
        outcomes.append(source(space))
        return outcomes[-1]

    return draw


class Tree:
    """Iterate over it, and in each turn run the function once with ``draw`` as its source.

    The outcomes of earlier draws fix the next draw, so the runs form a tree, and each turn moves
    to its next leaf. After the run, ``weight()`` is that leaf's exact probability.
    """

    def __init__(self, limit: int) -> None:
        self._limit = limit
        # Each node is [space, outcome, probability so far as (num, den), outcomes still to come].
        self._path: list[list[Any]] = []
        self._depth = 0
        self._broken: str | None = None

    def draw(self, space: draws.Space) -> Any:
        depth = self._depth
        self._depth = depth + 1
        if depth < len(self._path):
            node = self._path[depth]
            if node[0] == space:
                return node[1]
            self._broken = UNREPEATABLE
        elif depth < self._limit:
            remaining = draws.outcomes(space)
            self._push(space, next(remaining), remaining)
            return self._path[depth][1]
        else:
            self._broken = ENDLESS
        raise BadTree(self._broken)

    def _push(self, space: draws.Space, outcome: draws.Outcome, remaining: Iterator[Any]) -> None:
        a, b = self._path[-1][2] if self._path else (1, 1)
        c, d = draws.chance(space, outcome)
        self._path.append([space, outcome, (a * c, b * d), remaining])

    def weight(self) -> tuple[int, int]:
        if self._broken or self._depth != len(self._path):
            raise BadTree(self._broken or UNREPEATABLE)
        return self._path[-1][2] if self._path else (1, 1)

    def outcomes(self) -> list[draws.Outcome]:
        return [node[1] for node in self._path]

    def __iter__(self) -> Iterator[None]:
        path = self._path
        while True:
            self._depth = 0
            yield
            while path and (outcome := next(path[-1][3], None)) is None:
                path.pop()
            if not path:
                return
            if path[-1][0][0] in draws.UNEVEN:
                space, _, _, remaining = path.pop()
                self._push(space, outcome, remaining)  # type: ignore[arg-type]
            else:
                path[-1][1] = outcome  # uniform, so the probability stands


class Descent:
    """A source that takes one random branch, each as likely as its siblings.

    ``symbolic_runs`` is then an unbiased estimate of the size of the tree (Knuth's). A ``stubborn``
    descent repeats its first outcome in each space, which a retry loop never escapes.
    """

    def __init__(self, random: Random, limit: int, *, stubborn: bool = False) -> None:
        self._random, self._limit, self._stubborn = random, limit, stubborn
        self._first: dict[draws.Space, draws.Outcome] = {}
        self.outcomes: list[draws.Outcome] = []
        self.leaves = 1
        self.spaces = self._first.keys()

    def draw(self, space: draws.Space) -> Any:
        if len(self.outcomes) >= self._limit:
            raise BadTree(ENDLESS)
        if self._stubborn and space in self._first:
            outcome = self._first[space]
        else:
            size = draws.size(space)
            outcome = self._first[space] = draws.sample(draws.evened(space), self._random)
            self.leaves = min(self.leaves * size, 10**400)
        self.outcomes.append(outcome)
        return outcome
