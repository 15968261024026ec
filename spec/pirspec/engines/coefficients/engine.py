"""The symbolic-coefficient engine: every (W, S), with C and the drawn elements left unknown.

Why it is sound. The code is closed (``closedness``), so it acts on a Term as on the real value
(``scalars``). One leaf of the symbolic tree therefore stands for the real runs with every value of
its unpinned unknowns, and ``cosets`` gives their exact law. Laws are compared exactly. Recovery is
an identity in the unknowns, which holds for all their values.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import islice
from random import Random
from typing import Any

import attrs

from pirspec.engines.frame import runs
from pirspec.engines.frame.case import Secret
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.laws import Law, Tally, capacity_for
from pirspec.engines.frame.survey import Survey, Surveyor, decide_by_secret
from pirspec.engines.frame.tree import Descent, Tree, draw_limit
from pirspec.engines.frame.verdict import Engine
from pirspec.engines.standins import cosets, leaves
from pirspec.engines.standins.coins import SymbolicCoins, outcomes_of
from pirspec.engines.standins.scalars import Term, Unknowns, value
from pirspec.harness.budget import HandDown
from pirspec.harness.party import Party
from pirspec.model.decoding import gives_demand, solve
from pirspec.model.query import Query, index, trace_steps
from pirspec.model.user import User

ENGINE = Engine("symbolic coefficients", "symbolic")


def decide(job: Job) -> None:
    decide_by_secret(job, SymbolicCoefficients)


@attrs.define
class _Leaf:
    users: list[User]
    coins: SymbolicCoins
    queries: list[Query]
    coefficients: leaves.Coefficients


class SymbolicCoefficients(Surveyor):
    engine = ENGINE

    def __init__(self, job: Job, recover: bool) -> None:
        super().__init__(job, recover)
        self.unknowns = Unknowns(self.case.p.field)
        self.n = self.case.p.q - 1
        self.seen = 0

    def _users(self, secret: Secret, S: tuple[int, ...]) -> list[User]:
        self.unknowns.restart(self.unknowns.draw)
        return runs.users_of(self.case, secret.demands, {i: self.unknowns.fresh() for i in S})

    def _run(self, users: list[User], draw: Any) -> _Leaf:
        p, unknowns = self.case.p, self.unknowns
        unknowns.restart(draw, kept=p.M)
        coins = SymbolicCoins(unknowns)
        queries = []
        for user in users:
            with self.job.parties.user.on_stand_ins() as function:
                queries.append(function(p, user, coins))
        self.job.budget.check()
        return _Leaf(users, coins, queries, leaves.Coefficients(queries, unknowns))

    def _leaves(self, secret: Secret) -> Iterator[tuple[_Leaf, int, int]]:
        for S in self.case.supports(secret):
            users = self._users(secret, S)
            tree = Tree(draw_limit(self.case.p.K) * len(users))
            for _ in tree:
                yield self._run(users, tree.draw), *tree.weight()

    def cost(self) -> tuple[int, int, int]:
        case, random, sizes = self.case, Random(0), []
        with leaves.on_stand_ins(self.job):
            for secret in case.drawn_secrets(6 if self.job.terms < 10_000 else 1):
                descent = Descent(random, draw_limit(case.p.K) * case.rounds)
                self._run(self._users(secret, next(case.supports(secret))), descent.draw)
                sizes.append(descent.leaves)
        terms = self.job.terms * case.rounds
        return sum(sizes) // len(sizes), 15 + terms, 10 + terms

    def _frame(self, queries: Sequence[Query], zeros: Sequence[int]) -> Hashable:
        """All of the queries but their nonzero coefficients."""
        p, frame = self.case.p, list[Any]()
        for query in queries:
            frame += ("query", query.subfield)
            for row in query.rows:
                frame.append(None)
                frame += [i if type(i) is int and 0 <= i < p.K else index(p, i) for i, _ in row]
        return tuple(frame), tuple(zeros)

    def survey(self, secret: Secret) -> Survey:
        case, survey, field = self.case, Survey(secret), self.case.p.field
        tally, downloads = Tally(capacity_for(2 * self.job.terms * case.rounds)), Tally(10**6)
        with leaves.on_stand_ins(self.job):
            for leaf, a, b in self._leaves(secret):
                frame = self._frame(leaf.queries, leaf.coefficients.zeros)
                for subgroup, offset, c, d in leaf.coefficients.law():
                    tally.add((frame, subgroup, offset), a * c, b * d)
                first = leaf.queries[0]
                downloads.add((len(first.rows), len(trace_steps(field, first))), a, b)
                self.seen += 1
                real = self._cross_check(leaf)
                if self.recover and not survey.doubt:
                    self._check_recovery(survey, leaf, real)
        survey.law, sizes = tally.law(), downloads.law()
        survey.download = sum((sizes[size] * Fraction(*size) for size in sizes.counts), Fraction(0))
        survey.scalar_linear = all(parts == 1 for _, parts in sizes.counts)
        return survey

    def _instance(self, leaf: _Leaf, _: Random) -> runs.Recipe:
        C = {i: value(c) for i, c in leaf.users[0].C.items()}
        return runs.users_of(self.case, [u.W for u in leaf.users], C), outcomes_of(leaf.coins)

    def _cross_check(self, leaf: _Leaf) -> tuple[User, Query]:
        with leaves.at_random(self.unknowns, self.seen) as random:
            queries = [leaves.concrete(query, iter, self.unknowns) for query in leaf.queries]
            recipe = self._instance(leaf, random)
            leaves.cross_check(self.job, recipe, leaf.coins, queries)
        return recipe[0][0], queries[0]

    def _check_recovery(self, survey: Survey, leaf: _Leaf, real: tuple[User, Query]) -> None:
        p, decode, user = self.case.p, self.case.protocol.decode, leaf.users[0]
        query = leaves.as_received(leaf.queries[0], self.unknowns)

        def recovers() -> bool:
            if decode is None:
                return solve(p.field, user.W, *_rescaled(user, query), track=False) is not None
            weights = leaves.decoder_on_stand_ins(self.job, user, query, lambda decode: decode)
            return gives_demand(p.field, user.W, user.C.items(), query, weights)

        try:
            instance = partial(self._instance, leaf)
            survey.failure = leaves.failure(self.job, self.unknowns, recovers, instance)
            self.recover = survey.failure is None
            # A decoder that needs watching is run on every instance, and any other on a share.
            if self.recover and (self.seen < 64 or not self.seen % 31 or isinstance(decode, Party)):
                leaves.confirm_recovery(self.job, *real)
        except HandDown as doubt:
            survey.doubt = doubt.with_traceback(None)

    def recipes(self, secret: Secret) -> Iterator[runs.Recipe]:
        for attempt in range(32):
            for number, (leaf, _, _) in enumerate(islice(self._leaves(secret), 200_000)):
                with leaves.at_random(self.unknowns, 32 * number + attempt) as random:
                    recipe = self._instance(leaf, random)
                yield recipe

    def chance(self, law: Law, queries: Sequence[Any]) -> Fraction:
        point = leaves.Coefficients(queries, self.unknowns)
        frame = self._frame(queries, point.zeros)
        pieces = [(G, offset, n) for (f, G, offset), n in law.counts.items() if f == frame]
        return cosets.density(pieces, point.logs, self.n) / law.total

    def same(self, a: Law, b: Law) -> bool:
        if a == b:
            return True
        keys = a.counts | b.counts
        gaps = {k: a.counts.get(k, 0) * b.total - b.counts.get(k, 0) * a.total for k in keys}
        return cosets.vanishes(gaps, self.n)

    def disjoint(self, keys: Iterable[Any]) -> bool:
        return cosets.disjoint(keys)


def _rescaled(user: User, query: Query) -> tuple[Iterable[tuple[int, Any]], Query]:
    """C and the query, less the unknowns that all of a message's coefficients share.

    Scaling a message other than X_W by a nonzero constant does not change what can be solved for,
    and elimination on plain elements is several times faster.
    """
    shared: dict[int, Any] = {user.W: None}
    rows: list[Any] = [user.C.items(), *query.rows]
    for row in rows:
        for i, c in row:
            if type(c) is Term:
                if shared.setdefault(i, c._powers) != c._powers:
                    shared[i] = None
            elif c:
                shared[i] = None
    side, *rows = ([(i, c._scale if c and shared[i] else c) for i, c in row] for row in rows)
    return side, Query(rows, query.subfield)
