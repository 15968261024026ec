"""Whether a download that some protocol has is the least over its field.

The game is limited here by steps, never by the clock, so the answer is the same on every machine.
"""

from fractions import Fraction
from functools import lru_cache

from pirspec.bounds.finding import Bound, best_bound, for_steps
from pirspec.converses.secrets import TooLarge
from pirspec.model.params import Params
from pirspec.model.setting import SettingProgram

STEPS = 25_000
"""Enough for each bundled cell that the game settles with K <= 6 at q = 2, or K <= 5 at q = 3."""

MAX_DATABASES = 256
"""Where q to the power K is larger, so few steps would seldom finish the game."""


@lru_cache(maxsize=256)
def bound_beside(
    program: SettingProgram, p: Params, download: Fraction | int, steps: int = STEPS
) -> Bound | None:
    """The best bound for all protocols over p's field that comes cheaply, up to this download."""
    if p.N > 1 or program.refusal(p):
        return None
    limit = for_steps(steps if p.q**p.K <= MAX_DATABASES else 0)
    try:
        return best_bound(program, p.K, p.M, p.q, p.D, limit=limit, enough=download)
    except TooLarge:
        return None
