"""Faulty protocols that must be caught, and odd but sound ones that must be proved.

To see one fail: ``pirspec check tests.gallery.order:demand_first -K 3 -M 2 -q 3``.
"""

from tests.gallery import (
    arithmetic,
    decoders,
    labels,
    masks,
    nonlinear,
    order,
    own_settings,
    randomness,
    rare,
    sound,
    spreading,
    stand_ins,
    uncoded,
)
from tests.gallery.exhibit import EXHIBITS

__all__ = [
    "EXHIBITS",
    "arithmetic",
    "decoders",
    "labels",
    "masks",
    "nonlinear",
    "order",
    "own_settings",
    "randomness",
    "rare",
    "sound",
    "spreading",
    "stand_ins",
    "uncoded",
]
