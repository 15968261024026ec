"""The state machine: several users and a server, held to a plain table of who knows what."""

from __future__ import annotations

import re
import sys
from collections import Counter
from fractions import Fraction
from itertools import islice
from typing import Any

import attrs
import hypothesis
from hypothesis import strategies as st
from hypothesis.errors import Flaky
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from pirspec.algebra.integers import plain
from pirspec.conformance import strategies
from pirspec.discovery.registry import Entry
from pirspec.engines.decide import EXACT, decide
from pirspec.engines.frame.case import Case
from pirspec.engines.frame.tree import recording
from pirspec.engines.frame.verdict import Status
from pirspec.engines.sampled import lemmas
from pirspec.errors import ProtocolError
from pirspec.harness.budget import Budget
from pirspec.harness.parties import Parties
from pirspec.model import draws
from pirspec.model.blame import UNREPEATABLE, defined_at, fault
from pirspec.model.coins import Coins, Tape, source_of
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol
from pirspec.model.query import download
from pirspec.model.setting import Setting
from pirspec.model.user import User, side_symbol
from pirspec.reports.explanation import name
from pirspec.reports.report import Report
from pirspec.reports.concluding import conclude
from pirspec.reports.result import Result
from pirspec.runtime import wire
from pirspec.runtime.database import SideInformation
from pirspec.runtime.retrieval import Retrieval
from pirspec.theory.capacity import capacity, respects_converse

_SECRETS_PER_QUERY = 60


@attrs.define
class _Subject:
    """What is being tested. It outlives the examples."""

    protocol: Protocol
    setting: Setting
    sizes: st.SearchStrategy[Params]
    parties: Parties
    fired: Counter[str] = attrs.Factory(Counter)
    results: dict[Params, Result] = attrs.Factory(dict)

    def exact(self, p: Params) -> Result:
        """The exact verdicts at a size, which are unknown unless they come cheap."""
        if p not in self.results:
            case = Case(self.protocol, p, self.setting)
            findings = decide(case, EXACT, Budget(60, plan=0.1), parties=self.parties)
            self.results[p] = conclude(case, "auto", None, findings)
        return self.results[p]


@attrs.define(eq=False)
class _Client:
    user: User
    Y: list[int] | None
    """None while a message that it covers has changed."""


@attrs.define(eq=False)
class _Exchange:
    user: User
    Y: list[int]
    coins: list[draws.Outcome]
    retrieval: Retrieval
    answer: bytes = b""
    demand: list[int] = attrs.Factory(list)
    """X_W in the model when the server answered."""


