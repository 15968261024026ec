"""Stand-ins for the dicts and sets of a protocol that runs on tokens, which cannot be hashed."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import Any

from pirspec.algebra.field import Element
from pirspec.engines.indices.dense import Slot, is_scalar, is_zero
from pirspec.engines.indices.tokens import (
    BY_NAME,
    DRAW_THEM,
    Family,
    Items,
    Token,
    denoted,
    is_no_index,
    whole_families,
)
from pirspec.engines.indices.world import Indices, Opaque, World, holds
from pirspec.engines.standins.scalars import Term
from pirspec.harness.budget import HandDown
from pirspec.model.params import Params

_ABSENT = object()
_PLAIN_KEYS = {Token, Term, Element, Params, Fraction, int, bool, float, str, bytes, type(None)}
_TUPLE_METHODS = re.compile("__(eq|ne|lt|le|gt|ge|iter|getitem|len|bool)__")

_DIFFERING = (
    "an index is looked up among keys whose values differ. Sort or shuffle the indices first, and "
    "then draw a value for each"
)
MIXED = "a set is made of indices together with other values. Keep them in separate sets"
_FROZEN = "user.C is changed. Change a copy: dict(user.C)"


def is_record(value: Any) -> bool:
    """Whether it is a tuple, or a named tuple that compares as one and holds nothing more."""
    kind = type(value)
    return kind is tuple or (
        kind.__bases__ == (tuple,)
        and "_fields" in vars(kind)
        and vars(kind).get("__slots__") == ()
        and not any(map(_TUPLE_METHODS.fullmatch, vars(kind)))
    )


def _is_plain_key(key: Any) -> bool:
    """Whether hashing and comparing it runs none of the author's code, so that no count shows."""
    kind: Any = type(key)
    for base in (object, tuple, frozenset):
        if kind.__hash__ is base.__hash__ and kind.__eq__ is base.__eq__:
            return base is object or all(map(_is_plain_key, key))
    return kind in _PLAIN_KEYS


def _pattern(value: Any, key: Token, world: World) -> Any:
    """The value as a function of its key: with marks in place of the key and of C[key]."""
    if type(value) is Token:
        return ("key",) if value is key else ("constant", id(value), Token)
    if is_record(value):
        return "tuple", type(value), tuple(_pattern(part, key, world) for part in value)
    if type(value) is Term:
        own = sum(e for unknown, e in value._powers if world.owners.get(unknown) is key)
        rest = tuple(pair for pair in value._powers if world.owners.get(pair[0]) is not key)
        return "term", value._scale, rest, own
    if value is None or type(value) in (Element, int, bool, str, Fraction):
        return "constant", value, type(value)
    if (part := world.known_part(value, key)) is not None:
        return "known", part
    return ("opaque",)  # a copy of anything changeable would not be the same object


def _filled(pattern: Any, example: Any, key: Token, world: World) -> Any:
    match pattern:
        case ("key",):
            return key
        case ("tuple", kind, parts):
            return tuple.__new__(kind, [_filled(a, b, key, world) for a, b in zip(parts, example)])
        case ("term", scale, rest, own):
            constant = world.unknowns.term(scale, rest)
            return constant * world.coefficient(key) ** own if own else constant
        case ("known", part):
            return world.known_symbol(key, part)
        case ("constant", _, _):
            return example
    raise HandDown(
        "indices are reordered together with lists or other changeable values. Use tuples"
    )


def _adopt(value: Any, world: World) -> None:
    """If W is outside S and the value holds a coefficient just drawn, call that C[W].

    It is uniform and independent of C, so C is then uniform on S and W together. As for any of C's
    coefficients, the run hands down if it goes on to use them in two orders.
    """
    if not world.owners:  # a setting is being run, and there is no C yet
        return
    for part in value if is_record(value) else [value]:
        if type(part) is Term and len(part._powers) == 1 and not world.has_coefficient(world.W):
            unknown = part._powers[0][0]
            if unknown >= 0 and not (unknown in world.owners or unknown in world.unknowns.not_one):
                world.give_coefficient(world.W, unknown)


