"""How to check: all that a caller may choose, but for the targets, the setting and the sizes."""

import attrs

from pirspec.algebra.integers import plain, shown
from pirspec.engines.decide import METHODS
from pirspec.errors import InputError
from pirspec.model.seconds import seconds

MAX_ROUNDS = 16
MAX_JOBS = 256
MAX_SEED_DIGITS = 4_300
"""As many as Python reads by default, from a command line or from JSON."""
_SEEDS = 10**MAX_SEED_DIGITS


@attrs.frozen
class Options:
    method: str = "auto"
    timeout: float = attrs.field(default=60.0, converter=seconds)
    seed: int = attrs.field(default=0, converter=plain)
    rounds: int = attrs.field(default=1, converter=plain)
    jobs: int | None = attrs.field(default=None, converter=plain)

    def __attrs_post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"{self.method!r} is no method. Use one of {', '.join(METHODS)}.")
        jobs = 1 if self.jobs is None else self.jobs
        for name, value, most in (("rounds", self.rounds, MAX_ROUNDS), ("jobs", jobs, MAX_JOBS)):
            if type(value) is not int or not 1 <= value <= most:
                raise InputError(
                    f"{name} must be a whole number from 1 to {most}, not {shown(value)}."
                )
        if type(self.seed) is not int or abs(self.seed) >= _SEEDS:
            raise InputError(
                f"the seed must be a whole number of at most {MAX_SEED_DIGITS:,} digits, "
                f"not {shown(self.seed)}."
            )
