"""Comparing the laws that different secrets give, and making a witness of a difference."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import attrs

from pirspec.engines.frame import real_runs
from pirspec.engines.frame.case import Case, Servers, seen_by
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.laws import Figures, Law, Leakage, Tally, table_limit
from pirspec.engines.frame.priors import Prior
from pirspec.engines.frame.secret import Secret
from pirspec.engines.frame.verdict import Engine
from pirspec.engines.frame.witness import Belief, Leak
from pirspec.harness.budget import HandDown
from pirspec.model.instance import Sent

MAX_BELIEFS = 200


class Source(Protocol):
    """What a comparison needs of a ``survey.Surveyor``."""

    job: Job
    prior: Prior

    @property
    def engine(self) -> Engine: ...
    def recipes(self, secret: Secret) -> Iterator[real_runs.Recipe]: ...
    def chance(self, law: Law, seen: Sequence[Sent]) -> Fraction: ...
    def same(self, a: Law, b: Law) -> bool: ...
    def disjoint(self, keys: Any) -> bool: ...
    def laws_here(self, secret: Secret) -> list[Law]: ...


class Given(NamedTuple):
    """The law of what a coalition sees, given one value of one hidden thing."""

    secret: Secret
    law: Law
    weight: int
    members: Sequence[Secret]
    """The whole secrets that have this value. Without ``hide_each`` that is the secret itself."""


class Comparisons:
    """A comparison for each coalition and each hidden thing. The verdict is that of the worst."""

    def __init__(self, source: Source) -> None:
        self.source, self.case = source, source.job.case
        self.each: dict[tuple[int, int | None], _Comparison] = {}
        self.has_witness = False
        self.waiting: dict[Secret, tuple[list[Tally], list[Secret]]] = {}
        """With ``hide_each``, the law given one value is a mixture, whole only at the end."""

    def add(self, secret: Secret, laws: Sequence[Law]) -> None:
        weight, parts = self.source.prior.weight(secret), self.source.prior.parts(secret)
        if len(parts) == 1:
            self._compare([Given(secret, law, weight, [secret]) for law in laws])
            return
        limit = table_limit(self.source.job.terms * self.case.rounds) // len(parts)
        for part in parts:
            tallies, members = self.waiting.setdefault(part, ([Tally(limit) for _ in laws], []))
            members.append(secret)
            for tally, law in zip(tallies, laws):
                tally.add_law(law, weight)

    def _compare(self, givens: Sequence[Given]) -> None:
        for number, given in enumerate(givens):
            key = number, given.secret.position
            if key not in self.each:
                self.each[key] = _Comparison(self.source, number)
            self.each[key].add(given, needs_witness=not self.has_witness)
            self.has_witness |= self.each[key].leak is not None

    def conclude(self) -> None:
        """Call once every secret has been added."""
        findings, engine, prior = self.source.job.findings, self.source.engine, self.source.prior
        for part, (tallies, members) in self.waiting.items():
            weight = sum(map(prior.weight, members))
            self._compare([Given(part, tally.law(), weight, members) for tally in tallies])
        every = list(self.each.values())
        varying = [x.likeliest for x in every if x.likeliest < prior.total]
        blind = Fraction(max(varying, default=prior.total), prior.total)
        findings.blind_guess = blind
        leaking = [x for x in every if x.differs]
        if not leaking:
            findings.privacy = findings.privacy or engine.private(blind)
        elif findings.privacy is None or findings.privacy.best_guess is None:
            leakages = [x.leakage() for x in leaking]
            known = [leakage for leakage in leakages if leakage is not None]
            worst = Leakage.worst(known, blind) if len(known) == len(leakages) else None
            leak = next(x for x in leaking if x.leak).finished()
            findings.privacy = engine.leaks(leak, blind, worst)


class _Comparison:
    """Compares laws with the first. From the first that differs on, it gathers the figures."""

    def __init__(self, source: Source, coalition: int) -> None:
        self.source, self.job, self.case = source, source.job, source.job.case
        self.coalition, self.servers = coalition, self.case.coalitions[coalition]
        self.first: Given | None = None
        self.differs = False
        self.alike = self.likeliest = 0
        self.listed: list[tuple[Given, Fraction]] = []
        """The first few secrets, less their laws, with the probability of the leak's view."""
        self.leak: Leak | None = None
        self.seen: Sequence[Sent] = ()
        self.overall = Fraction(0)  # the leak's view: its probability times the prior's total
        self.figures: Figures | None = None

    def add(self, given: Given, *, needs_witness: bool) -> None:
        self.first = self.first or given
        if not self.differs and not self.source.same(self.first.law, given.law):
            self.differs, self.figures = True, Figures()
            self.figures.add(self.first.law, self.alike, self.likeliest)
            if needs_witness:
                self._found(self.first, given)
        self.likeliest = max(self.likeliest, given.weight)
        self.alike += given.weight * (not self.differs)
        chance = self.source.chance(given.law, self.seen) if self.leak else Fraction(0)
        if self.leak:
            self.overall += given.weight * chance
        if self.figures is not None:
            self.figures.add(given.law, given.weight, given.weight)
            if len(self.figures.mixture) > table_limit(self.job.terms * self.case.rounds):
                self.figures = None
        if len(self.listed) <= MAX_BELIEFS:
            self.listed.append((given._replace(law=self.first.law), chance))

    def _found(self, first: Given, other: Given) -> None:
        if self.job.workers is not None and not all(map(self._holds_here, (first, other))):
            raise HandDown("the code does not do the same in every process")
        self.leak, self.seen = self._witness(first, other)
        usual = self.source.chance(first.law, self.seen)
        self.listed = [(given, usual) for given, _ in self.listed]
        self.overall = self.alike * usual
        if self.job.findings.privacy is None:
            self.job.findings.privacy = self.source.engine.leaks(
                self.leak, self.job.findings.blind_guess
            )

    def _holds_here(self, given: Given) -> bool:
        tally = Tally(2 * len(given.law.counts) + 1)
        for member in given.members:
            tally.add_law(
                self.source.laws_here(member)[self.coalition], self.source.prior.weight(member)
            )
        return self.source.same(tally.law(), given.law)

    def _witness(self, *pair: Given) -> tuple[Leak, Sequence[Sent]]:
        """A view that is likelier under one secret, by as large a factor as a short look finds."""
        best: tuple[Fraction, real_runs.Recipe, list[Sent], list[Belief]] | None = None
        for order in (pair, pair[::-1]):
            recipes = (x for member in order[0].members for x in self.source.recipes(member))
            for tried, recipe in enumerate(recipes):
                if best and (best[0] == 0 or tried * self.job.terms > 5_000):
                    break
                if (sent := real_runs.replay(self.case, recipe)) is None:
                    raise real_runs.unrepeatable(self.case)
                self.job.budget.check()
                seen = seen_by(self.servers, sent)
                a, b = (self.source.chance(given.law, seen) for given in order)
                if a > b and (best is None or b / a < best[0]):
                    best = b / a, recipe, seen, list(map(self._belief, order, (a, b)))
        if best is None:
            raise HandDown("two secrets have different laws, but no query was found to show it")
        _, recipe, seen, beliefs = best
        return leak_witness(self.case, recipe, self.servers, seen, beliefs), seen

    def _belief(self, given: Given, chance: Fraction, overall: Fraction | None = None) -> Belief:
        posterior = given.weight * chance / overall if overall else None
        return Belief(
            given.secret, chance, Fraction(given.weight, self.source.prior.total), posterior
        )

    def finished(self) -> Leak:
        """The leak, with what the servers believe after it."""
        assert self.leak is not None
        total = self.source.prior.total
        a, b = (
            attrs.evolve(x, posterior=x.prior * total * x.probability / self.overall)
            for x in self.leak.secrets
        )
        listed = self.listed if len(self.listed) <= MAX_BELIEFS else []
        beliefs = tuple(self._belief(given, chance, self.overall) for given, chance in listed)
        return attrs.evolve(self.leak, secrets=(a, b), beliefs=beliefs)

    def leakage(self) -> Leakage | None:
        figures = self.figures
        return figures.result() if figures and self.source.disjoint(figures.mixture) else None


def leak_witness(
    case: Case,
    recipe: real_runs.Recipe,
    servers: Servers,
    seen: Sequence[Sent],
    pair: Sequence[Belief],
) -> Leak:
    first, *later = map(real_runs.seen, seen)
    run = real_runs.describe(case, recipe)
    return Leak(
        query=first,
        later_queries=tuple(later),
        secrets=(pair[0], pair[1]),
        run=run,
        servers=servers,
    )
