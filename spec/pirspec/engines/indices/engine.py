"""The symbolic-index engine: one run on tokens stands for every labelling of the messages.

An example. Of K = 4 messages the user knows one, and asks for two sums of two. It puts W in a
random one of the four places, the known message beside it, and the other two in random order. We
run that code on nameless messages: the wanted one w, the known one s, and a and b. One run gives
(w + s, a + b). Shuffling a and b needs no second run, since it only swaps two names. So there are
four runs, one for each place of w, where real indices would take 96. All four have the same
*shape*: two sums, of four different messages. Within it, w has each place with probability 1/4. So
a server that sees (X2 + X0, X3 + X1) finds each of the four as likely to be W, and that is privacy.
Had w always come first, that place would have probability 1, and this query would show that W is 2.

Why it is sound. Under the prior (``symmetry``), the demands and S are what a uniformly random
labelling makes of the items. The code is closed and tokens answer only what all labellings agree on
(``tokens``), so the leaf that a run reaches is independent of the labelling, given W's rank if it
is in S. That rank is enumerated, and must leave the law of (shape, Position) unchanged
(``shapes``). The Position then counts the members of S in each region even where S is no secret,
because the rank says something of their labels too. Summed over the ranks, the labelling is uniform
given the shape and Position.

Now tell a set of T servers the shape of their queries and the labels of each region, which is at
least what they see. They learn nothing if, within each shape, every secret gets the same weight.
That proves privacy, once it holds for every such set. Where each message is hidden on its own, it
is enough that each region holds its fair share of the demands, on average within each shape.

Where weights differ, nothing follows at once, since two shapes can give the same real query. A
leak is reported only when the exact probabilities of one real view, summed over shapes, differ.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from math import comb, fsum, inf, log2
from random import Random
from typing import Any

import attrs

from pirspec.engines.frame import real_runs
from pirspec.engines.frame.case import Servers
from pirspec.engines.frame.comparison import MAX_BELIEFS, leak_witness
from pirspec.engines.frame.costly import TracedDescent, too_many_runs
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.laws import TOO_MANY, Law, Leakage, Tally, table_limit
from pirspec.engines.frame.priors import drawn_secrets
from pirspec.engines.frame.secret import Secret
from pirspec.engines.frame.symmetric import Symmetry
from pirspec.engines.frame.verdict import Engine, Privacy
from pirspec.engines.frame.witness import Belief, FailedRecovery, Leak
from pirspec.engines.indices import shapes
from pirspec.engines.indices.dense import AS_PAIRS
from pirspec.engines.indices.recovering import TokenRecovery
from pirspec.engines.indices.symmetry import HidesEach
from pirspec.engines.indices.token_runs import Leaf, TokenRuns
from pirspec.engines.standins import cosets, symbolic_runs
from pirspec.harness.budget import HandDown, TooLarge
from pirspec.model.blame import MISTAKES, pass_on
from pirspec.model.instance import Queries
from pirspec.model.placement import Model
from pirspec.model.query import Query, trace_steps
from pirspec.model.user import User

ENGINE = Engine("symbolic indices", "symbolic")
_MORE_TRIALS = 128

Weights = dict[shapes.Position, Fraction]
Shapes = dict[Any, Weights]
"""For each (Layout, Subgroup, Offset), the probability of it together with each Position."""


def decide(job: Job) -> None:
    """Follow S through shuffles only if that proves necessary, as it takes many more runs."""
    engine, findings, notes = _Indices(job), job.findings, len(job.findings.notes)
    world = engine.runs.world
    world.may_mix = not engine.symmetry.hides_support
    try:
        engine.decide()
    except HandDown as why:
        if isinstance(why, TooLarge) or not world.has_mixed:
            raise
        job.note(ENGINE, why)
    if world.has_mixed and not (findings.privacy and findings.recoverability):
        first, findings.notes[notes:] = findings.notes[notes:], []
        try:
            _Indices(job).decide()
        except TooLarge:
            findings.notes += first  # they say what to change
            raise


def _followed(job: Job) -> tuple[Symmetry, bool]:
    """The prior, and whether each message is hidden on its own."""
    if job.case.rounds > 1:
        raise HandDown("it covers a single round only")
    if job.case.symmetry is not None:
        return job.case.symmetry, False
    if isinstance(job.asymmetry, HidesEach):
        return job.asymmetry.symmetry, True
    raise job.asymmetry or HandDown("the setting was not shown to treat all messages alike")


class _Indices:
    def __init__(self, job: Job) -> None:
        self.symmetry, self.hides_each = _followed(job)
        self.job, self.case, self.runs = job, job.case, TokenRuns(job, self.symmetry)
        self.recovery = TokenRecovery(self.runs)
        self.blind_guess = self.symmetry.blind_guess(1)
        self.failure: FailedRecovery | None = None
        self.doubt: HandDown | None = None
        self.secrets = self.blind_guess.denominator
        self.seen = 0
        self.numbers: dict[Any, int] = {}
        """Shapes are large, so each is kept once and known by a number."""
        K, M = self.case.p.K, self.symmetry.M
        inside = {Model.I: Fraction(0), Model.II: Fraction(1), Model.ANY: Fraction(M, K)}
        share = inside[self.symmetry.model]
        both: list[tuple[Fraction, list[int | None]]] = [(1 - share, [None]), (share, [*range(M)])]
        self.branches = [(share, ranks) for share, ranks in both if share]
        """W outside S and W inside S: the probability of each, and W's possible ranks."""

    def decide(self) -> None:
        job, findings = self.job, self.job.findings
        with symbolic_runs.on_stand_ins(job):
            self._require_affordable()
            views = self._explore()
        if self.failure:
            findings.recoverability = ENGINE.does_not_recover(self.failure)
        elif not self.doubt:
            findings.recoverability = ENGINE.recovers()
        else:
            job.note(ENGINE, self.doubt)
        self._note_download(views)
        findings.privacy = self._privacy(views)

    def _privacy(self, views: dict[Servers, Shapes]) -> Privacy:
        if self.hides_each:
            share = Fraction(self.symmetry.D, self.case.p.K)
            if all(_is_fair(s[0], x[s], share) for x in views.values() for s in x):
                return ENGINE.private(max(share, 1 - share))
            raise HandDown("the query's shapes make some messages likelier to be wanted")
        uneven = {
            servers: layouts
            for servers, found in views.items()
            if (layouts := {s[0] for s in found if not self.is_even(s[0], found[s])})
        }
        if not uneven:
            return ENGINE.private(self.blind_guess)
        with symbolic_runs.on_stand_ins(self.job):
            leaks = (self._leak(servers, views[servers], uneven[servers]) for servers in uneven)
            leak = next(filter(None, leaks), None)
        if leak is None:
            raise HandDown("the query's shapes favour some secrets, but no real query was found to")
        known = list(filter(None, (self._figures(views[servers]) for servers in uneven)))
        worst = Leakage.worst(known, self.blind_guess) if len(known) == len(uneven) else None
        return ENGINE.leaks(leak, self.blind_guess, worst)

    def _note_download(self, views: dict[Servers, Shapes]) -> None:
        p, L, findings = self.case.p, self.case.instance.L, self.job.findings
        rows: dict[int, Fraction] = defaultdict(Fraction)
        """By how many rows make up one symbol."""
        for found in views.values():
            for (layout, _, _), weights in found.items():
                for height, subfield in layout.outline.queries:
                    steps = len(trace_steps(p.field, Query([], subfield)))
                    rows[steps] += height * sum(weights.values())
        times = comb(p.N - 1, p.T - 1)  # each server is in so many of the sets
        findings.download = sum((x / steps for steps, x in rows.items()), Fraction(0)) / times / L
        findings.scalar_linear = L == 1 and set(rows) == {1}
        findings.wanted = Fraction(self.symmetry.D)

    def _require_affordable(self, trials: int = 4) -> None:
        """Estimate the runs from some at random, for each place of W."""
        job, case, random, self.expected = self.job, self.case, Random(0), 0
        view = case.p.K + job.terms * case.p.T // case.p.N
        each, every = 100 + job.terms + case.coalition_count * view, list[TracedDescent]()
        for _, ranks in self.branches:
            descents = [TracedDescent(job, random) for _ in range(trials)]
            for descent in descents:
                try:
                    self.runs.run(random.choice(ranks), descent.draw)
                except (HandDown, *MISTAKES) as error:
                    if not isinstance(error, HandDown):
                        pass_on(error)
                    # If the draws so far are too many, it would not help to mend this line.
                    cost, call = descent.leaves * each, descent.costliest()
                    if call is None or job.budget.affords(cost):
                        raise
                    raise too_many_runs(descent.leaves, cost, call) from None
            self.expected += len(ranks) * sum(descent.leaves for descent in descents) // trials
            every += descents
        if not job.budget.affords(cost := self.expected * each):
            call = max(every, key=lambda descent: descent.leaves).costliest()
            raise too_many_runs(self.expected, cost, call)

    def _explore(self) -> dict[Servers, Shapes]:
        views: list[Shapes] = [
            defaultdict(lambda: defaultdict(Fraction)) for _ in self.case.coalitions
        ]
        for share, ranks in self.branches:
            laws = self._laws(ranks[0])
            if any(self._laws(rank) != laws for rank in ranks[1:]):
                raise HandDown("the query depends on where W stands among the sorted indices of S")
            for found, law in zip(views, laws):
                for (number, where), count in law.counts.items():
                    seen = where if self.symmetry.hides_support else where._replace(others=None)
                    found[number][seen] += share * Fraction(count, law.total)
        return {
            servers: {shape: found[n] for shape, n in self.numbers.items() if n in found}
            for servers, found in zip(self.case.coalitions, views)
        }

    def _describe(
        self, leaf: Leaf, servers: Servers
    ) -> tuple[shapes.Layout, shapes.Position, symbolic_runs.Coefficients]:
        world, seen = self.runs.world, [leaf.queries[n] for n in servers]
        is_all = len(seen) == len(leaf.queries)
        coefficients = (
            leaf.coefficients if is_all else symbolic_runs.Coefficients(seen, world.unknowns)
        )
        outline = shapes.outline(world.p, self.runs.parts, seen, coefficients.zeros)
        layout, region_of = shapes.describe(world, *outline, seen[0].origin)
        S = world.others if self.symmetry.hides_support or world.rank is not None else None
        return layout, shapes.position(region_of, world.wanted, S), coefficients

    def _laws(self, rank: int | None) -> list[Law]:
        """For each set of servers, the law of the shape that it sees and the secret's position."""
        coalitions = self.case.coalitions
        limit = table_limit(self.symmetry.M + self.symmetry.D) // len(coalitions)
        tallies = [Tally(limit) for _ in coalitions]
        for leaf, a, b in self.runs.walk(rank):
            for servers, tally in zip(coalitions, tallies):
                layout, position, coefficients = self._describe(leaf, servers)
                for subgroup, offset, c, d in coefficients.law():
                    number = self.numbers.setdefault((layout, subgroup, offset), len(self.numbers))
                    tally.add((number, position), a * c, b * d)
            if len(self.numbers) > table_limit(3 * self.job.terms + self.case.p.K):
                raise HandDown(TOO_MANY)
            self.seen += 1
            self.job.budget.progress(min(1.0, self.seen / self.expected))
            real = self.runs.cross_check(leaf, self.seen)
            if not (self.failure or self.doubt):
                self._check_recovery(leaf, real[self.seen % len(real)])
            if self.seen == 4 * self.expected + _MORE_TRIALS:  # the trials missed a large branch
                self._require_affordable(_MORE_TRIALS)
        return [tally.law() for tally in tallies]

    def _check_recovery(self, leaf: Leaf, real: tuple[User, Queries]) -> None:
        recovers = partial(self.recovery.recovers, leaf)
        instance = partial(self.runs.instance, leaf)
        try:
            self.failure = symbolic_runs.failure(
                self.job, self.runs.world.unknowns, recovers, instance
            )
            if not self.failure and self.case.protocol.decode:
                symbolic_runs.confirm_recovery(self.job, *real)
        except HandDown as doubt:
            self.doubt = doubt

    def is_even(self, layout: shapes.Layout, weights: Weights) -> bool:
        """Whether every secret has the same weight within a shape."""
        sizes, each = dict(layout.regions), sum(weights.values(), Fraction(0)) / self.secrets
        counts = {position: shapes.secrets_at(position, sizes) for position in weights}
        return all(weights[p] == each * counts[p] for p in weights) and (
            each == 0 or sum(counts.values()) == self.secrets
        )

    def _leak(self, servers: Servers, found: Shapes, uneven: set[shapes.Layout]) -> Leak | None:
        if dense := next((self.runs.dense[n] for n in servers if self.runs.dense[n]), None):
            raise HandDown(f"the order of filling the dense rows shows. {AS_PAIRS}", dense.site)
        if not all(shapes.shows_regions(layout) for layout, _, _ in found):
            raise HandDown("only some of the sorted indices reach the query")
        for recipe, seen in self._real_views(servers, uneven):
            chance, overall = self._chances(found, seen)
            if self.secrets <= max(MAX_BELIEFS, self.case.p.K):
                rivals = list(self.symmetry.secrets(1))
            else:
                rivals = self._rivals(recipe.user)
            prior = self.blind_guess
            own, *beliefs = (
                Belief(secret, x := chance(secret), prior, prior * x / overall)
                for secret in (self.symmetry.secret_of(recipe.user), *rivals)
            )
            lowest = min(beliefs, key=lambda belief: belief.probability)
            if lowest.probability < own.probability:
                leak = leak_witness(self.case, recipe, servers, seen, [own, lowest])
                listed = tuple(beliefs) if self.secrets <= MAX_BELIEFS else ()
                return attrs.evolve(leak, beliefs=listed)
        return None

    def _rivals(self, user: Any) -> list[Secret]:
        """Some secrets at random, and some that differ from the true one by a swap."""
        moved = (user.wants[0], *user.S[:1])
        swaps = [{a: b, b: a} for a in moved for b in range(min(self.case.p.K, 64))]

        def swapped(swap: dict[int, int]) -> Secret:
            wants, S = (tuple(sorted(swap.get(i, i) for i in x)) for x in (user.wants, user.S))
            return self.symmetry.secret([wants], S)

        return drawn_secrets(self.job, self.symmetry, 16) + list(map(swapped, swaps))

    def _real_views(
        self, servers: Servers, uneven: set[shapes.Layout]
    ) -> Iterator[tuple[real_runs.Recipe, list[Any]]]:
        unknowns = self.runs.world.unknowns
        for attempt in range(8):
            for _, ranks in self.branches:
                for leaf, _, _ in self.runs.walk(ranks[attempt % len(ranks)]):
                    if self._describe(leaf, servers)[0] in uneven:
                        self.seen += 1
                        with symbolic_runs.at_random(unknowns, self.seen) as random:
                            recipe = self.runs.instance(leaf, random)
                        for queries in real_runs.replay(self.case, recipe) or []:
                            yield recipe, [queries[n] for n in servers]

    def _chances(
        self, found: Shapes, seen: Sequence[Query]
    ) -> tuple[Callable[[Secret], Fraction], Fraction]:
        """The exact probability of a real view given each secret, and overall."""
        p, point = self.case.p, symbolic_runs.Coefficients(seen, self.runs.world.unknowns)
        outline, rows = shapes.outline(p, self.runs.parts, seen, point.zeros)
        fits = []
        for (layout, subgroup, offset), weights in found.items():
            if layout.outline != outline:
                continue
            if (region_of := shapes.match(layout, rows, p.K)) is not None:
                density = cosets.density([(subgroup, offset, 1)], point.logs, p.q - 1)
                scale = density / shapes.labellings(layout)
                fits.append((region_of, dict(layout.regions), weights, scale))

        def chance(secret: Secret) -> Fraction:
            total = Fraction(0)
            for region_of, sizes, weights, scale in fits:
                where = shapes.position(region_of, secret.demands[0], secret.S)
                if where in weights:
                    total += scale * weights[where] / shapes.secrets_at(where, sizes)
            return total * self.secrets

        return chance, sum((scale * sum(w.values()) for _, _, w, scale in fits), Fraction(0))

    def _figures(self, found: Shapes) -> Leakage | None:
        """The measures of the leak, or None. Shapes give them only if each real query has one."""
        for layout, _, _ in found:
            if set(layout.sizes) - {1} or any(type(entry) is int for entry in layout.entries):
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


def _is_fair(layout: shapes.Layout, weights: Weights, share: Fraction) -> bool:
    """Whether, within a shape, a message of any region is wanted with this probability."""
    expected: dict[shapes.Region, Fraction] = defaultdict(Fraction)
    for position, weight in weights.items():
        for region, count in position.wanted:
            expected[region] += weight * count
    total = sum(weights.values())
    return all(expected[region] == total * share * size for region, size in layout.regions)
