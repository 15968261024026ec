"""Whether one user recovers all that it wants from concrete queries, on every database."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import attrs

from pirspec.algebra.field import Element, Field
from pirspec.algebra.forms import NotLinear
from pirspec.algebra.linear import Vector, accumulate, add_multiple, echelon
from pirspec.engines.frame import real_runs
from pirspec.engines.frame.case import Case
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.witness import FailedRecovery
from pirspec.errors import ProtocolError
from pirspec.harness.budget import TooLarge, roughly
from pirspec.model.blame import MISTAKES, defined_at, explain
from pirspec.model.decoding import decoder_weights, gives_wanted, solve
from pirspec.model.instance import Instance, Queries, Sent, Symbols
from pirspec.model.query import Query, Terms
from pirspec.model.user import User
from pirspec.theory.rate import answer_cost

MAX_DATABASES = 300_000


@attrs.frozen
class Miss:
    """How recovery fails: the last fields of a FailedRecovery."""

    database: Symbols
    other_database: Symbols | None = None
    decoded: int | None = None
    error: str | None = None
    item: int = 0

    def witness(self, case: Case, recipe: real_runs.Recipe, queries: Queries) -> FailedRecovery:
        other = self.other_database
        return FailedRecovery(
            query=real_runs.seen(queries[0]),
            run=real_runs.describe(case, real_runs.Recipe(recipe.users[:1], recipe.outcomes)),
            database=tuple(map(int, self.database)),
            other_database=tuple(map(int, other)) if other else None,
            decoded=self.decoded,
            error=self.error,
            other_queries=tuple(map(real_runs.seen, queries[1:])),
            item=self.item,
        )


class Recovery:
    """Decides recovery by algebra where it can, and otherwise database by database."""

    def __init__(self, job: Job) -> None:
        self.instance, self.p, self.decode = job.case.instance, job.case.p, job.case.protocol.decode
        self.budget, self.parties = job.budget, job.parties
        self.symbols = self.p.K * self.instance.L
        self.databases: int = self.p.q ** min(self.symbols, 1100)

    @property
    def formal(self) -> bool:
        """Whether the answers are sums, and the decoder may be run on formal symbols."""
        return self.instance.is_linear and self.parties.later_objection is None

    def by_algebra(self, user: User, queries: Any) -> bool | None:
        """Whether the user recovers, or None if only trying databases can tell."""
        if not self.formal:
            return None
        problem = self.p.field, self.instance.wanted(user), self.instance.known(user), queries
        if self.decode is None:
            return solve(*problem, track=False) is not None
        try:
            weights = decoder_weights(self.instance, user, queries)
        except NotLinear:
            return None
        except MISTAKES as error:
            self._failure_of(error)
            return None
        return gives_wanted(*problem, weights)

    def miss(self, user: User, queries: Queries) -> Miss | None:
        """None if the user recovers on every database. Hands down if there are too many."""
        verdict = self.by_algebra(user, queries)
        if verdict:
            return None
        if found := self.quick_miss(user, queries, thorough=verdict is False):
            return found
        return self.miss_among(user, queries, self.every_database())

    def quick_miss(self, user: User, queries: Any, *, thorough: bool) -> Miss | None:
        """Look where linear protocols fail. ``thorough`` is certain to find an additive fault."""
        instance, field = self.instance, self.p.field
        if not instance.is_linear:
            return None
        zero, wanted, known = (
            (field.zero,) * self.symbols,
            instance.wanted(user),
            instance.known(user),
        )
        if solve(field, wanted, known, queries, track=False) is None:
            return self.miss_among(
                user, queries, [zero, _invisible_database(instance, user, queries)], decoding=False
            )
        likely = [instance.position(i) for terms in (*wanted, *known) for i, _ in terms]
        for i in dict.fromkeys([*likely, *range(self.symbols)]) if thorough else likely[:1]:
            units = [(*zero[:i], x, *zero[i + 1 :]) for x in _basis(field)]
            if found := self.miss_among(user, queries, units):
                return found
        return None

    def every_database(self) -> Iterator[Symbols]:
        if self.databases > MAX_DATABASES:
            part = self.instance.protocol.answer or self.decode
            raise TooLarge(
                f"recovery needs {roughly(self.databases)} databases, as the answer or the "
                "decoder is not plain field arithmetic",
                defined_at(part) if part else None,
            )
        return self.instance.databases()

    def miss_among(
        self, user: User, queries: Queries, databases: Iterable[Symbols], *, decoding: bool = True
    ) -> Miss | None:
        # Every answer is computed before any decoding, so no decoder can profit from what the
        # answer function left behind.
        instance = self.instance
        wanted, known = instance.wanted(user), instance.known(user)
        first_seen: dict[tuple[tuple[Symbols, ...], Symbols], tuple[Symbols, Symbols]] = {}
        for X in databases:
            self.budget.check()
            given = (
                tuple([instance.answer(sent, X) for sent in queries]),
                instance.evaluated(known, X),
            )
            right = instance.evaluated(wanted, X)
            twin, twins = first_seen.setdefault(given, (X, right))
            if twins != right:
                return Miss(twin, X, item=_first_difference(twins, right))
        for (answers, Y), (X, right) in first_seen.items() if self.decode and decoding else ():
            try:
                decoded = tuple(
                    map(self.p.field.coerce, instance.decode(user, queries, answers, Y))
                )
            except MISTAKES as error:
                self.budget.check()
                return Miss(X, error=self._failure_of(error))
            self.budget.check()
            if decoded != right:
                item = _first_difference(decoded, right)
                return Miss(X, decoded=int(decoded[item]), item=item)
        return None

    def _failure_of(self, error: BaseException) -> str:
        """A decoder that raises has failed to recover, unless it broke the interface."""
        if isinstance(error, ProtocolError):
            raise error
        return str(explain(error, defined_at(self.decode)))

    def free_form_download(self, sent: Sent) -> Fraction:
        """What the protocol's own answer to one query costs, over all databases."""

        def answers() -> Iterator[Symbols]:
            for X in self.every_database():
                yield self.instance.answer(sent, X)
                self.budget.check()

        return answer_cost(self.p.field, answers()) / self.instance.L


