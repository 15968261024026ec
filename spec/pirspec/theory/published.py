"""What is known about the best rate in each bundled setting: the paper's Table I, and its family.

Each formula is written once. Given fractions it is an exact number, and given SymPy's symbols it is
an expression, so a check never has to import SymPy.
"""

import math
from collections.abc import Callable
from enum import StrEnum
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import attrs

Formula: TypeAlias = Any
"""A Fraction, or a SymPy expression or condition. SymPy has no type annotations."""

PAPER = "Heidarzadeh, Kazemi and Sprintson"
LU_JAFAR = "Lu and Jafar, arXiv:2202.07693"
_THEOREM = {n: f"{PAPER}, Theorem {n}" for n in (1, 2, 3, 4)}
_DERIVED = f"pirspec's derivation, in a setting of {LU_JAFAR}"
_KADHE = "Kadhe et al., arXiv:1709.00112"
_DEMANDS = "Heidarzadeh et al., arXiv:1807.09908"
_SUN_JAFAR = "Sun and Jafar, The Capacity of Private Information Retrieval"
_COLLUSION = "Sun and Jafar, arXiv:1605.00635"
_CHEN = "Chen et al., arXiv:1709.03022"
_CSI_SERVERS = "Kazemi et al., arXiv:1906.09259"
_PCSI_SERVERS = "Kazemi et al., arXiv:1906.11278"


class Converse(StrEnum):
    """The protocols that are proved to do no better than a value."""

    GENERAL = "general"
    SCALAR_LINEAR = "scalar-linear only"
    SYMMETRIC = "symmetric only"
    """Those that treat all servers alike."""


class Quantity(StrEnum):
    BOTH = "both capacities"
    CAPACITY = "capacity"
    SCALAR_LINEAR = "scalar-linear capacity"
    LOWER_BOUND = "lower bound"
    """A rate that some protocol reaches. It has no converse, and is no capacity."""


class Sizes(NamedTuple):
    """The sizes of ``Params`` but q, since a capacity is a supremum over all fields."""

    K: Formula
    M: Formula
    N: Formula = 1
    T: Formula = 1
    D: Formula = 1


def ceiling(x: Formula) -> Formula:
    if isinstance(x, Fraction):
        return Fraction(math.ceil(x))
    import sympy

    return sympy.ceiling(x)


def Psi(x: Formula, n: Formula) -> Formula:
    """1/(1 + x + ... + x^(n-1)).

    >>> Psi(Fraction(1, 3), 3), Psi(Fraction(1), 3)
    (Fraction(9, 13), Fraction(1, 3))
    """
    if isinstance(x, Fraction):
        return x / n if x == 1 else (1 - x) / (1 - x**n)
    import sympy

    return sympy.Function("Psi")(x, n)


@attrs.frozen
class Published:
    """One known value, at those of a setting's sizes where M lies in ``span``."""

    setting: str
    quantity: Quantity
    value: Callable[[Sizes], Formula]
    span: Callable[[Sizes], tuple[Formula, Formula]]
    source: str
    several: str = ""
    """N for a result on several servers, NT if they may also collude, and D for several demands."""
    above: bool = False
    """Whether M must exceed the lower end of ``span``."""
    symmetric: bool = False

    @property
    def converse(self) -> Converse | None:
        if self.quantity is Quantity.LOWER_BOUND:
            return None
        if self.quantity is Quantity.SCALAR_LINEAR:
            return Converse.SCALAR_LINEAR
        return Converse.SYMMETRIC if self.symmetric else Converse.GENERAL

    @property
    def checked(self) -> bool:
        """Whether ``pirspec.converses`` proves its converse. Otherwise that is only cited."""
        return self.converse is not None and not self.several

    def is_for(self, N: int, T: int, D: int) -> bool:
        servers, collusion, demands = (letter in self.several for letter in "NTD")
        return (N > 1) == servers and (T == 1 or collusion) and (D > 1) == demands

    def at(self, sizes: Sizes) -> Fraction | None:
        """The value at a size that the setting allows, or None if this says nothing there."""
        if not self.is_for(sizes.N, sizes.T, sizes.D):
            return None
        exact = Sizes(*map(Fraction, sizes))
        low, high = self.span(exact)
        if not low <= exact.M <= high or (self.above and exact.M == low):
            return None
        try:
            return Fraction(self.value(exact))
        except ZeroDivisionError:  # the user knows the only message, and no rate is too high
            return None


