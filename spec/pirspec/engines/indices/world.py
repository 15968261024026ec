"""What one run on tokens knows about the items.

The wanted items come first, so with one demand item 0 is W. Next come the other members of S, and
then the rest. A *cell* is a set of items that nothing has yet told apart. A uniform choice within a
cell needs no branching: whichever labels the real coins pick, we may call them the cell's first
items, and the labelling stays uniform.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from random import Random
from typing import Any, NoReturn

from pirspec.algebra.forms import Form, terms_of
from pirspec.engines.frame.symmetric import Symmetry
from pirspec.engines.indices.tokens import BY_NAME, Family, Items, Token, among, is_no_index
from pirspec.engines.standins.scalars import Unknowns
from pirspec.harness.budget import HandDown
from pirspec.model.params import Params
from pirspec.model.user import is_combination

_NOT_YET: Items = frozenset([-1])
"""The support, while a setting is still drawing it."""
_MAX_TOKENS = 300_000


class World:
    def __init__(self, p: Params, symmetry: Symmetry | None = None, L: int = 1) -> None:
        """Without a symmetry, the user wants one message and knows one combination of M."""
        self.p, self.L = p, L
        self.M, self.D = (symmetry.M, symmetry.D) if symmetry else (p.M, 1)
        self.is_coded = symmetry.coded if symmetry else True
        self.unknowns = Unknowns(p.field)
        self._families: dict[Items, Family] = {}
        self._tokens_made = 0
        self.named = [self.family(frozenset([item])).tokens[0] for item in range(p.K)]
        self.W = self.named[0]
        self.wanted = frozenset(range(self.D))
        self._layouts = [self._layout(inside=False), self._layout(inside=True)]
        self.may_mix = self.has_mixed = False
        """Whether ``mixed`` may be used, and whether it has been in any run."""

    def _layout(self, *, inside: bool) -> tuple[Items, Items, Items]:
        """The members of S that are not wanted, the rest, and S."""
        end = self.D + self.M - inside
        others = frozenset(range(self.D, end))
        return others, frozenset(range(end, self.p.K)), others | self.wanted if inside else others

    def restart(self, rank: int | None, draw: Any) -> None:
        """Begin a run in which W is the member of S of this rank, or outside S if it is None."""
        self._begin(rank, draw)
        self.others, self.rest, self.support = self._layouts[rank is not None]
        self.cells = {cell for cell in (self.wanted, self.others, self.rest) if len(cell) > 1}
        """Only those of several items."""
        S = list(self.family(self.others).tokens)
        if rank is not None:
            S.insert(rank, self.W)
        self.S = Indices(S, self.support, self.p.K)
        self.S._is_support = True
        self.known = [] if self.is_coded else S
        """The whole messages that Y holds: S in order, and then other tokens for its members."""

    def _begin(self, rank: int | None, draw: Any) -> None:
        self.unknowns.restart(draw)
        self.rank = rank
        self.owners: dict[int, Token] = {}
        """Whose coefficient in C each unknown is."""
        self._coefficients: dict[int, Any] = {}
        self.labels: list[int] = []
        self.mixtures: list[Family] = []
        self.blocks: dict[Family, tuple[Family, list[int]]] = {}
        """For each ``sorted_block``, the mixture and the places in it that the block came from."""

    def restart_undivided(self, draw: Any) -> None:
        """Begin a run of a setting, in which nothing has told any two items apart."""
        self._begin(None, draw)
        self.cells = {frozenset(range(self.p.K))} if self.p.K > 1 else set()
        self.support = _NOT_YET

    def everyone(self) -> list[Token]:
        """A token for each item."""
        return self.by_cell(frozenset(range(self.p.K)))

    def by_cell(self, items: Items) -> list[Token]:
        """A token for each of these items, of which it is certain in which cell it lies."""
        large = [cell for cell in self.cells if cell <= items]
        tokens = [self.named[item] for item in sorted(items.difference(*large))]
        for cell in sorted(large, key=min):
            tokens += self.family(cell).tokens
        return tokens

    def family(self, items: Items) -> Family:
        if items not in self._families:
            self._tokens_made += len(items)
            if self._tokens_made > _MAX_TOKENS:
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

    def known_symbol(self, token: Token, part: int) -> Form:
        """What Y holds for a member of S, whichever of them it is."""
        self.known.append(token)
        source = (len(self.known) - 1) * self.L + part
        return Form(self.p.field, {(~source, 0): self.p.field.one})

    def known_part(self, value: Any, token: Token) -> int | None:
        """Which part of the token's own message the value is, if it is that and comes from Y."""
        if type(value) is Form and len(terms := terms_of(value)) == 1:
            (((source, power), weight),) = terms.items()
            number, part = divmod(~source, self.L)
            is_plain = power == 0 and weight is self.p.field.one
            if is_plain and 0 <= number < len(self.known) and self.known[number] is token:
                return part
        return None

    def mixed(self, items: Items) -> Sequence[Token]:
        """Those of the items that are not wanted, shuffled, with no record of which are in S.

        That saves a branch for each way to interleave S and the rest. It is empty where there is
        only one way, or where the argument has to know in which places S ends up.
        """
        if not self.may_mix or self.rank is not None:
            return ()
        if items.isdisjoint(self.others) or items.isdisjoint(self.rest):
            return ()
        self.has_mixed = True
        self.mixtures.append(Family(items - self.wanted, self.p.K, ordered=False))
        return self.mixtures[-1].tokens

    def sorted_block(self, tokens: Sequence[Any]) -> Sequence[Token]:
        """Some members of one of ``mixed``, in increasing order. It is empty for any other list.

        The code learns only that they are different members of the mixture. Their order counts
        once they reach the query (``shapes``).
        """
        if len(tokens) < 2 or not all(type(token) is Token for token in tokens):
            return ()
        mixture, places = tokens[0]._family, sorted({token._rank for token in tokens})
        is_one = mixture in self.mixtures and all(token._family is mixture for token in tokens)
        if not is_one or len(places) != len(tokens):
            return ()
        block = Family(mixture.items, self.p.K, ordered=False, count=len(places))
        self.blocks[block] = mixture, places
        return block.tokens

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
        self._sorted = _InOrder(labels)
        if self.rank is not None:
            holder = sorted(self.support, key=labels.__getitem__)[self.rank]
            labels[0], labels[holder] = labels[holder], labels[0]
        for family in self.mixtures:
            members = [labels[item] for item in sorted(family.items)]
            self._sorted[family] = random.sample(members, len(members))
        for block, (mixture, places) in self.blocks.items():
            self._sorted[block] = sorted(map(self._sorted[mixture].__getitem__, places))

    def label(self, index: Any) -> int:
        return self.labels_of([index])[0]

    def labels_of(self, indices: Iterable[Any]) -> list[int]:
        """Each token's index under the labelling. A real index is itself."""
        labels, in_order = self.labels, self._sorted
        return [
            (in_order[i._family][i._rank] if (item := i._family.only) is None else labels[item])
            if type(i) is Token
            else int(i)
            for i in indices
        ]