def _first_difference(a: Symbols, b: Symbols) -> int:
    return next(k for k in range(len(a)) if a[k] is not b[k])


def _basis(field: Field) -> list[Element]:
    """A basis of the field over its prime field."""
    return [field(field.characteristic**d) for d in range(field.degree)]


def _invisible_database(instance: Instance, user: User, queries: Sequence[Query]) -> Symbols:
    """A database on which the answers and Y are zero and something wanted is not. One exists."""
    field = instance.p.field
    is_scalar = all(query.subfield is None for query in queries)
    units = [field.one] if is_scalar else _basis(field)

    def equations(terms: Terms, subfield: int | None = None) -> list[Vector[tuple[int, Element]]]:
        images = [((instance.position(i), unit), c * unit) for i, c in terms for unit in units]
        if is_scalar:
            return [accumulate({}, images)]
        # A trace is linear only over the prime field, so each digit is an equation of its own.
        traces = [(j, int(field.trace(x, subfield or field.q))) for j, x in images]
        digits = (
            [(j, field(x // int(u) % field.characteristic)) for j, x in traces] for u in units
        )
        return [accumulate({}, digit) for digit in digits]

    sent = [x for query in queries for row in query.rows for x in equations(row, query.subfield)]
    basis = echelon([*sent, *(x for terms in instance.known(user) for x in equations(terms))])
    residues = [x for terms in instance.wanted(user) for x in equations(terms)]
    for residue in residues:
        for column in [column for column in residue if column in basis]:
            add_multiple(residue, -residue[column], basis[column])
    free = next(column for residue in residues for column in residue)
    solution = {free: field.one} | {j: -row[free] for j, row in basis.items() if free in row}
    X = accumulate({}, [(i, unit * x) for (i, unit), x in solution.items()])
    return tuple(X.get(i, field.zero) for i in range(instance.p.K * instance.L))
