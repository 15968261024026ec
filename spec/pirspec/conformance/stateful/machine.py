"""The rules: several users and N servers, which exchange real bytes in any order."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, NamedTuple

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from pirspec.conformance import strategies
from pirspec.conformance.stateful.invariants import INVARIANTS, Invariant
from pirspec.conformance.stateful.ledger import Client, Exchange, Ledger, Messages
from pirspec.conformance.stateful.running import case_for_unittest
from pirspec.conformance.stateful.subject import Subject
from pirspec.engines.frame.tree import recording
from pirspec.errors import FormatError, ProtocolError
from pirspec.model import draws
from pirspec.model.coins import Coins, Tape
from pirspec.model.params import Params
from pirspec.model.protocol import part_count
from pirspec.model.user import User
from pirspec.runtime.database import Database
from pirspec.runtime.retrieval import Retrieval
from pirspec.runtime.side import SideInformation

_MAX_CLIENTS = 3
_Method = Callable[..., None]


class Start(NamedTuple):
    p: Params
    messages: Messages
    users: list[User]

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(f"<{self.p}; messages {self.messages}; clients {self.users}>")


def _symbols(p: Params, length: int) -> st.SearchStrategy[list[int]]:
    return st.lists(st.integers(0, p.q - 1), min_size=length, max_size=length)


@st.composite
def _starts(draw: st.DrawFn, subject: Subject) -> Start:
    """Lengths reach past the number of parts, so that every part can hold a symbol."""
    p = draw(st.sampled_from(subject.sizes))
    length = draw(st.integers(1, 2 + (part_count(subject.entry.protocol, p) or 1)))
    users = draw(st.lists(strategies.users(p, subject.setting), min_size=1, max_size=2))
    return Start(p, [draw(_symbols(p, length)) for _ in range(p.K)], users)


@st.composite
def _one_of(draw: st.DrawFn, choices: Sequence[Any]) -> Any:
    """Always one draw, even from a single choice, so that a step still fits when others are cut."""
    return choices[draw(st.integers(0, max(len(choices), 60) - 1)) % len(choices)]


def _drawn(strategy: Callable[[Any], st.SearchStrategy[Any]]) -> st.SearchStrategy[Any]:
    """An argument that depends on the machine's state. A failing trace shows it in the call."""
    return st.runner().flatmap(strategy)


def _rule_on(
    name: str, choices: Callable[[Any], Sequence[Any]], **more: Any
) -> Callable[[_Method], _Method]:
    """A rule that gets one of the choices, and is on offer while there are any."""
    more[name] = _drawn(lambda machine: _one_of(choices(machine)))
    as_rule: Callable[[_Method], _Method] = rule(**more)
    return lambda method: precondition(lambda machine: bool(choices(machine)))(as_rule(method))