class _InOrder(dict[Family, list[int]]):
    """The labels of each family's tokens."""

    def __init__(self, labels: list[int]) -> None:
        self._labels = labels

    def __missing__(self, family: Family) -> list[int]:
        self[family] = sorted(map(self._labels.__getitem__, family.items))
        return self[family]


class Indices(tuple[Token, ...]):
    """``user.S`` or ``user.rest``: a tuple that knows which items it holds."""

    _items: Items
    _K: int
    _is_support = False

    def __new__(cls, tokens: Iterable[Token], items: Items, K: int) -> Indices:
        self = super().__new__(cls, tokens)
        self._items, self._K = items, K
        return self

    def _real_kind(self) -> type:
        return tuple

    def __contains__(self, value: object) -> bool:
        return holds(self._items, value, self._K)

    def index(self, value: Any, *bounds: Any) -> Any:
        """A member of S that has been shuffled or drawn has some place in it, but no known one."""
        is_moved = type(value) is Token and not any(value is token for token in self)
        if is_moved and self._is_support and not bounds and value._family.items <= self._items:
            return Place(value)
        return tuple.index(self, value, *bounds)

    def __eq__(self, other: Any) -> bool:
        """``user.knows == user.S`` asks whether the messages are known whole."""
        first = other[0] if type(other) is tuple and other else None
        if issubclass(type(first), Opaque) and is_combination(first):
            return False
        return tuple.__eq__(self, other)

    def __ne__(self, other: Any) -> Any:
        equal = self.__eq__(other)
        return equal if equal is NotImplemented else not equal

    __hash__ = tuple.__hash__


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


class Place(Opaque):
    """``user.S.index(token)``. Its only use is to look that message up in Y."""

    def __init__(self, token: Token) -> None:
        self._token = token

    def _real_kind(self) -> type:
        return int

    def __index__(self) -> NoReturn:
        raise HandDown("the place of an index in S is used as a number")
