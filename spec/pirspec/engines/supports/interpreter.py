"""Following the author's source for every S at once.

Only the statements, expressions and functions listed here and in ``containers`` are followed.
Anything else hands down, and so does an exception on any path. A loop over ``user.S`` is a loop
over all the indices, with its body under "if j is in S".
"""

from __future__ import annotations

import ast
import math
import operator
from collections.abc import Callable, Sequence
from functools import partial
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

from pirspec.algebra.field import Element, Field
from pirspec.engines.frame.job import Job
from pirspec.engines.supports import scopes
from pirspec.engines.supports.containers import Containers, Entries, Indices, Some, Table
from pirspec.engines.supports.draws import DrawLog
from pirspec.engines.supports.paths import ONWARD, UNSET, Split, may_be_unset
from pirspec.engines.supports.polynomials import Polynomial, coefficients, factor_of
from pirspec.engines.supports.scopes import Closure, Scope
from pirspec.harness.budget import HandDown
from pirspec.model.params import Params
from pirspec.model.query import Query

_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.BitOr: operator.or_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_ATTRIBUTES: dict[type, set[str]] = {
    Params: {"K", "M", "q", "N", "T", "D", "field"},
    Field: {"q", "zero", "one"},
    Query: {"rows"},
    SimpleNamespace: {"W", "S", "C", "rest", "wants", "knows"},  # the user
}


