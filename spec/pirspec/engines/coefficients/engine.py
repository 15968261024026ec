"""The symbolic-coefficient engine: every situation, with the drawn elements left unknown.

Why it is sound. The code is closed (``harness.closedness``), so it acts on a Term as on the real
value (``standins.scalars``). One leaf of the symbolic tree therefore stands for the real runs with
every value of its unpinned unknowns, and ``standins.cosets`` gives their exact law. Laws are
compared exactly. Recovery is an identity in the unknowns, which holds for all their values.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import islice
from random import Random
from typing import Any

import attrs

from pirspec.engines.coefficients import shortcuts
from pirspec.engines.coefficients.reader import SymbolicReader
from pirspec.engines.frame import real_runs
from pirspec.engines.frame.case import seen_by
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.laws import Law, Tally, table_limit
from pirspec.engines.frame.priors import prior_of
from pirspec.engines.frame.secret import Secret
from pirspec.engines.frame.survey import Survey, Surveyor, decide_by_secret
from pirspec.engines.frame.tree import Descent, Tree, draw_limit
from pirspec.engines.frame.verdict import Engine
from pirspec.engines.standins import cosets, symbolic_runs
from pirspec.engines.standins.coins import SymbolicCoins, outcomes_of
from pirspec.engines.standins.scalars import Unknowns
from pirspec.harness.budget import HandDown
from pirspec.harness.party import Party
from pirspec.model.decoding import gives_wanted, solve
from pirspec.model.instance import Queries
from pirspec.model.query import Query, index, trace_steps
from pirspec.model.user import User

ENGINE = Engine("symbolic coefficients", "symbolic")


def decide(job: Job) -> None:
    decide_by_secret(job, SymbolicCoefficients)


@attrs.define
class _Leaf:
    users: list[User]
    coins: SymbolicCoins
    sent: list[Sequence[Query]]
    """Round by round, and server by server."""
    coefficients: symbolic_runs.Coefficients


class SymbolicCoefficients(Surveyor):
    engine = ENGINE

    def __init__(self, job: Job, recover: bool) -> None:
        super().__init__(job, recover)
        self.unknowns, self.instance = Unknowns(self.case.p.field), self.case.instance
        self.reader = SymbolicReader(job, self.unknowns)
        with symbolic_runs.on_stand_ins(job):
            self.prior = prior_of(self.reader)
        self.n = self.case.p.q - 1
        self.seen = 0
        self._draw_limit = draw_limit(self.case.p.K * self.instance.L) * self.case.rounds

    def _run(self, users: list[User], draw: Any) -> _Leaf:
        self.unknowns.rewind(draw)
        coins, sent = SymbolicCoins(self.unknowns), []
        for user in users:
            with self.job.parties.user.on_stand_ins() as function:
                sent.append(self.instance.each_server(function(self.case.p, user, coins)))
        self.job.budget.check()
        every = [query for queries in sent for query in queries]
        return _Leaf(users, coins, sent, symbolic_runs.Coefficients(every, self.unknowns))

    def _leaves(self, secret: Secret) -> Iterator[tuple[_Leaf, int, int]]:
        for users, c, d in self.prior.situations(secret):
            self.unknowns.mark()
            tree = Tree(self._draw_limit)
            for _ in tree:
                leaf = self._run(users, tree.draw)
                a, b = tree.weight()
                yield leaf, a * c, b * d

    def cost(self) -> tuple[int, int, int]:
        case, random, sizes = self.case, Random(0), []
        with symbolic_runs.on_stand_ins(self.job):
            for _ in range(6 if self.job.terms < 10_000 else 1):
                user = self.reader.draw(Descent(random, draw_limit(case.p.K)).draw).user
                self.unknowns.mark()
                descent = Descent(random, self._draw_limit)
                self._run([user] * case.rounds, descent.draw)
                sizes.append(descent.leaves)
        terms = self.job.terms * case.rounds
        views = terms * case.p.T * (case.coalition_count - 1) // case.p.N
        return sum(sizes) // len(sizes), 15 + terms + views, (10 + terms) * self.instance.L

    def _frame(self, queries: Sequence[Any], zeros: Sequence[int]) -> Hashable:
        """All of the queries but their nonzero coefficients."""
        p, parts, frame = self.case.p, self.instance.parts, list[Any]()
        whole = p.K if parts is None else 0
        for query in queries:
            frame += ("query", query.subfield)
            for row in query.rows:
                frame.append(None)
                frame += [
                    i if type(i) is int and 0 <= i < whole else index(p, i, parts) for i, _ in row
                ]
        return tuple(frame), tuple(zeros)

    def survey(self, secret: Secret) -> Survey:
        case, survey, field = self.case, Survey(secret), self.case.p.field
        limit = table_limit(2 * self.job.terms * case.rounds)
        tallies, sizes = [Tally(limit) for _ in case.coalitions], Tally(10**6)
        with symbolic_runs.on_stand_ins(self.job):
            for leaf, a, b in self._leaves(secret):
                for servers, tally in zip(case.coalitions, tallies):
                    seen = seen_by(servers, leaf.sent)  # type: ignore[arg-type]
                    is_all = len(servers) == case.p.N
                    part = (
                        leaf.coefficients
                        if is_all
                        else symbolic_runs.Coefficients(seen, self.unknowns)
                    )
                    frame = self._frame(seen, part.zeros)
                    for subgroup, offset, c, d in part.law():
                        tally.add((frame, subgroup, offset), a * c, b * d)
                for query in leaf.sent[0]:
                    sizes.add((len(query.rows), len(trace_steps(field, query))), a, b)
                self.seen += 1
                real = self._cross_check(leaf)
                if self.recover and not survey.doubt:
                    self._check_recovery(survey, leaf, real)
        survey.laws, each = [tally.law() for tally in tallies], sizes.law()
        mean = sum((each[size] * Fraction(*size) for size in each.counts), Fraction(0))
        survey.download = mean * case.p.N / self.instance.L
        survey.scalar_linear = self.instance.L == 1 and all(n == 1 for _, n in each.counts)
        return survey

    def _instance(self, leaf: _Leaf, _: Random) -> real_runs.Recipe:
        users = [symbolic_runs.concrete_user(self.case.p, user) for user in leaf.users]
        return real_runs.Recipe(users, outcomes_of(leaf.coins))

    def _cross_check(self, leaf: _Leaf) -> tuple[User, Queries]:
        with symbolic_runs.at_random(self.unknowns, self.seen) as random:
            shortcuts.pin_all(self.unknowns, random)
            sent: list[Queries] = [
                tuple(
                    [
                        symbolic_runs.concrete(query, self._labels, self.unknowns)
                        for query in queries
                    ]
                )
                for queries in leaf.sent
            ]
            recipe = self._instance(leaf, random)
            symbolic_runs.cross_check(self.job, recipe, leaf.coins, sent)
        return recipe.user, sent[0]

    def _labels(self, indices: Iterable[Any]) -> Iterable[Any]:
        return indices if self.instance.parts is None else map(tuple, indices)

    def _check_recovery(self, survey: Survey, leaf: _Leaf, real: tuple[User, Queries]) -> None:
        field, decode, user = self.case.p.field, self.case.protocol.decode, leaf.users[0]
        queries = [symbolic_runs.as_received(self.instance, x, self.unknowns) for x in leaf.sent[0]]
        wanted, known = self.instance.wanted(user), self.instance.known(user)

        def recovers() -> bool:
            if decode is None:
                return (
                    solve(field, wanted, *shortcuts.rescaled(wanted, known, queries), track=False)
                    is not None
                )
            weights = symbolic_runs.decoder_on_stand_ins(
                self.job, user, queries, lambda decode: decode
            )
            return gives_wanted(
                field, wanted, known, *shortcuts.combined(self.unknowns, queries, weights)
            )

        try:
            instance = partial(self._instance, leaf)
            survey.failure = symbolic_runs.failure(self.job, self.unknowns, recovers, instance)
            self.recover = survey.failure is None
            # A decoder that needs watching is run on every instance, and any other on a share.
            if self.recover and (self.seen < 64 or not self.seen % 31 or isinstance(decode, Party)):
                symbolic_runs.confirm_recovery(self.job, *real)
        except HandDown as doubt:
            survey.doubt = doubt.with_traceback(None)

    def recipes(self, secret: Secret) -> Iterator[real_runs.Recipe]:
        for attempt in range(32):
            for number, (leaf, _, _) in enumerate(islice(self._leaves(secret), 200_000)):
                with symbolic_runs.at_random(self.unknowns, 32 * number + attempt) as random:
                    recipe = self._instance(leaf, random)
                yield recipe

    def chance(self, law: Law, seen: Sequence[Any]) -> Fraction:
        point = symbolic_runs.Coefficients(seen, self.unknowns)
        frame = self._frame(seen, point.zeros)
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
