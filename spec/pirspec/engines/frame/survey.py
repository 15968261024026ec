"""Deciding a case one secret at a time: the frame of the exhaustive and coefficient engines.

A protocol is private exactly if the law of the query is the same given every secret, so each law
is compared with the first. ``proved`` is set only after the last secret has been seen.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any, ClassVar

import attrs

from pirspec.engines.frame import runs
from pirspec.engines.frame.case import Secret
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.laws import Figures, Law, capacity_for
from pirspec.engines.frame.verdict import Engine
from pirspec.engines.frame.witness import Belief, FailedRecovery, Leak
from pirspec.harness.budget import HandDown, TooLarge, roughly

MAX_BELIEFS = 200


@attrs.define
class Survey:
    """All that one secret leads to."""

    secret: Secret
    law: Law = attrs.field(init=False)
    download: Fraction | None = None
    scalar_linear: bool = True
    failure: FailedRecovery | None = None
    doubt: HandDown | None = None
    """Why recovery is undecided for some run, if it is."""


class Surveyor(ABC):
    engine: ClassVar[Engine]

    def __init__(self, job: Job, recover: bool) -> None:
        self.job, self.case = job, job.case
        self.recover = recover
        """Whether recovery is still to be checked."""

    @abstractmethod
    def cost(self) -> tuple[int, int, int]:
        """Runs for one pair (W, S), and hopeful microseconds per run for privacy and recovery."""

    @abstractmethod
    def survey(self, secret: Secret) -> Survey: ...

    @abstractmethod
    def recipes(self, secret: Secret) -> Iterator[runs.Recipe]:
        """Concrete runs under the secret, from every part of its law."""

    @abstractmethod
    def chance(self, law: Law, queries: Sequence[Any]) -> Fraction:
        """The exact probability of these concrete queries."""

    def same(self, a: Law, b: Law) -> bool:
        return a == b

    def disjoint(self, keys: Iterable[Any]) -> bool:
        """Whether no query belongs to two of the keys."""
        return True


def decide_by_secret(job: Job, kind: type[Surveyor], *, all_or_nothing: bool = False) -> None:
    """Unless ``all_or_nothing``, it settles a part if the whole would take too long."""
    case, findings = job.case, job.findings
    surveyor = kind(job, findings.recoverability is None)
    count, privacy_cost, recovery_cost = surveyor.cost()
    count *= case.situations
    cores = job.workers.width if job.workers else 1
    if all_or_nothing and not job.budget.affords(count * (privacy_cost + recovery_cost)):
        raise TooLarge(f"it would take {roughly(count)} runs")
    if surveyor.recover and not job.budget.affords(count * (privacy_cost + recovery_cost) // cores):
        if findings.privacy is None and job.budget.affords(count * privacy_cost // cores):
            job.note(kind.engine, TooLarge("deciding recovery would take too long"))
            surveyor.recover = False
        privacy_cost += recovery_cost * surveyor.recover
    secrets: Iterable[Secret] = case.secrets()
    each = int(count * case.blind_guess) * privacy_cost + 1
    if not (complete := job.budget.affords(count * privacy_cost // cores)):
        # A proof is out of reach, but two secrets are enough for a refutation.
        few = min(12, int(min(job.budget.seconds / 8, 1.0) * 1e6) // each)
        secrets = case.drawn_secrets(few) if few > 1 else []

    comparison, done = _Comparison(surveyor), 0
    download: Fraction | None = Fraction(0)
    scalar_linear, doubted = True, False
    for survey in _surveys(surveyor, secrets, share=max(1, 100_000 // each)):
        weight = case.weight(survey.secret)
        comparison.add(survey.secret, survey.law, weight)
        if survey.failure and findings.recoverability is None:
            findings.recoverability = kind.engine.recovery(survey.failure)
        if survey.doubt and not doubted and findings.recoverability is None:
            job.note(kind.engine, survey.doubt)
            doubted = True
        if download is not None:
            download = None if survey.download is None else download + weight * survey.download
        scalar_linear &= survey.scalar_linear
        done += weight
        job.budget.progress(done / case.situations)
    if done != case.situations:
        assert not complete
        raise TooLarge(f"it would take {roughly(count)} runs")
    comparison.conclude()
    if findings.recoverability is None and surveyor.recover and not doubted:
        findings.recoverability = kind.engine.recovery(None)
    if download is not None:
        findings.download, findings.scalar_linear = download / done, scalar_linear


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
        if surveys and survey.law == surveys[-1].law:
            survey.law = surveys[-1].law  # one object is sent once
        surveys.append(survey)
    return surveys


class _Comparison:
    """Compares laws with the first. From the first that differs on, it gathers the figures."""

    def __init__(self, surveyor: Surveyor) -> None:
        self.surveyor, self.case, self.job = surveyor, surveyor.case, surveyor.job
        self.first: tuple[Secret, Law] | None = None
        self.alike = self.heaviest = 0
        self.listed: list[tuple[Secret, Fraction | None]] = []
        self.leak: Leak | None = None
        self.queries: Sequence[Any] = ()
        self.overall = Fraction(0)  # the leak's query: its probability times case.situations
        self.figures: Figures | None = None

    def add(self, secret: Secret, law: Law, weight: int) -> None:
        self.first = self.first or (secret, law)
        if self.leak is None and not self.surveyor.same(self.first[1], law):
            self._found(self.first, (secret, law))
        chance = None
        if self.leak is None:
            self.alike, self.heaviest = self.alike + weight, max(self.heaviest, weight)
        else:
            chance = self.surveyor.chance(law, self.queries)
            self.overall += weight * chance
            if self.figures is not None:
                self.figures.add(law, weight, weight)
                if len(self.figures.mixture) > capacity_for(self.job.terms * self.case.rounds):
                    self.figures = None
        if len(self.listed) <= MAX_BELIEFS:
            self.listed.append((secret, chance))

    def _found(self, first: tuple[Secret, Law], other: tuple[Secret, Law]) -> None:
        if self.job.workers is not None:
            here = type(self.surveyor)(self.job, recover=False)
            if not all(here.same(here.survey(secret).law, law) for secret, law in (first, other)):
                raise HandDown("the code does not do the same in every process")
        self.leak, self.queries = self._witness(first, other)
        usual = self.surveyor.chance(first[1], self.queries)
        self.listed = [(secret, usual) for secret, _ in self.listed]
        self.overall = self.alike * usual
        self.figures = Figures()
        self.figures.add(first[1], self.alike, self.heaviest)
        if self.job.findings.privacy is None:
            self.job.findings.privacy = self.surveyor.engine.leaks(self.leak, self.case.blind_guess)

    def _witness(self, *pair: tuple[Secret, Law]) -> tuple[Leak, Sequence[Any]]:
        """A query that is likelier under one secret, by as large a factor as a short look finds."""
        best: tuple[Fraction, runs.Recipe, list[Any], list[Belief]] | None = None
        for order in (pair, pair[::-1]):
            for tried, recipe in enumerate(self.surveyor.recipes(order[0][0])):
                if best and (best[0] == 0 or tried * self.job.terms > 5_000):
                    break
                if (queries := runs.replay(self.case, recipe)) is None:
                    raise runs.unrepeatable(self.case)
                self.job.budget.check()
                a, b = (self.surveyor.chance(law, queries) for _, law in order)
                if a > b and (best is None or b / a < best[0]):
                    beliefs = [self._belief(s, x) for (s, _), x in zip(order, (a, b))]
                    best = b / a, recipe, queries, beliefs
        if best is None:
            raise HandDown("two secrets have different laws, but no query was found to show it")
        _, recipe, queries, beliefs = best
        return leak_witness(self.job, recipe, queries, beliefs), queries

    def _belief(self, secret: Secret, chance: Fraction, overall: Fraction | None = None) -> Belief:
        posterior = self.case.weight(secret) * chance / overall if overall else None
        return Belief(secret, chance, self.case.prior(secret), posterior)

    def conclude(self) -> None:
        """Call once every secret has been added."""
        findings, engine, blind = self.job.findings, self.surveyor.engine, self.case.blind_guess
        if self.leak is None:
            findings.privacy = findings.privacy or engine.private(blind)
            return
        a, b = (self._belief(x.secret, x.probability, self.overall) for x in self.leak.secrets)
        listed = self.listed if len(self.listed) <= MAX_BELIEFS else []
        beliefs = tuple(self._belief(s, x or Fraction(0), self.overall) for s, x in listed)
        leak = attrs.evolve(self.leak, secrets=(a, b), beliefs=beliefs)
        figures = self.figures
        exact = figures.result() if figures and self.surveyor.disjoint(figures.mixture) else None
        if findings.privacy is None or findings.privacy.best_guess is None:
            findings.privacy = engine.leaks(leak, blind, exact)


def leak_witness(
    job: Job, recipe: runs.Recipe, queries: Sequence[Any], pair: Sequence[Belief]
) -> Leak:
    first, *later = (runs.seen(job.case, query) for query in queries)
    run = runs.describe(job.case, recipe)
    return Leak(query=first, later_queries=tuple(later), secrets=(pair[0], pair[1]), run=run)
