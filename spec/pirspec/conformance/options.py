"""How to check: all that a caller may choose, but for the targets and the sizes."""

import attrs

from pirspec.engines.decide import METHODS
from pirspec.errors import InputError
from pirspec.model.setting import Setting

MAX_ROUNDS = 16
MAX_JOBS = 256


@attrs.frozen
class Options:
    setting: Setting | None = None
    method: str = "auto"
    timeout: float = 60.0
    seed: int = 0
    rounds: int = 1
    jobs: int | None = None

    def __attrs_post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"{self.method!r} is no method. Use one of {', '.join(METHODS)}.")
        if not isinstance(self.timeout, int | float) or not self.timeout > 0:
            raise InputError(f"the timeout must be a positive number of seconds: {self.timeout!r}.")
        jobs = 1 if self.jobs is None else self.jobs
        for name, value, most in (("rounds", self.rounds, MAX_ROUNDS), ("jobs", jobs, MAX_JOBS)):
            if type(value) is not int or not 1 <= value <= most:
                raise InputError(f"{name} must be a whole number from 1 to {most}, not {value!r}.")
        if type(self.seed) is not int:
            raise InputError(f"the seed must be a whole number, not {self.seed!r}.")
