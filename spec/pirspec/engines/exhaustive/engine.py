"""The exhaustive engine: run the protocol in every situation, on every outcome of its coins.

Nothing is abstracted, so the only assumption is that each step is a function of its arguments.
``harness.party`` sees to that.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from operator import itemgetter
from typing import Any

from pirspec.engines.frame import real_runs
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.laws import Law, Tally, table_limit
from pirspec.engines.frame.priors import Reader, prior_of
from pirspec.engines.frame.recovery import Recovery
from pirspec.engines.frame.secret import Secret
from pirspec.engines.frame.survey import Survey, Surveyor, decide_by_secret
from pirspec.engines.frame.tree import BadTree, Tree, draw_limit
from pirspec.engines.frame.verdict import Engine
from pirspec.harness.budget import HandDown
from pirspec.model.blame import defined_at, fault
from pirspec.model.coins import Coins
from pirspec.model.instance import Queries, Sent
from pirspec.model.query import Query, trace_steps
from pirspec.model.user import User

ENGINE = Engine("exhaustive", "exhaustive")


def decide(job: Job) -> None:
    decide_by_secret(job, Exhaustive)


class Exhaustive(Surveyor):
    """The keys of its laws are tuples of views: round by round, and server by server."""

    engine = ENGINE

    def __init__(self, job: Job, recover: bool) -> None:
        super().__init__(job, recover)
        self.prior, self.instance = prior_of(Reader(job)), job.case.instance
        self.recovery = Recovery(job)
        self._limit = table_limit(job.terms * job.case.rounds)
        self._downloads: dict[Hashable, Fraction] = {}

    def cost(self) -> tuple[int, int, int]:
        case, terms, leaves = self.case, self.job.terms, self.job.leaves
        databases = 1 if self.recovery.formal else self.recovery.databases
        combining = 0 if case.rounds == 1 else case.rounds * leaves ** (case.rounds - 1)
        privacy = case.rounds * (8 + terms // 3) + combining + case.coalition_count - 1
        return leaves, privacy, (4 + terms // 4) * databases * case.instance.L

    def _leaves(self, user: User) -> Iterator[tuple[Tree, Queries, int, int]]:
        p, check = self.case.p, self.job.budget.check
        tree = Tree(draw_limit(p.K * self.instance.L))
        coins = Coins(p.field, tree.draw)
        for _ in tree:
            queries = self.instance.queries(user, coins)
            check()
            try:
                numerator, denominator = tree.weight()
            except BadTree as error:
                raise fault(defined_at(self.case.protocol.function), str(error)) from None
            yield tree, queries, numerator, denominator

    def _views(self, seen: Sequence[Sent]) -> tuple[Hashable, ...]:
        return tuple([real_runs.view(self.instance, sent) for sent in seen])

    def _later_rounds(self, users: Sequence[User]) -> Law:
        """Given the users, the rounds are independent."""
        law = Law({(): 1}, 1)
        for user in users:
            tally = Tally(self._limit)
            for _, queries, a, b in self._leaves(user):
                views = self._views(queries)
                for earlier, count in law.counts.items():
                    tally.add(earlier + views, a * count, b)
            law = tally.law()
        return law

    def survey(self, secret: Secret) -> Survey:
        """Recovery is checked in the first round: every other is the first of another secret."""
        survey, tally = Survey(secret), Tally(self._limit)
        number, next_kept = 0, 1
        kept: list[tuple[User, Queries]] = []
        for (user, *later_users), c, d in self.prior.situations(secret):
            later = self._later_rounds(later_users)
            for tree, queries, a, b in self._leaves(user):
                views, number = self._views(queries), number + 1
                for rest, count in later.counts.items():
                    tally.add(views + rest, a * c * count, b * d * later.total)
                if number == next_kept:
                    kept.append((user, queries))
                    next_kept *= 2
                if self.recover and not self.recovery.by_algebra(user, queries):
                    self._look_closer(survey, real_runs.Recipe([user], tree.outcomes()), queries)
        if self.recover and not survey.doubt and self.job.parties.later_objection:
            # Open code shares its libraries with the user's step. Out of turn, whatever that
            # step has left in one belongs to another query.
            for user, queries in kept:
                if self.recovery.miss(user, queries):
                    raise real_runs.unrepeatable(self.case)
        law = tally.law()
        survey.laws = [self._seen_by(servers, law) for servers in self.case.coalitions]
        self._measure(survey, law)
        return survey

    def _seen_by(self, servers: Sequence[int], law: Law) -> Law:
        N = self.case.p.N
        if len(servers) == N:
            return law
        places = [start + n for start in range(0, N * self.case.rounds, N) for n in servers]
        part = (
            itemgetter(*places) if len(places) > 1 else itemgetter(slice(places[0], places[0] + 1))
        )
        tally = Tally(self._limit)
        for views, count in law.counts.items():
            tally.add(part(views), count, 1)
        return tally.law()

    def _look_closer(self, survey: Survey, recipe: real_runs.Recipe, queries: Queries) -> None:
        try:
            miss = self.recovery.miss(recipe.user, queries)
        except HandDown as doubt:
            survey.doubt = survey.doubt or doubt.with_traceback(None)
            return
        if miss:
            survey.failure, self.recover = miss.witness(self.case, recipe, queries), False

    def _measure(self, survey: Survey, law: Law) -> None:
        """The expected download of the first round, from all the servers."""
        p, is_linear, sizes = self.case.p, self.instance.is_linear, dict[Any, int]()
        for views, count in law.counts.items():
            for view in views[: p.N]:
                size = (view[0], view[1:].count(None)) if is_linear else view
                sizes[size] = sizes.get(size, 0) + count
        survey.scalar_linear = (
            is_linear and self.instance.L == 1 and all(s in (None, p.q) for s, _ in sizes)
        )
        try:
            total = sum(count * self._download(size) for size, count in sizes.items())
        except HandDown:
            return
        survey.download = Fraction(total, law.total)

    def _download(self, size: Any) -> Fraction:
        if self.instance.is_linear:
            subfield, rows = size
            return Fraction(
                rows, len(trace_steps(self.case.p.field, Query([], subfield))) * self.instance.L
            )
        if size not in self._downloads:
            self._downloads[size] = self.recovery.free_form_download(size)
        return self._downloads[size]

    def recipes(self, secret: Secret) -> Iterator[real_runs.Recipe]:
        for users, _, _ in self.prior.situations(secret):
            yield from (real_runs.Recipe(users, outcomes) for outcomes in self._outcomes(users))

    def _outcomes(self, users: Sequence[User]) -> Iterator[list[Any]]:
        for tree, *_ in self._leaves(users[0]):
            for later in self._outcomes(users[1:]) if users[1:] else [[]]:
                yield tree.outcomes() + later

    def chance(self, law: Law, seen: Sequence[Sent]) -> Fraction:
        return law[self._views(seen)]