class TokenDict(Opaque):
    """A dict whose keys may be tokens.

    A token that is no key itself may still be sure to equal some key, as after a shuffle. The
    look-up then succeeds if all those keys' values are one and the same function of the key.
    """

    def __init__(self, world: World, pairs: Iterable[Any] = (), *, frozen: bool = False) -> None:
        self._world = world
        self._entries: dict[tuple[bool, Any], tuple[Any, Any]] = {}
        self._families: dict[Family, list[Token]] = {}
        self._home: dict[int, Family] = {}
        self._patterns: dict[Family, tuple[Any, Any]] = {}
        self._derived: dict[int, tuple[Token, Any]] = {}
        self._slots: dict[type, list[Slot]] = {}
        self._numbers = self._frozen = False
        for key, value in pairs:
            self[key] = value
        self._frozen = frozen

    def _real_kind(self) -> type:
        return MappingProxyType if self._frozen else dict

    def _as_row(self, zero: Any) -> list[Slot] | None:
        """``[self.get(j, zero) for j in range(K)]``, if that is a row of coefficients."""
        if not is_zero(zero, self._world.p.field.zero):
            return None
        if type(zero) not in self._slots:
            if not all(type(key) is Token and is_scalar(value) for key, value in self.items()):
                return None
            table = self.copy()
            self._slots[type(zero)] = [Slot(table, zero, j) for j in range(self._world.p.K)]
        return self._slots[type(zero)]

    def _slot(self, key: Any) -> tuple[bool, Any]:
        is_token = type(key) is Token
        if type(key) not in _PLAIN_KEYS and not _is_plain_key(key):
            raise HandDown(
                "a dict that may hold indices has a key with its own hash or equality. "
                "Use tuples as keys"
            )
        could_be_index = not is_token and not is_no_index(key, self._world.p.K)
        if (is_token and self._numbers) or (could_be_index and self._home):
            raise HandDown(f"a dict mixes indices and numbers as keys. {BY_NAME}")
        return is_token, id(key) if is_token else key

    def __setitem__(self, key: Any, value: Any) -> None:
        if self._frozen:
            raise HandDown(_FROZEN)
        slot = self._slot(key)
        if slot in self._entries:
            key = self._entries[slot][0]
        elif type(key) is not Token:
            self._numbers |= not is_no_index(key, self._world.p.K)
        elif key._family in self._families:
            self._families[key._family].append(key)
        elif self._home.keys().isdisjoint(key._family.items):
            self._families[key._family] = [key]
            self._home.update(dict.fromkeys(key._family.items, key._family))
        else:
            raise HandDown(
                f"a dict is given a key that it may or may not have already. {DRAW_THEM}"
            )
        self._entries[slot] = key, value
        self._patterns.clear()
        self._derived.clear()
        self._slots.clear()

    def _candidates(self, key: Any) -> set[Family]:
        """The whole families, one of whose keys the token must equal. Empty if it is absent."""
        if type(key) is not Token or key._family in self._families:
            return set()
        homes = {self._home.get(item) for item in key._family.items}
        families = {home for home in homes if home is not None}
        whole = all(len(self._families[family]) == len(family.items) for family in families)
        if families and (None in homes or not whole):
            raise HandDown(
                f"an index is looked up in a dict that may or may not have it. {DRAW_THEM}"
            )
        return families

    def __contains__(self, key: Any) -> bool:
        return self._slot(key) in self._entries or bool(self._candidates(key))

    def get(self, key: Any, default: Any = None, /) -> Any:
        is_number = type(key) is int and 0 <= key < self._world.p.K
        if is_number and self._home and (row := self._as_row(default)):
            return row[key]
        if entry := self._derived.get(id(key)) or self._entries.get(self._slot(key)):
            return entry[1]
        families, W = self._candidates(key), self._world.W
        found = list(map(self._common_pattern, families))
        if not found:
            return default
        if W._family in families and any(pattern != found[0][0] for pattern, _ in found):
            _adopt(self[W], self._world)
            self._patterns.clear()
            found = list(map(self._common_pattern, families))
        if any(pattern != found[0][0] for pattern, _ in found):
            raise HandDown(_DIFFERING)
        self._derived[id(key)] = key, _filled(*found[0], key, self._world)
        return self._derived[id(key)][1]

    def as_for_any_key(self, key: Token) -> Any:
        """The value for a token that must equal some key, where all the keys are of one family."""
        (family,) = self._families
        return _filled(*self._common_pattern(family), key, self._world)

    def _common_pattern(self, family: Family) -> tuple[Any, Any]:
        if family not in self._patterns:
            entries = [self._entries[True, id(key)] for key in self._families[family]]
            first, *others = (_pattern(value, key, self._world) for key, value in entries)
            if any(pattern != first for pattern in others):
                raise HandDown(_DIFFERING)
            self._patterns[family] = first, entries[0][1]
        return self._patterns[family]

    def __getitem__(self, key: Any) -> Any:
        if (value := self.get(key, _ABSENT)) is _ABSENT:
            raise KeyError(key)
        return value

    def __len__(self) -> int:
        return len(self._entries)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.keys())

    def keys(self) -> View:
        return Keys(self, lambda entry: entry[0])

    def values(self) -> View:
        return View(self, lambda entry: entry[1])

    def items(self) -> View:
        return View(self, lambda entry: entry)

    def copy(self) -> TokenDict:
        return TokenDict(self._world, self.items())

    def update(self, other: Any, /) -> None:
        if self._frozen:
            raise HandDown(_FROZEN)
        if type(other) is TokenDict:
            other = list(other.items())
        elif issubclass(type(other), dict) and type(other).__iter__ is dict.__iter__:
            other = dict.items(other)  # Python reads past the methods of such a subclass
        elif is_mapping(other):
            for key in list(iter(other.keys())):
                self[key] = other[key]
            return
        for pair in other:
            key, value = list(iter(pair))  # as Python does
            self[key] = value

    def __or__(self, other: Any) -> TokenDict:
        return TokenDict(self._world, [*self.items(), *_plain_dict(other).items()])

    def __ror__(self, other: Any) -> TokenDict:
        return TokenDict(self._world, [*_plain_dict(other).items(), *self.items()])

    def __ior__(self, other: Any) -> TokenDict:
        self.update(other)
        return self


