"""Trying the engines on one case, strongest first, until each question has its answer."""

from __future__ import annotations

from collections.abc import Callable

from pirspec.engines import exhaustive
from pirspec.engines.audit import Audit, probe
from pirspec.engines.budget import Budget, HandDown, OutOfTime
from pirspec.engines.case import Case
from pirspec.engines.job import Job
from pirspec.engines.sampled import engine as sampled
from pirspec.engines.symbolic import coefficients, indices
from pirspec.engines.tree import UNREPEATABLE
from pirspec.engines.verdict import Engine, Findings
from pirspec.engines.witness import Leak
from pirspec.engines.workers import Workers
from pirspec.errors import ProtocolError
from pirspec.model.blame import fault

METHODS = ("auto", "exhaustive", "symbolic", "sampled")
EXACT = "exact"
"""As auto, without sampling."""

# Each engine's share of the time that is left, unless it is the last.
_ENGINES: tuple[tuple[Engine, Callable[[Job], None], float], ...] = (
    (indices.ENGINE, indices.decide, 0.75),
    (coefficients.ENGINE, coefficients.decide, 0.9),
    (exhaustive.ENGINE, exhaustive.decide, 0.9),
    (sampled.ENGINE, sampled.decide, 1.0),
)
_SECONDS_FOR_FIGURES = 4.0


def decide(
    case: Case,
    method: str,
    budget: Budget,
    workers: Workers | None = None,
    audit: Audit | None = None,
) -> Findings:
    """Whatever can be settled in time. A protocol that breaks the interface raises."""
    job = Job(case, audit or Audit(case.protocol), budget, workers)
    try:
        _try_engines(job, method)
    except ProtocolError as error:
        # Or a second check would take what this one left behind for constants.
        job.audit.state.look()
        job.audit.state.reset()
        if job.audit.state.site and UNREPEATABLE in str(error):
            raise fault(job.audit.state.site, UNREPEATABLE) from None
        raise
    return job.findings


def _try_engines(job: Job, method: str) -> None:
    case, budget, findings = job.case, job.budget, job.findings
    try:
        with job.watched():
            trial = probe(case, job.audit, budget, finite=method != "sampled")
    except OutOfTime:
        job.ran_out(Engine("trial runs", method))
        return
    job.leaves, job.terms = trial.leaves, trial.terms
    chosen = [
        step
        for step in _ENGINES
        if method in ("auto", step[0].method) or (method == EXACT and step[0] != sampled.ENGINE)
    ]
    for engine, run, share in chosen:
        if engine == chosen[-1][0]:
            share = 1.0
        if findings.privacy and findings.recoverability:
            lacks_figures = (
                isinstance(findings.privacy.witness, Leak) and findings.privacy.best_guess is None
            )
            if engine == sampled.ENGINE or not lacks_figures:
                break
            budget.seconds = min(budget.seconds, _SECONDS_FOR_FIGURES)
        try:
            with budget.share(share), job.watched():
                run(job)
        except HandDown as why:
            job.note(engine, why)
        except OutOfTime:
            job.ran_out(engine)
