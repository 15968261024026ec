"""The author's functions as syntax trees, and the variables that they see."""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import attrs

from pirspec.algebra.field import Element, Field
from pirspec.engines.supports.paths import UNSET
from pirspec.harness.budget import HandDown
from pirspec.harness.recompiling import recompiled, unchanged
from pirspec.model.params import Params

COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_KINDS = """
    AnnAssign Assert Assign AugAssign Break Continue Expr For FunctionDef If Pass Raise Return While
    Attribute BinOp BoolOp Call Compare Constant Dict DictComp FormattedValue GeneratorExp IfExp
    JoinedStr Lambda List ListComp Set SetComp Slice Starred Subscript Tuple UnaryOp
"""
_SYNTAX = frozenset(_KINDS.split())


@attrs.frozen(eq=False)
class Scope:
    variables: dict[str, Any]
    outer: Scope | None
    function: Any  # a FunctionType, which mypy would take for a method
    """The outermost function, whose globals these are."""

    def inner(self, names: Iterable[str]) -> Scope:
        return Scope(dict.fromkeys(names, UNSET), self, self.function)

    def get(self, name: str) -> Any:
        scope: Scope | None = self
        while scope is not None:
            if name in scope.variables:
                return scope.variables[name]
            scope = scope.outer
        function = self.function
        if name in (free := function.__code__.co_freevars):
            return constant((function.__closure__ or ())[free.index(name)].cell_contents)
        names = function.__globals__
        return constant(names[name] if name in names else function.__builtins__[name])


@attrs.frozen(eq=False)
class Closure:
    """A function, with the scope in which it was defined."""

    node: ast.FunctionDef | ast.Lambda
    scope: Scope


def is_constant(value: Any) -> bool:
    """Whether it is the same for every secret, and beyond change by code that is followed."""
    if type(value) is tuple:
        return all(map(is_constant, value))
    plain = (int, bool, type(None), range, Element, Field, Params)
    return type(value) in (*plain, FunctionType, ModuleType, type(len), type)


def constant(value: Any) -> Any:
    if not is_constant(value):
        raise HandDown(f"a {type(value).__name__} from outside the function is used")
    return value


def closure_of(function: FunctionType, texts: Mapping[str, str]) -> Closure:
    code = function.__code__
    node = _definition(code, texts[code.co_filename]) if code.co_filename in texts else None
    if node is None:
        raise HandDown(f"the source of {code.co_name} cannot be read. Define it with def")
    return Closure(node, Scope({}, None, function))


@lru_cache(maxsize=256)
def _definition(code: CodeType, text: str) -> ast.FunctionDef | None:
    if recompiled(code, text, unchanged) is None:
        return None
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.FunctionDef) and node.name == code.co_name:
            first = min([node.lineno, *(x.lineno for x in node.decorator_list)])
            if first == code.co_firstlineno:
                if part := next(filter(_is_foreign, _parts(node.body)), None):
                    raise unlisted(part, code.co_filename)
                return node
    return None


def _parts(statements: list[ast.stmt]) -> Iterator[Any]:
    return (part for statement in statements for part in ast.walk(statement))


def _is_foreign(part: ast.AST) -> bool:
    """Whether it could change what a function or its names mean, even on a path not taken."""
    match part:
        case ast.FunctionDef(returns=ast.expr()) | ast.arg(annotation=ast.expr()):
            return True
        case ast.Name(name):
            return name.startswith("__")
        case ast.stmt() | ast.expr():
            return type(part).__name__ not in _SYNTAX
    return False


def unlisted(node: Any, filename: str | None = None) -> HandDown:
    reason = f"'{ast.unparse(node).splitlines()[0]}' cannot be followed for every S at once"
    return HandDown(reason, (filename, node.lineno) if filename else None)


@lru_cache(maxsize=1024)
def own_names(node: ast.AST) -> frozenset[str]:
    """The variables of a function or a comprehension."""
    names, waiting = set(), list(ast.iter_child_nodes(node))
    while waiting:
        match part := waiting.pop():
            case ast.Name(name, ast.Store()) | ast.FunctionDef(name) | ast.arg(name):
                names.add(name)
        if not isinstance(part, (ast.FunctionDef, ast.Lambda, *COMPREHENSIONS)):
            waiting += ast.iter_child_nodes(part)
    return frozenset(names)


@lru_cache(maxsize=1024)
def jumps(node: ast.AST) -> bool:
    return any(isinstance(part, ast.Return | ast.Continue) for part in ast.walk(node))


@lru_cache(maxsize=1024)
def mentioned(loop: ast.For) -> frozenset[str]:
    return frozenset(part.id for part in _parts(loop.body) if isinstance(part, ast.Name))


@lru_cache(maxsize=1024)
def inner_names(loop: ast.For) -> frozenset[str]:
    """The variables of the comprehensions in a loop's body."""
    found = (part for part in _parts(loop.body) if isinstance(part, COMPREHENSIONS))
    return frozenset().union(*map(own_names, found))
