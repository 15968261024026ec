"""Running a protocol's own decoder on Labels.

Its source is compiled again with the containers of ``labels.tables`` in place of its dicts and of
the list that it returns. This only adds reach: code that is not rewritten, such as a function that
it calls, hands down as soon as it hashes a Label or takes one for a list index.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import FunctionType
from typing import Any

from pirspec.engines.labels.names import Shuffle
from pirspec.engines.labels.tables import ADVICE, Picked, Slots, Table, in_order
from pirspec.harness.budget import HandDown
from pirspec.harness.recompiling import recompiled


def _slots(values: list[Any], count: Any) -> Slots:
    if type(count) is not int or any(value is not values[0] for value in values):
        raise HandDown(ADVICE)
    return Slots(values * count)


def _call(function: Any, *arguments: Any) -> Any:
    if function is dict:
        return Table(*arguments)
    if function is not sorted:
        return function(*arguments)
    (iterable,) = arguments
    items = list(iterable)
    return in_order(items) or sorted(items)


_HOOKS = {"@table": Table, "@slots": _slots, "@call": _call}  # no program can spell these names


def _hook(name: str, like: ast.expr, *arguments: ast.expr) -> ast.expr:
    return ast.copy_location(ast.Call(ast.Name(name, ast.Load()), list(arguments), []), like)


class _Rewriter(ast.NodeTransformer):
    def visit_Dict(self, node: ast.Dict) -> ast.expr:
        self.generic_visit(node)
        keys = [key for key in node.keys if key is not None]
        if len(keys) < len(node.keys):
            return node
        pairs: list[ast.expr] = [ast.Tuple([*x], ast.Load()) for x in zip(keys, node.values)]
        return _hook("@table", node, ast.List(pairs, ast.Load()))

    def visit_DictComp(self, node: ast.DictComp) -> ast.expr:
        self.generic_visit(node)
        pairs = ast.ListComp(ast.Tuple([node.key, node.value], ast.Load()), node.generators)
        return _hook("@table", node, ast.copy_location(pairs, node))

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        match node:
            case ast.Call(ast.Name("dict" | "sorted"), arguments, []):
                return _hook("@call", node, node.func, *arguments)
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.stmt:
        """``name = [x] * n`` and the like make Slots, if the function ends with ``return name``."""
        self.generic_visit(node)
        last = node.body[-1]
        if isinstance(last, ast.Return) and isinstance(last.value, ast.Name):
            for statement in node.body:
                match statement:
                    case ast.Assign([ast.Name(name)], x) | ast.AnnAssign(ast.Name(name), _, x):
                        if x and name == last.value.id:
                            statement.value = _as_slots(x)
        return node


def _as_slots(node: ast.expr) -> ast.expr:
    match node:
        case ast.BinOp(ast.List([_]) as once, ast.Mult(), count):
            return _hook("@slots", node, once, count)
        case ast.ListComp(ast.Constant() | ast.Attribute(_, "zero")):
            return _hook("@slots", node, node, ast.Constant(1))
    return node


def _with_hooks(tree: ast.Module) -> ast.Module:
    hooked: ast.Module = _Rewriter().visit(tree)
    return hooked


def on_labels(
    decode: Any, texts: Mapping[str, str], shuffles: Sequence[Shuffle | None], L: int
) -> Callable[..., list[Any]]:
    """The decoder, with the parts of each wanted item listed by slot in place of by number.

    ``shuffles`` has the one that names the parts of each wanted item, if one does.
    """
    text = type(decode) is FunctionType and texts.get(decode.__code__.co_filename)
    if text and (code := recompiled(decode.__code__, text, _with_hooks)):
        names = decode.__globals__ | _HOOKS  # closed code sets no global, so a copy will do
        twin = FunctionType(code, names, None, decode.__defaults__, decode.__closure__)
        twin.__kwdefaults__, decode = decode.__kwdefaults__, twin

    def by_slot(*arguments: Any) -> list[Any]:
        values = list(_flattened(decode(*arguments)))
        if len(values) != len(shuffles) * L:
            raise HandDown(ADVICE)
        return [x for n, by in enumerate(shuffles) for x in _by_slot(values[n * L :][:L], by)]

    return by_slot


def _flattened(value: Any) -> Iterator[Any]:
    if type(value) is Slots:
        yield from value._in_order()
    elif issubclass(type(value), list | tuple | Iterator):
        for part in value:
            yield from _flattened(part)
    else:
        yield value


def _by_slot(values: Sequence[Any], shuffle: Shuffle | None) -> Sequence[Any]:
    """Entry k must be the value of whichever slot has the number k, from one list of values."""
    if shuffle is None:
        return values
    for k, value in enumerate(values):
        if type(value) is not Picked or value._shuffle is not shuffle or value._part != k:
            raise HandDown(ADVICE)
        if any(a is not b for a, b in zip(value._values, values[0]._values)):
            raise HandDown(ADVICE)
    found: Sequence[Any] = values[0]._values
    return found
