"""The machine really does what it is said to: each rule fires, and things interleave."""

from collections import Counter
from functools import cache

import attrs
from hypothesis.stateful import invariant

from pirspec.conformance import run_state_machine, state_machine
from pirspec.conformance.stateful.machine import RetrievalMachine
from pirspec.conformance.stateful.running import run_seeded
from tests.gallery import sound

RULES = {
    name
    for name, member in vars(RetrievalMachine).items()
    if any(hasattr(member, f"hypothesis_stateful_{kind}") for kind in ("rule", "initialize_rule"))
}


@attrs.define
class Trace:
    fired: Counter = attrs.Factory(Counter)
    sizes: set = attrs.Factory(set)
    lengths: set = attrs.Factory(set)
    subfields: set = attrs.Factory(set)
    orders: set = attrs.Factory(set)
    most_in_flight: int = 0
    decoded: int = 0


@cache
def traced(target, examples, **sizes):
    """Run the whole machine, and note what it really did."""
    trace = Trace()

    class Watched(state_machine(target, **sizes)):
        @invariant()
        def watch(self):
            trace.sizes.add(self.p)
            trace.lengths.add(len(self.ledger.table[0]))
            users = {exchange.user for exchange in self.in_flight}
            trace.most_in_flight = max(trace.most_in_flight, len(users))

        def teardown(self):
            super().teardown()
            for exchange in self.history:
                trace.subfields |= {getattr(sent, "subfield", None) for sent in exchange.sent}
                if exchange.decoded is not None:
                    trace.decoded += 1
                    trace.orders.add(tuple(exchange.answers))

    trace.fired = run_seeded(Watched, examples, 30, seed=0)
    return trace


def test_every_rule_fires():
    assert len(RULES) == 10
    fired = traced("mpc-servers", 40, K=3, M=1, q=2, N=3).fired
    assert set(fired) == RULES
    assert min(fired.values()) >= 3


def test_servers_answer_in_any_order():
    orders = traced("mpc-servers", 40, K=3, M=1, q=2, N=3).orders
    assert {order[0] for order in orders} == {0, 1, 2}
    assert {tuple(sorted(order)) for order in orders} == {(0, 1, 2)}


def test_sizes_fields_and_lengths_vary_and_users_interleave():
    trace = traced("mpc", 35)
    assert len({p.K for p in trace.sizes}) >= 3
    assert len({p.M for p in trace.sizes}) >= 3
    assert {p.field.degree > 1 for p in trace.sizes} == {False, True}
    assert trace.lengths == {1, 2, 3}
    assert trace.most_in_flight >= 2
    assert trace.subfields == {None}


def test_lengths_fall_below_at_and_above_the_number_of_parts():
    assert traced("tian-sun-chen", 15, K=2, N=4, q=2).lengths >= {2, 3, 4}


def test_subfield_queries_travel_as_bytes():
    subfields = traced("half-download", 8).subfields
    assert len(subfields) >= 2
    assert None not in subfields


def test_a_free_form_protocol_passes():
    assert traced(sound.cube_of_the_sum, 10, K=2, M=1, q=5).decoded


def test_the_same_seed_makes_the_same_run():
    first, again, other = (run_state_machine("mpc", examples=4, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