class RetrievalMachine(RuleBasedStateMachine):
    """Rules note what happened in the ledger, and after each the invariants judge it."""

    subject: ClassVar[Subject]
    conditions: ClassVar[Sequence[Invariant]] = INVARIANTS

    def __init_subclass__(cls) -> None:
        cls.TestCase = case_for_unittest(cls)  # type: ignore[assignment]

    def __init__(self) -> None:
        super().__init__()
        self.clients: list[Client] = []
        self.history: list[Exchange] = []
        self.in_flight: list[Exchange] = []
        self.is_decided = False

    @initialize(start=_drawn(lambda self: _starts(self.subject)))
    def set_up_database(self, start: Start) -> None:
        self.subject.fired["set_up_database"] += 1
        self.p = p = start.p
        servers = [Database(p.q, start.messages) for _ in range(p.N)]
        self.ledger = Ledger(self.subject, self.subject.case(p), list(start.messages), servers)
        for user in start.users:
            self.give_side_information(user)

    @_rule_on(
        "i",
        lambda self: range(self.p.K),
        message=_drawn(lambda self: _symbols(self.p, self.ledger.servers[0].length)),
    )
    def overwrite_message(self, i: int, message: list[int]) -> None:
        """On every server. A retrieval whose answers or Y would now disagree is given up."""
        self.subject.fired["overwrite_message"] += 1
        self.ledger.table[i] = message
        for server in self.ledger.servers:
            server[i] = message
        self.in_flight = [
            x for x in self.in_flight if not (x.awaited and (x.answers or i in x.user.S))
        ]
        for client in self.clients:
            if i in client.user.S:
                client.Y = None

    @precondition(lambda self: len(self.clients) < _MAX_CLIENTS)
    @rule(user=_drawn(lambda self: strategies.users(self.p, self.subject.setting)))
    def give_side_information(self, user: User) -> None:
        self.subject.fired["give_side_information"] += 1
        self.clients.append(Client(len(self.clients), user, self.ledger.side_information(user)))

    @_rule_on("client", lambda self: [client for client in self.clients if client.Y is None])
    def refresh_side_information(self, client: Client) -> None:
        self.subject.fired["refresh_side_information"] += 1
        client.Y = self.ledger.side_information(client.user)

    @_rule_on("client", lambda self: [x for x in self.clients if x.Y is not None], data=st.data())
    def start_retrieval(self, client: Client, data: st.DataObject) -> None:
        self.subject.fired["start_retrieval"] += 1
        user, Y, outcomes = client.user, client.Y or [], list[draws.Outcome]()
        source = recording(strategies.source_from(data), outcomes, self.p.K)
        exchange = Exchange(len(self.history), user, Y, outcomes, self._start(user, Y, source))
        for queue in (self.history, self.in_flight, self.ledger.started):
            queue.append(exchange)

    def _start(self, user: User, Y: Messages, source: draws.Source) -> Retrieval:
        side, coins = SideInformation(self.p, user.knows, Y), Coins(self.p.field, source)
        return Retrieval(self.ledger.case.protocol, side, user.wants, coins)

    @_rule_on("server_of", lambda self: [(n, x) for x in self.in_flight for n in x.awaited])
    def answer_query(self, server_of: tuple[int, Exchange]) -> None:
        """One server answers. The others may do so much later."""
        self.subject.fired["answer_query"] += 1
        self._answer(*server_of)

    def _answer(self, n: int, exchange: Exchange) -> None:
        server, query = self.ledger.servers[n], exchange.retrieval.queries[n]
        exchange.messages = list(self.ledger.table)
        exchange.answers[n] = server.answer(query, self.ledger.case.protocol)

    @_rule_on("exchange", lambda self: [x for x in self.in_flight if x.answers and x.awaited])
    def decode_too_early(self, exchange: Exchange) -> None:
        """This must fail, and leave the retrieval able to go on."""
        self.subject.fired["decode_too_early"] += 1
        try:
            exchange.retrieval.decode(exchange.answers)
        except FormatError as error:
            self.ledger.hurried.append((exchange.awaited, str(error)))
        else:
            self.ledger.hurried.append((exchange.awaited, ""))

    @_rule_on("exchange", lambda self: self.in_flight)
    def decode_answer(self, exchange: Exchange) -> None:
        """Any server that is still awaited answers first, so that a short trace gets this far."""
        self.subject.fired["decode_answer"] += 1
        self._finish(exchange)

    def _finish(self, exchange: Exchange) -> None:
        for n in exchange.awaited:
            self._answer(n, exchange)
        self.check()
        self.in_flight.remove(exchange)
        exchange.decoded = [x.tolist() for x in exchange.retrieval.decode(exchange.answers)]
        self.ledger.finished.append(exchange)

    @_rule_on("exchange", lambda self: self.history)
    def repeat_query(self, exchange: Exchange) -> None:
        self.subject.fired["repeat_query"] += 1
        tape, again = Tape(exchange.coins), None
        try:
            again = self._start(exchange.user, exchange.Y, tape).queries
        except ProtocolError:
            if not tape.mismatched:
                raise
        self.ledger.repeated.append((exchange, None if tape.left else again))

    @precondition(lambda self: not self.is_decided)
    @rule()
    def decide_exactly(self) -> None:
        """No single trace can show privacy or an expected download."""
        self.subject.fired["decide_exactly"] += 1
        self.ledger.decided, self.is_decided = self.subject.exact(self.p), True

    @invariant()
    def check(self) -> None:
        """One invariant for them all, since a trace has a line for each after every step."""
        __tracebackhide__ = True
        for condition in self.conditions:
            for wrong in condition(self.ledger):
                raise AssertionError(f"{condition.__name__}: {wrong}")
        self.ledger.mark_as_seen()

    def teardown(self) -> None:
        """See every retrieval through, so that none is started in vain."""
        if sys.exc_info()[0] is None and self.in_flight:
            for exchange in list(self.in_flight):
                self._finish(exchange)
                self.check()
