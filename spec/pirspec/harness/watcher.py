"""A copy of the author's code that reports what no run of the real one can show.

Python orders a set by its members' hashes, and draws the hash of a string anew in each process. A
proof in one process then says nothing of the next. So in this copy every set notices when its order
is used. The copy also notices when the code lays hands on a random generator.
"""

from __future__ import annotations

import ast
import sys
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise
from types import CodeType, FrameType
from typing import Any

from pirspec.algebra.field import Element
from pirspec.harness import randomness
from pirspec.harness.bytecode import steps
from pirspec.harness.copies import QUIET
from pirspec.harness.origins import Origin
from pirspec.harness.ownership import COPY, is_authors
from pirspec.harness.values import contents
from pirspec.model.blame import Site, is_ours
from pirspec.model.coins import Coins
from pirspec.model.params import Params

SET_NAMES = ("set", "frozenset", "hash")
_SEEN = "@seen"  # no program can spell this name
_SET_OPERATORS = ("&", "|", "^", "-")
_SET_METHODS = ("copy", "difference", "intersection", "symmetric_difference", "union")
_ORDER_IS_DRAWN = (Coins.shuffled.__code__, Coins.choice.__code__)


def may_make_sets(code: Iterable[CodeType]) -> bool:
    """By a display, by name, or by an operator on a dict's keys or items. ``hash`` counts too."""
    views = operators = False
    for listing in map(steps, code):
        for position, (operation, argument, *_) in enumerate(listing):
            after = [step.operation for step in listing[position + 1 : position + 4]]
            if operation == "BUILD_SET" or (
                type(argument) is frozenset and after[:1] != ["CONTAINS_OP"]
            ):
                return True
            if type(argument) is str and operation.startswith(("LOAD_", "IMPORT_FROM")):
                if operation != "LOAD_CONST" and argument in SET_NAMES:
                    return True
                views |= argument in ("keys", "items") and "GET_ITER" not in after
                operators |= argument in ("and_", "or_", "xor", "sub")
            operators |= operation == "BINARY_OP" and argument.rstrip("=") in _SET_OPERATORS
    return views and operators


def has_steady_hash(value: Any) -> bool:
    """Whether its hash is the same in every process."""
    kind: Any = type(value)
    if kind in (int, bool, Element, Fraction, Params):
        return True
    if issubclass(kind, tuple | frozenset):
        members = (tuple if issubclass(kind, tuple) else frozenset).__iter__(value)
        return all(map(has_steady_hash, members))
    if issubclass(kind, type) or not is_authors(kind):
        return kind is float or (kind.__module__ == "numpy" and hasattr(kind, "__index__"))
    held = (
        x for part in contents(value) for x in (part.values() if type(part) is dict else [part])
    )
    return kind.__hash__ is not object.__hash__ and all(map(has_steady_hash, held))


