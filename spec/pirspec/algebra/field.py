"""GF(q) as a table of interned elements."""

from __future__ import annotations

import operator
import threading
import weakref
from abc import abstractmethod
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NoReturn

from pirspec.algebra.construction import factor_order, generator_powers
from pirspec.algebra.integers import plain, shown
from pirspec.errors import FieldError


class Element:
    """An element of a finite field. Make one with ``field(n)``.

    The integers 0 and 1 may stand in for elements; no other number may.

    >>> F = GF(4)
    >>> F(2) * F(2), F(2) + 1
    (GF(4)(3), GF(4)(3))
    """

    __slots__ = ("field", "log", "number")

    def __init__(self, field: Field, number: int, log: int) -> None:
        self.field: Field = field
        self.number: int = number
        self.log: int = log

    def __add__(self, other: Element | int) -> Element:
        field = self.field
        if type(other) is not Element or other.field is not field:
            if not isinstance(other, _SCALARS):
                return NotImplemented
            other = field.coerce(other)
        if not self.number:
            return other
        if not other.number:
            return self
        return field._exp[self.log + field._zech[other.log - self.log]]

    def __mul__(self, other: Element | int) -> Element:
        field = self.field
        if type(other) is not Element or other.field is not field:
            if not isinstance(other, _SCALARS):
                return NotImplemented
            other = field.coerce(other)
        return field._exp[self.log + other.log]

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Element:
        return self.field._exp[self.log + self.field._log_minus_one]

    def __sub__(self, other: Element | int) -> Element:
        field = self.field
        if type(other) is not Element or other.field is not field:
            if not isinstance(other, _SCALARS):
                return NotImplemented
            other = field.coerce(other)
        return self + field._exp[other.log + field._log_minus_one]

    def __rsub__(self, other: int) -> Element:
        return (-self).__add__(other)

    def __truediv__(self, other: Element | int) -> Element:
        field = self.field
        if type(other) is Element and other.field is field and other.number:
            return field._exp[self.log + -other.log % (field.q - 1)]
        if not isinstance(other, _SCALARS):
            return NotImplemented
        return self * field.coerce(other) ** -1

    def __rtruediv__(self, other: int) -> Element:
        return (self**-1).__mul__(other)

    def __pow__(self, exponent: int) -> Element:
        if type(exponent) is not int:
            exponent = whole_exponent(exponent)
        field = self.field
        if self.number:
            return field._exp[self.log * exponent % (field.q - 1)]
        if exponent < 0:
            raise ZeroDivisionError(f"division by zero in {field}")
        return self if exponent else field.one

    def __eq__(self, other: object) -> bool:
        if type(other) is Element:
            return self is other
        if isinstance(other, int):
            return self.number < 2 and self.number == other
        return NotImplemented

    def __lt__(self, other: object) -> NoReturn:
        raise FieldError("field elements have no order. Compare or sort by int(element).")

    __gt__ = __le__ = __ge__ = __lt__

    def __hash__(self) -> int:
        return self.number

    def __int__(self) -> int:
        return self.number

    def __bool__(self) -> bool:
        return self.number != 0

    def __repr__(self) -> str:
        return f"{self.field}({self.number})"

    def __str__(self) -> str:
        return str(self.number)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.field, (self.number,)


# Any other operand gets its own turn, which is how the engines' stand-ins take part.
_SCALARS = (Element, int, float)


def whole_exponent(exponent: Any) -> int:
    try:
        return operator.index(exponent)
    except TypeError:
        raise FieldError(f"an exponent must be an integer, not {exponent!r}.") from None


class ElementNumber:
    """Base of the engines' stand-ins for an element's number, which a field turns into one."""

    __slots__ = ()

    @abstractmethod
    def _element_of(self, field: Field) -> Element: ...


