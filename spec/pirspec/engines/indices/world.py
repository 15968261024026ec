"""What one run on tokens knows about the items.

Item 0 is W. Next come the other members of S, and then the rest. A *cell* is a set of items that
nothing has yet told apart. A uniform choice within a cell needs no branching: whichever labels the
real coins pick, we may call them the cell's first items, and the labelling stays uniform.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from random import Random
from typing import Any, NoReturn

from pirspec.engines.indices.tokens import BY_NAME, Family, Items, Token, among, is_no_index
from pirspec.engines.standins.scalars import Unknowns
from pirspec.harness.budget import HandDown
from pirspec.model.params import Params

_NOT_YET: Items = frozenset([-1])
"""The support, while a setting is still drawing it."""


class World:
    def __init__(self, p: Params) -> None:
        self.p = p
        self.unknowns = Unknowns(p.field)
        self._families: dict[Items, Family] = {}
        self.named = [self.family(frozenset([item])).tokens[0] for item in range(p.K)]
        self.W = self.named[0]

    def restart(self, rank: int | None, draw: Any) -> None:
        """Begin a run in which W is the member of S of this rank, or outside S if it is None."""
        K, M, inside = self.p.K, self.p.M, rank is not None
        self.unknowns.restart(draw)
        self.rank = rank
        self.others = frozenset(range(1, M + 1 - inside))
        self.rest = frozenset(range(M + 1 - inside, K))
        self.support = self.others | {0} if inside else self.others
        self.cells = {cell for cell in (frozenset([0]), self.others, self.rest) if len(cell) > 1}
        """Only those of several items."""
        self.owners: dict[int, Token] = {}
        """Whose coefficient in C each unknown is."""
        self._coefficients: dict[int, Any] = {}
        self.labels: list[int] = []
        S = list(self.family(self.others).tokens)
        if rank is not None:
            S.insert(rank, self.W)
        self.S = Indices(S, self.support, K)

    def restart_undivided(self, draw: Any) -> None:
        """Begin a run of a setting, in which nothing has told any two items apart."""
        self.unknowns.restart(draw)
        self.cells = {frozenset(range(self.p.K))} if self.p.K > 1 else set()
        self.support = _NOT_YET
        self.owners = {}

    def everyone(self) -> list[Token]:
        """A token for each item."""
        if self.support is not _NOT_YET:
            return [self.W, *self.family(self.others).tokens, *self.family(self.rest).tokens]
        cells = self.cells_of(frozenset(range(self.p.K)))
        return [token for cell in cells for token in self.family(frozenset(cell)).tokens]

    def family(self, items: Items) -> Family:
        if items not in self._families:
            if len(self._families) > self.p.K + 200_000 // self.p.K:
                raise HandDown("the code forms too many different sets of indices")
            self._families[items] = Family(items, self.p.K)
        return self._families[items]

    def in_order(self, items: Items) -> Sequence[Token]:
        return self.S if items == self.support else self.family(items).tokens

    def coefficient(self, token: Token) -> Any:
        """``user.C[token]``. Those of one family are independent, like any M labels' of C."""
        if id(token) not in self._coefficients:
            self.owners[self.unknowns.count] = token
            self._coefficients[id(token)] = self.unknowns.fresh(), token
        return self._coefficients[id(token)][0]

    def has_coefficient(self, token: Token) -> bool:
        return id(token) in self._coefficients

    def give_coefficient(self, token: Token, unknown: int) -> None:
        """Extend C to an index outside S, with a uniform unknown that the protocol has drawn."""
        self.owners[unknown] = token
        self._coefficients[id(token)] = self.unknowns.term(self.p.field.one, ((unknown, 1),)), token

    def cells_of(self, items: Items) -> list[list[int]]:
        """Every set that tokens denote is a union of cells, as cells only ever split."""
        large = [cell for cell in self.cells if cell <= items]
        return sorted([*map(sorted, large), *([item] for item in items.difference(*large))])

    def split(self, cell: Iterable[int], *parts: Items) -> None:
        """Replace a cell by parts. Items left over become cells of their own."""
        self.cells.discard(frozenset(cell))
        self.cells.update(part for part in parts if len(part) > 1)

    def draw_labels(self, random: Random, ends: Sequence[int] = ()) -> None:
        """Choose a labelling in which W has its rank in S.

        The two items in ``ends`` get the first and the last label, as far as that rank allows.
        """
        keys = array("L", random.randbytes(array("L").itemsize * self.p.K))
        self.labels = labels = sorted(range(self.p.K), key=keys.__getitem__)
        for item, label in zip(ends, (0, self.p.K - 1)):
            labels[labels.index(label)], labels[item] = labels[item], label
        self._sorted: dict[Family, list[int]] = {}
        if self.rank is not None:
            holder = sorted(self.support, key=labels.__getitem__)[self.rank]
            labels[0], labels[holder] = labels[holder], labels[0]

    def label(self, index: Any) -> int:
        """A token's index under the labelling. A real index is itself."""
        if type(index) is not Token:
            return int(index)
        family = index._family
        if family.only is not None:
            return self.labels[family.only]
        if family not in self._sorted:
            self._sorted[family] = sorted([self.labels[item] for item in family.items])
        return self._sorted[family][index._rank]

    def labels_of(self, indices: Iterable[Any]) -> list[int]:
        """As ``label`` for each, with the commonest case spelt out for speed."""
        labels = self.labels
        return [
            labels[item]
            if type(i) is Token and (item := i._family.only) is not None
            else self.label(i)
            for i in indices
        ]


class Indices(tuple[Token, ...]):
    """``user.S`` or ``user.rest``: a tuple that knows which items it holds."""

    _items: Items
    _K: int

    def __new__(cls, tokens: Iterable[Token], items: Items, K: int) -> Indices:
        self = super().__new__(cls, tokens)
        self._items, self._K = items, K
        return self

    def _real_kind(self) -> type:
        return tuple

    def __contains__(self, value: object) -> bool:
        return holds(self._items, value, self._K)


def holds(items: Items, value: object, K: int) -> bool:
    if type(value) is Token:
        return among(value, items)
    if not items or is_no_index(value, K):
        return False
    raise HandDown(f"a number is looked up among indices. {BY_NAME}")


class Opaque:
    """Base of the stand-ins for containers: what they do not define hands down."""

    def _refuse(self, *_: object) -> NoReturn:
        raise HandDown(
            "a set or dict of indices is used in a way that cannot be followed. "
            "Turn it into a list first, with sorted(...)"
        )

    __eq__ = __hash__ = __repr__ = __str__ = __format__ = __getattr__ = __reversed__ = _refuse

    def __bool__(self) -> bool:
        return len(self) > 0

    def __len__(self) -> int:
        self._refuse()