class RetrievalMachine(RuleBasedStateMachine):
    """Rules record what happened, and the invariants judge it."""

    subject: _Subject

    def __init__(self) -> None:
        super().__init__()
        self.protocol = self.subject.protocol
        self.clients: list[_Client] = []
        self.history: list[_Exchange] = []
        self.pending: list[_Exchange] = []
        self.answered: list[_Exchange] = []
        self.unjudged: list[_Exchange] = []
        self.decoded: list[tuple[list[int], list[int]]] = []
        self.repeated: list[tuple[bytes, bytes | None]] = []
        self.decided: Result | None = None

    def _pick(self, name: str, data: st.DataObject, items: list[Any]) -> Any:
        self.subject.fired[name] += 1
        return items[data.draw(st.integers(0, len(items) - 1))]

    def _side(self, user: User) -> list[int]:
        columns = ([self.p.field(x) for x in column] for column in zip(*self.table))
        return [int(side_symbol(self.p, user, X)) for X in columns]

    def _start(self, user: User, Y: list[int], coins: Coins) -> Retrieval:
        return Retrieval(self.protocol, SideInformation(self.p, user.C, Y), user.W, coins)

    @initialize(data=st.data())
    def set_up_database(self, data: st.DataObject) -> None:
        self.subject.fired["set_up_database"] += 1
        self.p = data.draw(self.subject.sizes)
        self.protocol = self.subject.parties.at(self.p, Budget.unlimited())
        self.server = data.draw(strategies.databases(self.p))
        self.table: list[list[int]] = [self.server[i].tolist() for i in range(self.p.K)]
        self.give_side_information(data)

    @rule(data=st.data())
    def overwrite_message(self, data: st.DataObject) -> None:
        i, length = self._pick("overwrite_message", data, list(range(self.p.K))), self.server.length
        symbols = st.lists(st.integers(0, self.p.q - 1), min_size=length, max_size=length)
        self.server[i] = self.table[i] = data.draw(symbols)
        self.pending = [exchange for exchange in self.pending if i not in exchange.user.S]
        for client in self.clients:
            if i in client.user.S:
                client.Y = None

    @precondition(lambda self: len(self.clients) < 3)
    @rule(data=st.data())
    def give_side_information(self, data: st.DataObject) -> None:
        self.subject.fired["give_side_information"] += 1
        user = data.draw(strategies.users(self.p, self.subject.setting))
        self.clients.append(_Client(user, self._side(user)))

    @precondition(lambda self: any(client.Y is None for client in self.clients))
    @rule(data=st.data())
    def refresh_side_information(self, data: st.DataObject) -> None:
        stale = [client for client in self.clients if client.Y is None]
        client = self._pick("refresh_side_information", data, stale)
        client.Y = self._side(client.user)

    @precondition(lambda self: any(client.Y is not None for client in self.clients))
    @rule(data=st.data())
    def start_retrieval(self, data: st.DataObject) -> None:
        client = self._pick("start_retrieval", data, [c for c in self.clients if c.Y is not None])
        model, p = self.subject.setting.model, self.p
        W = data.draw(st.sampled_from([i for i in range(p.K) if model.allows(i, client.user.S)]))
        user, drawn = User.of(p, W, client.user.C), data.draw(strategies.coins(p.field))
        outcomes: list[draws.Outcome] = []
        retrieval = self._start(
            user, client.Y, Coins(p.field, recording(source_of(drawn), outcomes, p.K))
        )
        exchange = _Exchange(user, client.Y, outcomes, retrieval)
        for queue in (self.history, self.pending, self.unjudged):
            queue.append(exchange)

    @precondition(lambda self: self.pending)
    @rule(data=st.data())
    def answer_query(self, data: st.DataObject) -> None:
        self._answer(self._pick("answer_query", data, self.pending))

    def _answer(self, exchange: _Exchange) -> None:
        exchange.answer = self.server.answer(exchange.retrieval.query, self.protocol)
        exchange.demand = list(self.table[exchange.user.W])
        self.pending.remove(exchange)
        self.answered.append(exchange)

    @precondition(lambda self: self.answered)
    @rule(data=st.data())
    def decode_answer(self, data: st.DataObject) -> None:
        self._decode(self._pick("decode_answer", data, self.answered))

    def _decode(self, exchange: _Exchange) -> None:
        self.answered.remove(exchange)
        self.decoded.append((exchange.retrieval.decode(exchange.answer).tolist(), exchange.demand))

    @precondition(lambda self: self.history)
    @rule(data=st.data())
    def repeat_query(self, data: st.DataObject) -> None:
        exchange = self._pick("repeat_query", data, self.history)
        tape, again = Tape(exchange.coins), None
        try:
            again = self._start(exchange.user, exchange.Y, Coins(self.p.field, tape)).query
        except ProtocolError:
            if not tape.mismatched:
                raise
        self.repeated.append((exchange.retrieval.query, None if tape.left else again))

    @precondition(lambda self: self.decided is None)
    @rule()
    def decide_exactly(self) -> None:
        """No single trace can show privacy or an expected download."""
        self.subject.fired["decide_exactly"] += 1
        self.decided = self.subject.exact(self.p)

    @invariant()
    def decoded_message_is_the_demand(self) -> None:
        for decoded, demand in self.decoded:
            _require(decoded == demand, f"the user decoded {decoded}, and X_W is {demand}")

    @invariant()
    def download_is_as_claimed(self) -> None:
        if self.decided is not None:
            rate = self.decided.rate
            _require(
                not rate.below_claim, f"the rate is {rate.value}, not {rate.claimed} as claimed"
            )

    @invariant()
    def download_respects_the_converse(self) -> None:
        """The scalar-linear converses hold query by query. The others hold on average."""
        size = self.subject.setting, self.p.K, self.p.M
        rates = [
            (Fraction(1, len(query.rows) or 1), True)
            for query in self._linear_queries(self.history[-1:])
            if download(self.p.field, query) == len(query.rows)
        ]
        if self.decided is not None and self.decided.rate.value is not None:
            rates.append((self.decided.rate.value, bool(self.decided.rate.scalar_linear)))
        for rate, scalar_linear in rates if capacity(*size) else []:
            fits = respects_converse(*size, rate, scalar_linear=scalar_linear)
            _require(fits, f"rate {rate} at {self.p} beats a proven converse")

    @invariant()
    def each_query_passes_its_lemma(self) -> None:
        case = Case(self.protocol, self.p, self.subject.setting)
        for query in self._linear_queries(self.unjudged):
            for secret in islice(case.secrets(), _SECRETS_PER_QUERY):
                lemma, served = lemmas.serves_secret(case, query, secret)
                _require(served is not False, f"{query} breaks Lemma {lemma} for {name(secret)}")
        self.unjudged.clear()

    def _linear_queries(self, exchanges: list[_Exchange]) -> list[Any]:
        linear = self.protocol.answer is None
        return [wire.decode_query(e.retrieval.query)[1] for e in exchanges if linear]

    @invariant()
    def same_coins_give_the_same_query(self) -> None:
        for first, again in self.repeated:
            _require(first == again, "the same secret and coins gave another query later on")

    @invariant()
    def server_data_is_untouched(self) -> None:
        held = [self.server[i].tolist() for i in range(self.p.K)]
        _require(held == self.table, f"the server holds {held}, where it was given {self.table}")

    @invariant()
    def privacy_is_not_refuted(self) -> None:
        if self.decided is not None and self.decided.privacy.status is Status.REFUTED:
            raise AssertionError(f"privacy is refuted\n{Report((self.decided,))!r}")

    def teardown(self) -> None:
        """See every retrieval through, so that none is started in vain."""
        if sys.exc_info()[0] is None and self.history:
            for exchange in list(self.pending):
                self._answer(exchange)
            self.server_data_is_untouched()
            for exchange in list(self.answered):
                self._decode(exchange)
            self.decoded_message_is_the_demand()


