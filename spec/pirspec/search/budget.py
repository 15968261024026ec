"""Limits on work. Running out raises, so it cannot be mistaken for having found nothing."""

from math import inf
from time import monotonic


class OutOfTime(Exception):
    """The deadline has passed."""


class OutOfSteps(Exception):
    """One attempt has used up its steps."""


class Budget:
    """A deadline, and the steps left to the current attempt."""

    def __init__(self, seconds: float = inf) -> None:
        self.deadline = monotonic() + seconds
        self.steps = inf

    def spend(self) -> None:
        if monotonic() > self.deadline:
            raise OutOfTime
        self.steps -= 1
        if self.steps < 0:
            raise OutOfSteps
