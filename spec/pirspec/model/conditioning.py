"""The exact form of "draw again until": every way in which a draw can fall, with its chance."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from math import prod
from typing import Any, TypeVar

from pirspec.errors import InputError
from pirspec.model import draws

T = TypeVar("T")

MAX_OUTCOMES = 100_000
MAX_DRAWS = 200
_TOO_MANY = (
    f"coins.until tries every outcome of its draw, and takes at most {MAX_OUTCOMES:,} outcomes of "
    f"{MAX_DRAWS} draws each. Draw less inside it, or draw from the allowed values at once with "
    "coins.choice, coins.subset or coins.nonzero(excluding=...)."
)
_UNREPEATABLE = (
    "coins.until runs its draw once for each outcome, and the same coins led to a different draw. "
    "Change nothing inside the draw or the condition."
)


def every_run(program: Callable[[draws.Source], T]) -> Iterator[tuple[T, Fraction]]:
    """The program's result for each way in which its source can fall, with its chance."""
    path: list[tuple[draws.Space, draws.Outcome, Iterator[draws.Outcome]]] = []
    depth, known = 0, 1

    def source(space: draws.Space) -> Any:
        nonlocal depth, known
        if depth == len(path):
            known += draws.size(space) - 1
            if known > MAX_OUTCOMES or depth == MAX_DRAWS:
                raise InputError(_TOO_MANY)
            later = draws.outcomes(space)
            path.append((space, next(later), later))
        elif path[depth][0] != space:
            raise InputError(_UNREPEATABLE)
        depth += 1
        return path[depth - 1][1]

    while True:
        depth = 0
        result = program(source)
        if depth != len(path):
            raise InputError(_UNREPEATABLE)
        chances = [draws.chance(space, outcome) for space, outcome, _ in path]
        yield result, Fraction(prod(a for a, _ in chances), prod(b for _, b in chances))
        while path and (following := next(path[-1][2], None)) is None:
            path.pop()
        if not path:
            return
        assert following is not None
        path[-1] = path[-1][0], following, path[-1][2]
