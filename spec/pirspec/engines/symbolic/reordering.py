"""Sorting and drawing from lists of tokens, or of tuples that each hold one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from pirspec.engines.symbolic.coins import SymbolicCoins
from pirspec.engines.symbolic.containers import TokenDict
from pirspec.engines.symbolic.tokens import Items, Token, denoted
from pirspec.engines.symbolic.world import World


class Listing:
    """A list with one entry for each item of a set, which can be listed again in another order."""

    def __init__(self, world: World, heads: list[Token], items: Items, entries: list[Any]) -> None:
        self.world, self.heads, self.items = world, heads, items
        bare = all(head is entry for head, entry in zip(heads, entries))
        self._table = None if bare else TokenDict(world, zip(heads, entries))

    @staticmethod
    def of(world: World, entries: list[Any], keys: list[Any]) -> Listing | None:
        heads = [key[0] if type(key) is tuple and key else key for key in keys]
        items = denoted(heads) if len(heads) > 1 else None
        return None if items is None else Listing(world, heads, items, entries)

    def entries(self, tokens: Iterable[Token]) -> list[Any]:
        return list(tokens) if self._table is None else [self._table[token] for token in tokens]

    def positions(self, tokens: Sequence[Token]) -> tuple[int, ...]:
        """Where the tokens stood in the list, under the labelling that the world has drawn."""
        where = {self.world.label(head): position for position, head in enumerate(self.heads)}
        return tuple(where[self.world.label(token)] for token in tokens)


def sort(
    world: World, values: Iterable[Any], key: Callable[[Any], Any] | None, reverse: bool
) -> list[Any]:
    entries = list(values)
    keys = entries if key is None else [key(entry) for entry in entries]
    if listing := Listing.of(world, entries, keys):
        return listing.entries(world.in_order(listing.items))[:: -1 if reverse else 1]
    return [entries[i] for i in sorted(range(len(keys)), key=keys.__getitem__, reverse=reverse)]


class TokenCoins(SymbolicCoins):
    """Takes one branch where the outcomes differ only by renaming the items of a cell."""

    def __init__(self, world: World) -> None:
        super().__init__(world.unknowns)
        self._world = world

    def shuffled(self, items: Iterable[Any]) -> list[Any]:
        world, pool = self._world, list(items)
        if not (listing := Listing.of(world, pool, pool)):
            return super().shuffled(pool)
        # Which positions each cell takes is drawn. Within a cell, all orders are alike.
        free, placed = list(range(len(pool))), dict[int, Token]()
        for cell in world.cells_of(listing.items):
            chosen = world.unknowns.draw(("subset", len(free), len(cell)))
            placed.update((free[k], world.named[item]) for k, item in zip(chosen, cell))
            free = [position for position in free if position not in placed]
            world.split(cell)
        tokens = [placed[position] for position in range(len(pool))]
        self._log.append(lambda: listing.positions(tokens))
        return listing.entries(tokens)

    def subset(self, items: Iterable[Any], k: int) -> list[Any]:
        world, pool = self._world, list(items)
        listing = Listing.of(world, pool, pool)
        if not listing or type(k) is not int or not 0 <= k <= len(pool):
            return super().subset(pool, k)
        in_order = all(a is b for a, b in zip(listing.heads, world.family(listing.items).tokens))
        if not in_order or listing.items not in world.cells:
            return super().subset(pool, k)
        tokens = self._take(listing.items, k)
        self._log.append(lambda: listing.positions(tokens))
        return listing.entries(tokens)

    def choice(self, items: Iterable[Any]) -> Any:
        if type(items) is range:
            return super().choice(items)
        pool = list(items)
        listing = Listing.of(self._world, pool, pool)
        if not listing or listing.items not in self._world.cells:
            return super().choice(pool)
        tokens = self._take(listing.items, 1)
        self._log.append(lambda: listing.positions(tokens)[0])
        return listing.entries(tokens)[0]

    def _take(self, cell: Items, k: int) -> Sequence[Token]:
        chosen = frozenset(sorted(cell)[:k])
        self._world.split(cell, chosen, cell - chosen)
        return self._world.family(chosen).tokens
