"""The specification: conditions, lemmas and theorems as predicates.

>>> from pirspec import Params, Query, protocol
>>> from pirspec.theory import is_private, joint, leakage_bits
>>> in_the_open = protocol("csi-i")(lambda p, user, coins: Query([[(user.W, 1)]]))
>>> distribution = joint(in_the_open, Params(K=4, M=1, q=2))
>>> is_private(distribution, "csi-i"), leakage_bits(distribution, "csi-i")
(False, 2.0)

Each name is imported on first use, so that only the theorems load SymPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pirspec.theory.capacity import achieves_capacity, capacity_at, respects_converse
    from pirspec.theory.distribution import joint, prior
    from pirspec.theory.lemmas import lemma_1, lemma_2, ruled_out, serves_every_secret
    from pirspec.theory.privacy import (
        best_guess,
        blind_guess,
        is_private,
        leakage,
        leakage_bits,
        likelihood_ratio,
        maximal_leakage,
    )
    from pirspec.theory.rate import measured_rate
    from pirspec.theory.recoverability import decodes_correctly, is_recoverable
    from pirspec.theory.theorems import theorem_1, theorem_2, theorem_3, theorem_4

__all__ = [
    "achieves_capacity",
    "best_guess",
    "blind_guess",
    "capacity_at",
    "decodes_correctly",
    "is_private",
    "is_recoverable",
    "joint",
    "leakage",
    "leakage_bits",
    "lemma_1",
    "lemma_2",
    "likelihood_ratio",
    "maximal_leakage",
    "measured_rate",
    "prior",
    "respects_converse",
    "ruled_out",
    "serves_every_secret",
    "theorem_1",
    "theorem_2",
    "theorem_3",
    "theorem_4",
]

_MODULES = {
    "capacity": ("achieves_capacity", "capacity_at", "respects_converse"),
    "distribution": ("joint", "prior"),
    "lemmas": ("lemma_1", "lemma_2", "ruled_out", "serves_every_secret"),
    "privacy": (
        "best_guess",
        "blind_guess",
        "is_private",
        "leakage",
        "leakage_bits",
        "likelihood_ratio",
        "maximal_leakage",
    ),
    "rate": ("measured_rate",),
    "recoverability": ("decodes_correctly", "is_recoverable"),
    "theorems": ("theorem_1", "theorem_2", "theorem_3", "theorem_4"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
