"""Whether the queries of one run on tokens give the user what it wants."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, product
from math import comb
from typing import Any, NoReturn

from pirspec.algebra.linear import echelon
from pirspec.engines.indices.dense import AS_PAIRS
from pirspec.engines.indices.token_runs import Leaf, TokenRuns
from pirspec.engines.indices.tokens import Family, Token
from pirspec.engines.indices.world import Opaque, Place, World
from pirspec.engines.standins import symbolic_runs
from pirspec.engines.standins.scalars import Term
from pirspec.harness.budget import HandDown
from pirspec.model.decoding import Weights, gives_wanted, solve, sum_form
from pirspec.model.query import Query, trace_steps
from pirspec.model.user import User

_MAX_DEMANDS = 5_000
"""For how many sets of demands a decoder is run one by one, unless there is one demand."""


class TokenRecovery:
    def __init__(self, runs: TokenRuns) -> None:
        self.job, self.p, self.parts = runs.job, runs.p, runs.parts
        self.protocol = runs.job.case.protocol
        self.world, self.hooks, self.dense = runs.world, runs.hooks, runs.dense
        self._serve_all: set[tuple[Query, ...]] = set()

    def recovers(self, leaf: Leaf) -> bool:
        """Whether all that is wanted comes out when each token's message is a symbol of its own.

        Tokens that are really the same index only make more identities true, so a yes is safe.
        """
        world, instance = self.world, self.job.case.instance
        if any(self.dense) and self.protocol.decode is not None:
            raise HandDown(f"the decoder is given dense rows. {AS_PAIRS}, or leave decode= out")
        queries = tuple(
            [symbolic_runs.as_received(instance, x, world.unknowns) for x in leaf.queries]
        )
        if not any(self._stand_ins(queries)) and self._serves_all(queries):
            return True
        if not (family := self._sorted_with_W(queries)):
            return self._gives_wanted(leaf, queries)
        with contextlib.suppress(HandDown):
            if self._gives_wanted(leaf, queries):
                return True
        return all(self._gives_wanted(leaf, case) for case in self._by_place_of_W(queries, family))

    def _sorted_with_W(self, queries: Sequence[Query]) -> Family | None:
        """The one family in the queries that holds the demand, and other items too."""
        world = self.world
        families = {i._family for i, _ in self._terms(queries) if type(i) is Token}
        holding = [family for family in families if world.wanted < family.items and family.ordered]
        return holding[0] if len(holding) == world.D == 1 and world.rank is None else None

    def _by_place_of_W(
        self, queries: Sequence[Query], family: Family
    ) -> Iterator[tuple[Query, ...]]:
        """Under any labelling, the family is its other items in order, with W at some place."""
        others = self.world.family(family.items - self.world.wanted).tokens

        def placed(index: Any, listing: Sequence[Token]) -> Any:
            if type(index) is tuple:
                return placed(index[0], listing), index[1]
            is_member = type(index) is Token and index._family is family
            return listing[index._rank] if is_member else index

        for place in range(len(family.items)):
            listing = (*others[:place], self.world.W, *others[place:])
            yield tuple(
                Query([[(placed(i, listing), c) for i, c in row] for row in x.rows], x.subfield)
                for x in queries
            )

    def _gives_wanted(self, leaf: Leaf, queries: tuple[Query, ...]) -> bool:
        world, field = self.world, self.p.field
        formal = [Query(map(self._formal, query.rows), query.subfield) for query in queries]
        if self.protocol.decode is not None:
            weights = symbolic_runs.decoder_on_stand_ins(
                self.job, leaf.user, queries, self._adapted
            )
            wanted = self._whole(map(id, leaf.user.wants))
            sides = self._sides_for(queries, weights)
            return any(gives_wanted(field, wanted, side, formal, weights) for side in sides)
        demands = [leaf.user.wants, world.by_cell(world.wanted)][: world.D]
        return any(
            solve(field, self._whole(map(id, wants)), side, formal, track=False) is not None
            for wants, side in product(demands, self._sides(queries))
        )

    def _adapted(self, decode: Any) -> Any:
        def on_tokens(p: Any, user: User, queries: Any, answers: Any, Y: Any) -> Any:
            if not self.world.is_coded:
                Y = _Known(Y)
                Y._world, Y._parts = self.world, self.parts
            return self.hooks.callee(decode)(p, user, queries, answers, Y)

        return on_tokens

    def _terms(self, queries: Sequence[Query]) -> Iterator[tuple[Any, Any]]:
        """The message and the coefficient of each term."""
        terms = (term for query in queries for row in query.rows for term in row)
        return terms if self.parts is None else ((i, c) for (i, _), c in terms)

    def _stand_ins(self, queries: Sequence[Query]) -> Iterator[bool]:
        return (type(i) is Token or isinstance(c, Term) for i, c in self._terms(queries))

    def _formal(self, row: Any) -> list[Any]:
        """The row with a symbol for each message."""
        if self.parts is None:
            return [(id(i) if type(i) is Token else f"index {i}", c) for i, c in row]
        return [((id(i) if type(i) is Token else f"index {i}", k), c) for (i, k), c in row]

    def _by_part(self, sums: Iterable[Any]) -> list[Any]:
        if self.parts is None:
            return list(sums)
        return [[((i, k), c) for i, c in terms] for terms in sums for k in range(self.parts)]

    def _whole(self, symbols: Iterable[Any]) -> list[Any]:
        return self._by_part([(symbol, self.p.field.one)] for symbol in symbols)

    def _combinations(self, queries: Sequence[Query]) -> Iterator[list[Any]]:
        """Y is the sum of C[i] X_i over any listing of S. The likelier one comes first."""
        world = self.world
        listings = [world.by_cell(world.support), world.S]
        sent = {id(i) for i, _ in self._terms(queries)} if world.rank is not None else ()
        is_sorted = all(id(token) in sent for token in world.family(world.others).tokens)
        for listing in listings[:: -1 if is_sorted else 1]:
            yield self._by_part([[(id(token), world.coefficient(token)) for token in listing]])
        if world.rank is None and world.has_coefficient(world.W):  # then take W's term off
            both = world.in_order(world.support | world.W._family.items)
            terms = [(id(token), world.coefficient(token)) for token in both]
            yield self._by_part([[*terms, (id(world.W), -world.coefficient(world.W))]])

    def _sides(self, queries: Sequence[Query]) -> Iterable[list[Any]]:
        """Ways to write what the user knows."""
        world = self.world
        if world.is_coded:
            return self._combinations(queries)
        tokens = [i for i, _ in self._terms(queries) if type(i) is Token]
        known = [i for i in (*world.S, *tokens) if i._family.items <= world.support]
        return [self._whole(dict.fromkeys(map(id, known)))]

    def _sides_for(
        self, queries: Sequence[Query], decoder: Sequence[Weights]
    ) -> Iterator[list[Any]]:
        """Ways to write Y, in the order in which the decoder's weights refer to it."""
        world = self.world
        if world.is_coded:
            yield from self._combinations(queries)
            return
        yield self._whole(map(id, world.known))
        # If it treats all of S alike, as sum(Y) does, then any listing of S will do.
        if all(
            weights.get((~(r * world.L + ~source % world.L), k)) == weight
            for weights in decoder
            for (source, k), weight in weights.items()
            if 0 <= ~source < world.M * world.L
            for r in range(world.M)
        ):
            yield self._whole(map(id, [*world.by_cell(world.support), *world.known[world.M :]]))

    def _serves_all(self, queries: tuple[Query, ...]) -> bool:
        """Whether queries that hold no stand-in give every message without side information."""
        if queries in self._serve_all:
            return True
        field, K, D = self.p.field, self.p.K, self.world.D
        if self.protocol.decode is None:
            basis = echelon(
                sum_form(field, row, trace_steps(field, x)) for x in queries for row in x.rows
            )
            serves = all(len(basis.get((i, 0), ())) == 1 for ((i, _),) in self._whole(range(K)))
        else:
            serves = comb(K, D) <= max(K, _MAX_DEMANDS) and all(
                self._decodes_alone(wants, queries) for wants in combinations(range(K), D)
            )
        if serves:
            self._serve_all.add(queries)
        return serves

    def _decodes_alone(self, wants: tuple[int, ...], queries: Sequence[Query]) -> bool:
        unseen, K = _Unseen(), self.p.K
        knows = (
            (_UnseenCombination(),) if self.world.is_coded else Family(self.world.support, K).tokens
        )
        user = User.assembled(wants, knows, unseen, unseen)
        weights = symbolic_runs.decoder_on_stand_ins(self.job, user, queries, lambda decode: decode)
        self.job.budget.check()
        Y = self._whole(range(K, K + len(knows)))  # as further messages, which no row holds
        return gives_wanted(self.p.field, self._whole(wants), Y, queries, weights)


class _Unseen(Opaque):
    """``user.S`` or ``user.rest``, for a decoder that must do without them."""

    def _refuse(self, *_: object) -> NoReturn:
        raise HandDown("the decoder does something different for each set of known messages")

    __iter__ = __len__ = __getitem__ = __contains__ = __getattr__ = _refuse


@Mapping.register
class _UnseenCombination(_Unseen):
    """The same for ``user.C``."""


class _Known(tuple[Any, ...]):
    """Y, where whole messages are known. It also answers ``Y[user.S.index(i)]``."""

    _world: World
    _parts: int | None

    def _real_kind(self) -> type:
        return tuple

    def __getitem__(self, key: Any) -> Any:
        if type(key) is not Place:
            return tuple.__getitem__(self, key)
        symbols = tuple(self._world.known_symbol(key._token, k) for k in range(self._world.L))
        return symbols[0] if self._parts is None else symbols
