"""What every engine is handed."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import attrs

from pirspec.engines.frame.case import Case
from pirspec.engines.frame.verdict import Engine, Findings, Note
from pirspec.harness.budget import Budget, HandDown, TooLarge
from pirspec.harness.parties import Parties
from pirspec.harness.party import Observed
from pirspec.harness.watchdog import watched
from pirspec.harness.workers import Lost, Workers, pack, unpacked
from pirspec.model.blame import place
from pirspec.model.draws import Space


@attrs.define
class Job:
    case: Case
    """Each step of its protocol runs in one of the ``parties``."""
    parties: Parties
    budget: Budget
    workers: Workers | None = None
    findings: Findings = attrs.Factory(Findings)
    leaves: int = 1
    """An estimate of the number of coin outcomes for one user."""
    terms: int = 1
    """The size of the largest queries that trial runs gave, for all the servers together."""
    spaces: set[Space] = attrs.Factory(set)
    """The sample spaces from which the protocol drew in the trial runs."""
    asymmetry: HandDown | None = None
    """Why the case has no symmetry, if that was looked into."""

    @staticmethod
    def of(case: Case, budget: Budget, parties: Parties | None = None) -> Job:
        """Without ``parties``, they are copies of the case's own protocol."""
        parties = parties or Parties.of(case.protocol, case.setting)
        with watched(Budget.unlimited(budget.patience), parties.files, 0):
            protocol = parties.at(case.p, budget)
        return Job(attrs.evolve(case, protocol=protocol, setting=parties.setting), parties, budget)

    def watched(self) -> contextlib.AbstractContextManager[None]:
        """Guard against endless loops. An honest call may take longer the larger K is."""
        return watched(self.budget, self.parties.files, self.case.p.K**2 * 1e-4)

    def note(self, engine: Engine, why: HandDown) -> None:
        note = Note(engine.name, why.reason, place(why.site) if why.site else None)
        self.findings.too_large = isinstance(why, TooLarge)
        if isinstance(why, TooLarge) and why.microseconds is not None:
            seconds = min(why.microseconds, 10**30) / 1e6
            self.findings.least_seconds = min(seconds, self.findings.least_seconds or seconds)
        if note not in self.findings.notes:
            self.findings.notes.append(note)

    def ran_out(self, engine: Engine) -> None:
        self.note(
            engine, HandDown(f"the {'memory' if self.budget.out_of_memory else 'time'} ran out")
        )
        if self.budget.out_of_memory:  # it is free again, for the next engine
            self.budget.cancelled = self.budget.out_of_memory = False

    def spread(self, function: Callable[[Job, Any], Any], shares: Iterable[Any]) -> Iterator[Any]:
        """``function(job, share)`` for each share, in order, on the workers if there are any."""
        if self.workers is None:
            yield from (function(self, share) for share in shares)
            return
        fixed = pack(self.parties), question(self.case), self.terms
        tasks = ((*fixed, self.budget.left(), function, share) for share in shares)
        for outcome in self.workers.map(_do_share, tasks, self.budget):
            if isinstance(outcome, Lost):
                raise HandDown(outcome.reason)
            result, observed = outcome
            self.parties.merge(observed)
            yield result


def question(case: Case) -> tuple[Any, ...]:
    """All of a case but its code, which travels to workers as source."""
    return case.p, case.rounds, case.seed, case.symmetry


def case_in(parties: Parties, question: tuple[Any, ...]) -> Case:
    p, *rest = question
    return Case(parties.public, p, parties.public_setting, *rest)


def _do_share(
    packed: bytes,
    question: tuple[Any, ...],
    terms: int,
    seconds: float,
    function: Callable[[Job, Any], Any],
    share: Any,
) -> tuple[Any, list[Observed]]:
    with unpacked(packed) as parties:
        job = Job.of(case_in(parties, question), Budget(seconds), parties)
        job.terms = terms
        with job.watched():
            result = function(job, share)
            parties.conclude()
        return result, parties.observed
