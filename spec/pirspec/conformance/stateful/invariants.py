"""What must hold after every step. Each condition on a protocol is the one in ``theory``."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import islice

from pirspec.conformance.stateful.ledger import Exchange, Ledger
from pirspec.engines.frame import real_runs
from pirspec.engines.frame.secret import as_text
from pirspec.engines.frame.verdict import Status
from pirspec.engines.sampled import lemmas as fast_lemmas
from pirspec.model.query import Query, download
from pirspec.model.user import written
from pirspec.reports.explanation import name, query_lines
from pirspec.reports.report import Report
from pirspec.theory.capacity import respects_converse
from pirspec.theory.lemmas import ruled_out
from pirspec.theory.recoverability import determines_demand, is_what_is_wanted

Invariant = Callable[[Ledger], Iterator[str]]
"""It yields what is wrong, if anything is."""

INVARIANTS: list[Invariant] = []
_SECRETS_PER_QUERY = 60


def _invariant(function: Invariant) -> Invariant:
    INVARIANTS.append(function)
    return function


@_invariant
def server_data_is_untouched(ledger: Ledger) -> Iterator[str]:
    for n, server in enumerate(ledger.servers):
        if (held := [server[i].tolist() for i in range(len(server))]) != ledger.table:
            yield f"server {n} holds {held}, where it was given {ledger.table}"


@_invariant
def queries_determine_the_demand(ledger: Ledger) -> Iterator[str]:
    instance = ledger.case.instance
    for exchange in ledger.started if instance.is_linear else []:
        if not determines_demand(instance.p, exchange.user, exchange.sent, instance.parts):
            yield f"{exchange.user} cannot recover from {_queries(exchange)}"


@_invariant
def decoded_message_is_the_demand(ledger: Ledger) -> Iterator[str]:
    for exchange in ledger.finished:
        user, decoded = exchange.user, exchange.decoded or []
        due, got = ledger.columns(exchange.messages), ledger.columns(decoded)
        verdicts = [is_what_is_wanted(ledger.uncut, user, X, x) for X, x in zip(due, got)]
        if verdicts != [True] * len(due):
            wants = " and ".join(map(written, user.wants))
            yield f"the user decoded {decoded} for {wants}, of the messages {exchange.messages}"


@_invariant
def missing_answers_are_named(ledger: Ledger) -> Iterator[str]:
    for awaited, error in ledger.hurried:
        servers = range(len(ledger.servers))
        if [n for n in servers if f"server {n}'s answer is missing" in error] != awaited:
            yield f"servers {awaited} had not answered, and decoding said: {error or 'nothing'}"


@_invariant
def same_coins_give_the_same_query(ledger: Ledger) -> Iterator[str]:
    for exchange, again in ledger.repeated:
        if again != exchange.retrieval.queries:
            yield f"the secret and coins of {exchange} gave another query later on"


@_invariant
def each_query_passes_its_lemma(ledger: Ledger) -> Iterator[str]:
    """One retrieval can rule a secret out only for servers that together see all its queries."""
    case, p = ledger.case, ledger.case.p
    for exchange in ledger.started if case.instance.is_linear and p.T == p.N else []:
        for secret in _unserved(ledger, exchange):
            yield (
                f"the secret cannot be {secret}, as no user with that one recovers "
                f"(Lemmas 1 and 2) from {_queries(exchange)}"
            )


def _unserved(ledger: Ledger, exchange: Exchange) -> Iterator[str]:
    """By the definition where the setting is small. The paper's settings have a faster test too."""
    case, query = ledger.case, exchange.sent[0]
    if (among := ledger.subject.suspects(case)) is not None:
        if found := ruled_out(
            case.setting, case.p, exchange.sent, case.instance.parts, among=among
        ):
            is_one_of_several = any(secret.position for secret in among)
            yield as_text(found.value) + f" at hide_each[{found.position}]" * is_one_of_several
    elif case.symmetry and isinstance(query, Query) and fast_lemmas.is_within_scope(case):
        for secret in islice(case.symmetry.secrets(1), _SECRETS_PER_QUERY):
            if fast_lemmas.serves_secret(case, query, secret)[1] is False:
                yield name(secret)


@_invariant
def download_respects_the_converse(ledger: Ledger) -> Iterator[str]:
    """For one server the scalar-linear converses hold query by query. All hold on average."""
    case, p = ledger.case, ledger.case.p
    rates = [
        (Fraction(len(exchange.user.wants), len(query.rows) or 1), True)
        for exchange in (ledger.started if p.N == case.instance.L == 1 else [])
        if isinstance(query := exchange.sent[0], Query)
        and download(p.field, query) == len(query.rows)
    ]
    if ledger.decided and ledger.decided.rate.value:
        rates.append((ledger.decided.rate.value, bool(ledger.decided.rate.scalar_linear)))
    for rate, linear in rates:
        if not respects_converse(
            case.setting, p.K, p.M, rate, scalar_linear=linear, N=p.N, T=p.T, D=p.D
        ):
            yield f"rate {rate} at {p} beats a proven converse"


@_invariant
def download_is_as_claimed(ledger: Ledger) -> Iterator[str]:
    if ledger.decided and (rate := ledger.decided.rate).below_claim:
        yield f"the rate is {rate.value}, not {rate.claimed} as claimed"


@_invariant
def privacy_is_not_refuted(ledger: Ledger) -> Iterator[str]:
    if ledger.decided and ledger.decided.privacy.status is Status.REFUTED:
        yield f"privacy is refuted\n{Report((ledger.decided,))!r}"


def _queries(exchange: Exchange) -> str:
    lines = [f"{exchange}:"]
    for n, sent in enumerate(exchange.sent):
        lines += [f"  server {n}"] * (len(exchange.sent) > 1) + query_lines(real_runs.seen(sent))
    return "\n".join(lines)
