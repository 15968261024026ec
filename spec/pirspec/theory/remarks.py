"""Remarks 1 to 6, each as the paper claims it, with the sizes at which the claim is false."""

from collections.abc import Callable

import attrs
from sympy import Eq, false

from pirspec.errors import InputError
from pirspec.model.placement import Model
from pirspec.theory.theorems import (
    Formula,
    theorem_1,
    theorem_2,
    theorem_3,
    theorem_4,
    uncoded_w_private,
    uncoded_ws_private,
)

Condition = Callable[[Formula, Formula], Formula]


def remark_1(K: Formula, M: Formula) -> Formula:
    """For (W,S)-privacy, one combination of M messages is worth as much as the M messages."""
    return Eq(theorem_1(K, M), uncoded_ws_private(K, M))


def remark_2(K: Formula, M: Formula) -> Formula:
    """For (W,S)-privacy, M - 1 other messages do no better than their combination with X_W."""
    return uncoded_ws_private(K, M - 1) <= theorem_2(K, M)


def remark_3(K: Formula, M: Formula) -> Formula:
    """For W-privacy too, one combination of M messages is worth as much as the M messages."""
    return Eq(theorem_3(K, M), uncoded_w_private(K, M))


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
    """A remark, by the paper's number.

    >>> remark(6).counterexamples(10)
    [(3, 2)]
    """
    remarks = {
        1: Remark(remark_1, Model.I),
        2: Remark(remark_2, Model.II),
        3: Remark(remark_3, Model.I),
        # Both downloads are 2.
        4: Remark(remark_4, Model.I, lambda K, M: Eq(M, K - 2)),
        5: Remark(remark_5, Model.II),
        # M = K - 1 is also M = 2, where Theorem 4 gives 1 and Theorem 2 gives 1/2.
        6: Remark(remark_6, Model.II, lambda K, M: Eq(K, 3) & Eq(M, 2)),
    }
    if number not in remarks:
        raise InputError(f"the paper has no Remark {number!r}. Use a number from 1 to 6.")
    return remarks[number]
