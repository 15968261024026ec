"""Running a protocol and its decoder on tokens."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import Any

import attrs

from pirspec.algebra.linear import echelon
from pirspec.engines.frame import runs
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.tree import Tree, draw_limit
from pirspec.engines.indices.containers import TokenDict
from pirspec.engines.indices.dense import AS_PAIRS, DenseRows
from pirspec.engines.indices.hooks import Hooks
from pirspec.engines.indices.reordering import SteeredCoins, TokenCoins, Wanted
from pirspec.engines.indices.tokens import Token
from pirspec.engines.indices.world import Indices, Opaque, World
from pirspec.engines.standins import leaves
from pirspec.engines.standins.coins import outcomes_of
from pirspec.engines.standins.scalars import Term
from pirspec.harness.budget import HandDown
from pirspec.model.decoding import gives_wanted, solve, sum_form
from pirspec.model.instance import Queries
from pirspec.model.query import Query, trace_steps
from pirspec.model.user import User


@attrs.define
class Leaf:
    user: User
    coins: TokenCoins
    query: Query
    coefficients: leaves.Coefficients


class TokenRuns:
    def __init__(self, job: Job) -> None:
        self.job, self.p, self.protocol = job, job.case.p, job.case.protocol
        self.world = World(self.p)
        self.hooks = Hooks(self.world, job.parties.origin.texts)
        self.dense = DenseRows(self.p.K)
        self._serve_all: set[Query] = set()

    def run(self, rank: int | None, draw: Any) -> Leaf:
        world = self.world
        world.restart(rank, draw)
        C: Any = TokenDict(world, [(i, world.coefficient(i)) for i in world.S], frozen=True)
        rest: Any = Indices(world.family(world.rest).tokens, world.rest, self.p.K)
        user, coins = User(world.W, world.S, C, rest), TokenCoins(world)  # type: ignore[arg-type]
        with self.job.parties.user.on_stand_ins() as function:
            query = self.dense.sparse(self.hooks.callee(function)(self.p, user, coins))
        self.job.budget.check()
        coefficients = leaves.Coefficients([query], world.unknowns)
        self._require_independent(coefficients)
        return Leaf(user, coins, query, coefficients)

    def walk(self, rank: int | None) -> Iterator[tuple[Leaf, int, int]]:
        tree = Tree(draw_limit(self.p.K))
        for _ in tree:
            yield self.run(rank, tree.draw), *tree.weight()

    def _require_independent(self, coefficients: leaves.Coefficients) -> None:
        """C[a] and C[b] were treated as independent, which they are only if a is surely not b."""
        world = self.world
        used = {u for powers in coefficients.exponents for u, _ in powers} | {*world.unknowns.pins}
        families = {world.owners[unknown]._family for unknown in used if unknown in world.owners}
        sets = [family.items for family in families]
        if sum(map(len, sets)) != len(frozenset().union(*sets)):
            raise HandDown(
                "the coefficients of S are used in two different orders. Look them up in one only",
                self.dense.site,
            )

    def instance(self, leaf: Leaf, random: Random, ends: Sequence[int] = ()) -> runs.Recipe:
        """A real run among those that the leaf stands for. Call it within ``at_random``."""
        world, unknowns = self.world, self.world.unknowns
        world.draw_labels(random, ends)
        C = {
            world.label(i): self.p.field(random.randrange(1, self.p.q)) for i in (*world.S, world.W)
        }
        if self.p.q > 2:
            owners = [(unknown, world.label(token)) for unknown, token in world.owners.items()]
            C.update((i, unknowns.pins[u]) for u, i in owners if u in unknowns.pins)
            unknowns.pins.update((u, C[i]) for u, i in owners)
        C = {i: C[i] for i in world.labels_of(world.S)}
        user = User.trusted(self.p.K, [world.label(world.W)], [dict(sorted(C.items()))])
        outcomes: list[Any] = outcomes_of(leaf.coins)
        if any(type(outcome) is Wanted for outcome in outcomes):
            with self.job.parties.user.on_stand_ins() as function:
                function(self.p, user, SteeredCoins(self.p.field, outcomes))
        return runs.Recipe([user], outcomes)

    def cross_check(self, leaf: Leaf, seed: int) -> list[tuple[User, Queries]]:
        """Replay the leaf under several labellings. Returns the real users and their queries.

        They put W first and a member of S last, and the reverse. A third is wholly random.
        """
        world, real = self.world, list[tuple[User, Queries]]()
        other = min(world.others or world.rest or {0})
        for number, ends in enumerate([(0, other), (other, 0), ()][: 3 if seed % 8 == 1 else 2]):
            with leaves.at_random(world.unknowns, 3 * seed + number) as random:
                recipe = self.instance(leaf, random, ends)
                query = leaves.concrete(leaf.query, world.labels_of, world.unknowns)
                query = self.dense.sent(query, self.p.field.zero)
                leaves.cross_check(self.job, recipe, leaf.coins, [(query,)])
            real.append((recipe.user, (query,)))
        return real

    def recovers(self, leaf: Leaf) -> bool:
        """Whether X_W comes out when each token's message is a symbol of its own.

        Tokens that are really the same index only make more identities true, so a yes is safe.
        """
        world, field = self.world, self.p.field
        if self.dense and self.protocol.decode is not None:
            raise HandDown(f"the decoder is given dense rows. {AS_PAIRS}, or leave decode= out")
        query = leaves.as_received(self.job.case.instance, leaf.query, world.unknowns)
        if not any(isinstance(x, Token | Term) for row in query.rows for t in row for x in t):
            return self._serves_all(query)
        rows = [[(_symbol(i), c) for i, c in row] for row in query.rows]
        formal, wanted = [Query(rows, query.subfield)], [[(id(world.W), field.one)]]
        weights = None
        if self.protocol.decode is not None:
            weights = leaves.decoder_on_stand_ins(self.job, leaf.user, [query], self.hooks.callee)
        # Y is the sum of C[i] X_i over any listing of S.
        cells = [world.family(frozenset(cell)).tokens for cell in world.cells_of(world.support)]
        listings = [([token for tokens in cells for token in tokens], False), (world.S, False)]
        if world.W not in world.S and world.has_coefficient(world.W):  # then take W's term off
            listings.append((world.in_order(world.support | world.W._family.items), True))
        for listing, has_W in listings:
            side = [[(id(token), world.coefficient(token)) for token in listing]]
            side[0] += [(id(world.W), -world.coefficient(world.W))] if has_W else []
            if weights is None and solve(field, wanted, side, formal, track=False) is not None:
                return True
            if weights is not None and gives_wanted(field, wanted, side, formal, weights):
                return True
        return False

    def _serves_all(self, query: Query) -> bool:
        """Whether a query that holds no stand-in gives every message without side information."""
        if query in self._serve_all:
            return True
        field, decode = self.p.field, self.protocol.decode
        if decode is None:
            basis = echelon(sum_form(field, row, trace_steps(field, query)) for row in query.rows)
            serves = all(len(basis.get((W, 0), ())) == 1 for W in range(self.p.K))
        else:
            serves = all(self._decodes_alone(W, query) for W in range(self.p.K))
        if serves:
            self._serve_all.add(query)
        return serves

    def _decodes_alone(self, W: int, query: Query) -> bool:
        unseen: Any = Opaque()
        coefficients: Any = _UnseenCombination()
        user = User(W, unseen, coefficients, unseen)
        weights = leaves.decoder_on_stand_ins(self.job, user, [query], lambda decode: decode)
        self.job.budget.check()
        field, Y = self.p.field, self.p.K  # Y counts as one more message, which no row holds
        return gives_wanted(field, [[(W, field.one)]], [[(Y, field.one)]], [query], weights)


@Mapping.register
class _UnseenCombination(Opaque):
    """``user.C``, for a decoder that must do without it."""


def _symbol(index: Any) -> Any:
    return id(index) if type(index) is Token else f"index {index}"
