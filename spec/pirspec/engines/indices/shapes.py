"""What a query of tokens shows the server, and where the secret lies within it.

The families in a query cut the items into *regions*, as in a Venn diagram. The real query is a
function of its Layout, its coefficients, and which labels fall in each region. A Position says
how the secret lies among the regions.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from math import comb, factorial, prod
from typing import Any, NamedTuple

from pirspec.engines.indices.tokens import Family, Token
from pirspec.engines.indices.world import World
from pirspec.harness.budget import HandDown
from pirspec.model.query import Query, index

Region = tuple[int, ...]
"""The numbers of the families that it lies in."""


class Layout(NamedTuple):
    rows: tuple[tuple[Any, ...], ...]
    """Each entry is (family number, rank), or a real index."""
    sizes: tuple[int, ...]
    regions: tuple[tuple[Region, int], ...]
    zeros: tuple[int, ...]
    subfield: int | None


class Position(NamedTuple):
    W: Region
    others: tuple[tuple[Region, int], ...] | None
    """How many members of S other than W each region has. None where S is left out of account."""


def describe(world: World, query: Query, zeros: Sequence[int]) -> tuple[Layout, Position]:
    numbers: dict[Family, int] = {}
    rows = []
    for row in query.rows:
        indices: Sequence[Any] = [i for i, _ in row]
        if len(indices) == len(world.S) and all(a is b for a, b in zip(indices, world.S)):
            indices = world.family(world.support).tokens  # the same row, wherever W stands in it
        rows.append(
            tuple(
                (numbers.setdefault(i._family, len(numbers)), i._rank)
                if type(i) is Token
                else index(world.p, i)
                for i in indices
            )
        )
    if not all(family.ordered for family in numbers):
        raise HandDown("the order of a set reaches the query. Use sorted(...)", query.origin)
    region_of = _regions(world.p.K, (family.items for family in numbers))
    sizes = tuple(len(family.items) for family in numbers)
    layout = Layout(tuple(rows), sizes, _census(region_of), tuple(zeros), query.subfield)
    return layout, position(region_of, 0, world.others)


def _regions(K: int, families: Iterable[Iterable[int]]) -> list[Region]:
    region_of: list[Region] = [()] * K
    for number, members in enumerate(families):
        for member in members:
            region_of[member] += (number,)
    return region_of


def _census(regions: Iterable[Region]) -> tuple[tuple[Region, int], ...]:
    return tuple(sorted(Counter(regions).items()))


def position(region_of: Sequence[Region], W: int, S: Iterable[int] | None) -> Position:
    return Position(region_of[W], None if S is None else _census(region_of[i] for i in S if i != W))


def secrets_at(where: Position, sizes: dict[Region, int]) -> int:
    """How many secrets have this position, once the labels of each region are given."""
    return sizes[where.W] * prod(
        comb(sizes[region] - (region == where.W), count) for region, count in where.others or ()
    )


def labellings(layout: Layout) -> int:
    """In how many ways the labels can fall into the regions."""
    sizes = [size for _, size in layout.regions]
    return factorial(sum(sizes)) // prod(map(factorial, sizes))


def shows_regions(layout: Layout) -> bool:
    """Whether the real query reveals which labels are in each region: no family is cut short."""
    return len({e for row in layout.rows for e in row if type(e) is tuple}) == sum(layout.sizes)


def match(layout: Layout, query: Query, K: int) -> list[Region] | None:
    """Each label's region, if a layout that shows its regions can give the query's indices."""
    if [len(row) for row in layout.rows] != [len(row) for row in query.rows]:
        return None
    labels: dict[Any, int] = {}
    for entries, row in zip(layout.rows, query.rows):
        for entry, (i, _) in zip(entries, row):
            if i != (labels.setdefault(entry, i) if type(entry) is tuple else entry):
                return None
    families = [[labels[n, rank] for rank in range(size)] for n, size in enumerate(layout.sizes)]
    if any(members != sorted(set(members)) for members in families):
        return None
    region_of = _regions(K, families)
    return region_of if _census(region_of) == layout.regions else None
