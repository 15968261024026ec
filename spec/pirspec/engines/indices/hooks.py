"""What rewritten code calls. Each hook runs Python's own operation, unless a stand-in is present.

An empty dict or set is a stand-in too, since tokens may be put in it later. No hook catches a
hand-down: what ran before it may have had effects, and cannot be run again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from types import BuiltinFunctionType, FunctionType, MethodType
from typing import Any

from pirspec.engines.indices.containers import Keys, TokenDict, TokenSet, pairs_of
from pirspec.engines.indices.reordering import Sorted, TokenCoins, sort
from pirspec.engines.indices.rewriting import HOOKS, rewritten
from pirspec.engines.indices.tokens import Token, among, denoted, whole_families
from pirspec.engines.indices.world import Indices, World
from pirspec.harness.budget import HandDown
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol
from pirspec.model.user import User

Test = Callable[[Any], Any]
Lazy = Callable[[], tuple[Any, ...]]

_SEQUENCES = (list, tuple, Sorted, Indices)
_WITHOUT_EFFECTS = {
    *_SEQUENCES,
    Token,
    TokenDict,
    TokenSet,
    Keys,
    User,
    Params,
    int,
    range,
    set,
    frozenset,
    dict,
}
"""Reading an attribute or an item of one of these, or unpacking it, changes nothing."""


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
            id(frozenset): lambda members=(), /: self._set(members, frozenset),
            id(sorted): self.sorted,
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
        if kind is Protocol:
            return self.callee(function.function)
        if kind is BuiltinFunctionType and function.__qualname__ in ("list.sort", "Sorted.sort"):
            return lambda *, key=None, reverse=False: sort(
                self.world, function.__self__, key, reverse
            )
        return self._builtins.get(id(function), function)

    def sorted(self, values: Iterable[Any], /, *, key: Any = None, reverse: Any = False) -> Any:
        entries = list(values)
        sort(self.world, entries, key, reverse)
        return Sorted(entries) if denoted(entries) and len(entries) > 1 else entries

    def contains(self, member: Any, container: Any) -> bool:
        if _is_token(member) and type(container) in (list, tuple, Sorted):
            tokens = list(filter(_is_token, container))
            if any(token is member for token in tokens):
                return True
            others = [x for x in container if not _is_token(x)]
            return among(member, *whole_families(tokens)) or member in others
        return member in container

    @staticmethod
    def pairs(mapping: Any) -> Any:
        """For ``**mapping`` in a dict display."""
        return list(pairs_of(mapping if type(mapping) is TokenDict else {**mapping}))

    def dict(self, source: Any = (), /, **named: Any) -> Any:
        pairs = [*map(tuple, pairs_of(source)), *named.items()]
        if pairs and not any(pair and _is_token(pair[0]) for pair in pairs):
            return dict(pairs)
        return TokenDict(self.world, pairs)

    def set(self, members: Any = (), /) -> Any:
        return self._set(members, set)

    def _set(self, members: Any, kind: Callable[[Any], Any]) -> Any:
        # A set made from a real dict may be in another order than one made from a list.
        same_order = type(members) is not TokenDict
        members = self.spread(members)
        if same_order and members and not any(map(_is_token, members)):
            return kind(members)
        return TokenSet(self.world, members, frozen=kind is frozenset)

    @staticmethod
    def spread(values: Any) -> Any:
        """The values, all taken now. A real set or dict stays whole, as Python copies its order."""
        is_real = isinstance(values, set | frozenset) or type(values) is dict
        return values if is_real else list(values)

    def display(self, *parts: Any) -> Any:
        """``{a, *b}`` is ``display([a], spread(b))``."""
        members = [member for part in parts for member in part]
        if not members or any(map(_is_token, members)):
            return TokenSet(self.world, members)
        return set().union(*parts)

    @staticmethod
    def minus(a: Any, b: Any) -> Any:
        return b._taken_from(a) if type(b) is TokenSet and type(a) is not TokenSet else a - b

    def filtering(self, function: Any, values: Iterable[Any], test: Test, *reads: Lazy) -> Any:
        """For ``function(i for i in values if test, ...)``. Some take the generator whole."""
        owner = function.__self__ if type(function) is MethodType else None
        takes_all = type(owner) is TokenCoins or any(
            function is f for f in (list, tuple, sorted, set)
        )
        if takes_all and self._asks_tokens(values, *reads):
            return partial(self.callee(function), self._selected(test))
        return partial(self.callee(function), (value for value in values if test(value)))

    def select(self, values: Iterable[Any], test: Test, *reads: Lazy) -> list[Any]:
        """For ``[i for i in values if test]``, where the test only compares i with operands."""
        if self._asks_tokens(values, *reads):
            return self._selected(test)
        return [value for value in values if test(value)]

    def _asks_tokens(self, values: Any, variables: Lazy, operands: Lazy) -> bool:
        """Whether all K numbers are compared with tokens, by a test that has no effects."""
        if type(values) is not range or values != range(self.world.p.K):
            return False
        if not all(type(value) in _WITHOUT_EFFECTS for value in variables()):
            return False
        found = operands()
        return all(type(x) in _WITHOUT_EFFECTS for x in found) and any(map(_holds_tokens, found))

    def _selected(self, test: Test) -> list[Any]:
        """All K numbers, filtered by a test that tokens can answer, are those items in order."""
        world = self.world
        everyone = world.everyone()
        if (items := denoted([token for token in everyone if test(token)])) is None:
            raise HandDown("only some of the sorted indices are selected")
        return list(world.in_order(items))