class Watcher:
    def __init__(self, origin: Origin, *, everywhere: bool) -> None:
        """It watches what calls, displays and operators give, and ``everywhere`` all variables."""
        self.unsteady: Site | None = None
        """A line that used an order or a hash which is not the same in every process."""
        self.ordering: dict[Site, None] = {}
        """The lines that have used the order of any set."""
        self.reversing: Site | None = None
        """A line that is to get each set in the opposite order."""
        self.random: tuple[str, Site] | None = None
        self._everywhere = everywhere
        self._sets = {kind: self._watching(kind) for kind in (set, frozenset)}
        replaced = {kind.__name__: watching for kind, watching in self._sets.items()}
        replaced |= {f.__name__: partial(self._comparing, f) for f in (sorted, min, max)}
        replaced |= {"hash": self._hash, _SEEN: self._seen}
        self.protocol = origin.load(QUIET | replaced, _everywhere if everywhere else _results)
        self.unsteady_on_loading, self.unsteady, self.random = self.unsteady, None, None

    def _seen(self, value: Any) -> Any:
        kind = type(value)
        if kind is set or kind is frozenset:
            return self._sets[kind](value)
        if issubclass(kind, (set, frozenset)) and not issubclass(kind, tuple(self._sets.values())):
            self._ordered(list(value))  # a subclass that was made elsewhere cannot be followed
        if self._everywhere and self.random is None and (name := randomness.source_in(value)):
            self.random = name, _site(sys._getframe(1))
        return value

    def _watching(self, base: Any) -> Any:
        watcher = self

        class Watching(base):  # type: ignore[misc]
            def __iter__(self) -> Iterator[Any]:
                backwards = watcher._ordered(list(base.__iter__(self)))
                return reversed(list(base.__iter__(self))) if backwards else base.__iter__(self)  # type: ignore[no-any-return]

            def __repr__(self) -> str:
                watcher._ordered(list(base.__iter__(self)))
                return repr(base(self))

            def pop(self) -> Any:
                members = list(base.__iter__(self))
                if watcher._ordered(members):
                    self.remove(members[-1])
                    return members[-1]
                return base.pop(self)

        for name in _SET_METHODS:
            method = getattr(base, name)
            setattr(Watching, name, lambda *sets, method=method: Watching(method(*sets)))
        return Watching

    def _ordered(self, members: list[Any]) -> bool:
        """Note that the order of these is being used. Returns whether to reverse it."""
        frame = sys._getframe(2)
        if len(members) < 2 or frame.f_code in _ORDER_IS_DRAWN:
            return False
        site = _site(frame)
        self.ordering[site] = None
        if self.unsteady is None and not all(map(has_steady_hash, members)):
            self.unsteady = site
        return site == self.reversing

    def _comparing(self, function: Any, values: Any, /, *more: Any, **options: Any) -> Any:
        """``sorted``, ``min`` and ``max`` hide a set's order, unless there are ties."""
        key = options.get("key")
        for base, watching in self._sets.items():
            if type(values) is watching and not more:
                members = sorted(base.__iter__(values), key=key)
                if all(a < b for a, b in pairwise(members if key is None else map(key, members))):
                    values = members
        return function(values, *more, **options)

    def _hash(self, value: Any, /) -> int:
        frame = sys._getframe(1)
        # An object's own hash matters only in a set, where the object is judged.
        if frame.f_code.co_name != "__hash__" and not has_steady_hash(value):
            self.unsteady = self.unsteady or _site(frame)
        return hash(value)


def _site(frame: FrameType) -> Site:
    """The innermost line of the copy."""
    while frame.f_back and (COPY not in frame.f_builtins or is_ours(frame.f_code.co_filename)):
        frame = frame.f_back
    return frame.f_code.co_filename, frame.f_lineno


class _Wrapper(ast.NodeTransformer):
    """Passes the value of each expression of the given kinds through ``Watcher._seen``."""

    def __init__(self, *kinds: type[ast.expr]) -> None:
        self.kinds = kinds

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, ast.pattern):
            return node
        annotations = {
            name: getattr(node, name) for name in ("annotation", "returns") if hasattr(node, name)
        }
        vars(node).update(dict.fromkeys(annotations))
        self.generic_visit(node)
        vars(node).update(annotations)
        if not isinstance(node, self.kinds) or not isinstance(
            getattr(node, "ctx", ast.Load()), ast.Load
        ):
            return node
        return ast.copy_location(ast.Call(ast.Name(_SEEN, ast.Load()), [node], []), node)


_MAKERS = ast.Set, ast.SetComp, ast.Call, ast.BinOp


def _results(tree: ast.Module) -> ast.Module:
    nodes = list(ast.walk(tree))
    in_place = (node.op for node in nodes if isinstance(node, ast.AugAssign))
    if any(
        isinstance(op, ast.BitAnd | ast.BitOr | ast.BitXor | ast.Sub) for op in in_place
    ) and any(isinstance(node, ast.Attribute) and node.attr in ("keys", "items") for node in nodes):
        return _everywhere(tree)  # ``keys -= other`` makes a set, and is no expression
    rewritten: ast.Module = _Wrapper(*_MAKERS).visit(tree)
    return rewritten


def _everywhere(tree: ast.Module) -> ast.Module:
    rewritten: ast.Module = _Wrapper(*_MAKERS, ast.Name, ast.Attribute, ast.Subscript).visit(tree)
    return rewritten