class Field:
    """The field with q elements. Get one with :func:`GF`.

    In GF(p**k), the base-p digits of an element's number are its coefficients modulo the Conway
    polynomial.
    """

    # All the parties share one field, so it has no room for a message from one to another.
    __slots__ = (
        "__weakref__",
        "_elements",
        "_exp",
        "_log_minus_one",
        "_zech",
        "characteristic",
        "degree",
        "one",
        "q",
        "zero",
    )

    def __init__(self, q: int) -> None:
        q = plain(q)
        self.q: int = q
        self.characteristic, self.degree = p, k = factor_order(q)
        powers = generator_powers(p, k)
        # Zero's logarithm is 2(q - 1), and _exp is zero from there on: products need no test.
        logs = [2 * (q - 1)] * q
        for log, number in enumerate(powers):
            logs[number] = log
        self._elements = [Element(self, number, log) for number, log in enumerate(logs)]
        self.zero, self.one = self._elements[:2]
        self._exp: list[Element] = [self._elements[n] for n in powers] * 2 + [self.zero] * (
            2 * q - 1
        )
        self._zech: list[int] = [logs[n - n % p + (n + 1) % p] for n in powers]  # log(1 + g**i)
        self._log_minus_one: int = logs[p - 1]

    def __call__(self, number: int | Element | ElementNumber) -> Element:
        """Element number ``number``, from 0 to q - 1."""
        if type(number) is not int:
            if isinstance(number, ElementNumber):
                return number._element_of(self)
            if getattr(number, "field", None) is self:
                return number  # type: ignore[return-value]
            try:
                number = operator.index(number)  # type: ignore[arg-type]
            except TypeError:
                raise FieldError(
                    f"{number!r} is not the number of an element of {self}. Give an integer."
                ) from None
        if not 0 <= number < self.q:
            raise FieldError(
                f"{self} has no element number {shown(number)}: they run from 0 to {self.q - 1}. "
                "Use a smaller number or a larger field."
            )
        return self._elements[number]

    @property
    def generator(self) -> Element:
        """The element whose powers are all the nonzero ones, and the base of ``Element.log``."""
        return self._exp[1]

    def coerce(self, value: object) -> Element:
        """Accept an element of this field, or 0 or 1."""
        if type(value) is Element:
            if value.field is self:
                return value
            raise FieldError(
                f"{value!r} is an element of another field, not of {self}. "
                "Make every element with p.field(n)."
            )
        if isinstance(value, int) and value in (0, 1):
            return self._elements[value]
        raise FieldError(
            f"{shown(value)} is not an element of {self}: only the integers 0 and 1 stand in for "
            f"elements. Write p.field({shown(value) if isinstance(value, int) else 'n'})."
        )

    def trace_steps(self, s: int) -> range:
        """The k for which x ** (p ** k) is a term of the trace of x to GF(s)."""
        for step in range(1, self.degree + 1):
            if self.degree % step == 0 and type(s) is int and self.characteristic**step == s:
                return range(0, self.degree, step)
        sizes = [self.characteristic**d for d in range(1, self.degree + 1) if not self.degree % d]
        raise FieldError(f"{self} has no subfield of size {s!r}. Use one of {sizes}.")

    def trace(self, x: Element, s: int) -> Element:
        """The trace of x to the subfield GF(s): x + x**s + x**(s*s) + ..."""
        return sum((x**self.characteristic**k for k in self.trace_steps(s)), self.zero)

    def __iter__(self) -> Iterator[Element]:
        return iter(self._elements)

    def __repr__(self) -> str:
        return f"GF({self.q})"

    def __reduce__(self) -> tuple[Any, ...]:
        return GF, (self.q,)


_living: weakref.WeakValueDictionary[int, Field] = weakref.WeakValueDictionary()
_building = threading.Lock()


def GF(q: int) -> Field:
    """The field with q elements, for a prime power q up to 65,537."""
    if type(q) is not int:
        factor_order(q := plain(q))
    return _field(q)


@lru_cache(maxsize=64)
def _field(q: int) -> Field:
    factor_order(q)
    # Elements are compared by identity, so two copies of a field must never be alive at once.
    with _building:
        return _living.get(q) or _living.setdefault(q, Field(q))
