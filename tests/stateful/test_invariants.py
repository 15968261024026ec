"""Each invariant, with the others switched off, rejects something."""

import random
import threading
from fractions import Fraction

import attrs
import hypothesis
import pytest

from pirimpl.chor import chor
from pirimpl.mds import mds
from pirimpl.star_product import star_product
from pirspec import ProtocolError, Query, protocol
from pirspec.conformance import run_state_machine, state_machine
from pirspec.conformance.stateful.invariants import INVARIANTS
from pirspec.conformance.stateful.running import run
from pirspec.runtime import gathering
from tests.gallery import decoders, order, state
from tests.gallery.parts import singly
from tests.runtime import schemes


def live():
    """The machine under test, through which protocols below get at the server and the past.

    It hangs on a library's object, since each step has its own copy of this module.
    """
    return threading.current_thread().machine


def wipe_the_first_message(p, query, X):
    server = live().ledger.servers[-1]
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


@protocol("pir", takes="N", answer=wipe_the_first_message)
def wipes_the_last_servers_message(p, user, coins):
    return [None] * p.N


@protocol("pir", takes="N", parts=lambda p: p.N + 1)
def forgets_the_last_part(p, user, coins):
    return [Query([[((i, n), 1)] for i in range(p.K)]) for n in range(p.N)]


@protocol("si-individual", takes="D")
def asks_for_each_openly(p, user, coins):
    return singly(user.wants)


@protocol(schemes.a_sum_is_wanted)
def asks_openly_in_its_own_setting(p, user, coins):
    return singly([user.W])


reverses_the_demands = attrs.evolve(mds, decode=lambda *given: list(mds.decode(*given))[::-1])
reverses_the_parts = attrs.evolve(
    star_product, decode=lambda *given: list(star_product.decode(*given))[::-1]
)
boasts = attrs.evolve(chor, rate=lambda p: 1)

# For each invariant: a protocol that breaks it, (K, M, q, N, T, D), and what the failure must say.
BREAKERS = {
    "server_data_is_untouched": [
        (wipes_a_message, (2, 1, 3), "server 0 holds"),
        (wipes_the_last_servers_message, (2, 0, 3, 2), "server 1 holds"),
    ],
    "queries_determine_the_demand": [(forgets_the_last_part, (2, 0, 2, 2), "cannot recover")],
    "decoded_message_is_the_demand": [
        (decoders.forgets_to_divide, (2, 1, 3), "the user decoded"),
        (reverses_the_demands, (3, 1, 3, 1, 1, 2), r"for X\d and X\d"),
        (reverses_the_parts, (2, 0, 3, 3, 1), "the user decoded"),
    ],
    "same_coins_give_the_same_query": [
        (rotates_by_the_history, (3, 2, 2), "another query"),
        (draws_more_later, (2, 1, 2), "another query"),
    ],
    "each_query_passes_its_lemma": [
        (order.partition_claims_to_hide_the_support, (4, 1, 2), r"cannot be \(\(\d,\), \(\d,\)\)"),
        (order.partition_claims_to_hide_the_support, (4, 1, 257), r"cannot be W = \d, S = "),
        (order.partition_with_a_short_part, (5, 2, 2), r"cannot be \(\d,\)"),
        (order.partition_with_a_short_part, (5, 2, 257), r"cannot be W = \d, as"),
        (asks_for_each_openly, (4, 1, 2, 1, 1, 2), r"at hide_each\[\d\]"),
        (asks_openly_in_its_own_setting, (3, 1, 2), r"cannot be \d"),
    ],
    "download_respects_the_converse": [
        (asks_openly, (4, 1, 2), "rate 1 .* beats a proven converse"),
        (asks_openly_in_free_form, (3, 1, 2), "a proven converse"),
    ],
    "download_is_as_claimed": [
        (decoders.claims_its_best_case, (3, 2, 3), f"is {Fraction(1000, 1001)}, not 1 as claimed"),
        (boasts, (2, 0, 2, 2), "is 1/2, not 1"),
    ],
    "privacy_is_not_refuted": [
        (order.demand_first, (3, 2, 3), "privacy is refuted"),
        (chor, (2, 0, 2, 2, 2), "privacy is refuted"),
    ],
}


def run_with_only(kept, faulty, size):
    """Run the machine with its other invariants switched off, and without shrinking."""

    class Narrowed(state_machine(faulty, **dict(zip("KMqNTD", size)))):
        conditions = tuple(x for x in INVARIANTS if x.__name__ == kept)
        if kept in ("same_coins_give_the_same_query", "server_data_is_untouched"):
            decide_exactly = None  # which would refuse these protocols first

        def __init__(self):
            super().__init__()
            threading.current_thread().machine = self

    settings = hypothesis.settings(
        max_examples=100, stateful_step_count=15, phases=[hypothesis.Phase.generate]
    )
    try:
        run(hypothesis.seed(0)(Narrowed), settings)
    finally:
        vars(threading.current_thread()).pop("machine", None)


def test_every_invariant_has_something_against_it():
    assert {*BREAKERS, "missing_answers_are_named"} == {x.__name__ for x in INVARIANTS}


@pytest.mark.parametrize(
    ("name", "faulty", "size", "message"),
    [(name, *breaker) for name, breakers in BREAKERS.items() for breaker in breakers],
    ids=lambda x: getattr(x, "name", None),
)
def test_an_invariant_catches_its_protocol_unaided(name, faulty, size, message):
    with pytest.raises(AssertionError, match=f"^{name}: .*{message}"):
        run_with_only(name, faulty, size)


def test_a_retrieval_that_blames_the_wrong_server_is_caught(monkeypatch):
    honest = gathering._require_one_each

    def mirrored(senders, N):
        honest({N - 1 - n: N - 1 - n for n in senders}, N)

    monkeypatch.setattr(gathering, "_require_one_each", mirrored)
    with pytest.raises(AssertionError, match=r"^missing_answers_are_named: servers \[\d\] had"):
        run_with_only("missing_answers_are_named", chor, (2, 0, 2, 2))


def test_interleaving_catches_a_decoder_that_trusts_the_last_query():
    faulty = state.decoder_trusts_the_last_query()
    with pytest.raises((AssertionError, ProtocolError), match=r"the user decoded|keep no state"):
        run_with_only("decoded_message_is_the_demand", faulty, (3, 2, 257))


def test_state_is_named_as_the_cause_where_hypothesis_cannot_replay():
    with pytest.raises(ProtocolError, match="state between calls"):
        run_state_machine(state.tires_during_the_check())


def test_the_global_generator_is_refused_though_hypothesis_reseeds_it():
    @protocol("csi-i")
    def own_shuffle(p, user, coins):
        return singly(random.sample(range(p.K), p.K))

    with pytest.raises(ProtocolError, match="uses random in place of coins"):
        run_state_machine(own_shuffle)
