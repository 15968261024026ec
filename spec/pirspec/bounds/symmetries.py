"""The renamings and scalings of the messages that a setting cannot tell from doing nothing."""

from collections.abc import Callable, Iterator
from itertools import combinations

from pirspec.converses.by_cases import MAX_SYMMETRIES, renumbering
from pirspec.converses.secrets import Need
from pirspec.model.params import Params

Symmetry = tuple[tuple[int, int], ...]
Word = tuple[int, ...]
"""Symmetries to apply in turn, by their places in the list."""

_MAX_ENTRIES = 2_000_000
_MAX_GROUP = 6_000


def generators(
    p: Params, number: dict[Need, int], allowed: set[frozenset[int]], tick: Callable[[], object]
) -> dict[Symmetry, list[int]]:
    """Those of a few simple candidates that preserve the setting, and what each does to it."""
    found = {}
    for candidate in _candidates(p):
        tick()
        if images := renumbering(p, candidate, number, allowed):
            found[candidate] = images
        if len(found) == MAX_SYMMETRIES:
            break
    return found


def _candidates(p: Params) -> Iterator[Symmetry]:
    indices = range(p.K)
    yield tuple(((i + 1) % p.K, 1) for i in indices)
    if p.q > 2:
        primitive = next(int(c) for c in p.field if c.log == 1)
        yield from (tuple((i, primitive if i == j else 1) for i in indices) for j in indices)
    for a, b in combinations(indices, 2):
        yield tuple(({a: b, b: a}.get(i, i), 1) for i in indices)


def group(
    moves: list[list[int]], count: int, tick: Callable[[], object]
) -> dict[tuple[int, ...], Word]:
    """Products of the moves, shortest first: all of them, or as many as are worth holding."""
    words: dict[tuple[int, ...], Word] = {tuple(range(count)): ()}
    queue = list(words)
    for images in queue:
        tick()
        for k, move in enumerate(moves):
            if (product := tuple(map(move.__getitem__, images))) not in words:
                if len(words) >= min(_MAX_GROUP, _MAX_ENTRIES // count):
                    return words
                words[product] = (*words[images], k)
                queue.append(product)
    return words
