"""What rewritten code calls. Each hook runs Python's own operation, unless a stand-in is present.

An empty dict or set is a stand-in too, since tokens may be put in it later. No hook catches a
hand-down from code that may have had effects, which cannot be run again.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping
from functools import partial, reduce
from types import BuiltinFunctionType, FunctionType, MethodType
from typing import Any

from pirspec.engines.indices import dense, elements
from pirspec.engines.indices.containers import MIXED, Keys, Sorted, TokenDict, TokenSet, is_mapping
from pirspec.engines.indices.reordering import TokenCoins, sort
from pirspec.engines.indices.rewriting import HOOKS, rewritten
from pirspec.engines.indices.rows import Rows
from pirspec.engines.indices.tokens import DRAW_THEM, Items, Token, among, denoted, whole_families
from pirspec.engines.indices.world import Indices, World
from pirspec.engines.standins.scalars import HASHED, Term
from pirspec.harness.budget import HandDown
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol
from pirspec.model.setting import SettingProgram
from pirspec.model.user import User

Test = Callable[[Any], Any]
Lazy = Callable[[], tuple[Any, ...]]

_SEQUENCES = (list, tuple, Sorted, Indices)
_INERT = {Token, Indices, User, Params, int, bool, str, range, type(None)}


class _Boxed:
    """A token or a Term in a form that a real dict or set can hold, while one is being built."""

    __slots__ = ("token",)

    def __init__(self, token: Any) -> None:
        self.token = token


def _unboxed(key: Any) -> Any:
    return key.token if type(key) is _Boxed else key


def _is_inert(value: Any) -> bool:
    """Whether it can be read, unpacked, hashed and compared without running the author's code."""
    kind = type(value)
    if kind is TokenSet:
        return all(map(_is_inert, value._plain))
    if kind in (list, tuple, Sorted, set, frozenset, dict, TokenDict, Keys):
        return all(map(_is_inert, value))
    return kind in _INERT


def _is_token(value: Any) -> bool:
    return type(value) is Token


def _holds_tokens(value: Any) -> bool:
    if type(value) in (*_SEQUENCES, TokenDict, Keys):
        return any(map(_is_token, value))
    return _is_token(value) or (type(value) is TokenSet and value._holds_tokens())


