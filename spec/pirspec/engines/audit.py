"""Checking that a protocol is a function of its arguments, which every engine relies on."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator
from functools import cached_property
from random import Random
from types import FrameType
from typing import Any

import attrs

from pirspec.engines import runs
from pirspec.engines.budget import Budget, HandDown
from pirspec.engines.case import Case
from pirspec.engines.reach import Reach, reach
from pirspec.engines.state import State
from pirspec.engines.tree import Descent, draw_limit
from pirspec.engines.vetting import objection
from pirspec.errors import ProtocolError
from pirspec.model.blame import MISTAKES, Site, fault
from pirspec.model.coins import Coins
from pirspec.model.protocol import Protocol, answer_symbols, as_received, make_query
from pirspec.model.user import User, draw_user, side_symbol

_RANDOMNESS = {
    "secrets": "secrets",
    "random.SystemRandom()": "secrets, or random.SystemRandom,",
    "random": "random",
    "_random": "random",
    "posix.urandom": "os.urandom",
    "nt.urandom": "os.urandom",
    "posix.getrandom": "os.getrandom",
    "uuid.uuid4": "uuid.uuid4",
    "numpy.random": "NumPy's random generator",
    "pirspec.model.coins.Coins.system": "Coins.system",
    "pirspec.model.coins.Coins.seeded": "Coins.seeded",
}


def _foreign(dotted: str) -> str | None:
    for prefix, name in _RANDOMNESS.items():
        if dotted == prefix or dotted.startswith(f"{prefix}."):
            return name
    return None


def _foreign_fault(name: str, site: Site) -> ProtocolError:
    return fault(
        site,
        f"this uses {name} in place of coins. The checker can only follow randomness that comes "
        "from the coins argument, seeded or not: use coins.bernoulli, coins.choice, "
        "coins.shuffled, coins.subset, coins.element or coins.nonzero.",
    )


@attrs.define(slots=False)
class Audit:
    """What reading a protocol's code shows."""

    protocol: Protocol

    @cached_property
    def whole(self) -> Reach:
        return reach(self.protocol.function, self.protocol.decode, self.protocol.answer)

    @cached_property
    def state(self) -> State:
        return State(self.whole)

    @cached_property
    def query_objection(self) -> HandDown | None:
        return objection(reach(self.protocol.function))

    @cached_property
    def later_steps(self) -> Reach:
        return reach(self.protocol.decode, self.protocol.answer)

    @cached_property
    def decoder_objection(self) -> HandDown | None:
        return objection(self.later_steps)

    @property
    def later_steps_see_state(self) -> bool:
        """Whether the answer function or the decoder can reach something that has changed."""
        return self.state.changed_within(self.later_steps)

    @cached_property
    def may_keep_state(self) -> bool:
        return bool(self.whole.changeable or self.query_objection or self.decoder_objection)

    def require_only_coins(self) -> None:
        uses = {_foreign(dotted): site for dotted, site in reversed(self.whole.library.items())}
        for name in _RANDOMNESS.values():
            if name in uses:
                raise _foreign_fault(name, uses[name])

    @contextlib.contextmanager
    def listening(self) -> Iterator[None]:
        """Catch randomness that reading cannot show, such as a library's own."""
        heard: list[tuple[str, Site]] = []
        files = self.whole.files

        def listen(frame: FrameType, event: str, callee: Any) -> None:
            if event == "c_call":
                module = callee.__module__ or type(callee.__self__).__module__
                name = _foreign(f"{module}.{callee.__name__}")
            else:
                name = _foreign(str(frame.f_globals.get("__name__")))
            caller: FrameType | None = frame
            while name and caller is not None and caller.f_code is not make_query.__code__:
                if caller.f_code.co_filename in files:
                    heard.append((name, (caller.f_code.co_filename, caller.f_lineno)))
                    return
                caller = caller.f_back

        previous = sys.getprofile()
        # A profiler written in C could not be put back, so it is left in place.
        usable = previous is None or callable(previous)
        if usable:
            sys.setprofile(listen)
        try:
            yield
        finally:
            if usable:
                sys.setprofile(previous)
            if heard:
                raise _foreign_fault(*heard[0])


@attrs.frozen
class Probe:
    """What a few trial runs show."""

    leaves: int
    """An estimate of the number of coin outcomes for one user."""
    terms: int
    """The size of the largest query."""


def finish_once(case: Case, user: User, query: Any) -> None:
    """Answer and decode on real values, to see what that changes. The engines judge the result."""
    protocol, p = case.protocol, case.p
    with contextlib.suppress(*MISTAKES):
        answer = answer_symbols(protocol, p, query, [p.field.one] * p.K)
        if protocol.decode is not None:
            Y = side_symbol(p, user, [p.field.one] * p.K)
            protocol.decode(p, user, as_received(protocol, p, query), answer, Y)


def probe(case: Case, audit: Audit, budget: Budget, *, finite: bool) -> Probe:
    """Run the protocol a few times, twice each. ``finite`` also looks for an endless tree."""
    audit.require_only_coins()
    p, random, limit = case.p, Random(0), draw_limit(case.p.K)
    secrets, state = Coins.seeded(p.field, "probe"), audit.state
    samples: list[tuple[runs.Recipe, Any]] = []
    leaves = terms = 0
    while len(samples) < 12 and len(samples) * terms < 20_000:
        user, descent = draw_user(case.setting.model, p, secrets), Descent(random, limit)
        query = make_query(case.protocol, p, user, Coins(p.field, descent.draw))
        budget.check()
        state.look()
        recipe: runs.Recipe = [user], descent.outcomes
        listen = len(samples) < 4 and audit.may_keep_state
        with audit.listening() if listen else contextlib.nullcontext():
            runs.require_same(case, recipe, [query])
        if finite:
            stubborn = Descent(random, limit, stubborn=True)
            make_query(case.protocol, p, user, Coins(p.field, stubborn.draw))
        samples.append((recipe, query))
        leaves, terms = leaves + descent.leaves, max(terms, runs.size(case, query))
    for recipe, query in samples[:4]:
        runs.require_same(case, recipe, [query])
        state.clear_caches()
        with state.as_found():
            runs.require_same(case, recipe, [query])
    if audit.later_steps.changeable:
        finish_once(case, user, query)
        state.look()
    budget.check()
    return Probe(-(-leaves // len(samples)), terms)
