"""Trying the engines on one case, strongest first, until each question has its answer."""

from __future__ import annotations

from collections.abc import Callable

import attrs

from pirspec.engines import confirming, second_opinion
from pirspec.engines.coefficients import engine as coefficients
from pirspec.engines.exhaustive import engine as exhaustive
from pirspec.engines.frame.case import Case
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.probe import probe
from pirspec.engines.frame.verdict import Caution, Engine, Findings, Status
from pirspec.engines.frame.witness import Leak
from pirspec.engines.indices import engine as indices
from pirspec.engines.jobs import job_for
from pirspec.engines.labels import engine as labels
from pirspec.engines.sampled import engine as sampled
from pirspec.engines.sums import engine as sums
from pirspec.engines.supports import engine as supports
from pirspec.harness.budget import Budget, HandDown, OutOfTime
from pirspec.harness.parties import Parties
from pirspec.harness.watchdog import watched
from pirspec.harness.workers import Workers
from pirspec.model.blame import place

METHODS = ("auto", "exhaustive", "symbolic", "sampled")
EXACT = "exact"
"""As auto, without sampling."""

# Each engine's share of the time that is left, unless it is the last.
_ENGINES: tuple[tuple[Engine, Callable[[Job], None], float], ...] = (
    (indices.ENGINE, indices.decide, 0.75),
    (sums.ENGINE, sums.decide, 0.95),
    (labels.ENGINE, labels.decide, 0.95),
    (supports.ENGINE, supports.decide, 0.9),
    (coefficients.ENGINE, coefficients.decide, 0.9),
    (exhaustive.ENGINE, exhaustive.decide, 0.9),
    (sampled.ENGINE, sampled.decide, 1.0),
)
_FOR_MASKS = {sums.ENGINE: sums.decide, labels.ENGINE: labels.decide}
_SECONDS_FOR_FIGURES = 4.0
_SECONDS_TO_CONFIRM = 5.0
"""Even past the deadline, or a failure that was found in time would be lost."""
_VERDICTS = "privacy", "recoverability"


def decide(
    case: Case,
    method: str,
    budget: Budget,
    workers: Workers | None = None,
    parties: Parties | None = None,
) -> Findings:
    """Whatever can be settled in time. A protocol that breaks the interface raises."""
    job = job_for(case, budget, parties)
    job.workers, findings = workers, job.findings
    with job.parties.explaining():
        _try_engines(job, method)
        if _proved(findings):
            with watched(Budget.unlimited(budget.patience), job.parties.files, 0):
                job.parties.conclude()
    _withdraw_doubted(job)
    findings.digest = job.parties.digest
    findings.warnings += map(Caution, job.parties.warnings)
    if _proved(findings):
        trusted = job.parties.assumptions().items()
        findings.assumptions += (Caution(text, site and place(site)) for text, site in trusted)
    else:
        findings.assumptions.clear()
    return findings


def _proved(findings: Findings) -> list[str]:
    verdicts = ((name, getattr(findings, name)) for name in _VERDICTS)
    return [name for name, verdict in verdicts if verdict and verdict.status is Status.PROVED]


def _try_engines(job: Job, method: str) -> None:
    budget, findings = job.budget, job.findings
    try:
        with job.watched():
            probe(job, finite=method != "sampled")
    except OutOfTime:
        job.ran_out(Engine("trial runs", method))
        return
    chosen = [
        step
        for step in _ENGINES
        if method in ("auto", step[0].method) or (method == EXACT and step[0] != sampled.ENGINE)
    ]
    for engine, run, share in chosen:
        if engine == sampled.ENGINE:
            _withdraw_doubted(job)
        if findings.privacy and findings.recoverability:
            lacks_figures = (
                isinstance(findings.privacy.witness, Leak) and findings.privacy.best_guess is None
            )
            if engine == sampled.ENGINE or not lacks_figures:
                continue
            budget.seconds = min(budget.seconds, _SECONDS_FOR_FIGURES)
        before = attrs.evolve(findings)
        with budget.share(1.0 if engine == chosen[-1][0] else share):
            _attempt(job, engine, run)
        _confirm(job, engine, before)


def _attempt(job: Job, engine: Engine, action: Callable[[Job], None]) -> bool:
    """Whether the action ran to its end. If not, a note says why."""
    try:
        with job.watched():
            action(job)
    except HandDown as why:
        job.note(engine, why)
    except OutOfTime:
        job.ran_out(engine)
    else:
        return True
    return False


def _confirm(job: Job, engine: Engine, before: Findings) -> None:
    """Keep what the engine has added to the findings only if it is confirmed."""
    findings = job.findings
    new = [name for name in _VERDICTS if getattr(findings, name) is not getattr(before, name)]
    witnesses = [found for name in new if (found := getattr(findings, name).witness)]
    is_rewritten = engine == indices.ENGINE

    def confirm(job: Job) -> None:
        if engine in _FOR_MASKS and len(witnesses) < len(new):
            second_opinion.require(job, _FOR_MASKS[engine])
        for found in witnesses:
            confirming.witness(job, found, engine.name)
        if is_rewritten and len(witnesses) < len(new):
            confirming.rewriting(job)
        if engine == supports.ENGINE:
            confirming.rewriting(job, supports.prove)

    budget = Budget(max(job.budget.left(), _SECONDS_TO_CONFIRM), plan=job.budget.seconds)
    budget.patience = max(budget.patience, job.budget.patience)
    if new and not _attempt(attrs.evolve(job, budget=budget), engine, confirm):
        for name in (*_VERDICTS, "download", "scalar_linear"):
            setattr(findings, name, getattr(before, name))
    elif is_rewritten and "privacy" in _proved(findings):
        findings.warnings.clear()  # this engine hands down if the order of a set reaches the query


def _withdraw_doubted(job: Job) -> None:
    """Privacy rests on the setting and the user's step, and recoverability on everything."""
    for party in job.parties:
        if party.observed.doubt is None:
            continue
        for name in _proved(job.findings):
            if name == "recoverability" or party not in (job.parties.server, job.parties.decoder):
                verdict = getattr(job.findings, name)
                job.note(Engine(verdict.engine, verdict.method), HandDown(*party.observed.doubt))
                setattr(job.findings, name, None)
                job.findings.is_doubted = True
