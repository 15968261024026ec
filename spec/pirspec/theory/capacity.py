"""The capacity at one size, as an exact fraction with its source, and the converse as a predicate.

The formulas are in ``published``. Only the bundled settings have one, whatever another is called.
"""

from fractions import Fraction
from numbers import Rational
from typing import cast

import attrs

from pirspec.algebra.integers import plain
from pirspec.errors import InputError
from pirspec.model.params import MAX_K, MAX_N, Params, check_size
from pirspec.model.setting import AnySetting, program_of
from pirspec.theory.published import RESULTS, Converse, Published, Quantity, Sizes


@attrs.frozen
class Capacity:
    """A supremum of rates over all fields and message lengths."""

    value: Fraction
    source: str
    converse: Converse = Converse.GENERAL
    checked: bool = attrs.field(default=False, eq=False, repr=False)
    """Whether ``pirspec converse`` proves that converse. Otherwise it is only cited."""

    @property
    def general(self) -> bool:
        """Whether its converse holds for all protocols."""
        return self.converse is Converse.GENERAL

    def binds(self, *, scalar_linear: bool) -> bool:
        """Whether every private, recoverable protocol of this kind is held to it."""
        return self.general or (scalar_linear and self.converse is Converse.SCALAR_LINEAR)


def capacity_at(setting: AnySetting, p: Params, *, scalar_linear: bool) -> Capacity | None:
    """What the rate of a protocol of this kind is compared with, or None if nothing is known.

    That is the scalar-linear capacity where the protocol is scalar-linear and one is known, and
    otherwise the capacity. A protocol that cuts messages into several parts is not scalar-linear.
    """
    return _bound(setting, Sizes(p.K, p.M, p.N, p.T, p.D), scalar_linear)


def capacity(
    setting: AnySetting, K: int, M: int, N: int = 1, T: int = 1, D: int = 1
) -> Capacity | None:
    """The capacity over all protocols, or over those that its ``converse`` names."""
    return _first(setting, Sizes(K, M, N, T, D), Quantity.BOTH, Quantity.CAPACITY)


def scalar_linear_capacity(
    setting: AnySetting, K: int, M: int, N: int = 1, T: int = 1, D: int = 1
) -> Capacity | None:
    """The capacity over scalar-linear protocols. It is known only for one server."""
    linear = _first(setting, Sizes(K, M, N, T, D), Quantity.BOTH, Quantity.SCALAR_LINEAR)
    overall = capacity(setting, K, M, N, T, D)
    if linear and overall and linear.value == overall.value:
        return attrs.evolve(linear, converse=overall.converse)
    return linear


def lower_bound(
    setting: AnySetting, K: int, M: int, N: int = 1, T: int = 1, D: int = 1
) -> tuple[Fraction, str] | None:
    """A published rate that is reached and has no converse, and its source."""
    sizes = Sizes(K, M, N, T, D)
    found = _known(setting, sizes, Quantity.LOWER_BOUND)
    return (found[0][0], found[0][1].source) if found else None


def respects_converse(
    setting: AnySetting,
    K: int,
    M: int,
    rate: Fraction | int,
    *,
    scalar_linear: bool,
    N: int = 1,
    T: int = 1,
    D: int = 1,
) -> bool:
    """Whether a private, recoverable protocol of this kind may have this rate.

    Any rate may where no converse is known, or only one for protocols that treat servers alike.

    >>> [respects_converse("pcsi-ii", 5, 2, Fraction(2, 5), scalar_linear=s) for s in (True, False)]
    [False, True]
    """
    rate, bound = _exact(rate), _bound(setting, Sizes(K, M, N, T, D), scalar_linear)
    return bound is None or not bound.binds(scalar_linear=scalar_linear) or rate <= bound.value


def achieves_capacity(
    setting: AnySetting,
    K: int,
    M: int,
    rate: Fraction | int,
    *,
    scalar_linear: bool,
    N: int = 1,
    T: int = 1,
    D: int = 1,
) -> bool | None:
    """Whether the rate is the capacity for this kind of protocol. None where none is known."""
    rate, bound = _exact(rate), _bound(setting, Sizes(K, M, N, T, D), scalar_linear)
    return None if bound is None else rate == bound.value


def refusal(setting: AnySetting, sizes: Sizes) -> str | None:
    """Why a bundled setting does not allow these sizes, if so. K has no upper limit here."""
    # No bundled setting's range depends on q, which is all that Sizes lacks.
    reason = program_of(setting).refusal(cast(Params, sizes))
    if reason is None and sizes.D > sizes.K:
        return f"there are no D = {sizes.D} demands among K = {sizes.K} messages"
    return reason


def allowed(setting: AnySetting, sizes: Sizes) -> Sizes:
    """The sizes as plain integers, if a bundled setting allows them."""
    K, M, N, T, D = sizes = Sizes(*map(plain, sizes))
    if type(K) is not int or type(M) is not int:
        raise InputError(f"K and M must be whole numbers, not {K!r} and {M!r}.")
    check_size("N", N, 1, MAX_N)
    check_size("T", T, 1, N, "N")
    check_size("D", D, 1, MAX_K)
    if reason := refusal(setting, sizes):
        raise InputError(f"{reason}.")
    return sizes


def _bound(setting: AnySetting, sizes: Sizes, scalar_linear: bool) -> Capacity | None:
    linear = scalar_linear_capacity(setting, *sizes) if scalar_linear else None
    return linear or capacity(setting, *sizes)


def _known(
    setting: AnySetting, sizes: Sizes, *wanted: Quantity
) -> list[tuple[Fraction, Published]]:
    program = program_of(setting)
    if not program.is_bundled:
        return []
    sizes = allowed(program, sizes)
    results = (r for r in RESULTS if r.setting == program.name and r.quantity in wanted)
    return [(value, result) for result in results if (value := result.at(sizes))]


def _first(setting: AnySetting, sizes: Sizes, *wanted: Quantity) -> Capacity | None:
    for value, result in _known(setting, sizes, *wanted):
        if result.converse:
            return Capacity(value, result.source, result.converse, result.checked)
    return None


def _exact(rate: object) -> Fraction:
    """A theorem's value is a Rational too, as SymPy's numbers are."""
    rate = plain(rate)
    if not isinstance(rate, Rational) or rate <= 0:
        raise InputError(f"a rate must be exact and positive, not {rate!r}. Write Fraction(a, b).")
    return Fraction(int(rate.numerator), int(rate.denominator))
