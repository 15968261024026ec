"""The exhaustive engine: run the protocol for every (W, S, C) and every outcome of its coins.

Nothing is abstracted, so the only assumption is that the protocol is a function of its arguments.
Code that could keep state has every run repeated, from the state in which it was found. Other code
has some runs repeated.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from pirspec.engines import runs
from pirspec.engines.audit import finish_once
from pirspec.engines.budget import HandDown
from pirspec.engines.case import Secret
from pirspec.engines.job import Job
from pirspec.engines.laws import Law, Tally, capacity_for
from pirspec.engines.recovery import Recovery
from pirspec.engines.survey import Survey, Surveyor, decide_by_secret
from pirspec.engines.tree import BadTree, Tree, draw_limit
from pirspec.engines.verdict import Engine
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
        self.recovery = Recovery(job.case, job.audit, job.budget)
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
        """Only the first round is audited. Every other is the first round of some other secret."""
        case, view, survey = self.case, runs.view, Survey(secret)
        tally = Tally(capacity_for(self.job.terms * case.rounds))
        suspect, state, number = self.job.audit.may_keep_state, self.job.audit.state, 0
        kept: list[tuple[runs.Recipe, list[Any]]] = []
        for user, *later_users in self._users(secret):
            later = self._later_rounds(later_users)
            for tree, query, a, b in self._leaves(user):
                seen, number = view(case, query), number + 1
                if later_users:
                    for rest, count in later.counts.items():
                        tally.add((seen, *rest), a * count, b * later.total)
                else:
                    tally.add(seen, a, b)
                if suspect:
                    with state.as_found():
                        runs.require_same(case, ([user], tree.outcomes()), [query])
                if not number & (number - 1):
                    kept.append((([user], tree.outcomes()), [query]))
                if self.recover and not self.recovery.by_algebra(user, query):
                    self._look_closer(survey, ([user], tree.outcomes()), query)
        if state.look():  # the repeats did not put this back
            state.reset()
            self.recovery = Recovery(case, self.job.audit, self.job.budget)
            self.recover |= survey.failure is not None
            return self.survey(secret)
        state.clear_caches()
        for recipe, queries in reversed(kept):
            # Out of order: a decoder must not depend on the query having just been made.
            recheck = suspect and self.recover and not survey.doubt
            if recheck and self.recovery.miss(recipe[0][0], queries[0]):
                raise runs.unrepeatable(case)
            runs.require_same(case, recipe, queries)
        if state.site:
            survey.restless = state.restless(lambda: self._repeat(kept))
        survey.law = tally.law()
        self._measure(survey)
        return survey

    def _repeat(self, kept: list[tuple[runs.Recipe, list[Any]]]) -> None:
        for recipe, (query,) in kept:
            runs.replay(self.case, recipe)
            finish_once(self.case, recipe[0][0], query)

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
