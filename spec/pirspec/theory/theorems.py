"""Theorems 1 to 4 in SymPy. K and M may each be a symbol, an expression or an integer.

>>> theorem_1(K, M), theorem_1(K, 2), theorem_1(5, 2)
(1/(K - M), 1/(K - 2), 1/3)
"""

from typing import Any, Literal, TypeAlias

import attrs
from sympy import And, Eq, Expr, Integer, Piecewise, Rational, ceiling, symbols

from pirspec.algebra.integers import plain
from pirspec.errors import InputError
from pirspec.model.setting import Setting
from pirspec.theory.capacity import LU_JAFAR, PAPER, require_range

Formula: TypeAlias = Any
"""A SymPy expression or condition. SymPy has no type annotations."""

K, M = symbols("K M", integer=True, positive=True)


def theorem_1(K: Formula = K, M: Formula = M) -> Formula:
    """PIR-PCSI-I: the capacity and the scalar-linear capacity, for 1 <= M <= K - 1."""
    K, M = _sizes(Setting.PCSI_I, K, M)
    return 1 / (K - M)


def theorem_2(K: Formula = K, M: Formula = M) -> Formula:
    """PIR-PCSI-II: the scalar-linear capacity, for 2 <= M <= K.

    It is the capacity too for M > (K + 1)/2. For smaller M it is a lower bound on the capacity,
    which the paper conjectures to be tight, and which is not: see :func:`pcsi_ii_capacity`.
    """
    K, M = _sizes(Setting.PCSI_II, K, M)
    return 1 / (K - M + 1)


def theorem_3(K: Formula = K, M: Formula = M) -> Formula:
    """PIR-CSI-I: the capacity and the scalar-linear capacity, for 1 <= M <= K - 1."""
    K, M = _sizes(Setting.CSI_I, K, M)
    return 1 / ceiling(K / (M + 1))


def theorem_4(K: Formula = K, M: Formula = M) -> Formula:
    """PIR-CSI-II: the capacity and the scalar-linear capacity, for 2 <= M <= K."""
    K, M = _sizes(Setting.CSI_II, K, M)
    return Piecewise((1, Eq(M, 2) | Eq(M, K)), (Rational(1, 2), True))


def pcsi_ii_capacity(K: Formula = K, M: Formula = M) -> Formula:
    """PIR-PCSI-II over all protocols: Lu and Jafar's value, and then Theorem 2's."""
    K, M = _sizes(Setting.PCSI_II, K, M)
    return Piecewise((2 / K, M <= (K + 1) / 2), (theorem_2(K, M), True))


def uncoded_ws_private(K: Formula = K, M: Formula = M) -> Formula:
    """The (W,S)-private capacity with M whole messages known: Kadhe et al., in Remark 1."""
    K, M = _sizes(Setting.PCSI_I, K, M)
    return 1 / (K - M)


def uncoded_w_private(K: Formula = K, M: Formula = M) -> Formula:
    """The W-private capacity with M whole messages known: Kadhe et al., in Remark 3."""
    K, M = _sizes(Setting.CSI_I, K, M)
    return 1 / ceiling(K / (M + 1))


@attrs.frozen
class Result:
    """One published value, for M from ``lowest`` (or from just above it) to ``highest``."""

    setting: Setting
    quantity: Literal["both capacities", "capacity", "scalar-linear capacity", "lower bound"]
    value: Formula
    lowest: Formula
    highest: Formula
    source: str
    above: bool = False

    @property
    def condition(self) -> Formula:
        return And(M > self.lowest if self.above else M >= self.lowest, M <= self.highest)


def results() -> list[Result]:
    """The paper's Table I, with the case that it leaves open filled in."""
    first, second, third, fourth = (f"{PAPER}, Theorem {n}" for n in (1, 2, 3, 4))
    half = (K + 1) / 2
    return [
        Result(Setting.PCSI_I, "both capacities", theorem_1(), 1, K - 1, first),
        Result(Setting.PCSI_II, "scalar-linear capacity", theorem_2(), 2, K, second),
        Result(Setting.PCSI_II, "capacity", theorem_2(), half, K, second, above=True),
        Result(Setting.PCSI_II, "lower bound", theorem_2(), 2, half, second),
        Result(Setting.PCSI_II, "capacity", 2 / K, 2, half, LU_JAFAR),
        Result(Setting.CSI_I, "both capacities", theorem_3(), 1, K - 1, third),
        Result(Setting.CSI_II, "both capacities", theorem_4(K, 2), 2, 2, fourth),
        Result(Setting.CSI_II, "both capacities", Rational(1, 2), 3, K - 1, fourth),
        Result(Setting.CSI_II, "both capacities", theorem_4(K, K), K, K, fourth),
    ]


def _sizes(setting: Setting, K: Formula, M: Formula) -> tuple[Formula, Formula]:
    """K and M as SymPy objects, so that division is exact. Two numbers must be in range."""
    K, M = _exact(K), _exact(M)
    if K.is_Integer and M.is_Integer:
        require_range(setting, int(K), int(M))
    return K, M


def _exact(size: Formula) -> Formula:
    if type(number := plain(size)) is int:
        return Integer(number)
    if isinstance(size, Expr) and (size.is_Integer or size.free_symbols):
        return size
    raise InputError(f"K and M must be whole numbers or SymPy symbols, not {size!r}.")