def _require(condition: bool, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def machine_for(
    target: Entry | Protocol,
    setting: Setting | None = None,
    sizes: st.SearchStrategy[Params] | None = None,
    base: type[RetrievalMachine] = RetrievalMachine,
) -> type[RetrievalMachine]:
    """A class with a name of its own, as Hypothesis keys its examples by name."""
    parties = target.parties() if isinstance(target, Entry) else Parties.of(target)
    protocol = parties.public
    sizes = strategies.params(protocol) if sizes is None else sizes
    subject = _Subject(protocol, setting or protocol.setting, sizes, parties)
    title = re.sub(r"\W", "_", f"Retrievals_{protocol.name}")
    return type(title, (base,), {"subject": subject})


def run_machine(
    machine: type[RetrievalMachine], examples: int, steps: int, seed: int
) -> Counter[str]:
    settings = hypothesis.settings(
        max_examples=plain(examples),
        stateful_step_count=plain(steps),
        deadline=None,
        database=None,
        derandomize=False,
        report_multiple_bugs=False,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    try:
        with machine.subject.parties.explaining():
            run_state_machine_as_test(hypothesis.seed(plain(seed))(machine), settings=settings)
    except Flaky:
        # Nothing else in the machine can differ between two runs of the same steps.
        raise fault(defined_at(machine.subject.protocol.function), UNREPEATABLE) from None
    return machine.subject.fired