class Interpreter:
    def __init__(self, job: Job, state: Containers, turns: dict[Any, Any]) -> None:
        """``turns`` remembers the factors of polynomials, from one run to the next."""
        self.job, self.field, self.state, self._turns = job, job.case.p.field, state, turns
        self._consumers, self._functions = state.consumers(), state.functions()

    def call(self, function: Any, arguments: Sequence[Any], named: dict[str, Any]) -> Any:
        if type(function) is Field:
            return function(*arguments, **named)
        if type(function) is FunctionType:
            function = scopes.closure_of(function, self.job.parties.origin.texts)
        if type(function) is not Closure:
            if function not in self._functions or named.keys() - {"start"}:
                raise HandDown(f"{getattr(function, '__name__', 'this')} cannot be followed")
            return self._functions[function](*arguments, **named)
        node, scope = function.node, function.scope.inner(scopes.own_names(function.node))
        names = [parameter.arg for parameter in node.args.args]
        extras = node.args.posonlyargs, node.args.kwonlyargs, node.args.vararg, node.args.kwarg
        if any(extras) or len(arguments) > len(names) or {*names[len(arguments) :]} != {*named}:
            raise HandDown("a function has optional arguments. Pass each one")
        scope.variables.update(zip(names, arguments), **named)
        if isinstance(node, ast.Lambda):
            return self.value(node.body, scope)
        result = self.block(node.body, scope)
        return None if result is ONWARD else result

    # Statements

    def block(self, statements: list[ast.stmt], scope: Scope) -> Any:
        """What it returns, or ONWARD."""
        for position, node in enumerate(statements):
            try:
                if isinstance(node, ast.Continue):
                    break
                if isinstance(node, ast.If) and scopes.jumps(node):
                    return self._if(node, statements[position + 1 :], scope)
                if (result := self._statement(node, scope)) is not ONWARD:
                    return result
            except (HandDown, ArithmeticError, LookupError, TypeError, ValueError) as error:
                why = error if isinstance(error, HandDown) else HandDown(_trouble(error))
                why.site = why.site or (scope.function.__code__.co_filename, node.lineno)
                raise why from None
        return ONWARD

    def _if(self, node: ast.If, later: list[ast.stmt], scope: Scope) -> Any:
        """If a side may jump, each side takes the ``later`` statements with it."""
        return self.state.cases(
            self.value(node.test, scope),
            lambda holds: self.block((node.body if holds else node.orelse) + later, scope),
        )

    def _statement(self, node: ast.stmt, scope: Scope) -> Any:
        match node:
            case ast.Assign([target], value) | ast.AnnAssign(target, _, ast.expr() as value):
                self._assign(target, self.value(value, scope), scope)
            case ast.AugAssign(ast.Name(name) as target, kind, value):
                old = self._name(target, scope)
                self._assign(target, self._updated(kind, old, self.value(value, scope)), scope)
            case ast.AugAssign(ast.Subscript(container, key), kind, value):
                place = self.value(container, scope), self.value(key, scope)
                old = self.state.item(*place)
                self.state.store(*place, self._updated(kind, old, self.value(value, scope)))
            case ast.If():
                return self._if(node, [], scope)
            case ast.For(orelse=[]):
                return self._for(node, scope)
            case ast.While(test, body, []):
                while self.value(test, scope):
                    self.job.budget.check()
                    if (result := self.block(body, scope)) is not ONWARD:
                        return result
            case ast.Return(value):
                return value and self.value(value, scope)
            case ast.Assert(test):
                effects, holds = self.state.effects, self.state.cases(self.value(test, scope), bool)
                if holds is not True or self.state.effects != effects:
                    raise HandDown("this assertion was not shown to hold for every secret")
            case ast.FunctionDef(name, ast.arguments(defaults=[]), decorator_list=[]):
                self.state.noted(scope.variables)[name] = Closure(node, scope)
            case ast.Pass() | ast.Expr(ast.Constant()):
                pass
            case ast.Expr(value):
                self.value(value, scope)
            case _:
                raise scopes.unlisted(node)
        return ONWARD

    def _updated(self, kind: ast.operator, old: Any, operand: Any) -> Any:
        if type(old) in (list, Some, Table, Indices):
            raise HandDown("a list, set or dict is changed by an operator. Write x = x + y")
        return self._operation(kind, old, operand)

    def _assign(self, target: ast.expr, value: Any, scope: Scope) -> None:
        match target:
            case ast.Name(name):
                self.state.noted(scope.variables)[name] = value
            case ast.Tuple(parts) | ast.List(parts):
                for part, item in zip(parts, self.state.listed(value), strict=True):
                    self._assign(part, item, scope)
            case ast.Subscript(container, key):
                self.state.store(self.value(container, scope), self.value(key, scope), value)
            case _:
                raise scopes.unlisted(target)

    def _turn(self, node: ast.For, item: Any, scope: Scope) -> Any:
        self._assign(node.target, item, scope)
        return self.block(node.body, scope)

    def _for(self, node: ast.For, scope: Scope) -> Any:
        self.job.budget.check()
        entries = self.state.entries(self.value(node.iter, scope))
        if any(type(is_there) is Split for is_there, _ in entries):
            for name in sorted(scopes.own_names(node)):
                if type(start := scope.variables[name]) is list and len(start) == 1:
                    self._polynomial(node, entries, name, scope)
                    return ONWARD
        for is_there, item in entries:
            result = self.state.when(is_there, partial(self._turn, node, item, scope), ONWARD)
            if result is not ONWARD:
                return result
        return ONWARD

    def _polynomial(self, node: ast.For, entries: Entries, name: str, scope: Scope) -> None:
        """A loop in which each turn multiplies the list ``name`` by a linear factor.

        Each item's turn is tried on unknown coefficients, at every length that the list can have.
        The turn sees only constants besides, so by induction the list is the factors' product.
        """
        (scale,), degree = scope.variables[name], self.state.count(entries)
        own, inner = scopes.own_names(node), scopes.inner_names(node)
        if type(scale) is not Element:
            raise HandDown("a polynomial does not start from an element. Start at [p.field(1)]")
        seen = {x: scope.get(x) for x in sorted(scopes.mentioned(node) - own - inner)}
        for value in (*seen.values(), *(item for _, item in entries)):
            if not scopes.is_constant(tuple(value) if type(value) is list else value):
                raise HandDown("the factors of a polynomial depend on the secret")
            self.state.freeze(value)

        def factor(item: Any, length: int) -> tuple[Element, Element] | None:
            self.job.budget.check()
            self.state.freeze(before := coefficients(self.field, length, None))
            unset = dict.fromkeys(own | inner, UNSET)
            alone = Scope({**unset, **seen, name: before}, None, scope.function)
            if self._turn(node, item, alone) is not ONWARD:
                return None
            return factor_of(self.field, alone.variables[name], length)

        factors, known = [], self._turns.setdefault((node, scope.function, name, repr(seen)), {})
        for is_there, item in entries:
            if repr(item) not in known.setdefault(degree, {}):
                known[degree][repr(item)] = {factor(item, n + 1) for n in range(max(degree, 1))}
            if len(found := known[degree][repr(item)]) > 1 or None in found:
                raise HandDown("a turn of this loop does not multiply a polynomial by a + bx")
            factors.append((is_there, *next(iter(found))))
        result = coefficients(
            self.field, degree + 1, Polynomial(self.state, scale, factors, degree)
        )
        self.state.freeze(scope.variables[name])  # after no turn at all, the two are one list
        self.state.freeze(result)
        self.state.noted(scope.variables).update(dict.fromkeys(own, UNSET) | {name: result})

    # Expressions

    def value(self, node: ast.expr, scope: Scope) -> Any:
        if type(node) is ast.Name:
            return self._name(node, scope)
        return self.state.resolved(self._expression(node, scope))

    def _name(self, node: ast.Name, scope: Scope) -> Any:
        if may_be_unset(value := self.state.resolved(scope.get(node.id))):
            raise HandDown(f"{node.id} may have no value here, or one from an earlier turn")
        return value

    def _expression(self, node: ast.expr, scope: Scope) -> Any:
        state = self.state
        match node:
            case ast.BinOp(left, kind, right):
                return self._operation(kind, self.value(left, scope), self.value(right, scope))
            case ast.Subscript(container, key):
                return state.item(self.value(container, scope), self.value(key, scope))
            case ast.Call():
                return self._call(node, scope)
            case ast.Attribute(owner, name):
                return _attribute(self.value(owner, scope), name)
            case ast.Constant(constant):
                return scopes.constant(constant)
            case ast.Tuple(parts) | ast.List(parts):
                kind_of = tuple if isinstance(node, ast.Tuple) else list
                return state.packed(self._display(parts, scope), kind_of)
            case ast.Set(parts):
                return state.as_set(Some(self._display(parts, scope)))
            case ast.Dict(keys, values):
                return state.as_dict(*[self._dict_part(*x, scope) for x in zip(keys, values)])
            case ast.Slice(lower, upper, step):
                return slice(*[x and self.value(x, scope) for x in (lower, upper, step)])
            case ast.IfExp(test, body, orelse):
                test = self.value(test, scope)
                return state.cases(test, lambda x: self.value(body if x else orelse, scope))
            case ast.BoolOp(kind, parts):
                return self._boolean(isinstance(kind, ast.Or), parts, scope)
            case ast.UnaryOp(ast.Not(), operand):
                return state.cases(self.value(operand, scope), operator.not_)
            case ast.UnaryOp(ast.USub(), operand):
                return -self.value(operand, scope)
            case ast.Compare(left, [kind], [right]):
                return self._comparison(kind, self.value(left, scope), self.value(right, scope))
            case ast.ListComp():
                return state.packed(self._comprehension(node, scope))
            case ast.SetComp():
                return state.as_set(Some(self._comprehension(node, scope)))
            case ast.DictComp():
                return state.as_dict(Some(self._comprehension(node, scope)))
            case ast.Lambda(ast.arguments(defaults=[])):
                return Closure(node, scope)
        raise scopes.unlisted(node)

    def _operation(self, kind: ast.AST, a: Any, b: Any) -> Any:
        if type(kind) not in _OPERATORS:
            raise HandDown("this operator cannot be followed")
        if type(a) is type(b) is Indices:
            return self.state.set_operation(_OPERATORS[type(kind)], a, b)
        if type(a) is type(b) is Table and isinstance(kind, ast.BitOr):
            return self.state.as_dict(a, b)
        if type(result := _OPERATORS[type(kind)](a, b)) is float:
            raise HandDown("integers are divided. Use // or elements")
        return result

    def _comparison(self, kind: ast.cmpop, a: Any, b: Any) -> Any:
        if isinstance(kind, ast.In | ast.NotIn):
            is_in = self.state.contains(b, a)
            return is_in if isinstance(kind, ast.In) else self.state.cases(is_in, operator.not_)
        if isinstance(kind, ast.Is | ast.IsNot) and b is None:
            return self.state.cases(a, lambda x: (x is None) == isinstance(kind, ast.Is))
        if not {type(a), type(b)}.isdisjoint((Closure, SimpleNamespace, Query)):
            raise HandDown("this comparison cannot be followed")
        return self._operation(kind, a, b)

    def _boolean(self, stops_at: bool, parts: list[ast.expr], scope: Scope) -> Any:
        first = self.value(parts[0], scope)
        if len(parts) == 1:
            return first
        later = partial(self._boolean, stops_at, parts[1:], scope)
        return self.state.cases(first, lambda x: x if bool(x) == stops_at else later())

    def _display(self, parts: list[ast.expr], scope: Scope) -> Entries:
        entries: Entries = []
        for part in parts:
            if isinstance(part, ast.Starred):
                entries += self.state.entries(self.value(part.value, scope))
            else:
                entries.append((True, self.value(part, scope)))
        return entries

    def _dict_part(self, key: ast.expr | None, value: ast.expr, scope: Scope) -> Any:
        if key is not None:
            return [(self.value(key, scope), self.value(value, scope))]
        if type(table := self.value(value, scope)) is not Table:
            raise scopes.unlisted(value)
        return self.state.as_dict(table)

    def _comprehension(self, node: Any, outer: Scope, *, any_order: bool = False) -> Entries:
        self.job.budget.check()
        state, scope, depth = self.state, outer.inner(scopes.own_names(node)), len(self.state.known)
        found: Entries = []

        def loop(level: int) -> None:
            if level == len(node.generators):
                if isinstance(node, ast.DictComp):
                    item = self.value(node.key, scope), self.value(node.value, scope)
                else:
                    item = self.value(node.elt, scope)
                found.append((state.condition(depth), item))
                return
            items = self.value(node.generators[level].iter, scope if level else outer)
            for is_there, item in state.entries(items, any_order=any_order):
                state.when(is_there, partial(turn, level, item))

        def turn(level: int, item: Any) -> None:
            clause = node.generators[level]
            self._assign(clause.target, item, scope)
            passes = self._boolean(False, clause.ifs, scope) if clause.ifs else True
            state.when(passes, partial(loop, level + 1))

        loop(0)
        return found

    def _call(self, node: ast.Call, scope: Scope) -> Any:
        method: Callable[..., Any] | None = None
        if isinstance(node.func, ast.Attribute):
            owner = self.value(node.func.value, scope)
            method = self._method(owner, node.func.attr)
            function = method or _attribute(owner, node.func.attr)
        else:
            function = self.value(node.func, scope)
        parts, effects, arguments = node.args, self.state.effects, []
        if parts and isinstance(parts[0], ast.GeneratorExp) and function in self._consumers:
            is_product = function in (math.prod, all)  # for which the order is all one
            arguments.append(Some(self._comprehension(parts[0], scope, any_order=is_product)))
        is_lazy = bool(arguments)
        arguments += [self.value(part, scope) for part in parts[len(arguments) :]]
        named = {x.arg or "**": self.value(x.value, scope) for x in node.keywords}
        if is_lazy and self.state.effects != effects:
            raise HandDown("a generator expression draws or changes something. Make it a list")
        return method(*arguments, **named) if method else self.call(function, arguments, named)

    def _method(self, owner: Any, name: str) -> Callable[..., Any] | None:
        if type(owner) is list and name == "append":
            return lambda item, /: self.state.changing(owner).append(item)
        if type(owner) is Table and name in ("items", "keys", "values"):
            return lambda: self.state.view(owner, name)
        if type(owner) is DrawLog and name == "nonzero":
            return owner.nonzero
        return None


def _attribute(owner: Any, name: str) -> Any:
    if type(owner) is not ModuleType and name not in _ATTRIBUTES.get(type(owner), ()):
        raise HandDown(f".{name} cannot be followed for every S at once")
    return scopes.constant(vars(owner)[name]) if type(owner) is ModuleType else getattr(owner, name)


def _trouble(error: Exception) -> str:
    if isinstance(error, ZeroDivisionError):
        return "it may divide by zero for some secret"
    return f"this line may raise {type(error).__name__} for some secret, or cannot be followed"
