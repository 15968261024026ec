"""What the queries of tokens show a set of servers, and where the secret lies within it.

The families in the queries cut the items into *regions*, as in a Venn diagram. The real view is a
function of its Layout, its coefficients, and which labels fall in each region. A Position says
how the secret lies among the regions.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import comb, factorial, prod
from operator import is_
from typing import Any, NamedTuple

from pirspec.engines.indices.tokens import Family, Token
from pirspec.engines.indices.world import World
from pirspec.harness.budget import HandDown
from pirspec.model.blame import Site
from pirspec.model.params import Params
from pirspec.model.query import Query, index

Region = tuple[int, ...]
"""The numbers of the families that it lies in."""
Census = tuple[tuple[Region, int], ...]
"""How many members of some set each region has."""


class Outline(NamedTuple):
    """All that a view shows besides its messages and its nonzero coefficients."""

    queries: tuple[tuple[int, int | None], ...]
    """The number of rows of each, and its subfield."""
    lengths: tuple[int, ...]
    """Of each row."""
    parts: tuple[int, ...]
    """Of each term, if messages have parts."""
    zeros: tuple[int, ...]


class Layout(NamedTuple):
    outline: Outline
    entries: tuple[Any, ...]
    """For each term: (family number, rank), or a real index."""
    sizes: tuple[int, ...]
    regions: Census


class Position(NamedTuple):
    wanted: Census
    others: Census | None
    """The members of S that are not wanted. None where S is left out of account."""


def outline(
    p: Params, parts: int | None, queries: Sequence[Query], zeros: Sequence[int]
) -> tuple[Outline, list[list[Any]]]:
    """With it come the messages of each row."""
    rows = [[i for i, _ in row] for query in queries for row in query.rows]
    numbers: list[int] = []
    if parts is not None:
        numbers = [_part(p, parts, pair) for row in rows for pair in row]
        rows = [[i for i, _ in row] for row in rows]
    heads = tuple([(len(query.rows), query.subfield) for query in queries])
    return Outline(heads, tuple(map(len, rows)), tuple(numbers), tuple(zeros)), rows


def _part(p: Params, parts: int, pair: Any) -> int:
    if type(pair) not in (tuple, list) or len(pair) != 2:
        raise HandDown("an index is not written as a plain pair (message, part)")
    k = pair[1]
    return k if type(k) is int and 0 <= k < parts else index(p, (0, k), parts)[1]  # type: ignore[index]


def describe(
    world: World, frame: Outline, rows: list[list[Any]], site: Site
) -> tuple[Layout, list[Region]]:
    """The layout of a view, and the region of each item."""
    indices: list[Any] = []
    for row in rows:
        is_S = len(row) == len(world.S) and all(map(is_, row, world.S))
        # The same row, wherever W stands in it.
        indices += world.family(world.support).tokens if is_S else row
    if world.mixtures:
        indices = _unmixed(world, indices)
    numbers: dict[Family, int] = {}
    entries = [
        (numbers.setdefault(i._family, len(numbers)), i._rank)
        if type(i) is Token
        else index(world.p, i)
        for i in indices
    ]
    if not all(family.ordered for family in numbers):
        raise HandDown("the order of a set reaches the query. Use sorted(...)", site)
    region_of = _regions(world.p.K, [family.items for family in numbers])
    sizes = tuple([len(family.items) for family in numbers])
    census = _singles(len(sizes), world.p.K) if sum(sizes) == len(sizes) else _census(region_of)
    return Layout(frame, tuple(entries), sizes, census), region_of


def _unmixed(world: World, indices: list[Any]) -> list[Any]:
    """Name the members of each of ``World.mixed`` as single items, in the order of the shuffle.

    That renames the items of a set uniformly, so the labelling stays uniform. It moves no wanted
    item. It must move no other index of the view either, and it loses track of S. A block that was
    sorted becomes the family of the items that its places are named as.
    """
    present = {i._family for i in indices if type(i) is Token}
    families = {world.blocks[x][0] if x in world.blocks else x for x in present}
    names = {family: sorted(family.items) for family in world.mixtures if family in families}
    if any(a is not b and not a.items.isdisjoint(b.items) for a in names for b in families):
        raise HandDown("shuffled indices also reach the query in another order")
    renamed: dict[Family, Sequence[Token]] = {
        mixture: [world.named[item] for item in items] for mixture, items in names.items()
    }
    for block in present & world.blocks.keys():
        mixture, places = world.blocks[block]
        renamed[block] = world.family(frozenset(names[mixture][k] for k in places)).tokens
    return [
        renamed[i._family][i._rank] if type(i) is Token and i._family in renamed else i
        for i in indices
    ]


def _regions(K: int, families: Iterable[Iterable[int]]) -> list[Region]:
    region_of: list[Region] = [()] * K
    for number, members in enumerate(families):
        for member in members:
            region_of[member] += (number,)
    return region_of


def _census(regions: Iterable[Region]) -> Census:
    return tuple(sorted(Counter(regions).items()))


@lru_cache(maxsize=64)
def _singles(count: int, K: int) -> Census:
    """The regions of so many families of one item each."""
    return _census(_regions(K, [[item] for item in range(count)]))


def position(
    region_of: Sequence[Region], wanted: Iterable[int], S: Iterable[int] | None
) -> Position:
    wanted = set(wanted)
    others = None if S is None else _census([region_of[i] for i in S if i not in wanted])
    return Position(_census([region_of[i] for i in wanted]), others)


def secrets_at(where: Position, sizes: dict[Region, int]) -> int:
    """How many secrets have this position, once the labels of each region are given."""
    wanted = dict(where.wanted)
    return prod(comb(sizes[region], count) for region, count in where.wanted) * prod(
        comb(sizes[region] - wanted.get(region, 0), count) for region, count in where.others or ()
    )


def labellings(layout: Layout) -> int:
    """In how many ways the labels can fall into the regions."""
    sizes = [size for _, size in layout.regions]
    return factorial(sum(sizes)) // prod(map(factorial, sizes))


def shows_regions(layout: Layout) -> bool:
    """Whether the real query reveals which labels are in each region: no family is cut short."""
    return len({e for e in layout.entries if type(e) is tuple}) == sum(layout.sizes)


def match(layout: Layout, rows: list[list[int]], K: int) -> list[Region] | None:
    """Each label's region, if a layout that shows its regions can give rows of the same outline."""
    labels: dict[Any, int] = {}
    for entry, i in zip(layout.entries, (i for row in rows for i in row), strict=True):
        if i != (labels.setdefault(entry, i) if type(entry) is tuple else entry):
            return None
    families = [[labels[n, rank] for rank in range(size)] for n, size in enumerate(layout.sizes)]
    if any(members != sorted(set(members)) for members in families):
        return None
    region_of = _regions(K, families)
    return region_of if _census(region_of) == layout.regions else None
