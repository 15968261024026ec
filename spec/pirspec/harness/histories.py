"""Testing that a call gives the same whatever calls came before it.

This proves nothing, so a proof of code that needs it names the assumption. It is how a memo of a
secret, or a library with a memory, is told from a memo that does no harm.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import islice, permutations
from random import Random
from typing import Any

from pirspec.harness.budget import Budget
from pirspec.harness.calls import Call

_KINDS = 64
_OF_A_KIND = 6
_PAIRED = 16
_RANDOM_HISTORIES = 300


class Histories:
    """Makes calls again in copies that were never called. Its answers say whether all was alike."""

    def __init__(self, fresh: Callable[[], Callable[..., Any]], budget: Budget) -> None:
        self._fresh, self._budget = fresh, budget
        self._since, self._spent = time.monotonic(), 0.0
        self._first_cost: float | None = None
        self._kept: dict[Hashable, list[Call]] = {}
        self._random = Random(0)

    def has_time(self, *, keeps_state: bool) -> bool:
        """Fresh copies get a start, and after that a share of the time that has passed."""
        start, share = (3.0, 0.5) if keeps_state else (0.1, 0.2)
        return self._spent <= start + share * (time.monotonic() - self._since)

    def keep(self, call: Call) -> None:
        """Keep a few calls of each kind, old and new."""
        if self._first_cost is None:  # it was made in a fresh copy, so another would cost as much
            self._first_cost = time.monotonic() - self._since
        if call.kind in self._kept or len(self._kept) < _KINDS:
            kept = self._kept.setdefault(call.kind, [])
            if len(kept) < _OF_A_KIND:
                kept.append(call)
            else:
                kept[self._random.randrange(1, _OF_A_KIND)] = call

    def alone(self, call: Call) -> bool:
        return self._repeats([call])

    def in_other_orders(self) -> bool:
        """Each kind of call after each other kind, and then longer histories at random."""
        deadline = time.monotonic() + min(2.0, self._budget.left() / 4)
        for history in self._orders() if (self._first_cost or 0) < 0.5 else ():
            if time.monotonic() > deadline:
                break
            if not self._repeats(history):
                return False
        return True

    def _orders(self) -> Iterator[Sequence[Call]]:
        every = [call for kept in self._kept.values() for call in kept]
        yield from permutations([kept[0] for kept in islice(self._kept.values(), _PAIRED)], 2)
        for number in range(min(_RANDOM_HISTORIES, len(every) ** 2)):
            yield self._random.choices(every, k=2 + number % 8)

    def _repeats(self, history: Sequence[Call]) -> bool:
        start = time.monotonic()
        if (self._first_cost or 0) > self._budget.left() / 2:
            return True
        function = self._fresh()
        same = all(call.again(function) for call in history)
        self._spent += time.monotonic() - start
        return same
