"""The capacities as exact fractions, each with its source.

This is what a check compares a rate with. It avoids SymPy so that a small check starts at once;
``theorems`` states the same results symbolically, and the tests hold the two together.
"""

from fractions import Fraction

import attrs

from pirspec.algebra.integers import plain
from pirspec.errors import InputError
from pirspec.model.setting import Setting

PAPER = "Heidarzadeh, Kazemi and Sprintson"
LU_JAFAR = "Lu and Jafar, arXiv:2202.07693"


@attrs.frozen
class Capacity:
    """A supremum of rates over all fields and message lengths."""

    value: Fraction
    source: str


def scalar_linear_capacity(setting: Setting | str, K: int, M: int) -> Capacity | None:
    """Theorems 1 to 4. None in the settings for which no result is published."""
    setting, K, M = Setting(setting), plain(K), plain(M)
    require_range(setting, K, M)
    match setting:
        case Setting.PCSI_I:
            return Capacity(Fraction(1, K - M), f"{PAPER}, Theorem 1")
        case Setting.PCSI_II:
            return Capacity(Fraction(1, K - M + 1), f"{PAPER}, Theorem 2")
        case Setting.CSI_I:
            return Capacity(Fraction(1, -(-K // (M + 1))), f"{PAPER}, Theorem 3")
        case Setting.CSI_II:
            return Capacity(Fraction(1, 1 if M in (2, K) else 2), f"{PAPER}, Theorem 4")
    return None


def capacity(setting: Setting | str, K: int, M: int) -> Capacity | None:
    """The capacity over all protocols. It exceeds the scalar-linear one only in PCSI-II."""
    K, M = plain(K), plain(M)
    scalar_linear = scalar_linear_capacity(setting, K, M)
    if Setting(setting) is Setting.PCSI_II and 2 * M <= K + 1:
        return Capacity(Fraction(2, K), LU_JAFAR)
    return scalar_linear


def respects_converse(
    setting: Setting | str, K: int, M: int, rate: Fraction | int, *, scalar_linear: bool
) -> bool:
    """Whether a private, recoverable protocol of this kind may have this rate.

    Where no capacity is published there is no converse to break.

    >>> [respects_converse("pcsi-ii", 5, 2, Fraction(2, 5), scalar_linear=s) for s in (True, False)]
    [False, True]
    """
    rate = _exact(rate)
    bound = (scalar_linear_capacity if scalar_linear else capacity)(setting, K, M)
    return bound is None or rate <= bound.value


def achieves_capacity(
    setting: Setting | str, K: int, M: int, rate: Fraction | int, *, scalar_linear: bool
) -> bool | None:
    """Whether the rate is the capacity for this kind of protocol. None where none is published."""
    rate = _exact(rate)
    bound = (scalar_linear_capacity if scalar_linear else capacity)(setting, K, M)
    return None if bound is None else rate == bound.value


def require_range(setting: Setting, K: int, M: int) -> None:
    """Refuse sizes outside the paper's Table I."""
    if type(K) is not int or type(M) is not int:
        raise InputError(f"K and M must be whole numbers, not {K!r} and {M!r}.")
    if reason := setting.refusal(K, M):
        raise InputError(f"{reason}.")


def _exact(rate: object) -> Fraction:
    rate = plain(rate)
    if not isinstance(rate, Fraction | int) or rate <= 0:
        raise InputError(f"a rate must be exact and positive, not {rate!r}. Write Fraction(a, b).")
    return Fraction(rate)
