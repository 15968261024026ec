"""Running a protocol on tokens, and holding each run to the untouched code."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from random import Random
from typing import Any

import attrs

from pirspec.engines.frame import real_runs
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.symmetric import Symmetry
from pirspec.engines.frame.tree import Tree, draw_limit
from pirspec.engines.indices.containers import TokenDict
from pirspec.engines.indices.dense import DenseRows
from pirspec.engines.indices.hooks import Hooks
from pirspec.engines.indices.reordering import SteeredCoins, TokenCoins, Wanted
from pirspec.engines.indices.world import Indices, World
from pirspec.engines.standins import symbolic_runs
from pirspec.engines.standins.coins import outcomes_of
from pirspec.harness.budget import HandDown
from pirspec.model.instance import Queries
from pirspec.model.query import Query
from pirspec.model.user import User


@attrs.define
class Leaf:
    user: User
    coins: TokenCoins
    queries: Sequence[Query]
    """One for each server."""
    coefficients: symbolic_runs.Coefficients


class TokenRuns:
    def __init__(self, job: Job, symmetry: Symmetry | None = None) -> None:
        """The symmetry is the case's own, unless one is given."""
        symmetry = symmetry or job.case.symmetry
        assert symmetry is not None
        self.job, self.p = job, job.case.p
        self.symmetry, self.parts = symmetry, job.case.instance.parts
        self.world = World(self.p, symmetry, job.case.instance.L)
        self.hooks = Hooks(self.world, job.parties.origin.texts)
        self.dense = [DenseRows(self.p.K) for _ in range(self.p.N)]

    def run(self, rank: int | None, draw: Any) -> Leaf:
        world = self.world
        world.restart(rank, draw)
        knows: Any = world.S
        if world.is_coded:
            knows = (TokenDict(world, [(i, world.coefficient(i)) for i in world.S], frozen=True),)
        rest = Indices(world.family(world.rest).tokens, world.rest, self.p.K)
        user = User.assembled(world.family(world.wanted).tokens, knows, world.S, rest)
        coins = TokenCoins(world)
        with self.job.parties.user.on_stand_ins() as function:
            made = self.hooks.callee(function)(self.p, user, coins)
        self.job.budget.check()
        each = self.job.case.instance.each_server(made)
        queries = [rows.sparse(x) for rows, x in zip(self.dense, each, strict=True)]
        coefficients = symbolic_runs.Coefficients(queries, world.unknowns)
        self._require_independent(coefficients)
        return Leaf(user, coins, queries, coefficients)

    def walk(self, rank: int | None) -> Iterator[tuple[Leaf, int, int]]:
        tree = Tree(draw_limit(self.p.K * self.world.L))
        for _ in tree:
            yield self.run(rank, tree.draw), *tree.weight()

    def _require_independent(self, coefficients: symbolic_runs.Coefficients) -> None:
        """C[a] and C[b] were treated as independent, which they are only if a is surely not b."""
        world = self.world
        used = {u for powers in coefficients.exponents for u, _ in powers} | {*world.unknowns.pins}
        families = {world.owners[unknown]._family for unknown in used if unknown in world.owners}
        sets = [family.items for family in families]
        if sum(map(len, sets)) != len(frozenset().union(*sets)):
            raise HandDown(
                "the coefficients of S are used in two different orders. Look them up in one only",
                self.dense[0].site,
            )

    def instance(self, leaf: Leaf, random: Random, ends: Sequence[int] = ()) -> real_runs.Recipe:
        """A real run among those that the leaf stands for. Call it within ``at_random``."""
        world, unknowns = self.world, self.world.unknowns
        world.draw_labels(random, ends)
        S, C = world.labels_of(world.S), {}
        if world.is_coded or world.owners:  # W may have been given a coefficient too
            C = {i: self.p.field(random.randrange(1, self.p.q)) for i in (*S, world.label(world.W))}
        if self.p.q > 2:
            owners = list(zip(world.owners, world.labels_of(world.owners.values())))
            C.update((i, unknowns.pins[u]) for u, i in owners if u in unknowns.pins)
            unknowns.pins.update((u, C[i]) for u, i in owners)
        user = self.symmetry.user(world.labels_of(leaf.user.wants), S, [C.get(i) for i in S])
        outcomes: list[Any] = outcomes_of(leaf.coins)
        if any(type(outcome) is Wanted for outcome in outcomes):
            with self.job.parties.user.on_stand_ins() as function:
                function(self.p, user, SteeredCoins(self.p.field, outcomes))
        return real_runs.Recipe([user], outcomes)

    def cross_check(self, leaf: Leaf, seed: int) -> list[tuple[User, Queries]]:
        """Replay the leaf under several labellings. Returns the real users and their queries.

        They put W first and a member of S last, and the reverse. A third is wholly random.
        """
        world, real = self.world, list[tuple[User, Queries]]()
        other = min(world.others or world.rest or {0})
        for number, ends in enumerate([(0, other), (other, 0), ()][: 3 if seed % 8 == 1 else 2]):
            with symbolic_runs.at_random(world.unknowns, 3 * seed + number) as random:
                recipe = self.instance(leaf, random, ends)
                sparse = [
                    symbolic_runs.concrete(x, self._labels, world.unknowns) for x in leaf.queries
                ]
                sent = tuple(
                    [rows.sent(x, self.p.field.zero) for rows, x in zip(self.dense, sparse)]
                )
                symbolic_runs.cross_check(self.job, recipe, leaf.coins, [sent])
            real.append((recipe.user, sent))
        return real

    def _labels(self, indices: Iterable[Any]) -> Iterable[Any]:
        if self.parts is None:
            return self.world.labels_of(indices)
        pairs = list(indices)
        return zip(self.world.labels_of([i for i, _ in pairs]), [k for _, k in pairs])
