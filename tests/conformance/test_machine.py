"""The state machine: on every registered protocol, and on one protocol against each invariant."""

import random
import threading
from collections import Counter
from fractions import Fraction
from functools import cache

import attrs
import hypothesis
import pytest
from hypothesis import strategies as st
from hypothesis.stateful import invariant, run_state_machine_as_test

from pirimpl.half_download import half_download
from pirimpl.mpc import mpc
from pirspec import Params, ProtocolError, decode_query, protocol
from pirspec.conformance import assert_conforms, run_state_machine
from pirspec.conformance.machine import RetrievalMachine, machine_for, run_machine
from pirspec.conformance.sweep import Request, plan
from pirspec.discovery.registry import registered
from tests.gallery import decoders, order, sound, state
from tests.gallery.parts import partition, singly

ENTRIES, PROBLEMS = registered()
each_registered = pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.target)


def marked(*markers):
    """The names of the machine's methods that carry one of Hypothesis's decorators."""
    return {
        name
        for name, member in vars(RetrievalMachine).items()
        if any(hasattr(member, f"hypothesis_stateful_{marker}") for marker in markers)
    }


RULES, INVARIANTS = marked("rule", "initialize_rule"), marked("invariant")


@attrs.define
class Trace:
    fired: Counter = attrs.Factory(Counter)
    sizes: set = attrs.Factory(set)
    lengths: set = attrs.Factory(set)
    subfields: set = attrs.Factory(set)
    most_in_flight: int = 0
    decoded: int = 0


@cache
def traced(chosen, examples):
    """Run the whole machine, and note what it really did."""
    trace = Trace()

    class Watched(RetrievalMachine):
        @invariant()
        def watch(self):
            trace.sizes.add(self.p)
            trace.lengths.add(self.server.length)
            users = {exchange.user for exchange in self.pending + self.answered}
            trace.most_in_flight = max(trace.most_in_flight, len(users))

        def teardown(self):
            super().teardown()
            trace.decoded += len(self.decoded)
            if chosen.answer is None:
                sent = (decode_query(exchange.retrieval.query)[1] for exchange in self.history)
                trace.subfields |= {query.subfield for query in sent}

    trace.fired = run_machine(machine_for(chosen, base=Watched), examples, 20, seed=0)
    return trace


def test_the_registry_is_whole():
    assert PROBLEMS == []
    assert {"grs", "modified-grs", "mpc", "rsc"} <= {entry.target for entry in ENTRIES}


@each_registered
def test_a_registered_protocol_passes_the_machine(entry):
    assert traced(entry.protocol, 6).decoded


@each_registered
def test_a_registered_protocol_conforms_at_its_least_K(entry):
    sizes, _ = plan(entry.protocol, entry.protocol.setting, Request())
    report = assert_conforms(entry.target, K=sizes[0].p.K, timeout=600)
    assert {result.protocol for result in report.results} == {entry.target}


def test_every_rule_fires():
    assert len(RULES) >= 8
    fired = traced(mpc, 35).fired
    assert set(fired) == RULES
    assert min(fired.values()) >= 3


def test_sizes_fields_and_lengths_vary_and_users_interleave():
    trace = traced(mpc, 35)
    assert len({p.K for p in trace.sizes}) >= 3
    assert len({p.M for p in trace.sizes}) >= 3
    assert {p.field.degree > 1 for p in trace.sizes} == {False, True}
    assert trace.lengths == {1, 2, 3}
    assert trace.most_in_flight >= 2
    assert trace.subfields == {None}


def test_subfield_queries_travel_as_bytes():
    subfields = traced(half_download, 6).subfields
    assert len(subfields) >= 2
    assert None not in subfields


def test_a_free_form_protocol_passes():
    machine = machine_for(sound.cube_of_the_sum, sizes=st.just(Params(2, 1, 5)))
    assert run_machine(machine, 10, 15, seed=0)["decode_answer"]


