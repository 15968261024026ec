"""Limits on work. Running out raises, so it cannot be mistaken for having found nothing."""

from math import inf
from time import monotonic


class OutOfTime(Exception):
    """The deadline has passed, or all the steps are used."""


class OutOfSteps(Exception):
    """One attempt has used up its steps."""


class Effort:
    """A deadline, the steps left in all, and those left to the current attempt."""

    def __init__(self, seconds: float = inf, total: float = inf) -> None:
        self.total = total
        self.deadline = monotonic() + seconds
        self.steps = inf

    def spend(self) -> None:
        self.total -= 1
        if self.total < 0 or monotonic() > self.deadline:
            raise OutOfTime
        self.steps -= 1
        if self.steps < 0:
            raise OutOfSteps
