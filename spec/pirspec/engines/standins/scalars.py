"""Nonzero field elements whose values are not yet drawn.

A Term is a constant times a product of powers of unknowns. Each unknown is uniform and independent
of all else, so it makes no difference when it is drawn. Products, quotients, powers and sums of
like terms never need it drawn. Any other question *pins* the unknowns concerned: their values
become one more draw in the tree of coins. Either way a Term gives the real value's answer.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NoReturn

from pirspec.algebra.field import Element, Field, whole_exponent
from pirspec.algebra.forms import SymbolicScalar
from pirspec.harness.budget import HandDown
from pirspec.model import draws

Powers = tuple[tuple[int, int], ...]
"""(unknown, exponent) in order, with exponents from 1 to q - 2. Unknown ~t stands for t - 1."""

_SCALARS: Any = (Element, int, SymbolicScalar)
HASHED = (
    "a coefficient is hashed, as in a set, a key or a cache. Keep coefficients in a list, and draw "
    "any but one with coins.nonzero(excluding=...)"
)


class Unknowns:
    """The unknowns of one run. Each is uniform on the nonzero elements, or on those but 1."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.draw: draws.Source = _no_run
        self.pins: dict[int, Element] = {}
        self.not_one: set[int] = set()
        self.count = 0
        self.mark()

    def restart(self, draw: draws.Source) -> None:
        """Begin with no unknowns."""
        self.draw, self.count, self.pins, self.not_one = draw, 0, {}, set()

    def mark(self) -> None:
        """Note the unknowns so far, which are the situation's, and their pins."""
        self._marked = self.count, dict(self.pins), set(self.not_one)

    def rewind(self, draw: draws.Source) -> None:
        """Begin a run from the mark."""
        count, pins, not_one = self._marked
        self.draw, self.count, self.pins, self.not_one = draw, count, dict(pins), set(not_one)

    def fresh(self, *, not_one: bool = False) -> Any:
        if self.field.q == 2 + not_one:
            return self.field(self.field.q - 1)  # the only value
        if not_one:
            self.not_one.add(self.count)
        self.count += 1
        return Term(self.field.one, ((self.count - 1, 1),), self)

    def pin(self, unknown: int) -> Element:
        if unknown < 0:
            return self.pin(~unknown) - 1
        if unknown not in self.pins:
            space = "nonzero", self.field.q, int(unknown in self.not_one)
            self.pins[unknown] = self.field(self.draw(space))
        return self.pins[unknown]

    def term(self, scale: Element, powers: Powers) -> Any:
        return Term(scale, powers, self) if powers and scale.number else scale

    def split(self, scalar: Any) -> tuple[Element, Powers]:
        """A constant and the powers of the unknowns that are not pinned."""
        if type(scalar) is not Term:
            return self.field.coerce(scalar), ()
        if scalar._unknowns is not self:
            raise HandDown("a coefficient was kept from an earlier call. Draw it anew each time")
        scale, powers = scalar._scale, scalar._powers
        if self.pins:
            for unknown, exponent in powers:
                if max(unknown, ~unknown) in self.pins:
                    scale *= self.pin(unknown) ** exponent
            powers = tuple(pair for pair in powers if max(pair[0], ~pair[0]) not in self.pins)
        return scale, powers


def _no_run(space: draws.Space) -> NoReturn:
    raise HandDown("a coefficient was used outside its run. Keep none between calls")


def value(scalar: Any) -> Any:
    """The scalar as an element, pinning whatever it holds."""
    if type(scalar) is not Term:
        return scalar
    result = scalar._scale
    for unknown, exponent in scalar._powers:
        result *= scalar._unknowns.pin(unknown) ** exponent
    return result


@lru_cache(maxsize=1 << 14)
def _product(a: Powers, b: Powers, exponent: int, order: int) -> Powers:
    """a * b ** exponent. Every nonzero x has x ** order == 1."""
    total = dict(a)
    for unknown, power in b:
        total[unknown] = (total.get(unknown, 0) + power * exponent) % order
    return tuple(sorted(pair for pair in total.items() if pair[1]))


class Term(SymbolicScalar):
    __slots__ = ("_powers", "_scale", "_unknowns")

    def __init__(self, scale: Element, powers: Powers, unknowns: Unknowns) -> None:
        self._scale = scale
        self._powers = powers
        self._unknowns = unknowns

    @property
    def field(self) -> Field:
        return self._scale.field

    def _monomial(self) -> Powers:
        return self._powers

    def __mul__(self, other: Any) -> Any:
        if type(other) is Element:
            scale = self._scale * other
            return Term(scale, self._powers, self._unknowns) if scale.number else scale
        if type(other) is Term:
            powers = _product(self._powers, other._powers, 1, self._scale.field.q - 1)
            return self._unknowns.term(self._scale * other._scale, powers)
        return self * self.field.coerce(other) if isinstance(other, int) else NotImplemented

    def __add__(self, other: Any) -> Any:
        if type(other) is Term and other._powers == self._powers:
            return self._unknowns.term(self._scale + other._scale, self._powers)
        if not isinstance(other, _SCALARS):
            return NotImplemented
        other = self.field.one * other
        if not other:
            return self
        # a + b = b * (a / b + 1), which pins only the unknowns in which a and b differ.
        for a, b in ((self, other), (other, self)):
            scale, powers = self._unknowns.split(a / b)
            match powers:
                case [(t, 1)] if t in self._unknowns.not_one and not scale + 1:
                    # 1 - t is known to be nonzero, which is all that a Term needs.
                    return b * Term(scale, ((~t, 1),), self._unknowns)
        return other * (value(self / other) + 1)

    __rmul__ = __mul__
    __radd__ = __add__

    def __neg__(self) -> Term:
        return Term(-self._scale, self._powers, self._unknowns)

    def __sub__(self, other: Any) -> Any:
        return self + -(self.field.one * other) if isinstance(other, _SCALARS) else NotImplemented

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __pow__(self, exponent: Any) -> Any:
        exponent = whole_exponent(exponent)
        powers = _product((), self._powers, exponent, self.field.q - 1)
        return self._unknowns.term(self._scale**exponent, powers)

    def __truediv__(self, other: Any) -> Any:
        if not isinstance(other, _SCALARS):
            return NotImplemented
        return self * (self.field.one * other) ** -1

    def __rtruediv__(self, other: Any) -> Any:
        return (self**-1).__mul__(other)

    def __eq__(self, other: Any) -> Any:
        if type(other) in (Term, Element) and other.field is self.field:
            return not self - other
        if other is None or (type(other) is int and other != 1):
            return False
        return value(self) == other

    def __bool__(self) -> bool:
        return True

    def __int__(self) -> int:
        return int(value(self))

    def __repr__(self) -> str:
        return repr(value(self))

    def __str__(self) -> str:
        return str(value(self))

    def __hash__(self) -> NoReturn:
        raise HandDown(HASHED)  # a cache could keep the Term beyond its run

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__array"):  # NumPy asks, and an element has none of these
            raise AttributeError(name)
        raise HandDown(f"a coefficient's .{name} is read. Use it through arithmetic, == and int")
