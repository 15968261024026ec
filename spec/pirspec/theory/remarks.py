"""Remarks 1 to 6, each as the paper claims it.

Remarks 1 and 3 are about protocols, so they compare two that are given. The others are about the
formulas, and come with the sizes at which they are false.
"""

from collections.abc import Callable
from fractions import Fraction

import attrs
from sympy import Eq, false

from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.model.placement import Model
from pirspec.model.protocol import Protocol
from pirspec.model.registered import as_protocol
from pirspec.theory.capacity import capacity_at
from pirspec.theory.distribution import joint
from pirspec.theory.privacy import is_private
from pirspec.theory.published import Formula
from pirspec.theory.rate import measured_rate
from pirspec.theory.recoverability import is_recoverable, is_recoverable_by_rank
from pirspec.theory.theorems import theorem_1, theorem_2, theorem_3, theorem_4, uncoded_ws_private

Condition = Callable[[Formula, Formula], Formula]


def remark_1(coded: Protocol | str, uncoded: Protocol | str, p: Params) -> bool:
    """For (W,S)-privacy, one combination of M messages is worth as much as the M messages."""
    return _both_reach("psi", p, proved_rate(coded, p, "pcsi-i"), proved_rate(uncoded, p, "psi"))


def remark_2(K: Formula, M: Formula) -> Formula:
    """For (W,S)-privacy, M - 1 other messages do no better than their combination with X_W."""
    return uncoded_ws_private(K, M - 1) <= theorem_2(K, M)


def remark_3(coded: Protocol | str, uncoded: Protocol | str, p: Params) -> bool:
    """For W-privacy too, one combination of M messages is worth as much as the M messages."""
    return _both_reach("si", p, proved_rate(coded, p, "csi-i"), proved_rate(uncoded, p, "si"))


def proved_rate(protocol: Protocol | str, p: Params, setting: str) -> Fraction | None:
    """The measured rate, or None unless the protocol is private and recoverable in the setting."""
    protocol = as_protocol(protocol)
    law = joint(protocol, p, setting)
    recovers = (
        is_recoverable(protocol, p, law) if protocol.answer else is_recoverable_by_rank(p, law)
    )
    return measured_rate(protocol, p, law) if recovers and is_private(law) else None


def _both_reach(setting: str, p: Params, coded: Fraction | None, uncoded: Fraction | None) -> bool:
    """Two poor protocols may tie as well, so the uncoded one must be the best of its kind."""
    best = capacity_at(setting, p, scalar_linear=False)
    return best is not None and coded == uncoded == best.value


def remark_4(K: Formula, M: Formula) -> Formula:
    """In Model I, hiding S is free at M = K - 1 and costs something at every other M."""
    return _free_only_where(Eq(M, K - 1), theorem_1(K, M), theorem_3(K, M))


def remark_5(K: Formula, M: Formula) -> Formula:
    """In Model II, W-privacy costs two messages at most."""
    return 1 / theorem_4(K, M) <= 2


def remark_6(K: Formula, M: Formula) -> Formula:
    """In Model II, hiding S is free at M = K and M = K - 1 and costs something at every other M."""
    return _free_only_where(Eq(M, K) | Eq(M, K - 1), theorem_2(K, M), theorem_4(K, M))


def _free_only_where(free: Formula, hiding_both: Formula, hiding_W: Formula) -> Formula:
    return (free & Eq(hiding_both, hiding_W)) | (~free & (hiding_both < hiding_W))


@attrs.frozen
class Remark:
    """A claim over a model's range of M, and where it fails."""

    claim: Condition
    model: Model
    exception: Condition = lambda K, M: false

    def counterexamples(self, largest_K: int) -> list[tuple[int, int]]:
        """Every (K, M) up to a size at which the claim is false."""
        return [
            (K, M)
            for K in range(2, largest_K + 1)
            for M in self.model.M_range(K)
            if not self.claim(K, M)
        ]


def remark(number: int) -> Remark:
    """A remark about the formulas, by the paper's number.

    >>> remark(6).counterexamples(10)
    [(3, 2)]
    """
    remarks = {
        2: Remark(remark_2, Model.II),
        # Both downloads are 2.
        4: Remark(remark_4, Model.I, lambda K, M: Eq(M, K - 2)),
        5: Remark(remark_5, Model.II),
        # M = K - 1 is also M = 2, where Theorem 4 gives 1 and Theorem 2 gives 1/2.
        6: Remark(remark_6, Model.II, lambda K, M: Eq(K, 3) & Eq(M, 2)),
    }
    if number not in remarks:
        raise InputError(
            f"there is no Remark {number!r} about the formulas. Use 2, 4, 5 or 6, "
            "or give two protocols to remark_1 or remark_3."
        )
    return remarks[number]
