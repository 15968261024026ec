"""The exhaustive engine: run the protocol for every (W, S, C) and every outcome of its coins.

Nothing is abstracted, so the only assumption is that each step is a function of its arguments.
``harness.party`` sees to that.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from pirspec.engines.frame import runs
from pirspec.engines.frame.case import Secret
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.laws import Law, Tally, capacity_for
from pirspec.engines.frame.recovery import Recovery
from pirspec.engines.frame.survey import Survey, Surveyor, decide_by_secret
from pirspec.engines.frame.tree import BadTree, Tree, draw_limit
from pirspec.engines.frame.verdict import Engine
from pirspec.harness.budget import HandDown
from pirspec.model import freeform
from pirspec.model.blame import defined_at, fault
from pirspec.model.coins import Coins
from pirspec.model.protocol import make_query
from pirspec.model.query import Query, trace_steps
from pirspec.model.user import User

ENGINE = Engine("exhaustive", "exhaustive")


def decide(job: Job) -> None:
    decide_by_secret(job, Exhaustive)


class Exhaustive(Surveyor):
    engine = ENGINE

    def __init__(self, job: Job, recover: bool) -> None:
        super().__init__(job, recover)
        self.recovery = Recovery(job)
        self._downloads: dict[Hashable, Fraction] = {}

    def cost(self) -> tuple[int, int, int]:
        p, rounds, terms = self.case.p, self.case.rounds, self.job.terms
        databases = 1 if self.recovery.formal else self.recovery.databases
        combining = 0 if rounds == 1 else rounds * self.job.leaves ** (rounds - 1)
        privacy = rounds * (8 + terms // 3) + combining
        return (p.q - 1) ** p.M * self.job.leaves, privacy, (4 + terms // 4) * databases

    def _users(self, secret: Secret) -> Iterator[list[User]]:
        nonzero = list(self.case.p.field)[1:]
        for S in self.case.supports(secret):
            for C in product(nonzero, repeat=len(S)):
                yield runs.users_of(self.case, secret.demands, dict(zip(S, C)))

    def _leaves(self, user: User) -> Iterator[tuple[Tree, Any, int, int]]:
        protocol, p, check = self.case.protocol, self.case.p, self.job.budget.check
        tree = Tree(draw_limit(p.K))
        coins = Coins(p.field, tree.draw)
        for _ in tree:
            query = make_query(protocol, p, user, coins)
            check()
            try:
                numerator, denominator = tree.weight()
            except BadTree as error:
                raise fault(defined_at(protocol.function), str(error)) from None
            yield tree, query, numerator, denominator

    def _later_rounds(self, users: Sequence[User]) -> Law:
        """Given S and C, the rounds are independent."""
        law = Law({(): 1}, 1)
        for user in users:
            tally = Tally(capacity_for(self.job.terms * self.case.rounds))
            for _, query, a, b in self._leaves(user):
                seen = runs.view(self.case, query)
                for earlier, count in law.counts.items():
                    tally.add((*earlier, seen), a * count, b)
            law = tally.law()
        return law

    def survey(self, secret: Secret) -> Survey:
        """Recovery is checked in the first round: every other is the first of another secret."""
        case, view, survey = self.case, runs.view, Survey(secret)
        tally = Tally(capacity_for(self.job.terms * case.rounds))
        number, next_kept = 0, 1
        kept: list[tuple[User, Any]] = []
        for user, *later_users in self._users(secret):
            later = self._later_rounds(later_users)
            for tree, query, a, b in self._leaves(user):
                seen, number = view(case, query), number + 1
                if later_users:
                    for rest, count in later.counts.items():
                        tally.add((seen, *rest), a * count, b * later.total)
                else:
                    tally.add(seen, a, b)
                if number == next_kept:
                    kept.append((user, query))
                    next_kept *= 2
                if self.recover and not self.recovery.by_algebra(user, query):
                    self._look_closer(survey, ([user], tree.outcomes()), query)
        if self.recover and not survey.doubt and self.job.parties.later_objection:
            # Open code shares its libraries with the user's step. Out of turn, whatever that
            # step has left in one belongs to another query.
            for user, query in kept:
                if self.recovery.miss(user, query):
                    raise runs.unrepeatable(case)
        survey.law = tally.law()
        self._measure(survey)
        return survey

    def _look_closer(self, survey: Survey, recipe: runs.Recipe, query: Any) -> None:
        try:
            miss = self.recovery.miss(recipe[0][0], query)
        except HandDown as doubt:
            survey.doubt = survey.doubt or doubt.with_traceback(None)
            return
        if miss:
            survey.failure, self.recover = miss.witness(self.case, recipe, query), False

    def _measure(self, survey: Survey) -> None:
        """The expected download of the first round."""
        case, sizes = self.case, dict[Any, int]()
        linear = case.protocol.answer is None
        for key, count in survey.law.counts.items():
            seen = key if case.rounds == 1 else key[0]
            size = (seen[0], seen[1:].count(None)) if linear else seen
            sizes[size] = sizes.get(size, 0) + count
        survey.scalar_linear = linear and all(s in (None, case.p.q) for s, _ in sizes)
        try:
            total = sum(count * self._download(size) for size, count in sizes.items())
        except HandDown:
            return
        survey.download = Fraction(total, survey.law.total)

    def _download(self, size: Any) -> Fraction:
        p = self.case.p
        if self.case.protocol.answer is None:
            return Fraction(size[1], len(trace_steps(p.field, Query([], size[0]))))
        if size not in self._downloads:
            self._downloads[size] = self.recovery.free_form_download(freeform.from_text(p, size))
        return self._downloads[size]

    def recipes(self, secret: Secret) -> Iterator[runs.Recipe]:
        for users in self._users(secret):
            yield from ((users, outcomes) for outcomes in self._outcomes(users))

    def _outcomes(self, users: Sequence[User]) -> Iterator[list[Any]]:
        for tree, *_ in self._leaves(users[0]):
            for later in self._outcomes(users[1:]) if users[1:] else [[]]:
                yield tree.outcomes() + later

    def chance(self, law: Law, queries: Sequence[Any]) -> Fraction:
        views = tuple(runs.view(self.case, query) for query in queries)
        return law[views[0] if self.case.rounds == 1 else views]
