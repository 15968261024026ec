"""Telling the author which draw makes a proof take too many runs, and what to write instead."""

from __future__ import annotations

import sys
import traceback
from collections import defaultdict
from math import log2
from random import Random
from typing import Any, NamedTuple

from pirspec.engines.frame.job import Job
from pirspec.engines.frame.tree import Descent, draw_limit
from pirspec.harness.budget import TooLarge, roughly
from pirspec.model import draws
from pirspec.model.blame import Site, authors_site, defined_at, is_ours

_MASK = "For a random mask, draw with coins.element(), only add to it, and send its zeros too"
_ONCE = "To deal indices out, shuffle them once with coins.shuffled, and cut that list into rows"
_MENDS = {
    "bernoulli": _MASK,
    "choice": f"{_MASK}. {_ONCE}",
    "subset": _ONCE,
    "shuffled": (
        "Shuffle only indices or part numbers, each once. List the rows in a fixed order, or draw "
        "the place of the demand's row with coins.choice"
    ),
    "until": "Draw from the allowed values at once, with coins.choice or coins.subset",
}
"""By the method of the coins."""
_BITS_TO_MENTION = 16


class Call(NamedTuple):
    """A method of the coins, and the author's line that calls it."""

    method: str
    site: Site


class TracedDescent(Descent):
    """A descent that notes how much each of the author's calls multiplies the runs."""

    def __init__(self, job: Job, random: Random) -> None:
        case = job.case
        super().__init__(random, draw_limit(case.p.K * case.instance.L) * case.rounds)
        self._home = defined_at(case.protocol.function)
        self._of_parts = "shuffled", case.instance.L, 0
        self._bits: dict[Call, float] = defaultdict(float)

    def draw(self, space: draws.Space) -> Any:
        if space != self._of_parts:  # which needs no mend, since one engine follows it
            frames = list(traceback.walk_stack(sys._getframe()))[::-1]
            codes = [frame.f_code for frame, _ in frames]
            methods = (x.co_name for x in codes if x.co_name in _MENDS and is_ours(x.co_filename))
            if method := next(methods, None):
                stack = [(frame.f_code.co_filename, line) for frame, line in frames]
                self._bits[Call(method, authors_site(stack, self._home))] += log2(draws.size(space))
        return super().draw(space)

    def costliest(self) -> Call | None:
        """The call that multiplies the runs the most, if that is by much."""
        heavy = {call: bits for call, bits in self._bits.items() if bits >= _BITS_TO_MENTION}
        return max(heavy, key=heavy.__getitem__, default=None)


def too_many_runs(count: int, microseconds: int, call: Call | None = None) -> TooLarge:
    reason = f"it would take {roughly(count)} runs"
    if call is None:
        return TooLarge(reason, microseconds=microseconds)
    reason += f", to try each outcome of this coins.{call.method}. {_MENDS[call.method]}"
    return TooLarge(reason, call.site, microseconds)