class Hooks:
    def __init__(self, world: World, texts: Mapping[str, str]) -> None:
        """``texts`` is the author's source, by file name."""
        self.world = world
        self._texts = dict(texts)
        self._twins: dict[FunctionType, FunctionType] = {}
        self._builtins = {
            id(dict): self.dict,
            id(set): self.set,
            id(frozenset): lambda members=(), /: self.unboxed(frozenset(self.members(members))),
            id(sorted): self.sorted,
            id(map): lambda f, /, *values, **options: map(self.callee(f), *values, **options),
        }

    def callee(self, function: Any) -> Any:
        kind = type(function)
        if kind is FunctionType:
            text = self._texts.get(function.__code__.co_filename)
            if HOOKS in function.__globals__ or text is None:
                return function
            if function not in self._twins:
                self._twins[function] = rewritten(function, text, self)
            return self._twins[function]
        if kind is Protocol or kind is SettingProgram:
            return self.callee(function.function)
        if kind is MethodType and type(function.__func__) is FunctionType:
            twin = self.callee(function.__func__)
            return function if twin is function.__func__ else MethodType(twin, function.__self__)
        if kind is type and function.__new__ is object.__new__:
            found = (vars(base).get("__init__") for base in function.__mro__)
            init = next(x for x in found if x is not None)
            if type(init) is FunctionType and self.callee(init) is not init:
                return partial(self._construct, function, self.callee(init))
        owner: Any = function.__self__ if kind is BuiltinFunctionType else None
        if type(owner) in (list, Sorted) and function.__name__ == "sort":
            return lambda *, key=None, reverse=False: sort(self.world, owner, key, reverse)
        if type(owner) in (list, Sorted) and function.__name__ == "remove":
            return partial(self._remove, owner)
        if type(owner) in (set, frozenset) and function.__name__ == "difference":
            return partial(self._difference, owner)
        return self._builtins.get(id(function), function)

    def _difference(self, numbers: Any, /, *others: Any) -> Any:
        if not any(map(_holds_tokens, others)):
            return numbers.difference(*others)
        left = TokenSet(self.world)._taken_from(numbers)
        return reduce(TokenSet.difference, others, left)

    @staticmethod
    def _construct(kind: Any, init: Any, /, *arguments: Any, **options: Any) -> Any:
        made = object.__new__(kind)
        if init(made, *arguments, **options) is not None:
            raise TypeError("__init__() should return None")
        return made

    def _remove(self, entries: list[Any], member: Any, /) -> None:
        """Increasing indices, less one of them, are the others in increasing order."""
        items = self._in_order(entries) if _is_token(member) else None
        if items and member._family.only in items:
            entries[:] = self.world.in_order(items - member._family.items)
        else:
            entries.remove(member)

    def _in_order(self, values: Any) -> Items | None:
        """The items, if this lists their indices in increasing order."""
        if type(values) not in _SEQUENCES or not (items := denoted(list(values))):
            return None
        is_increasing = all(a is b for a, b in zip(values, self.world.in_order(items)))
        return items if is_increasing else None

    def item(self, value: Any, index: Any) -> Any:
        """For reading ``value[name]``, which is common enough to have a faster way."""
        return value[index] if type(index) is int else self.indexed(value)[index]

    def indexed(self, value: Any) -> Any:
        """For ``value[i]``."""
        kind = type(value)
        is_array = kind is getattr(sys.modules.get("numpy"), "ndarray", None)
        is_row = kind is list and len(value) == self.world.p.K
        return Rows(self.world, value) if is_row or is_array else value

    def sorted(self, values: Iterable[Any], /, *, key: Any = None, reverse: Any = False) -> Any:
        entries = list(values)
        if key is int and type(reverse) is bool and (term := elements.left_out(entries)):
            return elements.listing(term)
        sort(self.world, entries, key, reverse)
        return Sorted(entries) if denoted(entries) and len(entries) > 1 else entries

    def contains(self, member: Any, container: Any) -> bool:
        if _is_token(member) and type(container) in (list, tuple, Sorted):
            others = [x for x in container if type(x) is not Token]
            if _is_inert(others):  # so the order of the comparisons cannot show
                tokens = list(filter(_is_token, container))
                if any(token is member for token in tokens):
                    return True
                return among(member, *whole_families(tokens)) or member in others
        return member in container

    # Python itself builds every dict and set, with each token in a box. ``{a, *b}`` becomes
    # ``unboxed({key(a), *members(b)})``.

    @staticmethod
    def key(value: Any) -> Any:
        return _Boxed(value) if type(value) is Token or type(value) is Term else value

    def mapping(self, source: Any) -> Any:
        if type(source) is TokenDict:
            return {self.key(key): value for key, value in source.items()}
        return source

    def members(self, values: Any) -> Any:
        """A set or a dict stays whole, as Python has its own way to read those."""
        if issubclass(type(values), set | frozenset) or type(values) in (dict, TokenDict):
            return self.mapping(values)
        return map(self.key, values)

    def unboxed(self, built: Any) -> Any:
        if built and _Boxed not in map(type, built):
            return built
        if type(built) is dict:
            return TokenDict(self.world, zip(map(_unboxed, built), built.values()))
        if terms := [x for x in map(_unboxed, built) if type(x) is Term]:
            zeros = sum(dense.is_zero(x, self.world.p.field.zero) for x in built)
            if len(built) != 1 + zeros:
                raise HandDown(HASHED)
            return elements.Excluded(terms[0], has_zero=bool(zeros))
        if any(type(member) is not _Boxed for member in built):
            raise HandDown(MIXED)
        return TokenSet(self.world, map(_unboxed, built), frozen=type(built) is frozenset)

    def set(self, members: Any = (), /) -> Any:
        return self.unboxed(set(self.members(members)))

    def dict(self, source: Any = (), /, **named: Any) -> Any:
        if is_mapping(source):
            return self.unboxed(dict(self.mapping(source), **named))
        built = {}
        for pair in source:
            key, value = list(iter(pair))  # as Python does
            built[self.key(key)] = value
        built.update(named)
        return self.unboxed(built)

    @staticmethod
    def minus(a: Any, b: Any) -> Any:
        is_taken = type(b) is elements.Excluded or (type(b) is TokenSet and type(a) is not TokenSet)
        return b._taken_from(a) if is_taken else a - b

    def filtering(self, function: Any, values: Iterable[Any], test: Test, *reads: Lazy) -> Any:
        """For ``function(i for i in values if test, ...)``. Some take the generator whole."""
        owner = function.__self__ if type(function) is MethodType else None
        takes_all = type(owner) is TokenCoins or any(
            function is f for f in (list, tuple, sorted, set)
        )
        lazy = (value for value in values if test(value))

        def call(*arguments: Any, **options: Any) -> Any:
            """By now the other arguments have had their effects on what the test reads."""
            is_asked = takes_all and self._asks_tokens(values, *reads)
            first = self._selected(values, test) if is_asked else lazy
            return self.callee(function)(first, *arguments, **options)

        return call

    def select(self, values: Iterable[Any], test: Test, *reads: Lazy) -> list[Any]:
        """For ``[i for i in values if test]``, where the test only compares i with operands."""
        if self._asks_tokens(values, *reads):
            return self._selected(values, test)
        return [value for value in values if test(value)]

    def _asks_tokens(self, values: Any, variables: Lazy, operands: Lazy) -> bool:
        """Whether increasing indices are compared with tokens, by a test that has no effects."""
        is_all = type(values) is range and values == range(self.world.p.K)
        if not (is_all or self._in_order(values)):
            return False
        try:
            found = operands() if _is_inert(variables()) else ()
        except Exception:  # the test may never come to that operand, so leave it to Python
            return False
        return _is_inert(found) and any(map(_holds_tokens, found))

    def _selected(self, values: Any, test: Test) -> list[Any]:
        """Increasing indices, filtered by a test that tokens can answer, are those items in order.

        Some tests can be answered only cell by cell. This one has no effects, so it may run twice.
        """
        world, is_all = self.world, type(values) is range
        try:
            passing = [token for token in (world.everyone() if is_all else values) if test(token)]
            if not is_all:
                return passing
        except HandDown:
            every = frozenset(values) if is_all else denoted(list(values)) or frozenset()
            passing = [token for token in world.by_cell(every) if test(token)]
        if (items := denoted(passing)) is None:
            raise HandDown(f"only some of the sorted indices are selected. {DRAW_THEM}")
        return list(world.in_order(items))
