"""What the engines for sums and for labels do alike.

Each leaves one kind of draw, the *masks*, undecided, and enumerates the situations and all other
coins. One run then stands for every value of its masks. What some servers see in it is summed up
in a *key*, and equal keys stand for equal laws, so equal mixtures of keys prove privacy. Unequal
ones prove nothing: a refutation needs a real view whose exact probabilities differ.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from random import Random
from typing import Any, ClassVar, NamedTuple

from pirspec.algebra.field import Field
from pirspec.engines.frame import real_runs
from pirspec.engines.frame.case import seen_by
from pirspec.engines.frame.costly import TracedDescent
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.laws import Law, Tally, table_limit
from pirspec.engines.frame.priors import Reader, prior_of
from pirspec.engines.frame.secret import Secret
from pirspec.engines.frame.survey import Survey, Surveyor
from pirspec.engines.frame.tree import Tree, draw_limit
from pirspec.engines.standins import symbolic_runs
from pirspec.engines.standins.scalars import Unknowns
from pirspec.harness.budget import HandDown
from pirspec.harness.party import Party
from pirspec.model import draws
from pirspec.model.coins import Coins
from pirspec.model.instance import Queries
from pirspec.model.query import Query, download, trace_steps
from pirspec.model.user import User

_TERMS_FOR_A_WITNESS = 1_000_000


class MaskingCoins(Coins):
    """Coins that remember each draw, so that real coins can repeat the run."""

    def __init__(self, field: Field, source: draws.Source) -> None:
        super().__init__(field, self._logged)
        self._source = source
        self._spaces: list[draws.Space] = []
        self._outcomes: list[Any] = []
        """None for a mask."""

    def _logged(self, space: draws.Space) -> Any:
        self._outcomes.append(self._source(space))
        self._spaces.append(space)
        return self._outcomes[-1]

    def _mask(self, space: draws.Space) -> int:
        """Leave a draw undecided, and return its number. The first draw is number 1."""
        if self._draw != self._logged:  # the coins are trying every outcome of a draw
            raise HandDown("this draw is made again until a condition holds. Draw it once")
        self._outcomes.append(None)
        self._spaces.append(space)
        return len(self._spaces)

    def __repr__(self) -> str:
        raise HandDown("the coins are printed")


class Leaf(NamedTuple):
    """One run, with its masks undecided."""

    users: Sequence[User]
    spaces: list[draws.Space]
    outcomes: list[Any]
    sent: list[Queries]
    """Round by round, and server by server. Each is a Query, as its server would receive it."""


class MaskSurveyor(Surveyor):
    microseconds: ClassVar[tuple[int, int]]
    """For each term of a run, hopefully: for privacy, and for recovery."""

    def __init__(self, job: Job, recover: bool) -> None:
        super().__init__(job, recover)
        self.instance, self.field = self.case.instance, self.case.p.field
        self.prior = prior_of(Reader(job))
        self._limit = draw_limit(self.case.p.K * self.instance.L) * self.case.rounds
        self._random, self._replays = Random(0), 0

    @abstractmethod
    def coins(self, source: draws.Source) -> MaskingCoins: ...

    @abstractmethod
    def received(self, row: Any) -> list[Any]:
        """A row's terms, checked and made plain as ``model.query.validated`` does."""

    @abstractmethod
    def filled(self, row: Any, outcomes: Sequence[Any]) -> list[Any]:
        """A row's terms once all the draws have these outcomes."""

    @abstractmethod
    def key(self, leaf: Leaf, seen: Sequence[Any]) -> Hashable: ...

    @abstractmethod
    def density(self, keys: Iterable[Any], seen: Sequence[Any]) -> Iterator[Fraction]:
        """For each key, the probability that a run with that key shows these real queries."""

    @abstractmethod
    def extremes(self, space: draws.Space) -> tuple[Any, Any]:
        """Two outcomes of a mask that random ones would seldom hit."""

    @abstractmethod
    def recovers(self, user: User, queries: Sequence[Any]) -> bool:
        """True only if the user recovers whatever the masks are."""

    def _run(self, users: Sequence[User], source: draws.Source) -> Leaf:
        coins, sent = self.coins(source), list[Queries]()
        for user in users:
            with self.job.parties.user.on_stand_ins() as function:
                made = self.instance.each_server(function(self.case.p, user, coins))
            if any(type(query) is not Query for query in made):
                raise HandDown("the protocol does not return a Query")
            sent.append(tuple([Query(map(self.received, x.rows), x.subfield) for x in made]))
        self.job.budget.check()
        return Leaf(users, coins._spaces, coins._outcomes, sent)

    def _leaves(self, secret: Secret) -> Iterator[tuple[Leaf, int, int]]:
        for users, c, d in self.prior.situations(secret):
            tree = Tree(self._limit)
            for _ in tree:
                leaf = self._run(users, tree.draw)
                a, b = tree.weight()
                yield leaf, a * c, b * d

    def trial(self, seed: int = 0) -> tuple[Leaf, TracedDescent]:
        """A run at random, and what its draws say of how many runs one situation has."""
        case, descent = self.case, TracedDescent(self.job, Random(seed))
        user = case.setting.draw(case.p, Coins.seeded(self.field, seed)).user
        with symbolic_runs.on_stand_ins(self.job):
            return self._run([user] * case.rounds, descent.draw), descent

    def cost(self) -> tuple[int, int, int]:
        case, (privacy, recovery) = self.case, self.microseconds
        terms = self.job.terms * case.rounds
        views = terms * case.p.T * case.coalition_count // case.p.N
        descents = [self.trial(seed)[1] for seed in range(3)]
        count = sum(descent.leaves for descent in descents) // 3
        self.costliest = max(descents, key=lambda descent: descent.leaves).costliest()
        return count, 40 + privacy * terms + views, 20 + recovery * terms

    def survey(self, secret: Secret) -> Survey:
        case, survey, field = self.case, Survey(secret), self.field
        limit = table_limit(2 * self.job.terms * case.rounds)
        tallies, sizes = [Tally(limit) for _ in case.coalitions], Tally(10**6)
        survey.scalar_linear = self.instance.L == 1
        with symbolic_runs.on_stand_ins(self.job):
            for leaf, a, b in self._leaves(secret):
                for servers, tally in zip(case.coalitions, tallies):
                    tally.add(self.key(leaf, seen_by(servers, leaf.sent)), a, b)
                first: Any = leaf.sent[0]
                sizes.add(sum(download(field, x, self.instance.L) for x in first), a, b)
                survey.scalar_linear &= all(len(trace_steps(field, x)) == 1 for x in first)
                real = self._cross_check(leaf)
                if self.recover and not survey.doubt:
                    self._check_recovery(survey, leaf, real)
        survey.laws, each = [tally.law() for tally in tallies], sizes.law()
        survey.download = sum((each[size] * size for size in each.counts), Fraction(0))
        return survey

    def _recipe(self, leaf: Leaf, random: Random, extreme: int | None = None) -> real_runs.Recipe:
        def decided(space: draws.Space) -> Any:
            return draws.sample(space, random) if extreme is None else self.extremes(space)[extreme]

        pairs = zip(leaf.spaces, leaf.outcomes)
        return real_runs.Recipe(
            leaf.users, [decided(space) if x is None else x for space, x in pairs]
        )

    def _cross_check(self, leaf: Leaf) -> list[Queries]:
        """The untouched code must make the same draws and send the same queries.

        Returns those of the first round, for each choice of masks that was tried.
        """
        is_early, self._replays = self._replays < 4, self._replays + 1
        found = []
        for extreme in (None, 0, 1) if is_early else (None,):
            recipe = self._recipe(leaf, self._random, extreme)
            real: Any = real_runs.replay(self.case, recipe, leaf.spaces)
            expected = [self._table(x, recipe.outcomes) for queries in leaf.sent for x in queries]
            if real is None or expected != [(x.rows, x.subfield) for xs in real for x in xs]:
                raise HandDown("the code behaves differently on real values")
            found.append(real[0])
        return found

    def _table(self, query: Any, outcomes: Sequence[Any]) -> tuple[Any, Any]:
        return tuple([tuple(self.filled(row, outcomes)) for row in query.rows]), query.subfield

    def _check_recovery(self, survey: Survey, leaf: Leaf, real: Sequence[Queries]) -> None:
        user = leaf.users[0]
        try:
            survey.failure = symbolic_runs.failure(
                self.job,
                Unknowns(self.field),
                lambda: self.recovers(user, leaf.sent[0]),
                lambda random: self._recipe(leaf, random),
            )
            self.recover = survey.failure is None
            # A decoder that needs watching is run on every instance, and any other on a share.
            is_watched = isinstance(self.case.protocol.decode, Party)
            is_due = is_watched or self._replays < 64 or not self._replays % 7
            for queries in real if self.recover and is_due else ():
                symbolic_runs.confirm_recovery(self.job, user, queries)
        except HandDown as doubt:
            survey.doubt = doubt.with_traceback(None)

    def recipes(self, secret: Secret) -> Iterator[real_runs.Recipe]:
        """A view that shows a leak may be as rare as one value of one mask."""
        most = min(8 * self.field.q + 64, 4 + _TERMS_FOR_A_WITNESS // (self.job.terms + 100))
        with symbolic_runs.on_stand_ins(self.job):
            some = [leaf for leaf, _, _ in islice(self._leaves(secret), most)]
        random = Random(0)
        for extreme in (0, 1, *[None] * (1 + most // len(some))):
            yield from (self._recipe(leaf, random, extreme) for leaf in some)

    def chance(self, law: Law, seen: Sequence[Any]) -> Fraction:
        pairs = zip(law.counts.values(), self.density(law.counts, seen))
        return sum((count * density for count, density in pairs), Fraction(0)) / law.total
