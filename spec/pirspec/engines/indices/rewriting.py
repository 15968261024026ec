"""Copies of the author's functions in which dicts, sets, ``in`` and calls go through hooks.

Python offers no way for a value to take part in a dict display or in ``sorted``, so the source is
compiled again with calls to ``Hooks`` in those places. This only adds reach. Code that is not
rewritten, because its source is missing or has changed, hashes or orders a token and hands down.
"""

from __future__ import annotations

import ast
from copy import deepcopy
from types import FunctionType
from typing import Any

from pirspec.harness.recompiling import recompiled

HOOKS = "@hooks"  # no program can spell this name


def rewritten(function: FunctionType, text: str, hooks: Any) -> FunctionType:
    """``text`` is the source of the function's file."""
    replacement = recompiled(function.__code__, text, _with_hooks)
    if replacement is None:
        return function
    names = {**function.__globals__, HOOKS: hooks}  # closed code sets no global, so a copy will do
    twin = FunctionType(replacement, names, None, function.__defaults__, function.__closure__)
    twin.__kwdefaults__ = function.__kwdefaults__
    return twin


def _with_hooks(tree: ast.Module) -> ast.Module:
    hooked: ast.Module = _Rewriter().visit(tree)
    return hooked


def _hook(name: str, like: ast.expr, *arguments: ast.expr) -> ast.expr:
    method = ast.Attribute(ast.Name(HOOKS, ast.Load()), name, ast.Load())
    return ast.copy_location(ast.Call(method, list(arguments), []), like)


def _member(node: ast.expr) -> ast.expr:
    if isinstance(node, ast.Starred):
        return ast.Starred(_hook("members", node, node.value), ast.Load())
    return _hook("key", node, node)


class _Rewriter(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.expr:
        lazy = node.args[0] if node.args else None
        if isinstance(lazy, ast.GeneratorExp) and (parts := self._filter_parts(lazy)):
            del node.args[0]
            self.generic_visit(node)
            node.func = _hook("filtering", node, node.func, *parts)
            return node
        self.generic_visit(node)
        node.func = _hook("callee", node.func, node.func)
        return node

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        self.generic_visit(node)
        if len(node.ops) > 1 or not isinstance(node.ops[0], ast.In | ast.NotIn):
            return node
        found = _hook("contains", node, node.left, node.comparators[0])
        return found if isinstance(node.ops[0], ast.In) else ast.UnaryOp(ast.Not(), found)

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.op, ast.Sub) and not isinstance(node.right, ast.Constant):
            return _hook("minus", node, node.left, node.right)
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.ctx, ast.Load) and isinstance(node.slice, ast.Name):
            return _hook("item", node, node.value, node.slice)
        if not isinstance(node.slice, ast.Constant | ast.Slice):
            node.value = _hook("indexed", node.value, node.value)
        return node

    def visit_Dict(self, node: ast.Dict) -> ast.expr:
        self.generic_visit(node)
        node.values = [x if k else _hook("mapping", x, x) for k, x in zip(node.keys, node.values)]
        node.keys = [key and _hook("key", key, key) for key in node.keys]
        return _hook("unboxed", node, node)

    def visit_DictComp(self, node: ast.DictComp) -> ast.expr:
        self.generic_visit(node)
        # From Python 3.15 on, ``{**d for d in ds}`` has d as its key, and no value.
        node.key = _hook("key" if node.value else "mapping", node.key, node.key)
        return _hook("unboxed", node, node)

    def visit_Set(self, node: ast.Set) -> ast.expr:
        if not any(isinstance(part, ast.Name) for part in ast.walk(node)):
            return node  # a constant, whose order is the compiler's
        self.generic_visit(node)
        node.elts = list(map(_member, node.elts))
        return _hook("unboxed", node, node)

    def visit_SetComp(self, node: ast.SetComp) -> ast.expr:
        self.generic_visit(node)
        node.elt = _member(node.elt)
        return _hook("unboxed", node, node)

    def visit_ListComp(self, node: ast.ListComp) -> ast.AST:
        parts = self._filter_parts(node)
        return _hook("select", node, *parts) if parts else self.generic_visit(node)

    def visit_Starred(self, node: ast.Starred) -> ast.AST:
        """``*(i for i in xs if test)`` reads the generator whole, as a list does."""
        if isinstance(node.value, ast.GeneratorExp) and (parts := self._filter_parts(node.value)):
            node.value = _hook("select", node.value, *parts)
            return node
        return self.generic_visit(node)

    def _filter_parts(self, node: ast.ListComp | ast.GeneratorExp) -> list[ast.expr] | None:
        """For ``i for i in xs if test``: xs, then the test, its variables and its operands."""
        match node.elt, node.generators:
            case ast.Name(item), [ast.comprehension(ast.Name(name), values, [_, *_] as tests, 0)]:
                passes = ast.BoolOp(ast.And(), [*tests, ast.Constant(True)])
                test = ast.IfExp(passes, ast.Constant(True), ast.Constant(False))
                operands = _operands(tests, name) if item == name else None
            case _:
                return None
        if operands is None:
            return None
        names: list[ast.expr] = [
            x for operand in operands for x in ast.walk(operand) if isinstance(x, ast.Name)
        ]
        reads = (_lambda(ast.Tuple(deepcopy(xs), ast.Load())) for xs in (names, operands))
        return [self.visit(part) for part in (values, _lambda(test, name), *list(reads))]


def _lambda(body: ast.expr, *names: str) -> ast.expr:
    arguments = ast.arguments([], [ast.arg(name) for name in names], None, [], [], None, [])
    return ast.Lambda(arguments, body)


def _operands(tests: list[ast.expr], name: str) -> list[ast.expr] | None:
    """What the variable is compared with, if the tests do nothing else."""
    found: list[ast.expr] = []
    for test in tests:
        match test:
            case ast.BoolOp(_, values):
                inner = _operands(values, name)
            case ast.UnaryOp(ast.Not(), value):
                inner = _operands([value], name)
            case ast.Compare(
                ast.Name(left), [ast.Eq() | ast.NotEq() | ast.In() | ast.NotIn()], [other]
            ) if left == name:
                inner = [other] if _is_plain(other, name, top=True) else None
            case ast.Compare(other, [ast.Eq() | ast.NotEq()], [ast.Name(right)]) if right == name:
                inner = [other] if _is_plain(other, name, top=True) else None
            case _:
                inner = None
        if inner is None:
            return None
        found += inner
    return found


def _is_plain(operand: ast.expr, name: str, *, top: bool = False) -> bool:
    """Whether it has no effects, given that its variables are plain containers."""
    match operand:
        case ast.Name(variable) | ast.Attribute(ast.Name(variable)):
            return variable != name
        case ast.Subscript(ast.Name(variable), ast.Constant()):
            return top and variable != name  # the item could be an iterator, and be unpacked
        case ast.Starred(value):
            return _is_plain(value, name)
        case ast.BinOp(left, _, right):
            return _is_plain(left, name) and _is_plain(right, name)
        case ast.Tuple(parts) | ast.List(parts) | ast.Set(parts):
            return all(_is_plain(part, name) for part in parts)
    return isinstance(operand, ast.Constant)
