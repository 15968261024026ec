"""The coefficients of a product of linear factors, each of which is there only for some S.

A coefficient is a sum of too many terms to write down, so it stays a name. What code does with
the names is linear: a Sum. One kind of Sum is a Product again: the polynomial's value at a point.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs

from pirspec.algebra.field import Element, Field
from pirspec.algebra.linear import accumulate
from pirspec.engines.supports.paths import Paths, Split
from pirspec.engines.supports.products import Product, Unseen, product
from pirspec.harness.budget import HandDown

Key = tuple[int | None, int | None]
"""Coefficient k of the polynomial, times a row of the answer (Y is -1). Either may be absent."""


@attrs.frozen(eq=False)
class Polynomial:
    """``scale`` times the factors a + bx that are present. For every S, ``degree`` of them are."""

    paths: Paths
    scale: Element
    factors: Sequence[tuple[Any, Element, Element]]
    """Whether it is present, a and b. As ``Containers.count`` requires, each test that is not
    settled asks about one index, and no two about the same."""
    degree: int

    def combined(self, weights: dict[Any, Any]) -> Any:
        """The sum of weights[k] times coefficient k, if the weights are c u^k v^(degree - k).

        That sum is c times the product of (a v + b u).
        """
        zero, one = self.scale.field.zero, self.scale.field.one
        if weights.keys() == {self.degree}:
            c, u, v = weights[self.degree], one, zero
        else:
            c = weights.get(0, zero)
            u, v = c and weights.get(1, zero) / c, one
            degrees = range(self.degree + 1)
            if (
                not c
                or type(u) is not Element
                or any(weights.get(k, zero) - c * u**k for k in degrees)
            ):
                raise HandDown("a polynomial is used other than by evaluating it at a fixed point")
        scale, powers = self.scale, dict[int, int]()
        for is_present, a, b in self.factors:
            test, factor = self.paths.resolved(is_present), a * v + b * u
            if type(test) is not Split:
                scale *= factor if test else one
            elif not factor:
                raise HandDown("a polynomial is evaluated at a point that may be one of its roots")
            else:  # "times c, if j is not in S" is "times c, and over c if j is in S"
                scale *= one if test.inside else factor
                if exponent := (factor if test.inside else one / factor).log:
                    powers[test.j] = exponent
        return c * product(scale, powers)


class Sum(Unseen):
    __slots__ = ("field", "polynomial", "terms")

    def __init__(self, field: Field, terms: dict[Key, Any], polynomial: Polynomial | None) -> None:
        self.field, self.terms, self.polynomial = field, terms, polynomial

    def scalar(self) -> Any:
        """As an element or a Product, on the current path."""
        if not self.terms:
            return self.field.zero
        if self.polynomial is None or self._has_answers():
            raise HandDown("a value that depends on the secret is used in more than a linear way")
        return self.polynomial.combined({k: c for (k, _), c in self.terms.items()})

    def _has_answers(self) -> bool:
        return any(row is not None for _, row in self.terms)

    def __add__(self, other: Any) -> Sum:
        if type(other) is not Sum:
            if self.field.coerce(other):
                raise HandDown("a constant is added to a value that depends on the secret")
            return self
        if self.polynomial and other.polynomial and self.polynomial is not other.polynomial:
            raise HandDown("the coefficients of two polynomials are added")
        terms = accumulate(dict(self.terms), other.terms.items())
        return Sum(self.field, terms, self.polynomial or other.polynomial)

    def __mul__(self, other: Any) -> Any:
        if type(other) is Sum:
            if not self._has_answers():
                return other * (self if other._has_answers() else self.scalar())
            if self.polynomial or other._has_answers():
                return self * other.scalar()
            terms = {
                (k, row): a * b
                for (_, row), a in self.terms.items()
                for (k, _), b in other.terms.items()
            }
            return Sum(self.field, terms, other.polynomial)
        if type(other) is not Product:
            other = self.field.coerce(other)
        elif not self._has_answers():
            return self.scalar() * other
        terms = {key: c * other for key, c in self.terms.items()} if other else {}
        return Sum(self.field, terms, self.polynomial)

    def __neg__(self) -> Any:
        return self * -self.field.one

    def __sub__(self, other: Any) -> Any:
        return self + -(self.field.one * other)

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        return self * (self.field.one / other)

    def __rtruediv__(self, other: Any) -> Any:
        return other / self.scalar()

    def __pow__(self, exponent: Any) -> Any:
        return self.scalar() ** exponent

    __radd__ = __add__
    __rmul__ = __mul__


def coefficients(field: Field, count: int, polynomial: Polynomial | None) -> list[Sum]:
    return [Sum(field, {(k, None): field.one}, polynomial) for k in range(count)]


def factor_of(field: Field, result: Any, count: int) -> tuple[Element, Element] | None:
    """(a, b) if ``result`` is ``count`` coefficients multiplied by a + bx, and otherwise None."""
    if type(result) is not list or len(result) != count + 1:
        return None
    if not all(type(x) is Sum or x is field.zero for x in result):
        return None
    found = [x.terms if type(x) is Sum else {} for x in result]
    a, b = (terms.get((0, None), field.zero) for terms in found[:2])
    for k, terms in enumerate(found):
        if terms != {(i, None): c for i, c in ((k, a), (k - 1, b)) if c and 0 <= i < count}:
            return None
    return a, b
