"""Formal symbols, to learn what linear map a piece of field arithmetic computes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, NoReturn

from pirspec.algebra.field import Element, Field
from pirspec.algebra.linear import Column, Vector, accumulate
from pirspec.errors import Signal

Symbol = tuple[int, int]
"""(source, k) stands for source ** (p ** k), where p is the characteristic."""


class NotLinear(Signal):
    """Code did something to a :class:`Form` that is no additive map."""


class SymbolicScalar:
    """Base of the engines' stand-ins for elements, which a Form accepts as scalars."""

    __slots__ = ()

    def _monomial(self) -> Hashable:
        """Scalars for which this is the same can be added without learning their values."""
        return None


def like_terms_added(terms: Iterable[tuple[Column, Any]]) -> list[tuple[Column, Any]]:
    """The same sum, in which unknowns that cancel have done so, whatever stood between them."""
    alike = (((i, c._monomial() if isinstance(c, SymbolicScalar) else None), c) for i, c in terms)
    return [(i, c) for (i, _), c in accumulate({}, alike).items()]


class Form:
    """A sum of scalars times symbols.

    Every operation gives what it would give on any values of the symbols, or raises NotLinear.
    """

    __slots__ = ("_terms", "field")

    def __init__(self, field: Field, terms: Vector[Symbol]) -> None:
        self.field = field
        self._terms = terms

    def _scalar(self, value: Any) -> Element:
        if type(value) is Element and value.field is self.field:
            return value
        if not isinstance(value, (Element, int, SymbolicScalar)):
            raise NotLinear
        return self.field.one * value  # type: ignore[operator]

    def __add__(self, other: Any) -> Form:
        if type(other) is Form:
            return Form(self.field, accumulate(dict(self._terms), other._terms.items()))
        if self._scalar(other):
            raise NotLinear
        return self

    def __mul__(self, other: Any) -> Form:
        scale = self._scalar(other)
        terms = {symbol: scale * c for symbol, c in self._terms.items()} if scale else {}
        return Form(self.field, terms)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Form:
        return Form(self.field, {symbol: -c for symbol, c in self._terms.items()})

    def __sub__(self, other: Any) -> Form:
        if type(other) is Form:
            negated = [(symbol, -c) for symbol, c in other._terms.items()]
            return Form(self.field, accumulate(dict(self._terms), negated))
        return self + -self._scalar(other)

    def __rsub__(self, other: Any) -> Form:
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> Form:
        return self * self._scalar(other) ** -1

    def __pow__(self, exponent: int) -> Form:
        p, degree = self.field.characteristic, self.field.degree
        for step in range(degree + 1):
            if type(exponent) is int and exponent == p**step:
                terms = self._terms.items()
                return Form(
                    self.field, {(x, (k + step) % degree): c**exponent for (x, k), c in terms}
                )
        raise NotLinear

    def _inspected(self, *_: object) -> NoReturn:
        raise NotLinear

    __eq__ = __ne__ = __hash__ = __bool__ = __int__ = __rtruediv__ = _inspected
    __repr__ = __str__ = __format__ = __reduce_ex__ = _inspected

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__array"):  # NumPy asks, and an element has none of these
            raise AttributeError(name)
        raise NotLinear


def terms_of(form: Form) -> Vector[Symbol]:
    """A function, because a Form has no attribute that an element lacks."""
    return form._terms