Mapping.register(TokenDict)  # Counter and its like ask


def is_mapping(source: Any) -> bool:
    """Whether ``dict(source)`` would read it by its keys, and not as pairs."""
    return type(source) is TokenDict or (not isinstance(source, Opaque) and hasattr(source, "keys"))


def _plain_dict(other: Any) -> Any:
    """A subclass may give ``|`` a meaning of its own, as Counter does."""
    if type(other) not in (dict, TokenDict):
        raise HandDown("a dict of indices is combined with something else. Use a plain dict")
    return other


class View(Opaque):
    def __init__(self, owner: TokenDict, part: Callable[[Any], Any]) -> None:
        self._owner, self._part = owner, part

    def __iter__(self) -> Iterator[Any]:
        # Not a map, which isinstance could tell from a real dict's iterator.
        return (self._part(entry) for entry in self._owner._entries.values())

    def __len__(self) -> int:
        return len(self._owner)


class Keys(View):
    def __contains__(self, key: Any) -> bool:
        return key in self._owner

    def __eq__(self, other: Any) -> bool:  # type: ignore[override]
        return TokenSet(self._owner._world, self).__eq__(other)

    __hash__ = Opaque._refuse


class TokenSet(Opaque):
    """A set of whole families of tokens, or else of ordinary values, whose order stays hidden."""

    def __init__(self, world: World, members: Iterable[Any] = (), *, frozen: bool = False) -> None:
        self._world = world
        self._frozen, self._changes = False, 0
        self._items: Items = frozenset()
        self._plain: set[Any] = set()
        self.update(members)
        self._frozen = frozen

    def _real_kind(self) -> type:
        return frozenset if self._frozen else set

    def _wrapped(self, items: Items) -> TokenSet:
        result = TokenSet(self._world, frozen=self._frozen)
        result._items = items
        return result

    def update(self, members: Iterable[Any], /) -> None:
        self._require_changeable()
        items, plain, tokens = self._items, self._plain, list[Token]()
        # A real set grows as it reads. This one cannot, so until it has read all, it has no
        # contents: a generator that looks at it, or code that runs after a failure, hands down.
        del self._items, self._plain
        if issubclass(type(members), set | frozenset) or type(members) is dict:
            plain.update(members)
        else:
            for member in members:
                (tokens.append if type(member) is Token else plain.add)(member)
        covered, partial = whole_families(tokens)
        if partial:
            raise HandDown(f"a set is made of only some of the sorted indices. {DRAW_THEM}")
        if (items or covered) and plain:
            raise HandDown(MIXED)
        self._items, self._plain = items | covered, plain

    def add(self, member: Any, /) -> None:
        self.update([member])

    def discard(self, member: Any, /) -> None:
        self._require_changeable()
        self._items -= self._of(TokenSet(self._world, [member]))

    def remove(self, member: Any, /) -> None:
        self._require_changeable()
        if member not in self:
            raise KeyError(member)
        self.discard(member)

    def _holds_tokens(self) -> bool:
        return bool(self._items)

    def _require_changeable(self) -> None:
        if self._frozen:
            raise HandDown("a frozen set is changed. Make it with set(...)")
        self._changes += 1

    def _of(self, other: Any) -> Items:
        """The items of another set. All K numbers together are all the items."""
        K = self._world.p.K
        if type(other) in (set, frozenset) and not self._plain:
            if not other or (all(type(i) is int for i in other) and other == set(range(K))):
                return frozenset(other)
        elif type(other) is TokenSet and not (self._plain or other._plain):
            return other._items
        raise HandDown(
            "a set of indices is combined with something else. Combine it only with other sets of "
            "indices, or with set(range(p.K))"
        )

    def __contains__(self, member: Any) -> bool:
        if self._plain or not (self._items or type(member) is Token):
            return member in self._plain
        return holds(self._items, member, self._world.p.K)

    def __len__(self) -> int:
        return len(self._items) + len(self._plain)

    def __iter__(self) -> Iterator[Any]:
        if self._plain:
            raise HandDown("a set is iterated. Collect those values in a list")
        if len(self._items) < 2:
            return self._while_unchanged(self._world.family(self._items), self._changes)
        family = Family(self._items, self._world.p.K, ordered=False)
        return self._while_unchanged(family, self._changes)

    def _while_unchanged(self, family: Family, changes: int) -> Iterator[Token]:
        for token in (*family.tokens, None):
            if self._changes != changes:  # a real set may raise, or skip members
                raise HandDown("a set is changed during a loop over it. Loop over sorted(...)")
            if token is not None:
                yield token

    def __eq__(self, other: Any) -> bool:  # type: ignore[override]
        return self._items == self._of(other)

    __hash__ = Opaque._refuse

    def __le__(self, other: Any) -> bool:
        return self._items <= self._of(other)

    def __ge__(self, other: Any) -> bool:
        return self._items >= self._of(other)

    def __lt__(self, other: Any) -> bool:
        return self._items < self._of(other)

    def __gt__(self, other: Any) -> bool:
        return self._items > self._of(other)

    def __xor__(self, other: Any) -> TokenSet:
        return self._wrapped(self._items ^ self._of(other))

    def __or__(self, other: Any) -> TokenSet:
        return self._wrapped(self._items | self._of(other))

    def __and__(self, other: Any) -> TokenSet:
        return self._wrapped(self._items & self._of(other))

    def __sub__(self, other: Any) -> TokenSet:
        return self._wrapped(self._items - self._of(other))

    def _taken_from(self, other: Any) -> TokenSet:
        """``other - self``. As __rsub__ it would serve ``-=`` too, and leave ``other`` as it is."""
        result = self._wrapped(self._of(other) - self._items)
        result._frozen = type(other) is frozenset
        return result

    def _whole(self, other: Any) -> TokenSet:
        """The other as a set. Python may stop reading it early, so reading must have no effect."""
        plain = list, tuple, Sorted, Indices, set, frozenset, TokenSet, TokenDict, Keys
        if type(other) not in plain:
            raise HandDown(
                "a set is compared with something that Python may read only in part. "
                "Put set(...) around it"
            )
        return TokenSet(self._world, other)

    def issubset(self, other: Iterable[Any], /) -> bool:
        return self <= self._whole(other)

    def issuperset(self, other: Iterable[Any], /) -> bool:
        return self >= self._whole(other)

    def isdisjoint(self, other: Iterable[Any], /) -> bool:
        return not self.intersection(other)

    def intersection(self, other: Iterable[Any], /) -> TokenSet:
        return self & self._whole(other)

    def copy(self) -> TokenSet:
        return self._wrapped(self._of(self))

    # Python copies the set before it reads the other, which could change it.

    def union(self, other: Iterable[Any], /) -> TokenSet:
        return self._wrapped(self._of(self)) | TokenSet(self._world, other)

    def difference(self, other: Iterable[Any], /) -> TokenSet:
        return self._wrapped(self._of(self)) - TokenSet(self._world, other)

    def _become(self, result: TokenSet) -> TokenSet:
        """``s |= t`` changes a set in place, and makes a new frozenset."""
        if self._frozen:
            return result
        self._require_changeable()
        self._items = result._items
        return self

    def __ior__(self, other: Any) -> TokenSet:
        return self._become(self | other)

    def __iand__(self, other: Any) -> TokenSet:
        return self._become(self & other)

    def __isub__(self, other: Any) -> TokenSet:
        return self._become(self - other)

    def __ixor__(self, other: Any) -> TokenSet:
        return self._become(self ^ other)

    def difference_update(self, other: Iterable[Any], /) -> None:
        self._require_changeable()
        self._become(self - self._whole(other))


class Sorted(list[Any]):
    """A list that knows one thing more: lists of different sets of indices are not equal."""

    def _real_kind(self) -> type:
        return list

    def __eq__(self, other: Any) -> Any:
        if type(other) not in (list, Sorted):
            return NotImplemented  # Python asks a subclass of list before it asks a plain list
        mine, theirs = denoted(self), denoted(other)
        return (mine is None or theirs is None or mine == theirs) and list.__eq__(self, other)

    def __ne__(self, other: Any) -> Any:
        return not self == other if type(other) in (list, Sorted) else NotImplemented

    def __lt__(self, other: Any) -> Any:
        return list(self) < other

    def __le__(self, other: Any) -> Any:
        return list(self) <= other

    def __gt__(self, other: Any) -> Any:
        return list(self) > other

    def __ge__(self, other: Any) -> Any:
        return list(self) >= other

    __hash__ = None
