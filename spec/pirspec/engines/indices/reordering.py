"""Sorting and drawing from lists of tokens, or of tuples that each hold one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import comb
from typing import Any

import attrs

from pirspec.algebra.field import Field
from pirspec.engines.indices import elements
from pirspec.engines.indices.containers import TokenDict, is_record
from pirspec.engines.indices.tokens import Items, Token, denoted
from pirspec.engines.indices.world import World
from pirspec.engines.standins.coins import SymbolicCoins
from pirspec.engines.standins.scalars import value
from pirspec.harness.budget import HandDown
from pirspec.model import draws
from pirspec.model.coins import Coins


@attrs.frozen
class Wanted:
    """The indices that a draw must give. In a real set, only a real run shows where they stand."""

    indices: list[int]

    def positions(self, pool: Sequence[int]) -> tuple[int, ...]:
        where = dict(zip(pool, range(len(pool))))
        return tuple(map(where.__getitem__, self.indices))


def _head(entry: Any) -> Any:
    return entry[0] if is_record(entry) and entry else entry


class SteeredCoins(Coins):
    """Real coins that fall as listed, and put positions in place of each Wanted."""

    def __init__(self, field: Field, outcomes: list[Any]) -> None:
        super().__init__(field, self._next)
        self._outcomes, self._count = outcomes, 0
        self._pool: Any = []

    def _next(self, space: draws.Space) -> Any:
        outcome = self._outcomes[self._count]
        if type(outcome) is Wanted:
            outcome = outcome.positions(list(map(_head, self._pool)))
            outcome = outcome[0] if space[0] == "choice" else outcome
        self._outcomes[self._count], self._count = outcome, self._count + 1
        return outcome

    def shuffled(self, items: Iterable[Any]) -> list[Any]:
        self._pool = list(items)
        return super().shuffled(self._pool)

    def choice(self, items: Iterable[Any]) -> Any:
        self._pool = items if type(items) is range else list(items)
        return super().choice(self._pool)


class Listing:
    """A list with one entry for each item of a set, which can be listed again in another order."""

    def __init__(self, world: World, heads: list[Token], items: Items, entries: list[Any]) -> None:
        self.world, self.heads, self.items = world, heads, items
        bare = all(head is entry for head, entry in zip(heads, entries))
        self._table = None if bare else TokenDict(world, zip(heads, entries))

    @staticmethod
    def of(world: World, entries: list[Any], keys: list[Any]) -> Listing | None:
        heads = list(map(_head, keys))
        items = denoted(heads) if len(heads) > 1 else None
        return None if items is None else Listing(world, heads, items, entries)

    def entries(self, tokens: Iterable[Token]) -> list[Any]:
        return list(tokens) if self._table is None else [self._table[token] for token in tokens]

    def outcome(self, tokens: Sequence[Token]) -> Callable[[], Any]:
        """For the log: the draw that gives these tokens, once the world has drawn a labelling."""

        is_ordered = all(head._family.ordered for head in self.heads)

        def under_labels() -> Any:
            wanted = Wanted(self.world.labels_of(tokens))
            return wanted.positions(self.world.labels_of(self.heads)) if is_ordered else wanted

        return under_labels


def sort(world: World, entries: list[Any], key: Callable[[Any], Any] | None, reverse: Any) -> None:
    """``entries.sort(key=key, reverse=reverse)``: Python's own, unless the keys are tokens."""
    keys: list[Any] = []

    def by_tokens() -> bool:
        return bool(keys) and type(_head(keys[0])) is Token

    def noted(entry: Any) -> Any:
        keys.append(entry if key is None else key(entry))
        return 0 if by_tokens() else keys[-1]

    # Python calls the author's key. If that gives tokens, all tie here and nothing moves yet.
    entries.sort(key=noted, reverse=reverse)
    if not by_tokens():
        return
    if type(reverse) not in (bool, int):
        raise HandDown("indices are sorted with a reverse= that is no bool. Give True or False")
    if listing := Listing.of(world, list(entries), keys):
        entries[:] = listing.entries(world.in_order(listing.items))[:: -1 if reverse else 1]
    elif block := world.sorted_block(heads := list(map(_head, keys))):
        table = TokenDict(world, zip(heads, entries))
        entries[:] = [table.as_for_any_key(token) for token in block][:: -1 if reverse else 1]
    else:
        waiting = iter(keys)
        entries.sort(key=lambda _: next(waiting), reverse=reverse)


class TokenCoins(SymbolicCoins):
    """Takes one branch where the outcomes differ only by renaming the items of a cell."""

    def __init__(self, world: World) -> None:
        super().__init__(world.unknowns)
        self._world = world

    def _listing(self, pool: list[Any]) -> Listing | None:
        return None if self._is_trying else Listing.of(self._world, pool, pool)

    def shuffled(self, items: Iterable[Any]) -> list[Any]:
        world, pool = self._world, list(items)
        if not (listing := self._listing(pool)):
            return super().shuffled(pool)
        # Which positions each cell takes is drawn. Within a cell, all orders are alike.
        free, placed = list(range(len(pool))), dict[int, Token]()
        mixed = world.mixed(listing.items)
        for cell in world.cells_of(listing.items & world.wanted if mixed else listing.items):
            chosen = world.unknowns.draw(("subset", len(free), len(cell)))
            placed.update((free[k], world.named[item]) for k, item in zip(chosen, cell))
            free = [position for position in free if position not in placed]
            world.split(cell)
        placed.update(zip(free, mixed))
        tokens = [placed[position] for position in range(len(pool))]
        self._log.append((("shuffled", len(pool), 0), listing.outcome(tokens)))
        return listing.entries(tokens)

    def subset(self, items: Iterable[Any], k: int) -> list[Any]:
        world, pool = self._world, list(items)
        listing = self._listing(pool)
        if not listing or type(k) is not int or not 0 <= k <= len(pool):
            return super().subset(pool, k)
        in_order = all(a is b for a, b in zip(listing.heads, world.family(listing.items).tokens))
        if not in_order:
            return super().subset(pool, k)
        tokens = self._take(listing.items, k)
        self._log.append((("subset", len(pool), k), listing.outcome(tokens)))
        return listing.entries(tokens)

    def choice(self, items: Iterable[Any]) -> Any:
        if type(items) is range:
            return super().choice(items)
        pool = list(items)
        if not self._is_trying and (term := elements.left_out(pool)):
            drawn = self.nonzero(excluding=term)
            self._log[-1] = ("choice", len(pool), 0), lambda: Wanted([value(drawn)])
            return drawn
        listing = self._listing(pool)
        if not (listing and listing.items in self._world.cells):
            return super().choice(pool)
        tokens = self._take(listing.items, 1)

        def outcome() -> Any:
            drawn = listing.outcome(tokens)()
            return drawn if type(drawn) is Wanted else drawn[0]

        self._log.append((("choice", len(pool), 0), outcome))
        return listing.entries(tokens)[0]

    def _take(self, items: Items, k: int) -> Sequence[Token]:
        """A uniform k of the items. How many each cell gives is drawn, and which ones is not."""
        world, chosen, later = self._world, list[int](), len(items)
        for cell in world.cells_of(items):
            later, count = later - len(cell), k - len(chosen)
            if later:
                ways = tuple(
                    [comb(len(cell), n) * comb(later, count - n) for n in range(count + 1)]
                )
                count = world.unknowns.draw(("weighted", ways, sum(ways)))
            chosen += cell[:count]
            world.split(cell, frozenset(cell[:count]), frozenset(cell[count:]))
        return world.family(frozenset(chosen)).tokens
