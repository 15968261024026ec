"""Field elements that are a constant plus multiples of masks whose values are not yet drawn."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from pirspec.algebra.field import Element, ElementNumber, Field
from pirspec.algebra.forms import SymbolicScalar
from pirspec.algebra.linear import Vector, add_multiple
from pirspec.engines.standins.masking import MaskingCoins
from pirspec.engines.standins.sealed import Sealed
from pirspec.harness.budget import HandDown

CONSTANT = 0
"""The column of the constant. That of a mask is the number of its draw, from 1."""


class Sum(Sealed, SymbolicScalar):
    """A coefficient with a mask in it. An operation is right for all values, or it hands down."""

    __slots__ = ("_terms", "field")
    _reason = (
        "the code looks at the value of a random element. Only add it, or multiply it by a fixed "
        "element, and send the result even if it is zero"
    )

    def __init__(self, field: Field, terms: Vector[int]) -> None:
        self.field = field
        self._terms = terms

    def _plus(self, scale: Element, other: Any) -> Any:
        field, terms = self.field, dict(self._terms)
        if type(other) is Sum:
            add_multiple(terms, scale, other._terms)
            if len(terms) == (CONSTANT in terms):
                return terms.get(CONSTANT, field.zero)
        elif not isinstance(other, Element | int):
            return NotImplemented
        elif constant := field.coerce(other):
            add_multiple(terms, scale, {CONSTANT: constant})
        return Sum(field, terms)

    def __add__(self, other: Any) -> Any:
        return self._plus(self.field.one, other)

    def __sub__(self, other: Any) -> Any:
        return self._plus(-self.field.one, other)

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __mul__(self, other: Any) -> Any:
        if type(other) is Sum:
            raise HandDown("two random elements are multiplied. Make one of the factors fixed")
        if not isinstance(other, Element | int):
            self._refuse()
        if not (scale := self.field.coerce(other)):
            return scale
        return Sum(self.field, {column: scale * c for column, c in self._terms.items()})

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, exponent: Any) -> Any:
        return self if type(exponent) is int and exponent == 1 else self._refuse()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__array"):  # NumPy asks, and an element has none of these
            raise AttributeError(name)
        return self._refuse()

    def __neg__(self) -> Any:
        return self * -self.field.one

    def __truediv__(self, other: Any) -> Any:
        return self * (self.field.one / other)


class Congruent(Sealed):
    """An integer of which only the remainder modulo a prime q is known: it is that of a Sum."""

    __slots__ = ("_sum",)
    _reason = "the code computes with a random integer. Draw an element, with coins.element()"
    __array_ufunc__ = None  # or NumPy would pass its integers, which wrap around, as Python's own

    def __init__(self, element: Sum) -> None:
        self._sum = element

    def _remainder(self, other: Any) -> Any:
        """Of another integer, as an element or a Sum."""
        field = self._sum.field
        if field.degree == 1 and type(other) in (int, bool):
            return field(other % field.q)
        if field.degree == 1 and type(other) in (Congruent, Number):
            return other._sum
        return self._refuse()

    def _result(self, remainder: Any) -> Any:
        """Where the masks cancel the integer is still unknown, and no Sum is left to say so."""
        return Congruent(remainder) if type(remainder) is Sum else self._refuse()

    def __add__(self, other: Any) -> Any:
        return self._result(self._sum + self._remainder(other))

    def __sub__(self, other: Any) -> Any:
        return self._result(self._sum - self._remainder(other))

    def __rsub__(self, other: Any) -> Any:
        return self._result(self._remainder(other) - self._sum)

    def __mul__(self, other: Any) -> Any:
        if type(other) is int and other == 0:
            return 0
        return self._result(self._sum * self._remainder(other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __mod__(self, other: Any) -> Any:
        is_q = type(other) is int and other == self._sum.field.q
        return Number(self._sum) if is_q else self._refuse()


class Number(Congruent, ElementNumber):
    """The number of a Sum. In GF(2) it is a bit, which may be flipped or be a coefficient."""

    __slots__ = ()

    def _element_of(self, field: Field) -> Any:
        return self._sum if field is self._sum.field else self._refuse()

    def _is_bit(self, other: Any) -> bool:
        is_fixed = type(other) in (int, bool) and other in (0, 1)
        return self._sum.field.q == 2 and (is_fixed or type(other) is Number)

    def __xor__(self, other: Any) -> Any:
        return (self + other) % 2 if self._is_bit(other) else self._refuse()

    __rxor__ = __xor__

    def __rsub__(self, other: Any) -> Any:
        flips = self._is_bit(other) and type(other) is int and other == 1
        return self ^ 1 if flips else super().__rsub__(other)


def coefficient(field: Field, value: Any) -> Any:
    """As ``field.coerce``, for a Sum too."""
    if type(value) is Number and field.q == 2:
        return value._sum
    return value if type(value) is Sum else field.coerce(value)


def terms_of(value: Any) -> Vector[int]:
    """Of a Sum or an element. Do not change them."""
    return value._terms if type(value) is Sum else {CONSTANT: value} if value else {}


class ElementCoins(MaskingCoins):
    """Each uniform element is a mask."""

    def _fresh(self, kind: str) -> Any:
        field = self._field
        return Sum(field, {self._mask((kind, field.q, 0)): field.one})

    def element(self) -> Any:
        return self._fresh("element")

    def choice(self, items: Iterable[Any]) -> Any:
        pool: Any = items if type(items) is range else list(items)
        is_as_long = type(pool) is list and len(pool) == self._field.q
        if is_as_long and all(a is b for a, b in zip(pool, self._field)):
            return self._fresh("choice")
        return super().choice(pool)


class EagerCoins(ElementCoins):
    """Coins that also leave unknown each nonzero element, and each drawn element number."""

    def nonzero(self, excluding: Any = None) -> Any:
        if excluding is None and self._field.q > 2:
            return self._fresh("nonzero")
        return super().nonzero(excluding)

    def choice(self, items: Iterable[Any]) -> Any:
        pool: Any = items if type(items) is range else list(items)
        numbers = range(self._field.q)
        is_plain = type(pool) is list and all(type(x) is int for x in pool)
        if pool == list(numbers) if is_plain else type(pool) is range and pool == numbers:
            return Number(self._fresh("choice"))
        return super().choice(pool)
