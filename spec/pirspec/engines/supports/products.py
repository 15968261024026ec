"""Nonzero field elements that depend on S and on the coins, kept exactly, as products.

A Product is a nonzero constant times powers of symbols. No symbol is ever zero, so no Product is.
The symbol j, an integer, is the field's generator if j is in S, and 1 if not. So "times c, if j is
in S" is j to the power log c. The other symbols are the three classes below.
"""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import Any, NoReturn

import attrs

from pirspec.algebra.field import Element, Field
from pirspec.harness.budget import HandDown

_MAX_DEPTH = 3


class Unseen:
    """A value that differs from run to run. It answers no question unless a subclass does."""

    __slots__ = ()

    def _refuse(self, *_: object) -> NoReturn:
        raise HandDown("a value that depends on the secret is compared, tested or counted")

    __eq__ = __hash__ = __bool__ = __int__ = __index__ = __iter__ = __len__ = _refuse


@attrs.frozen(eq=False)
class Drawn:
    """Uniform on the nonzero elements, or on those but 1, and independent of all else."""

    not_one: bool = False


@attrs.frozen
class LessOne:
    """t - 1, for a t that is never 1."""

    t: Drawn


@attrs.frozen(eq=False)
class Either:
    """``inside`` if j is in S, and ``outside`` if not."""

    j: int
    inside: Any
    outside: Any
    depth: int
    """How many of these are nested here."""


class Product(Unseen):
    __slots__ = ("powers", "scale")

    def __init__(self, scale: Element, powers: dict[Any, int]) -> None:
        self.scale, self.powers = scale, powers

    def __mul__(self, other: Any) -> Any:
        if type(other) is Product:
            powers, order = dict(self.powers), self.scale.field.q - 1
            for symbol, exponent in other.powers.items():
                if total := (powers.pop(symbol, 0) + exponent) % order:
                    powers[symbol] = total
            return product(self.scale * other.scale, powers)
        if isinstance(other, Element | int):
            return product(self.scale * other, self.powers)
        return NotImplemented

    def __pow__(self, exponent: Any) -> Any:
        if type(exponent) is not int:
            return NotImplemented
        order = self.scale.field.q - 1
        powers = {x: e for x, power in self.powers.items() if (e := power * exponent % order)}
        return product(self.scale**exponent, powers)

    def __truediv__(self, other: Any) -> Any:
        if type(other) is Product and other.powers == self.powers:
            return self.scale / other.scale
        if isinstance(other, Product | Element | int):
            return self * (self.scale.field.one * other) ** -1
        return NotImplemented

    def __rtruediv__(self, other: Any) -> Any:
        return (self**-1).__mul__(other)

    def __neg__(self) -> Product:
        return Product(-self.scale, self.powers)

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, Product | Element | int):
            return NotImplemented
        if not other:
            return self
        for a, b in ((self, other), (other, self)):
            ratio: Any = a / b
            if type(ratio) is Element:
                return b * (ratio + 1)
            match list(ratio.powers.items()):
                case [(Drawn(not_one=True) as t, 1)] if not ratio.scale + 1:
                    return b * Product(ratio.scale, {LessOne(t): 1})
        raise HandDown("a sum depends on the secret or the coins, and may be zero")

    def __sub__(self, other: Any) -> Any:
        return self + -(self.scale.field.one * other)

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    __rmul__ = __mul__
    __radd__ = __add__

    def __bool__(self) -> bool:  # type: ignore[override]
        return True

    def __eq__(self, other: Any) -> bool:  # type: ignore[override]
        return not self - other


def product(scale: Element, powers: dict[Any, int]) -> Any:
    return Product(scale, powers) if powers and scale.number else scale


def symbol(field: Field, name: Any) -> Product:
    return Product(field.one, {name: 1})


def either(j: int, inside: Any, outside: Any) -> Any:
    """One of two nonzero scalars, by whether j is in S."""
    ratio = inside / outside
    if type(ratio) is Element:
        return outside * product(ratio.field.one, {j: ratio.log} if ratio.log else {})
    field, names = ratio.scale.field, [*_names(inside), *_names(outside)]
    depth = 1 + max((name.depth for name in names if type(name) is Either), default=0)
    if depth > _MAX_DEPTH:
        raise HandDown("a coefficient depends on the coins in a way that differs with all of S")
    return symbol(field, Either(j, field.one * inside, field.one * outside, depth))


def _names(scalar: Any) -> list[Any]:
    return list(scalar.powers) if type(scalar) is Product else []


def given(scalar: Any, j: int, is_inside: bool) -> Any:
    """The scalar, simplified for the runs in which j is in S, or for those in which it is not."""
    if type(scalar) is not Product:
        return scalar
    powers, field = dict(scalar.powers), scalar.scale.field
    factor = field.generator ** (powers.pop(j, 0) * is_inside)
    for x in [x for x in powers if type(x) is Either and x.j == j]:
        factor *= given(x.inside if is_inside else x.outside, j, is_inside) ** powers.pop(x)
    return factor * product(scalar.scale, powers)


def draws_in(name: Any) -> Iterator[Drawn]:
    """The draws on which a symbol may depend."""
    if type(name) is Either:
        for inner in (*_names(name.inside), *_names(name.outside)):
            yield from draws_in(inner)
    elif type(name) is not int:
        yield name.t if type(name) is LessOne else name


def is_masked(scalar: Any, taken: set[Drawn]) -> bool:
    """Whether, for every S, it is a uniform draw or its inverse, times something free of it.

    The draw may differ with S, and must not be among ``taken``.
    """
    if type(scalar) is not Product:
        return False
    names = [name for name in scalar.powers if type(name) is not int]
    for name in names:
        if scalar.powers[name] not in (1, scalar.scale.field.q - 2):
            continue
        used = taken.union(*(draws_in(other) for other in names if other is not name))
        if type(name) is Drawn and not name.not_one and name not in used:
            return True
        if type(name) is Either and is_masked(name.inside, used) and is_masked(name.outside, used):
            return True
    return False


class Values(dict[Any, Element]):
    """The symbols' values in one real run. It starts with those of the draws."""

    def __init__(self, field: Field, S: Container[int], drawn: dict[Drawn, Element]) -> None:
        super().__init__(drawn)
        self._field, self._S = field, S

    def __missing__(self, name: Any) -> Element:
        if type(name) is int:
            self[name] = self._field.generator ** int(name in self._S)
        elif type(name) is LessOne:
            self[name] = self[name.t] - 1
        else:
            self[name] = self.of(name.inside if name.j in self._S else name.outside)
        return self[name]

    def of(self, scalar: Product | Element) -> Element:
        if isinstance(scalar, Element):
            return scalar
        result = scalar.scale
        for name, exponent in scalar.powers.items():
            result *= self[name] ** exponent
        return result