def _model_i(s: Sizes) -> tuple[Formula, Formula]:
    return 1, s.K - 1


def _model_ii(s: Sizes) -> tuple[Formula, Formula]:
    return 2, s.K


def _up_to_half(s: Sizes) -> tuple[Formula, Formula]:
    return 2, (s.K + 1) / 2


def _nothing_known(s: Sizes) -> tuple[Formula, Formula]:
    return 0, 0


def _groups(s: Sizes) -> Formula:
    """How many groups of M + 1 it takes to cover the messages."""
    return ceiling(s.K / (s.M + 1))


def _theorem_2(s: Sizes) -> Formula:
    return 1 / (s.K - s.M + 1)


_BOTH, _ALL, _LINEAR, _LOWER = Quantity

# Where two results give the same quantity at one size they agree, and the first is cited.
# fmt: off
RESULTS = (
    # Table I, with the case that the paper leaves open filled in.
    Published("pcsi-i", _BOTH, lambda s: 1 / (s.K - s.M), _model_i, _THEOREM[1]),
    Published("pcsi-ii", _LINEAR, _theorem_2, _model_ii, _THEOREM[2]),
    Published("pcsi-ii", _ALL, _theorem_2, lambda s: ((s.K + 1) / 2, s.K), _THEOREM[2], above=True),
    Published("pcsi-ii", _LOWER, _theorem_2, _up_to_half, _THEOREM[2]),
    Published("pcsi-ii", _ALL, lambda s: 2 / s.K, _up_to_half, LU_JAFAR),
    Published("csi-i", _BOTH, lambda s: 1 / _groups(s), _model_i, _THEOREM[3]),
    Published("csi-ii", _BOTH, lambda s: 1, lambda s: (2, 2), _THEOREM[4]),
    Published("csi-ii", _BOTH, lambda s: Fraction(1, 2), lambda s: (3, s.K - 1), _THEOREM[4]),
    Published("csi-ii", _BOTH, lambda s: 1, lambda s: (s.K, s.K), _THEOREM[4]),

    # One server, in the other settings.
    Published("pcsi-any", _BOTH, lambda s: 1 / (s.K - 1), lambda s: (1, 1), _DERIVED),
    Published("pcsi-any", _BOTH, lambda s: 1 / (s.K - s.M + 1), _model_ii, _DERIVED),
    Published("pir", _BOTH, lambda s: 1 / s.K, _nothing_known, _SUN_JAFAR),
    Published("psi", _BOTH, lambda s: 1 / (s.K - s.M), _model_i, _KADHE),
    Published("si", _BOTH, lambda s: 1 / _groups(s), _model_i, _KADHE),
    Published("si", _BOTH, lambda s: s.D / (s.K - s.M), lambda s: (1, s.D - 1), _DEMANDS, "D"),

    # Several servers.
    Published("pir", _ALL, lambda s: Psi(1 / s.N, s.K), _nothing_known, _SUN_JAFAR, "N"),
    Published("pir", _ALL, lambda s: Psi(s.T / s.N, s.K), _nothing_known, _COLLUSION, "NT"),
    Published("psi", _ALL, lambda s: Psi(s.T / s.N, s.K - s.M), _model_i, _CHEN, "NT"),
    Published("si", _LOWER, lambda s: Psi(1 / s.N, _groups(s)), _model_i, _KADHE, "N"),
    Published("pcsi-i", _ALL, lambda s: Psi(1 / s.N, s.K - s.M), _model_i, _PCSI_SERVERS, "N"),
    Published(
        "pcsi-ii", _LOWER, lambda s: Psi(1 / s.N, s.K - s.M + 1), _model_ii, _PCSI_SERVERS, "N"
    ),
    *(
        Published(setting, _ALL, value, span, _CSI_SERVERS, "N", symmetric=True)
        for setting, value, span in (
            ("csi-i", lambda s: Psi(1 / s.N, _groups(s)), _model_i),
            ("csi-ii", lambda s: 1, lambda s: (2, 2)),
            ("csi-ii", lambda s: s.N / (s.N + 1), lambda s: (3, s.K - 1)),
            ("csi-ii", lambda s: 1, lambda s: (s.K, s.K)),
        )
    ),
)
# fmt: on
