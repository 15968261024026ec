"""Stand-ins for the dicts and sets of a protocol that runs on tokens, which cannot be hashed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from pirspec.algebra.field import Element
from pirspec.engines.indices.tokens import Family, Items, Token, is_no_index, whole_families
from pirspec.engines.indices.world import Indices, Opaque, World, holds
from pirspec.engines.standins.scalars import Term
from pirspec.harness.budget import HandDown
from pirspec.model.params import Params

_ABSENT = object()
_PLAIN_KEYS = {Token, Term, Element, Params, Fraction, int, bool, float, str, bytes, type(None)}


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
    if type(value) is tuple:
        return "tuple", tuple(_pattern(part, key, world) for part in value)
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
        case ("tuple", parts):
            return tuple(_filled(a, b, key, world) for a, b in zip(parts, example))
        case ("term", scale, rest, own):
            constant = world.unknowns.term(scale, rest)
            return constant * world.coefficient(key) ** own if own else constant
        case ("known", part):
            return world.known_symbol(key, part)
        case ("constant", _, _):
            return example
    raise HandDown("indices are reordered together with lists or other changeable values")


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
        self._numbers = self._frozen = False
        for key, value in pairs:
            self[key] = value
        self._frozen = frozen

    def _slot(self, key: Any) -> tuple[bool, Any]:
        is_token = type(key) is Token
        if type(key) not in _PLAIN_KEYS and not _is_plain_key(key):
            raise HandDown("a dict that may hold indices has a key with its own hash or equality")
        could_be_index = not is_token and not is_no_index(key, self._world.p.K)
        if (is_token and self._numbers) or (could_be_index and self._home):
            raise HandDown("a dict mixes indices and numbers as keys")
        return is_token, id(key) if is_token else key

    def __setitem__(self, key: Any, value: Any) -> None:
        if self._frozen:
            raise HandDown("user.C is changed")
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
            raise HandDown("a dict is given a key that it may or may not have already")
        self._entries[slot] = key, value
        self._patterns.clear()
        self._derived.clear()

    def _candidates(self, key: Any) -> set[Family]:
        """The whole families, one of whose keys the token must equal. Empty if it is absent."""
        if type(key) is not Token or key._family in self._families:
            return set()
        homes = {self._home.get(item) for item in key._family.items}
        families = {home for home in homes if home is not None}
        whole = all(len(self._families[family]) == len(family.items) for family in families)
        if families and (None in homes or not whole):
            raise HandDown("an index is looked up in a dict that may or may not have it")
        return families

    def __contains__(self, key: Any) -> bool:
        return self._slot(key) in self._entries or bool(self._candidates(key))

    def get(self, key: Any, default: Any = None, /) -> Any:
        if entry := self._derived.get(id(key)) or self._entries.get(self._slot(key)):
            return entry[1]
        found = [self._common_pattern(family) for family in self._candidates(key)]
        if not found:
            return default
        if any(pattern != found[0][0] for pattern, _ in found):
            raise HandDown("an index is looked up among keys whose values differ")
        self._derived[id(key)] = key, _filled(*found[0], key, self._world)
        return self._derived[id(key)][1]

    def _common_pattern(self, family: Family) -> tuple[Any, Any]:
        if family not in self._patterns:
            entries = [self._entries[True, id(key)] for key in self._families[family]]
            first, *others = (_pattern(value, key, self._world) for key, value in entries)
            if any(pattern != first for pattern in others):
                raise HandDown("an index is looked up among keys whose values differ")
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
            raise HandDown("user.C is changed")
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
        raise HandDown("a dict of indices is combined with something else")
    return other


class View(Opaque):
    def __init__(self, owner: TokenDict, part: Callable[[Any], Any]) -> None:
        self._owner, self._part = owner, part

    def __iter__(self) -> Iterator[Any]:
        return map(self._part, self._owner._entries.values())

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
        self._frozen = self._iterated = False
        self._items: Items = frozenset()
        self._plain: set[Any] = set()
        self.update(members)
        self._frozen = frozen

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
        if partial or ((items or covered) and plain):
            raise HandDown("a set is made of only some of the sorted indices, or with numbers")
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
        if self._frozen or self._iterated:  # a real set that changes during a loop raises
            raise HandDown("a set is changed that is frozen, or has been iterated")

    def _of(self, other: Any) -> Items:
        """The items of another set. All K numbers together are all the items."""
        K = self._world.p.K
        if type(other) in (set, frozenset) and not self._plain:
            if not other or (all(type(i) is int for i in other) and other == set(range(K))):
                return frozenset(other)
        elif type(other) is TokenSet and not (self._plain or other._plain):
            return other._items
        raise HandDown("a set of indices is combined with something else")

    def __contains__(self, member: Any) -> bool:
        if self._plain or not (self._items or type(member) is Token):
            return member in self._plain
        return holds(self._items, member, self._world.p.K)

    def __len__(self) -> int:
        return len(self._items) + len(self._plain)

    def __iter__(self) -> Iterator[Any]:
        if self._plain:
            raise HandDown("a set is iterated")
        self._iterated = True
        if len(self._items) < 2:
            return iter(self._world.family(self._items).tokens)
        return iter(Family(self._items, self._world.p.K, ordered=False).tokens)

    def __eq__(self, other: Any) -> bool:  # type: ignore[override]
        return self._items == self._of(other)

    __hash__ = Opaque._refuse

    def __le__(self, other: Any) -> bool:
        return self._items <= self._of(other)

    def __ge__(self, other: Any) -> bool:
        return self._items >= self._of(other)

    def __or__(self, other: Any) -> TokenSet:
        return self._wrapped(self._items | self._of(other))

    def __and__(self, other: Any) -> TokenSet:
        return self._wrapped(self._items & self._of(other))

    def __sub__(self, other: Any) -> TokenSet:
        return self._wrapped(self._items - self._of(other))

    def _taken_from(self, other: Any) -> TokenSet:
        """Not __rsub__, which ``numbers -= tokens`` would use without changing ``numbers``."""
        result = self._wrapped(self._of(other) - self._items)
        result._frozen = type(other) is frozenset
        return result

    def issubset(self, other: Iterable[Any], /) -> bool:
        if type(other) not in (list, tuple, Indices, set, frozenset, TokenSet, TokenDict, Keys):
            raise HandDown("a set is compared with something that Python may read only in part")
        return self <= TokenSet(self._world, other)

    # Python copies the set before it reads the other, which could change it.

    def union(self, other: Iterable[Any], /) -> TokenSet:
        return self._wrapped(self._of(self)) | TokenSet(self._world, other)

    def difference(self, other: Iterable[Any], /) -> TokenSet:
        return self._wrapped(self._of(self)) - TokenSet(self._world, other)

    # Without these, Python would rebind the name where a real set changes in place.
    __ior__ = __iand__ = __isub__ = Opaque._refuse
