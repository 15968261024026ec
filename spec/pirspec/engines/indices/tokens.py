"""Stand-ins for message indices.

Think of K nameless *items*, which a uniformly random labelling turns into the indices 0 to K - 1.
A Token means "the k-th smallest label of this set of items". So ``user.S`` and ``user.rest`` keep
their order, and it is modelled exactly. A token of a single item means just that item's label.

Tokens answer a question only if the answer is the same under every labelling. Otherwise they
hand down.
"""

from __future__ import annotations

from collections.abc import Iterable
from operator import is_
from typing import Any, NoReturn

from pirspec.harness.budget import HandDown

Items = frozenset[int]

DRAW_THEM = "Pick indices with coins.choice, coins.subset or coins.shuffled, not by their position"
"""The mend where code mixes the k-th smallest of one set with that of another."""
BY_NAME = "Compare indices only with each other, and loop over user.S and user.rest, not range(p.K)"
"""The mend where code mixes indices and numbers."""


class Family:
    """The tokens of a set of items, in increasing order of label.

    If not ``ordered``, they are in some order that is not known, as when a set is iterated.
    With a ``count`` they are only so many of the items, all different, and it is not known which.
    """

    __slots__ = ("items", "only", "ordered", "tokens")

    def __init__(self, items: Items, K: int, *, ordered: bool = True, count: int = 0) -> None:
        self.items = items
        self.only = next(iter(items)) if len(items) == 1 else None
        self.ordered = ordered or len(items) < 2
        self.tokens = tuple(Token(self, rank, K) for rank in range(count or len(items)))


class Token:
    __slots__ = ("_K", "_family", "_rank")

    def __init__(self, family: Family, rank: int, K: int) -> None:
        self._family = family
        self._rank = rank
        self._K = K

    def _real_kind(self) -> type:
        return int

    def __eq__(self, other: object) -> bool:
        if type(other) is Token:
            if self._family is other._family:
                return self is other
            if self._family.items.isdisjoint(other._family.items):
                return False
            raise HandDown(
                f"an index is compared with one that may or may not be the same. {DRAW_THEM}"
            )
        if is_no_index(other, self._K):
            return False
        if type(other) is int and self._family.ordered and len(self._family.items) == self._K:
            return self._rank == other  # the k-th smallest of all the indices is k
        raise HandDown(f"an index is compared with a number. {BY_NAME}")

    def __lt__(self, other: object) -> bool:
        if type(other) is Token and self._family is other._family and self._family.ordered:
            return self._rank < other._rank
        if type(other) is int and not 0 < other < self._K:
            return other > 0
        raise HandDown("an index is compared by size. Put indices in order with sorted(...)")

    def __le__(self, other: object) -> bool:
        if type(other) is int:
            return self < other + 1
        return self < other or self is other

    def __gt__(self, other: object) -> bool:
        return not self <= other

    def __ge__(self, other: object) -> bool:
        return not self < other

    def _as_number(self, *_: object) -> NoReturn:
        raise HandDown(
            "an index is used as a number. Do no arithmetic on it, keep it out of NumPy arrays, "
            "and look it up in a dict, not in a list"
        )

    __index__ = __int__ = __bool__ = __neg__ = __getattr__ = _as_number
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __mod__ = _as_number
    __floordiv__ = __pow__ = __rpow__ = __truediv__ = __divmod__ = __rmod__ = _as_number
    __lshift__ = __rlshift__ = __rshift__ = __rrshift__ = __and__ = __or__ = __xor__ = _as_number

    def _as_text(self, *_: object) -> NoReturn:
        raise HandDown("an index is turned into text. Leave it out of print and of strings")

    __repr__ = __str__ = __format__ = _as_text

    def __hash__(self) -> NoReturn:
        # With any hash at all, a look-up among real numbers would miss in silence.
        raise HandDown(
            "an index is hashed: it meets a set or dict of other values, or is inside a key. Keep "
            "indices in a plain set or dict of their own"
        )


def is_no_index(value: Any, K: int) -> bool:
    """Whether a value differs from every index."""
    return value is None or type(value) is str or (type(value) is int and not 0 <= value < K)


def whole_families(tokens: Iterable[Token]) -> tuple[set[int], list[Family]]:
    """The items whose labels the tokens surely include, and the families only partly there."""
    ranks: dict[Family, set[int]] = {}
    for token in tokens:
        ranks.setdefault(token._family, set()).add(token._rank)
    covered: set[int] = set()
    partial = []
    for family, present in ranks.items():
        if len(present) == len(family.items):
            covered |= family.items
        else:
            partial.append(family)
    return covered, partial


def denoted(tokens: list[Any]) -> Items | None:
    """The set of items that the tokens list, each once, or None if they are no such list."""
    family = tokens[0]._family if tokens and type(tokens[0]) is Token else None
    is_as_long = family and len(tokens) == len(family.tokens) == len(family.items)
    if family and is_as_long and all(map(is_, tokens, family.tokens)):
        return family.items  # the commonest case, for speed
    if not all(type(token) is Token for token in tokens):
        return None
    covered, _ = whole_families(tokens)
    return frozenset(covered) if len(covered) == len(tokens) else None


def among(token: Token, covered: Items | set[int], partial: Iterable[Family] = ()) -> bool:
    """Whether a token is one of the covered items. ``partial`` are families that may hold it."""
    items = token._family.items
    if items <= covered:
        return True
    if items.isdisjoint(covered) and all(
        family is token._family or items.isdisjoint(family.items) for family in partial
    ):
        return False
    raise HandDown(
        f"an index is looked up among others that may or may not include it. {DRAW_THEM}"
    )
