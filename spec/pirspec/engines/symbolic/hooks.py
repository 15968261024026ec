"""What rewritten code calls. Each hook does as Python does, unless tokens are involved."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from types import BuiltinFunctionType, FunctionType, MethodType
from typing import Any

from pirspec.engines.budget import HandDown
from pirspec.engines.symbolic.containers import TokenDict, TokenSet
from pirspec.engines.symbolic.reordering import Sorted, TokenCoins, sort
from pirspec.engines.symbolic.rewriting import HOOKS, rewritten
from pirspec.engines.symbolic.tokens import Token, among, denoted, whole_families
from pirspec.engines.symbolic.world import World
from pirspec.model.protocol import Protocol


class Hooks:
    def __init__(self, world: World, files: set[str]) -> None:
        self.world = world
        self._files = files
        self._twins: dict[FunctionType, FunctionType] = {}
        self._builtins = {
            id(dict): self.dict,
            id(set): self.set,
            id(frozenset): lambda members=(): self.set(members, frozenset),
            id(sorted): self.sorted,
        }

    def callee(self, function: Any) -> Any:
        kind = type(function)
        if kind is FunctionType:
            if HOOKS in function.__globals__ or function.__code__.co_filename not in self._files:
                return function
            if function not in self._twins:
                self._twins[function] = rewritten(function, self)
            return self._twins[function]
        if kind is Protocol:
            return self.callee(function.function)
        if kind is BuiltinFunctionType and function.__qualname__ in ("list.sort", "Sorted.sort"):
            target = function.__self__
            return lambda **how: target.__setitem__(slice(None), self.sorted(target, **how))
        return self._builtins.get(id(function), function)

    def sorted(self, values: Iterable[Any], /, *, key: Any = None, reverse: bool = False) -> Any:
        return sort(self.world, values, key, reverse)

    def contains(self, member: Any, container: Any) -> bool:
        if type(member) is Token and type(container) in (list, tuple, Sorted):
            tokens = [x for x in container if type(x) is Token]
            if any(token is member for token in tokens):
                return True
            others = [x for x in container if type(x) is not Token]
            return among(member, *whole_families(tokens)) or member in others
        return member in container

    @staticmethod
    def pairs(mapping: Any) -> Any:
        return [(key, mapping[key]) for key in mapping.keys()]  # noqa: SIM118

    def dict(self, source: Any = (), /, **named: Any) -> Any:
        pairs = self.pairs(source) if hasattr(type(source), "keys") else list(map(tuple, source))
        pairs = [*pairs, *named.items()]
        if pairs and all(type(key) is not Token for key, _ in pairs):
            return dict(pairs)
        return TokenDict(self.world, pairs)

    def set(self, members: Any = (), kind: Callable[[Any], Any] = set, /) -> Any:
        # A set made from a real dict may be in another order than one made from a list.
        same_order = type(members) is not TokenDict
        if type(members) not in (set, frozenset, dict):
            members = list(members)
        if same_order and members and all(type(member) is not Token for member in members):
            return kind(members)
        return TokenSet(self.world, members, frozen=kind is frozenset)

    @staticmethod
    def minus(a: Any, b: Any) -> Any:
        return b._taken_from(a) if type(b) is TokenSet and type(a) is not TokenSet else a - b

    def display(self, members: list[Any]) -> Any:
        """The order of a real ``{a, b}`` depends on how it was compiled, so it is kept hidden."""
        return TokenSet(self.world, members)

    def filtering(self, function: Any, values: Iterable[Any], test: Callable[[Any], Any]) -> Any:
        """For ``function(i for i in values if test, ...)``. Some take the generator whole."""
        owner = function.__self__ if type(function) is MethodType else None
        if type(owner) is TokenCoins or any(function is f for f in (list, tuple, sorted, set)):
            return lambda *a, **k: self.callee(function)(self.select(values, test), *a, **k)
        return partial(self.callee(function), (value for value in values if test(value)))

    def select(self, values: Iterable[Any], test: Callable[[Any], Any]) -> list[Any]:
        """All K numbers, filtered by a test that tokens can answer, are those items in order."""
        world = self.world
        try:
            return [value for value in values if test(value)]
        except HandDown:
            if type(values) is not range or values != range(world.p.K):
                raise
        everyone = [world.W, *world.family(world.others).tokens, *world.family(world.rest).tokens]
        if (items := denoted([token for token in everyone if test(token)])) is None:
            raise HandDown("only some of the sorted indices are selected")
        return list(world.in_order(items))
