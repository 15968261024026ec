"""What has happened in one example, as plain data. The short reprs make up a failing trace."""

from __future__ import annotations

from functools import cached_property

import attrs

from pirspec.conformance.stateful.subject import Subject
from pirspec.engines.frame.case import Case
from pirspec.model import draws
from pirspec.model.instance import Instance, Queries, Symbols
from pirspec.model.user import User
from pirspec.reports.result import Result
from pirspec.runtime import wire
from pirspec.runtime.database import Database
from pirspec.runtime.retrieval import Retrieval

Messages = list[list[int]]
"""Each is a list of element numbers."""


class _Shown:
    def _repr_pretty_(self, printer: object, cycle: bool) -> None:
        """Hypothesis would otherwise print every field."""
        printer.text(repr(self))  # type: ignore[attr-defined]


@attrs.define(eq=False, repr=False)
class Client(_Shown):
    number: int
    user: User
    Y: Messages | None
    """The value of each known item. None while a message that one of them covers has changed."""

    def __repr__(self) -> str:
        return f"<client {self.number}>"


@attrs.define(eq=False, repr=False, slots=False)
class Exchange(_Shown):
    """One retrieval, from its queries to what was decoded."""

    number: int
    user: User
    Y: Messages
    coins: list[draws.Outcome]
    retrieval: Retrieval
    answers: dict[int, bytes] = attrs.Factory(dict)
    """By server, in the order in which they came."""
    messages: Messages = attrs.Factory(list)
    """What the servers held when they answered."""
    decoded: Messages | None = None

    @cached_property
    def sent(self) -> Queries:
        """The queries as the servers read them."""
        return tuple(wire.read_query(query)[1] for query in self.retrieval.queries)

    @property
    def awaited(self) -> list[int]:
        """The servers that have not answered."""
        return [n for n in range(len(self.sent)) if n not in self.answers]

    def __repr__(self) -> str:
        return f"<retrieval {self.number}>"


@attrs.define(eq=False)
class Ledger:
    """From ``decided`` on, it holds only what no invariant has seen yet."""

    subject: Subject
    case: Case
    table: Messages
    """What each server should hold."""
    servers: list[Database]
    decided: Result | None = None
    started: list[Exchange] = attrs.Factory(list)
    finished: list[Exchange] = attrs.Factory(list)
    repeated: list[tuple[Exchange, tuple[bytes, ...] | None]] = attrs.Factory(list)
    """With the queries that the same coins gave later, or None if it drew other coins."""
    hurried: list[tuple[list[int], str]] = attrs.Factory(list)
    """The servers still awaited when a user tried to decode, and the error that it got."""

    def mark_as_seen(self) -> None:
        self.started, self.finished, self.repeated, self.hurried = [], [], [], []
        self.decided = None

    @property
    def uncut(self) -> Instance:
        """Wanted and known sums are alike on every part, so the table need not be cut into any."""
        return Instance(attrs.evolve(self.case.protocol, parts=None), self.case.p)

    def columns(self, messages: Messages) -> list[Symbols]:
        """For each position, the symbol that every message has there."""
        return [tuple(map(self.case.p.field, column)) for column in zip(*messages)]

    def side_information(self, user: User) -> Messages:
        uncut = self.uncut
        known = [uncut.evaluated(uncut.known(user), X) for X in self.columns(self.table)]
        return [list(map(int, value)) for value in zip(*known)]
