"""The symbolic-index engine: one run on tokens stands for every labelling of the messages.

Why it is sound. Under the prior, (W, S) is what a uniformly random labelling makes of the items.
The code is closed and tokens answer only what all labellings agree on (``tokens``),
so the leaf that a run reaches is independent of the labelling, given W's rank in S. That rank is
enumerated, and must leave the law of (shape, Position) unchanged (``shapes``). The Position counts
the members of S in each region even where S is no secret, because the rank says something of their
labels too. Summed over the ranks, the labelling is then uniform given the shape and Position.

Now tell the server the shape and the labels of each region, which is at least what it sees. It
learns nothing if, within each shape, every secret gets the same weight. That proves privacy.

Where weights differ, nothing follows at once, since two shapes can give the same real query. A
leak is reported only when the exact probabilities of one real query, summed over shapes, differ.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from math import fsum, inf, log2
from random import Random
from typing import Any

import attrs

from pirspec.engines.frame import runs
from pirspec.engines.frame.comparison import MAX_BELIEFS, leak_witness
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.laws import TOO_MANY, Law, Leakage, Tally, table_limit
from pirspec.engines.frame.priors import drawn_secrets
from pirspec.engines.frame.secret import Secret
from pirspec.engines.frame.symmetric import Symmetry
from pirspec.engines.frame.tree import Descent, draw_limit
from pirspec.engines.frame.verdict import Engine
from pirspec.engines.frame.witness import Belief, FailedRecovery, Leak
from pirspec.engines.indices import shapes
from pirspec.engines.indices.dense import AS_PAIRS
from pirspec.engines.indices.token_runs import Leaf, TokenRuns
from pirspec.engines.standins import cosets, leaves
from pirspec.harness.budget import HandDown, TooLarge, roughly
from pirspec.model.placement import Model
from pirspec.model.query import Query, trace_steps

ENGINE = Engine("symbolic indices", "symbolic")

Shapes = dict[Any, dict[shapes.Position, Fraction]]
"""For each (Layout, Subgroup, Offset), the probability of it together with each Position."""


def decide(job: Job) -> None:
    engine, findings = _Indices(job, _followed(job)), job.findings
    with leaves.on_stand_ins(job):
        engine.require_affordable()
        found = engine.explore()
    if engine.doubt and not engine.failure:
        job.note(ENGINE, engine.doubt)
    else:
        failure = engine.failure
        findings.recoverability = ENGINE.does_not_recover(failure) if failure else ENGINE.recovers()
    field = job.case.p.field
    parts = {s: len(trace_steps(field, Query([], s[0].subfield))) for s in found}
    sizes = (sum(found[s].values()) * Fraction(len(s[0].rows), parts[s]) for s in found)
    findings.download = sum(sizes, Fraction(0))
    findings.scalar_linear = set(parts.values()) == {1}
    uneven = {shape[0] for shape in found if not engine.is_even(shape[0], found[shape])}
    if not uneven:
        findings.privacy = ENGINE.private(engine.blind_guess)
        return
    with leaves.on_stand_ins(job):
        leak = engine.find_leak(found, uneven)
    findings.privacy = ENGINE.leaks(leak, engine.blind_guess, engine.figures(found))


def _followed(job: Job) -> Symmetry:
    """The argument above is for one query, from a user who wants X_W and knows one combination."""
    case, symmetry = job.case, job.case.symmetry
    if case.rounds > 1:
        raise HandDown("it covers a single round only")
    if symmetry is None:
        raise job.asymmetry or HandDown("the setting was not shown to treat all messages alike")
    if case.instance.has_servers or case.instance.parts is not None:
        raise HandDown("it covers one server and whole messages only")
    if not symmetry.coded or symmetry.D > 1 or symmetry.M != case.p.M:
        raise HandDown("it covers one demand and one combination of M messages only")
    return symmetry


class _Indices:
    def __init__(self, job: Job, symmetry: Symmetry) -> None:
        self.symmetry, self.blind_guess = symmetry, symmetry.blind_guess(1)
        self.job, self.case, self.runs = job, job.case, TokenRuns(job)
        self.failure: FailedRecovery | None = None
        self.doubt: HandDown | None = None
        self.secrets = self.blind_guess.denominator
        self.seen = 0
        self.numbers: dict[Any, int] = {}
        """Shapes are large, so each is kept once and known by a number."""
        K, M = self.case.p.K, self.case.p.M
        inside = {Model.I: Fraction(0), Model.II: Fraction(1), Model.ANY: Fraction(M, K)}
        share = inside[self.symmetry.model]
        both: list[tuple[Fraction, list[int | None]]] = [(1 - share, [None]), (share, [*range(M)])]
        self.branches = [(share, ranks) for share, ranks in both if share]
        """W outside S and W inside S: the probability of each, and W's possible ranks."""

    def require_affordable(self) -> None:
        self.expected, random = 0, Random(0)
        for _, ranks in self.branches:
            descents = [Descent(random, draw_limit(self.case.p.K)) for _ in range(4)]
            for descent in descents:
                self.runs.run(random.choice(ranks), descent.draw)
            self.expected += len(ranks) * sum(descent.leaves for descent in descents) // 4
        cost = self.expected * (100 + 2 * self.job.terms + self.case.p.K)
        if not self.job.budget.affords(cost):
            raise TooLarge(f"it would take {roughly(self.expected)} runs", microseconds=cost)

    def explore(self) -> Shapes:
        found: Shapes = defaultdict(lambda: defaultdict(Fraction))
        for share, ranks in self.branches:
            law = self._law(ranks[0])
            if any(self._law(rank) != law for rank in ranks[1:]):
                raise HandDown("the query depends on where W stands among the sorted indices of S")
            for (number, position), count in law.counts.items():
                seen = position if self.symmetry.hides_support else position._replace(others=None)
                found[number][seen] += share * Fraction(count, law.total)
        return {shape: found[number] for shape, number in self.numbers.items() if number in found}

    def _describe(self, leaf: Leaf) -> tuple[shapes.Layout, shapes.Position]:
        return shapes.describe(self.runs.world, leaf.query, leaf.coefficients.zeros)

    def _law(self, rank: int | None) -> Law:
        tally = Tally(table_limit(self.case.p.M))
        for leaf, a, b in self.runs.walk(rank):
            layout, position = self._describe(leaf)
            for subgroup, offset, c, d in leaf.coefficients.law():
                number = self.numbers.setdefault((layout, subgroup, offset), len(self.numbers))
                tally.add((number, position), a * c, b * d)
            if len(self.numbers) > table_limit(3 * self.job.terms + self.case.p.K):
                raise HandDown(TOO_MANY)
            self.seen += 1
            self.job.budget.progress(min(1.0, self.seen / self.expected))
            real = self.runs.cross_check(leaf, self.seen)
            if not (self.failure or self.doubt):
                recovers = partial(self.runs.recovers, leaf)
                instance = partial(self.runs.instance, leaf)
                try:
                    unknowns = self.runs.world.unknowns
                    self.failure = leaves.failure(self.job, unknowns, recovers, instance)
                    if not self.failure and self.case.protocol.decode:
                        leaves.confirm_recovery(self.job, *real[self.seen % len(real)])
                except HandDown as doubt:
                    self.doubt = doubt
        return tally.law()

    def is_even(self, layout: shapes.Layout, weights: dict[shapes.Position, Fraction]) -> bool:
        """Whether every secret has the same weight within a shape."""
        sizes, each = dict(layout.regions), sum(weights.values(), Fraction(0)) / self.secrets
        counts = {position: shapes.secrets_at(position, sizes) for position in weights}
        return all(weights[p] == each * counts[p] for p in weights) and (
            each == 0 or sum(counts.values()) == self.secrets
        )

    def find_leak(self, found: Shapes, uneven: set[shapes.Layout]) -> Leak:
        if self.runs.dense:
            raise HandDown(
                f"the order of filling the dense rows shows. {AS_PAIRS}", self.runs.dense.site
            )
        if not all(shapes.shows_regions(layout) for layout, _, _ in found):
            raise HandDown("only some of the sorted indices reach the query")
        for recipe, query in self._real_queries(uneven):
            chance, overall = self._chances(found, query)
            if self.secrets <= MAX_BELIEFS or not self.symmetry.hides_support:
                rivals = list(self.symmetry.secrets(1))
            else:
                rivals = self._rivals(recipe)
            prior = self.blind_guess
            own, *beliefs = (
                Belief(secret, x := chance(secret), prior, prior * x / overall)
                for secret in (self.symmetry.secret_of(recipe.user), *rivals)
            )
            lowest = min(beliefs, key=lambda belief: belief.probability)
            if lowest.probability < own.probability:
                leak = leak_witness(self.case, recipe, (0,), [query], [own, lowest])
                listed = tuple(beliefs) if self.secrets <= MAX_BELIEFS else ()
                return attrs.evolve(leak, beliefs=listed)
        raise HandDown("the query's shapes favour some secrets, but no real query was found to")

    def _rivals(self, recipe: runs.Recipe) -> list[Secret]:
        """Some secrets at random, and some that differ from the true one by a swap."""
        user = recipe.user
        swaps = [{a: b, b: a} for a in (user.W, user.S[0]) for b in range(min(self.case.p.K, 64))]
        return drawn_secrets(self.job, self.symmetry, 16) + [
            Secret(swap.get(user.W, user.W), tuple(sorted(swap.get(i, i) for i in user.S)))
            for swap in swaps
        ]

    def _real_queries(self, uneven: set[shapes.Layout]) -> Iterator[tuple[runs.Recipe, Query]]:
        unknowns = self.runs.world.unknowns
        for attempt in range(8):
            for _, ranks in self.branches:
                for leaf, _, _ in self.runs.walk(ranks[attempt % len(ranks)]):
                    if self._describe(leaf)[0] in uneven:
                        self.seen += 1
                        with leaves.at_random(unknowns, self.seen) as random:
                            recipe = self.runs.instance(leaf, random)
                        for (query,) in runs.replay(self.case, recipe) or []:
                            assert isinstance(query, Query)
                            yield recipe, query

    def _chances(
        self, found: Shapes, query: Query
    ) -> tuple[Callable[[Secret], Fraction], Fraction]:
        """The exact probability of a real query given each secret, and overall."""
        p, point = self.case.p, leaves.Coefficients([query], self.runs.world.unknowns)
        fits = []
        for (layout, subgroup, offset), weights in found.items():
            if (layout.zeros, layout.subfield) != (tuple(point.zeros), query.subfield):
                continue
            if (region_of := shapes.match(layout, query, p.K)) is not None:
                density = cosets.density([(subgroup, offset, 1)], point.logs, p.q - 1)
                scale = density / shapes.labellings(layout)
                fits.append((region_of, dict(layout.regions), weights, scale))

        def chance(secret: Secret) -> Fraction:
            total = Fraction(0)
            for region_of, sizes, weights, scale in fits:
                where = shapes.position(region_of, secret.demands[0][0], secret.S)
                if where in weights:
                    total += scale * weights[where] / shapes.secrets_at(where, sizes)
            return total * self.secrets

        return chance, sum((scale * sum(w.values()) for _, _, w, scale in fits), Fraction(0))

    def figures(self, found: Shapes) -> Leakage | None:
        """They are exact if each real query has one shape only."""
        for layout, _, _ in found:
            entries = (entry for row in layout.rows for entry in row)
            if set(layout.sizes) - {1} or any(type(entry) is int for entry in entries):
                return None
        if not cosets.disjoint(found):
            return None
        bits, best, ratios = [], Fraction(0), list[Fraction | float]()
        for (layout, _, _), weights in found.items():
            sizes, total = dict(layout.regions), sum(weights.values())
            counts = {p: shapes.secrets_at(p, sizes) for p in weights}
            each = {p: w / counts[p] for p, w in weights.items()}
            best += max(each.values())
            serves_all = sum(counts.values()) == self.secrets
            ratios.append(max(each.values()) / min(each.values()) if serves_all else inf)
            for position, weight in weights.items():
                odds = each[position] / total * self.secrets
                bits.append(float(weight) * (log2(odds.numerator) - log2(odds.denominator)))
        return Leakage(fsum(bits), best, max(ratios), best * self.secrets)
