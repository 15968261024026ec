"""Deciding a case one secret at a time: the frame of the exhaustive and coefficient engines.

A protocol is private exactly if, for every set of T servers, the law of what they see is the same
given every secret. ``proved`` is set only after the last secret has been seen.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any, ClassVar

import attrs

from pirspec.engines.frame import real_runs
from pirspec.engines.frame.comparison import Comparisons
from pirspec.engines.frame.costly import Call, too_many_runs
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.laws import Law
from pirspec.engines.frame.priors import Prior
from pirspec.engines.frame.secret import Secret
from pirspec.engines.frame.verdict import Engine
from pirspec.engines.frame.witness import FailedRecovery
from pirspec.harness.budget import HandDown, TooLarge
from pirspec.model.instance import Sent


@attrs.define
class Survey:
    """All that one secret leads to."""

    secret: Secret
    laws: list[Law] = attrs.Factory(list)
    """Of what each of the case's coalitions sees."""
    download: Fraction | None = None
    scalar_linear: bool = True
    failure: FailedRecovery | None = None
    doubt: HandDown | None = None
    """Why recovery is undecided for some run, if it is."""


class Surveyor(ABC):
    engine: ClassVar[Engine]
    prior: Prior

    def __init__(self, job: Job, recover: bool) -> None:
        self.job, self.case = job, job.case
        self.recover = recover
        """Whether recovery is still to be checked."""
        self.costliest: Call | None = None
        """The draw to mend if the runs are too many, where ``cost`` has found one."""

    @abstractmethod
    def cost(self) -> tuple[int, int, int]:
        """Runs for one situation, and hopeful microseconds per run for privacy and recovery."""

    @abstractmethod
    def survey(self, secret: Secret) -> Survey: ...

    @abstractmethod
    def recipes(self, secret: Secret) -> Iterator[real_runs.Recipe]:
        """Concrete runs under the secret, from every part of its law."""

    @abstractmethod
    def chance(self, law: Law, seen: Sequence[Sent]) -> Fraction:
        """The exact probability that a coalition sees these concrete queries."""

    def same(self, a: Law, b: Law) -> bool:
        return a == b

    def disjoint(self, keys: Iterable[Any]) -> bool:
        """Whether no view belongs to two of the keys."""
        return True

    def laws_here(self, secret: Secret) -> list[Law]:
        """From this process, for a secret that a worker has surveyed."""
        return type(self)(self.job, recover=False).survey(secret).laws


def decide_by_secret(job: Job, kind: type[Surveyor], *, all_or_nothing: bool = False) -> None:
    """Unless ``all_or_nothing``, it settles a part if the whole would take too long."""
    findings, surveyor = job.findings, kind(job, job.findings.recoverability is None)
    prior = surveyor.prior
    secrets, each, too_large = _plan(surveyor, all_or_nothing=all_or_nothing)
    comparisons, done, total = Comparisons(surveyor), 0, prior.total
    download: Fraction | None = Fraction(0)
    scalar_linear, doubted = True, False
    for survey in _surveys(surveyor, secrets, share=max(1, 100_000 // each)):
        weight = prior.weight(survey.secret)
        comparisons.add(survey.secret, survey.laws)
        if survey.failure and findings.recoverability is None:
            findings.recoverability = kind.engine.does_not_recover(survey.failure)
        if survey.doubt and not doubted and findings.recoverability is None:
            job.note(kind.engine, survey.doubt)
            doubted = True
        if download is not None:
            download = None if survey.download is None else download + weight * survey.download
        scalar_linear &= survey.scalar_linear
        done += weight
        job.budget.progress(done / total)
    if done != total:
        assert too_large
        raise too_large
    comparisons.conclude()
    if findings.recoverability is None and surveyor.recover and not doubted:
        findings.recoverability = kind.engine.recovers()
    if download is not None:
        findings.download, findings.scalar_linear = download / done, scalar_linear
        findings.wanted = prior.wanted


def _plan(
    surveyor: Surveyor, *, all_or_nothing: bool
) -> tuple[Iterable[Secret], int, TooLarge | None]:
    """The secrets to survey, the microseconds for each, and why if they are not all."""
    job, prior, symmetry = surveyor.job, surveyor.prior, surveyor.case.symmetry
    count, privacy_cost, recovery_cost = surveyor.cost()
    count *= prior.size
    cores = job.workers.width if job.workers else 1

    def affords(cost: int) -> bool:
        return job.budget.affords(count * cost // cores)

    whole = privacy_cost + recovery_cost * surveyor.recover
    too_large = too_many_runs(count, count * whole, surveyor.costliest)
    if not affords(whole):
        if all_or_nothing:
            raise too_large
        if job.findings.privacy is None and affords(privacy_cost):
            reason = "deciding recovery would take too long"
            job.note(surveyor.engine, TooLarge(reason, microseconds=count * whole))
            surveyor.recover, whole = False, privacy_cost
    share = symmetry.blind_guess(surveyor.case.rounds) if symmetry else Fraction(1, job.case.p.K)
    each = int(count * share) * whole + 1
    if affords(whole):
        return prior.secrets(), each, None
    # A proof is out of reach, but two secrets are enough for a refutation.
    few = min(12, int(min(job.budget.seconds / 8, 1.0) * 1e6) // each)
    if not (secrets := prior.some_secrets(few) if few > 1 else []):
        raise too_large
    return secrets, each, too_large


def _surveys(surveyor: Surveyor, secrets: Iterable[Secret], share: int) -> Iterator[Survey]:
    job, waiting = surveyor.job, iter(secrets)
    if job.workers is None:
        yield from map(surveyor.survey, waiting)
        return
    shares = iter(lambda: list(islice(waiting, share)), [])
    tasks = ((type(surveyor), surveyor.recover, secrets) for secrets in shares)
    for surveys in job.spread(_survey_share, tasks):
        yield from surveys


def _survey_share(job: Job, task: tuple[type[Surveyor], bool, list[Secret]]) -> list[Survey]:
    kind, recover, secrets = task
    surveyor, surveys = kind(job, recover), list[Survey]()
    for secret in secrets:
        survey = surveyor.survey(secret)
        if surveys and survey.laws == surveys[-1].laws:
            survey.laws = surveys[-1].laws  # one object is sent once
        surveys.append(survey)
    return surveys