def test_the_same_seed_makes_the_same_run():
    first, again, other = (run_state_machine("mpc", examples=4, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def live():
    """The machine under test, through which protocols below get at the server and the past.

    It hangs on a library's object, since each step has its own copy of this module.
    """
    return threading.current_thread().machine


def wipe_the_first_message(p, query, X):
    server = live().server
    server[0] = [0] * server.length
    return X


@protocol("csi-i", answer=wipe_the_first_message)
def wipes_a_message(p, user, coins):
    return None


@protocol("csi-i")
def asks_openly(p, user, coins):
    return singly([user.W])


@protocol("csi-i", answer=lambda p, W, X: [X[W]])
def asks_openly_in_free_form(p, user, coins):
    return user.W


@protocol("csi-i")
def draws_more_later(p, user, coins):
    """It goes by the number of retrievals so far, which Hypothesis can replay."""
    for _ in live().history:
        coins.choice("ab")
    return singly(range(p.K))


@protocol("csi-i")
def rotates_by_the_history(p, user, coins):
    return singly([(i + len(live().history)) % p.K for i in range(p.K)])


# Each is the invariant, a protocol that breaks it, the size, and what the failure must say.
BREAKERS = [
    ("decoded_message_is_the_demand", decoders.forgets_to_divide, (2, 1, 3), "the user decoded"),
    (
        "download_is_as_claimed",
        decoders.claims_its_best_case,
        (3, 2, 3),
        f"the rate is {Fraction(1000, 1001)}, not 1 as claimed",
    ),
    ("download_respects_the_converse", asks_openly, (4, 1, 2), "rate 1 .* beats a proven converse"),
    ("download_respects_the_converse", asks_openly_in_free_form, (3, 1, 2), "a proven converse"),
    (
        "each_query_passes_its_lemma",
        order.partition_claims_to_hide_the_support,
        (4, 1, 2),
        "breaks Lemma 1",
    ),
    ("each_query_passes_its_lemma", order.partition_with_a_short_part, (5, 2, 2), "breaks Lemma 2"),
    ("same_coins_give_the_same_query", rotates_by_the_history, (3, 2, 2), "another query"),
    ("same_coins_give_the_same_query", draws_more_later, (2, 1, 2), "another query"),
    ("server_data_is_untouched", wipes_a_message, (2, 1, 3), "the server holds"),
    ("privacy_is_not_refuted", order.demand_first, (3, 2, 3), "privacy is refuted"),
]


def run_with_only(kept, faulty, size):
    """Run the machine with its other invariants switched off, and without shrinking."""

    class Narrowed(RetrievalMachine):
        def __init__(self):
            super().__init__()
            threading.current_thread().machine = self

    switched_off = INVARIANTS - {kept}
    if kept in ("same_coins_give_the_same_query", "server_data_is_untouched"):
        switched_off.add("decide_exactly")  # which would refuse these protocols first
    base = type("Narrowed", (Narrowed,), dict.fromkeys(switched_off, lambda self: None))
    machine = machine_for(faulty, sizes=st.just(Params(*size)), base=base)
    settings = hypothesis.settings(
        max_examples=100,
        stateful_step_count=15,
        phases=[hypothesis.Phase.generate],
        report_multiple_bugs=False,
    )
    try:
        with machine.subject.parties.explaining():
            run_state_machine_as_test(hypothesis.seed(0)(machine), settings=settings)
    finally:
        del threading.current_thread().machine


def test_every_invariant_has_a_protocol_against_it():
    assert {name for name, *_ in BREAKERS} == INVARIANTS


@pytest.mark.parametrize(
    ("name", "faulty", "size", "message"), BREAKERS, ids=lambda x: getattr(x, "name", None)
)
def test_an_invariant_catches_its_protocol_unaided(name, faulty, size, message):
    with pytest.raises(AssertionError, match=message) as caught:
        run_with_only(name, faulty, size)
    assert name in {entry.name for entry in caught.traceback}


def test_interleaving_catches_a_decoder_that_trusts_the_last_query():
    faulty = state.decoder_trusts_the_last_query()
    with pytest.raises((AssertionError, ProtocolError), match=r"the user decoded|keep no state"):
        run_with_only("decoded_message_is_the_demand", faulty, (3, 2, 257))


def test_state_is_named_as_the_cause_where_hypothesis_cannot_replay():
    with pytest.raises(ProtocolError, match="state between calls"):
        run_state_machine(state.tires_during_the_check())


def test_a_failure_is_shrunk_to_a_few_steps():
    with pytest.raises(AssertionError, match="beats a proven converse") as caught:
        run_machine(machine_for(asks_openly, sizes=st.just(Params(3, 1, 2))), 25, 20, seed=0)
    steps = [note for note in caught.value.__notes__ if any(f".{r}(" in note for r in RULES)]
    assert len(steps) == 2


def test_the_global_generator_is_refused_though_hypothesis_reseeds_it():
    @protocol("csi-i")
    def own_shuffle(p, user, coins):
        return singly(random.sample(range(p.K), p.K))

    with pytest.raises(ProtocolError, match="uses random in place of coins"):
        run_state_machine(own_shuffle)


def test_assert_conforms_fails_with_the_report():
    with pytest.raises(AssertionError, match=r"(?s)demand_first.*refuted"):
        assert_conforms(order.demand_first, K=3, M=2, q=3)


def test_assert_conforms_keeps_the_machine_to_the_sizes_given():
    """Partition-and-Code leaks at K = 3, M = 1, which the machine would otherwise draw."""
    assert assert_conforms(sound.partition_into_equal_parts, K=4, M=1, q=2).proved


def test_assert_conforms_runs_the_machine_where_the_sweep_does_not_go():
    @protocol("csi-i", applies=lambda p: p.K == 2)
    def breaks_in_large_fields(p, user, coins):
        return partition(p, user, coins) if p.q < 7 else singly([user.W])

    with pytest.raises(AssertionError, match=r"breaks Lemma 2|privacy is refuted"):
        assert_conforms(breaks_in_large_fields)
