"""Limits on time and memory, and the signals with which an engine gives up."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator
from math import inf

from pirspec.errors import Signal
from pirspec.model.blame import Site

MAX_STORED_BYTES = 200_000_000
"""For one table of queries. An engine holds three at most."""
MAX_GROWTH_BYTES = 900_000_000
"""For everything, the protocol's own data included, where the system reports it."""
_LEAST_PATIENCE = 4.5


class HandDown(Signal):
    """This engine cannot decide the case soundly. It is no Exception, so protocols pass it on."""

    def __init__(self, reason: str, site: Site | None = None) -> None:
        super().__init__(reason, site)
        self.reason = reason
        self.site = site


class TooLarge(HandDown):
    """The only obstacle is the amount of work."""

    def __init__(
        self, reason: str, site: Site | None = None, microseconds: int | None = None
    ) -> None:
        """``microseconds`` is a hopeful estimate of that work, if time alone would do."""
        super().__init__(reason, site)
        self.microseconds = microseconds


class OutOfTime(Signal):
    """The deadline has passed, or the memory is used up."""


class Budget:
    """A deadline, and the seconds that plans may count on.

    Engines plan from counts and ``seconds``, never from the clock, so that the same call takes the
    same route on a busy machine as on an idle one.
    """

    def __init__(
        self,
        timeout: float,
        progress: Callable[[float], None] | None = None,
        plan: float | None = None,
    ) -> None:
        self.seconds = min(timeout, plan or timeout)
        self.deadline = time.monotonic() + timeout
        self.patience = 0.75 * timeout
        """How long one call of the author's code may take."""
        self.paused = 0.0
        """The seconds spent in a debugger, which do not count."""
        self.progress = progress or (lambda fraction: None)
        self.cancelled = False
        self.memory: float = MAX_GROWTH_BYTES
        self.out_of_memory = False

    @staticmethod
    def unlimited(patience: float = 0.0) -> Budget:
        """For watching users' code for endless loops alone."""
        budget = Budget(inf)
        budget.memory, budget.patience = inf, max(patience, _LEAST_PATIENCE)
        return budget

    def left(self) -> float:
        return self.deadline + self.paused - time.monotonic()

    def check(self) -> None:
        """Call after each run and before using it: the protocol may have caught an interruption."""
        if self.cancelled or time.monotonic() > self.deadline + self.paused:
            raise OutOfTime

    @contextlib.contextmanager
    def share(self, fraction: float) -> Iterator[None]:
        """Allow only a part of what is left."""
        whole = self.seconds, self.deadline
        self.seconds *= fraction
        self.deadline -= (1 - fraction) * max(0.0, self.left())
        try:
            yield
        finally:
            self.seconds, self.deadline = whole

    def affords(self, microseconds: int) -> bool:
        return microseconds <= self.seconds * 1e6


def roughly(count: int) -> str:
    """A count of any size, in short.

    >>> roughly(1234), roughly(7 * 10**50), roughly(10**5000)
    ('about 1,234', 'about 7e50', 'over 1e300')
    """
    if count > 10**300:
        return "over 1e300"
    return f"about {count:,}" if count < 10**10 else f"about {count:.0e}".replace("+", "")
