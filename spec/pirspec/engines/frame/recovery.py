"""Whether one user recovers the demand from one concrete query, on every database."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

import attrs

from pirspec.algebra.field import Element, Field
from pirspec.algebra.forms import NotLinear
from pirspec.algebra.linear import Vector, accumulate, echelon
from pirspec.engines.frame import runs
from pirspec.engines.frame.case import Case
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.witness import FailedRecovery
from pirspec.errors import ProtocolError
from pirspec.harness.budget import TooLarge, roughly
from pirspec.model.blame import MISTAKES, defined_at, explain
from pirspec.model.decoding import decoder_weights, gives_demand, solve
from pirspec.model.protocol import Decoder, answer_symbols, as_received
from pirspec.model.query import Query
from pirspec.model.user import User, side_symbol
from pirspec.theory.rate import answer_cost

Database = tuple[Element, ...]
MAX_DATABASES = 300_000


@attrs.frozen
class Miss:
    """How recovery fails: the last fields of a FailedRecovery."""

    database: Database
    other_database: Database | None = None
    decoded: int | None = None
    error: str | None = None

    def witness(self, case: Case, recipe: runs.Recipe, query: Any) -> FailedRecovery:
        other = self.other_database
        return FailedRecovery(
            query=runs.seen(case, query),
            run=runs.describe(case, recipe),
            database=tuple(map(int, self.database)),
            other_database=tuple(map(int, other)) if other else None,
            decoded=self.decoded,
            error=self.error,
        )


class Recovery:
    """Decides recovery by algebra where it can, and otherwise database by database."""

    def __init__(self, job: Job) -> None:
        self.protocol, self.p = job.case.protocol, job.case.p
        self.budget, self.parties = job.budget, job.parties
        self.databases: int = self.p.q**self.p.K

    @property
    def formal(self) -> bool:
        """Whether the answer is a sum, and the decoder may be run on formal symbols."""
        return self.protocol.answer is None and self.parties.later_objection is None

    def by_algebra(self, user: User, query: Any) -> bool | None:
        """Whether the user recovers, or None if only trying databases can tell."""
        if not self.formal:
            return None
        field, side = self.p.field, user.C.items()
        if self.protocol.decode is None:
            return solve(field, user.W, side, query, track=False) is not None
        try:
            weights = decoder_weights(self.protocol.decode, self.p, user, query)
        except NotLinear:
            return None
        except MISTAKES as error:
            _failure_of(error, self.protocol.decode)
            return None
        return gives_demand(field, user.W, side, query, weights)

    def miss(self, user: User, query: Any) -> Miss | None:
        """None if the user recovers on every database. Hands down if there are too many."""
        verdict = self.by_algebra(user, query)
        if verdict:
            return None
        if found := self.quick_miss(user, query, thorough=verdict is False):
            return found
        return self.miss_among(user, query, self.every_database())

    def quick_miss(self, user: User, query: Any, *, thorough: bool) -> Miss | None:
        """Look where linear protocols fail. ``thorough`` is certain to find an additive fault."""
        if self.protocol.answer is not None:
            return None
        field, K = self.p.field, self.p.K
        zero = (field.zero,) * K
        if solve(field, user.W, user.C.items(), query, track=False) is None:
            return Miss(zero, _invisible_database(field, K, user, query))
        for i in dict.fromkeys([user.W, *user.S, *range(K)]) if thorough else [user.W]:
            units = [(*zero[:i], x, *zero[i + 1 :]) for x in _basis(field)]
            if found := self.miss_among(user, query, units):
                return found
        return None

    def every_database(self) -> Iterator[Database]:
        if self.databases > MAX_DATABASES:
            part = self.protocol.answer or self.protocol.decode
            raise TooLarge(
                f"recovery needs {roughly(self.databases)} databases, as the answer or the "
                "decoder is not plain field arithmetic",
                defined_at(part) if part else None,
            )
        return product(self.p.field, repeat=self.p.K)

    def miss_among(self, user: User, query: Any, databases: Iterable[Database]) -> Miss | None:
        # Every answer is computed before any decoding, so no decoder can profit from what the
        # answer function left behind.
        first_seen: dict[tuple[Database, Element], Database] = {}
        for X in databases:
            self.budget.check()
            Y = side_symbol(self.p, user, X)
            answer = answer_symbols(self.protocol, self.p, query, X)
            twin = first_seen.setdefault((answer, Y), X)
            if twin[user.W] != X[user.W]:
                return Miss(twin, X)
        if (decode := self.protocol.decode) is None:
            return None
        for (answer, Y), X in first_seen.items():
            decoded = self._decoded(decode, user, query, answer, Y)
            self.budget.check()
            if isinstance(decoded, str):
                return Miss(X, error=decoded)
            if decoded != X[user.W]:
                return Miss(X, decoded=int(decoded))
        return None

    def _decoded(self, decode: Decoder, user: User, query: Any, *known: Any) -> Element | str:
        """What the decoder returns, or why it raises."""
        try:
            sent = as_received(self.protocol, self.p, query)
            return self.p.field.coerce(decode(self.p, user, sent, *known))
        except MISTAKES as error:
            return _failure_of(error, decode)

    def free_form_download(self, query: Any) -> Fraction:
        """What the protocol's own answer to this query costs, in messages."""

        def answers() -> Iterator[Database]:
            for X in self.every_database():
                yield answer_symbols(self.protocol, self.p, query, X)
                self.budget.check()

        return answer_cost(self.p.field, answers())


def _failure_of(error: BaseException, decode: Decoder) -> str:
    """A decoder that raises has failed to recover, unless it broke the interface."""
    if isinstance(error, ProtocolError):
        raise error
    return str(explain(error, defined_at(decode)))


def _basis(field: Field) -> list[Element]:
    """A basis of the field over its prime field."""
    return [field(field.characteristic**d) for d in range(field.degree)]


def _invisible_database(field: Field, K: int, user: User, query: Query) -> Database:
    """A database on which the answer and Y are zero and X_W is not, given that there is one."""
    rows: list[Sequence[tuple[int, Element]]] = [*query.rows, list(user.C.items())]
    units = [field.one] if query.subfield is None else _basis(field)
    equations: list[Vector[tuple[int, Element]]] = []
    for number, row in enumerate(rows):
        images = [((i, unit), c * unit) for i, c in row for unit in units]
        if query.subfield is None:
            equations.append(accumulate({}, images))
            continue
        # A trace is linear only over the prime field, so each digit is an equation of its own.
        if number < len(query.rows):
            images = [(column, field.trace(x, query.subfield)) for column, x in images]
        for unit in units:
            digits = [(j, field(int(x) // int(unit) % field.characteristic)) for j, x in images]
            equations.append(accumulate({}, digits))
    basis = echelon(equations)
    demanded = [(user.W, unit) for unit in units]
    free = next(j for column in demanded for j in basis.get(column, [column]) if j not in basis)
    solution = {free: field.one} | {j: -row[free] for j, row in basis.items() if free in row}
    X = accumulate({}, [(i, unit * x) for (i, unit), x in solution.items()])
    return tuple(X.get(i, field.zero) for i in range(K))
