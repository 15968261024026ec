"""Theorems 1 to 4 in SymPy. K and M may each be a symbol, an expression or an integer.

>>> theorem_1(K, M), theorem_1(K, 2), theorem_1(5, 2)
(1/(K - M), 1/(K - 2), 1/3)

The formulas are those of ``published``.
"""

from sympy import Eq, Expr, Integer, Piecewise, symbols, sympify, true

from pirspec.algebra.integers import plain
from pirspec.errors import InputError
from pirspec.theory.capacity import allowed
from pirspec.theory.published import RESULTS, Formula, Quantity, Sizes

K, M, N, T, D = SYMBOLS = Sizes(*symbols("K M N T D", integer=True, positive=True))


def theorem_1(K: Formula = K, M: Formula = M) -> Formula:
    """PIR-PCSI-I: the capacity and the scalar-linear capacity, for 1 <= M <= K - 1."""
    return _one_server("pcsi-i", Quantity.BOTH, K, M)


def theorem_2(K: Formula = K, M: Formula = M) -> Formula:
    """PIR-PCSI-II: the scalar-linear capacity, for 2 <= M <= K.

    It is the capacity too for M > (K + 1)/2. For smaller M it is a lower bound on the capacity,
    which the paper conjectures to be tight, and which is not: see :func:`pcsi_ii_capacity`.
    """
    return _one_server("pcsi-ii", Quantity.SCALAR_LINEAR, K, M)


def theorem_3(K: Formula = K, M: Formula = M) -> Formula:
    """PIR-CSI-I: the capacity and the scalar-linear capacity, for 1 <= M <= K - 1."""
    return _one_server("csi-i", Quantity.BOTH, K, M)


def theorem_4(K: Formula = K, M: Formula = M) -> Formula:
    """PIR-CSI-II: the capacity and the scalar-linear capacity, for 2 <= M <= K."""
    return _one_server("csi-ii", Quantity.BOTH, K, M)


def pcsi_ii_capacity(K: Formula = K, M: Formula = M) -> Formula:
    """PIR-PCSI-II over all protocols: Lu and Jafar's value, and then Theorem 2's."""
    return _one_server("pcsi-ii", Quantity.CAPACITY, K, M)


def uncoded_ws_private(K: Formula = K, M: Formula = M) -> Formula:
    """The (W,S)-private capacity with M whole messages known: Kadhe et al., in Remark 2."""
    return _one_server("psi", Quantity.BOTH, K, M)


def _one_server(setting: str, quantity: Quantity, K: Formula, M: Formula) -> Formula:
    """The results on one quantity, as one expression. Two numbers must be in range."""
    K, M, *_ = sizes = Sizes(_exact(K), _exact(M))
    if K.is_Integer and M.is_Integer:
        allowed(setting, sizes)
    points, spans = [], []
    for result in RESULTS:
        if (result.setting, result.quantity, result.several) == (setting, quantity, ""):
            value, (low, high) = sympify(result.value(sizes)), result.span(sizes)
            if len(set(result.span(SYMBOLS))) == 1:
                points.append((value, Eq(M, low)))
            else:
                spans.append((value, M > low if result.above else M <= high))
    # The results cover the setting's range between them, so the last needs no condition.
    *cases, (last, _) = points + spans
    return Piecewise(*cases, (last, true))


def _exact(size: Formula) -> Formula:
    if type(number := plain(size)) is int:
        return Integer(number)
    if isinstance(size, Expr) and (size.is_Integer or size.free_symbols):
        return size
    raise InputError(f"K and M must be whole numbers or SymPy symbols, not {size!r}.")
