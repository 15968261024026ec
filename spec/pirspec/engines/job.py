"""What every engine is handed."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import attrs

from pirspec.engines.audit import Audit
from pirspec.engines.budget import Budget, HandDown, TooLarge
from pirspec.engines.case import Case
from pirspec.engines.verdict import Engine, Findings, Note
from pirspec.engines.watchdog import watched
from pirspec.engines.workers import Lost, Workers, pack, unpacked
from pirspec.model.blame import place


@attrs.define
class Job:
    case: Case
    audit: Audit
    budget: Budget
    workers: Workers | None = None
    findings: Findings = attrs.Factory(Findings)
    leaves: int = 1
    terms: int = 1
    """``leaves`` and ``terms`` are those of the Probe."""

    def watched(self) -> contextlib.AbstractContextManager[None]:
        """Guard against endless loops. An honest call may take longer the larger K is."""
        return watched(self.budget, self.audit.whole.files, self.case.p.K**2 * 1e-4)

    def note(self, engine: Engine, why: HandDown) -> None:
        note = Note(engine.name, why.reason, place(why.site) if why.site else None)
        self.findings.too_large = isinstance(why, TooLarge)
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
        fixed = pack(self.case.protocol), self.case.question, self.terms
        tasks = ((*fixed, self.budget.left(), function, share) for share in shares)
        for result in self.workers.map(_do_share, tasks, self.budget):
            if isinstance(result, Lost):
                raise HandDown(result.reason)
            yield result


def _do_share(
    packed: bytes,
    question: tuple[Any, ...],
    terms: int,
    seconds: float,
    function: Callable[[Job, Any], Any],
    share: Any,
) -> Any:
    with unpacked(packed) as audit:
        job = Job(Case(audit.protocol, *question), audit, Budget(seconds), terms=terms)
        with job.watched():
            return function(job, share)
