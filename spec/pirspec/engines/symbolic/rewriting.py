"""Copies of the author's functions in which dicts, sets, ``in`` and calls go through hooks.

Python offers no way for a value to take part in a dict display or in ``sorted``, so the source is
compiled again with calls to ``Hooks`` in those places. This only adds reach. Code that is not
rewritten, because its source is missing or has changed, hashes or orders a token and hands down.
"""

from __future__ import annotations

import ast
import linecache
import warnings
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any

from pirspec.engines.reach import nested

HOOKS = "@hooks"  # no program can spell this name


def rewritten(function: FunctionType, hooks: Any) -> FunctionType:
    code = function.__code__
    if HOOKS in function.__globals__:
        return function
    source = "".join(linecache.getlines(code.co_filename))
    replacement = _replacements(source, code.co_filename).get(code)
    if replacement is None or replacement.co_freevars != code.co_freevars:
        return function
    names = {**function.__globals__, HOOKS: hooks}  # vetted code sets no global, so a copy will do
    twin = FunctionType(replacement, names, None, function.__defaults__, function.__closure__)
    twin.__kwdefaults__ = function.__kwdefaults__
    return twin


@lru_cache(maxsize=32)
def _replacements(source: str, filename: str) -> dict[CodeType, CodeType]:
    """Keyed by the code that the source compiles to, which shows it to be the function's own."""
    try:
        with warnings.catch_warnings(action="ignore"):
            plain = compile(source, filename, "exec", dont_inherit=True)
            tree = ast.fix_missing_locations(_Rewriter().visit(ast.parse(source)))
            hooked = compile(tree, filename, "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError):
        return {}
    before, after = _by_place(plain), _by_place(hooked)
    return {
        codes[0]: after[place][0]
        for place, codes in before.items()
        if len(codes) == len(after.get(place, [])) == 1
    }


def _by_place(module: CodeType) -> dict[tuple[str, int], list[CodeType]]:
    found: dict[tuple[str, int], list[CodeType]] = {}
    for code in nested(module):
        found.setdefault((code.co_qualname, code.co_firstlineno), []).append(code)
    return found


def _hook(name: str, like: ast.expr, *arguments: ast.expr) -> ast.expr:
    method = ast.Attribute(ast.Name(HOOKS, ast.Load()), name, ast.Load())
    return ast.copy_location(ast.Call(method, list(arguments), []), like)


def _pair(key: ast.expr, value: ast.expr) -> ast.expr:
    return ast.Tuple([key, value], ast.Load())


class _Rewriter(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.expr:
        lazy = node.args[0] if node.args else None
        if isinstance(lazy, ast.GeneratorExp) and _is_filter(lazy):
            self.generic_visit(node)
            node.func = _hook("filtering", node, node.func, *_filter_parts(lazy))
            del node.args[0]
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

    def visit_Dict(self, node: ast.Dict) -> ast.expr:
        self.generic_visit(node)
        pairs = [
            _pair(key, value) if key else ast.Starred(_hook("pairs", node, value), ast.Load())
            for key, value in zip(node.keys, node.values)
        ]
        return _hook("dict", node, ast.List(pairs, ast.Load()))

    def visit_DictComp(self, node: ast.DictComp) -> ast.expr:
        self.generic_visit(node)
        return _hook("dict", node, ast.ListComp(_pair(node.key, node.value), node.generators))

    def visit_Set(self, node: ast.Set) -> ast.expr:
        self.generic_visit(node)
        return _hook("display", node, ast.List(node.elts, ast.Load()))

    def visit_SetComp(self, node: ast.SetComp) -> ast.expr:
        self.generic_visit(node)
        return _hook("set", node, ast.ListComp(node.elt, node.generators))

    def visit_ListComp(self, node: ast.ListComp) -> ast.expr:
        is_filter = _is_filter(node)
        self.generic_visit(node)
        return _hook("select", node, *_filter_parts(node)) if is_filter else node


def _is_filter(node: ast.ListComp | ast.GeneratorExp) -> bool:
    """Whether it is ``i for i in xs if test``, where the test has no effects."""
    effects = (ast.Call, ast.Lambda, ast.NamedExpr, ast.Await, ast.Yield, ast.YieldFrom)
    match node.elt, node.generators:
        case ast.Name(item), [ast.comprehension(ast.Name(variable), _, tests, 0)] if tests:
            parts = (part for test in tests for part in ast.walk(test))
            return item == variable and not any(isinstance(part, effects) for part in parts)
    return False


def _filter_parts(node: ast.ListComp | ast.GeneratorExp) -> tuple[ast.expr, ast.expr]:
    """xs, and the test as a function."""
    (loop,) = node.generators
    variable = ast.arg(ast.unparse(loop.target))
    test = ast.BoolOp(ast.And(), [*loop.ifs, ast.Constant(True)])
    return loop.iter, ast.Lambda(ast.arguments([], [variable], None, [], [], None, []), test)
