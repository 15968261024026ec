"""The exact law of a program on coins, by running every way in which they can fall.

This is slow on purpose. It is the definition that the engines are tested against, so it shares no
code with them. It takes a program to be a function of its arguments; a check also tests that.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from fractions import Fraction
from math import prod
from typing import Any, TypeVar

from pirspec.algebra.field import Field
from pirspec.errors import InputError
from pirspec.model import draws
from pirspec.model.coins import Coins

T = TypeVar("T", bound=Hashable)
U = TypeVar("U", bound=Hashable)
_Path = tuple[tuple[draws.Space, draws.Outcome], ...]

MAX_DRAWS = 200


def law(field: Field, program: Callable[[Coins], T]) -> dict[T, Fraction]:
    """The probability of each value that the program can return."""

    def runs() -> Iterator[tuple[T, Fraction]]:
        pending: list[_Path] = [()]
        while pending:
            walk = _Walk(pending.pop())
            value = program(Coins(field, walk))
            pending += walk.not_taken
            chances = [draws.chance(*draw) for draw in walk.taken]
            yield value, Fraction(prod(a for a, _ in chances), prod(b for _, b in chances))

    return collect(runs())


def collect(weighted: Iterable[tuple[T, Fraction]]) -> dict[T, Fraction]:
    """The total weight of each value."""
    totals: dict[T, Fraction] = defaultdict(Fraction)
    for value, weight in weighted:
        totals[value] += weight
    return dict(totals)


def marginal(distribution: Mapping[T, Fraction], part: Callable[[T], U]) -> dict[U, Fraction]:
    """The distribution of a function of the outcome."""
    return collect((part(outcome), chance) for outcome, chance in distribution.items())


def given_first(pairs: Mapping[tuple[T, U], Fraction]) -> dict[T, dict[U, Fraction]]:
    """P(Y | X), from the distribution of (X, Y)."""
    totals = marginal(pairs, lambda pair: pair[0])
    laws: dict[T, dict[U, Fraction]] = {x: {} for x in totals}
    for (x, y), chance in pairs.items():
        laws[x][y] = chance / totals[x]
    return laws


class _Walk:
    """Coins that follow a path, then take the first outcome of each draw and note the others."""

    def __init__(self, path: _Path) -> None:
        self.path = path
        self.taken: list[tuple[draws.Space, draws.Outcome]] = []
        self.not_taken: list[_Path] = []

    def __call__(self, space: draws.Space) -> Any:
        depth = len(self.taken)
        if depth == MAX_DRAWS:
            raise InputError(
                f"one call took more than {MAX_DRAWS} draws, too many to enumerate. "
                "In place of a retry loop, use coins.until(lambda: draw, condition)."
            )
        if depth < len(self.path):
            expected, outcome = self.path[depth]
            if space != expected:
                raise InputError(
                    "the same coins led to a different draw. Take all randomness from coins, "
                    "and keep no state between calls."
                )
        else:
            outcome, *others = draws.outcomes(space)
            self.not_taken += [(*self.taken, (space, other)) for other in reversed(others)]
        self.taken.append((space, outcome))
        return outcome
