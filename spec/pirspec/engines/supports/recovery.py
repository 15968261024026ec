"""Recovery for every S at once: in a combination of the answer and Y, only X_W is left."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from pirspec.algebra.field import Element, Field
from pirspec.algebra.linear import accumulate
from pirspec.engines.supports.containers import Containers
from pirspec.engines.supports.polynomials import Polynomial, Sum
from pirspec.engines.supports.products import given
from pirspec.harness.budget import HandDown
from pirspec.model.query import Query

_Y = None, -1


def formal_inputs(field: Field, query: Query) -> tuple[tuple[Sum, ...], Sum]:
    """The answer and Y, for a decoder."""
    answer = tuple(Sum(field, {(None, row): field.one}, None) for row in range(len(query.rows)))
    return answer, Sum(field, {_Y: field.one}, None)


def decodes(state: Containers, user: Any, query: Query, decoded: Any, K: int) -> bool:
    """Whether what a decoder returned is X_W."""
    if type(decoded) is not Sum or any(row is None for _, row in decoded.terms):
        return False
    return bool(_Combination(state, user, query, decoded).of_demand(K) == 1)


def can_be_solved(state: Containers, user: Any, query: Query, field: Field, K: int) -> bool:
    """Without a decoder, try the weights that serve rows of the form v_j w_j^i.

    They are the coefficients of the polynomial whose roots are the w_j of ``user.rest``. This is
    only a guess, which is then checked as a decoder would be.
    """
    rest = state.entries(user.rest)
    degree = state.count(rest)
    if len(query.rows) <= max(degree, 1):
        return False
    first, second = map(dict, query.rows[:2])
    points = {j: second.get(j, field.zero) / c for j, c in first.items() if c}
    if not all(type(points.get(j)) is Element for _, j in rest):
        return False
    factors = [(is_there, -points[j], field.one) for is_there, j in rest]
    weights: dict[Any, Any] = {(k, k): field.one for k in range(degree + 1)}
    total = Sum(field, weights, Polynomial(state, field.one, factors, degree))
    j = int(user.W == 0)
    share = state.when(state.contains(user.C, j), lambda: [_share(state, user, query, total, j)])
    total += Sum(field, {_Y: -share.inside[0]}, None)
    return bool(_Combination(state, user, query, total).of_demand(K))


def _share(state: Containers, user: Any, query: Query, total: Sum, j: int) -> Any:
    """How much of Y the combination holds, to judge by a message j that is in S."""
    return _Combination(state, user, query, total).coefficient(j) / state.item(user.C, j)


class _Combination:
    def __init__(self, state: Containers, user: Any, query: Query, weights: Sum) -> None:
        self.state, self.user, self.field = state, user, weights.field
        self.polynomial, self.of_Y = weights.polynomial, []
        # Dividing by one of the weights first keeps the products short.
        self.unit = next(iter(weights.terms.values()), self.field.one)
        self.columns: dict[int, list[tuple[Any, Any]]] = defaultdict(list)
        for (k, row), weight in weights.terms.items():
            assert row is not None
            weight /= self.unit
            if row < 0:
                self.of_Y.append((k, weight))
            else:
                for j, c in query.rows[row]:
                    self.columns[j].append((k, weight * c))

    def _total(self, terms: Sequence[tuple[Any, Any]]) -> Any:
        weights: dict[Any, Any] = accumulate({}, terms)
        plain = weights.pop(None, self.field.zero)
        if not weights:
            return plain
        assert self.polynomial is not None
        return plain + self.polynomial.combined(weights)

    def coefficient(self, j: int) -> Any:
        """Of X_j, on a path where it is known whether j is in S."""
        is_inside = self.state.resolved(self.state.contains(self.user.C, j))
        of_Y = self._total(self.of_Y) * self.state.item(self.user.C, j) if is_inside else 0
        a, b = (given(x, j, is_inside) for x in (self._total(self.columns[j]), of_Y))
        return self.unit * (a + b)

    def of_demand(self, K: int) -> Any:
        """X_W's coefficient. Hands down unless that of every other message is zero."""

        def cancels(j: int) -> Any:
            is_inside = self.state.contains(self.user.C, j)
            return self.state.cases(is_inside, lambda _: not self.coefficient(j))

        if not all(cancels(j) is True for j in range(K) if j != self.user.W):
            raise HandDown("the other messages were not shown to cancel for every S")
        return self.coefficient(self.user.W)
