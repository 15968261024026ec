"""The sampled engine: what it catches, what it says otherwise, and how often it cries wolf."""

from fractions import Fraction
from itertools import product
from math import comb
from random import Random

import attrs
import pytest

from pirimpl import rsc as cases
from pirimpl.grs import grs
from pirimpl.mpc import mpc
from pirspec import Params, Query, Setting, User, protocol
from pirspec.conformance import check
from pirspec.engines.decide import decide
from pirspec.engines.frame.case import Case
from pirspec.engines.frame.witness import BrokenLemma, Guesser
from pirspec.engines.jobs import job_for
from pirspec.engines.sampled import engine, game, lemmas
from pirspec.engines.sampled.features import FEATURES
from pirspec.harness.budget import Budget
from pirspec.model.placement import Model
from pirspec.reports.sampling_text import looked_for
from pirspec.theory import lemma_1, lemma_2
from pirspec.theory.recoverability import determines_demand
from tests.gallery import decoders, nonlinear, order, randomness, sound
from tests.gallery.alone import alone
from tests.gallery.oracle import binomial_tail, verify
from tests.gallery.parts import partition, singly
from tests.theory.variants import Bent

MEMBER = "a member of S"


def sample(chosen, size, plan=0.1, seed=0, setting=None):
    """The number of samples follows from ``plan``, however slow the machine is."""
    case = Case(chosen, Params(*size), setting or chosen.setting, seed=seed)
    return decide(case, "sampled", Budget(600, plan=plan))


def users(p, W, S):
    return (User.of(p, W, dict(zip(S, C))) for C in product(range(1, p.q), repeat=p.M))


def job_of(chosen, size, seed=0):
    case = Case(chosen, Params(*size), chosen.setting, seed=seed)
    return job_for(case, Budget(600, plan=0.1))


def label(value):
    return getattr(value, "name", None)


@protocol("csi-i")
def demand_coefficient_one(p, user, coins):
    return partition(p, user, coins, c_W=p.field(1))


@protocol("csi-ii")
def decoy_never_holds_the_demand(p, user, coins):
    return cases.case_2(p, user, Bent(coins, bernoulli=lambda _: False))


@protocol("csi-ii")
def overlap_on_a_fair_coin(p, user, coins):
    return cases.case_3(p, user, Bent(coins, bernoulli=lambda _: coins.bernoulli(Fraction(1, 2))))


@pytest.mark.parametrize(
    ("faulty", "size", "target", "feature", "value"),
    [
        (order.demand_first, (100, 4, 256), "W", "position in its row", "0"),
        (order.support_left_sorted, (100, 9, 256), "W", "sorted order", "('1', '0')"),
        (order.rest_left_sorted, (100, 9, 256), "W", "sorted order", "('3+', '3+')"),
        (order.rows_left_unshuffled, (100, 4, 256), "W", "first row", "0"),
        (order.dictionary_order, (100, 30, 256), MEMBER, "first row", None),
        (demand_coefficient_one, (100, 9, 256), "W", "coefficient", "1"),
        (randomness.multipliers_fixed_at_one, (100, 97, 256), MEMBER, "coefficient", None),
        (randomness.one_multiplier_used_twice, (100, 97, 256), "W", "share the index's", "3"),
        (randomness.selection_with_a_fair_coin, (100, 2, 256), "W", "how often", "1"),
        (decoy_never_holds_the_demand, (100, 30, 256), "W", "how often", "0"),
        (overlap_on_a_fair_coin, (100, 95, 256), "W", "how often", "1"),
    ],
    ids=label,
)
def test_gross_faults_are_refuted_at_K_100_by_what_gives_them_away(
    faulty, size, target, feature, value
):
    findings = sample(faulty, size, plan=1)
    guesser = findings.privacy.witness
    assert (findings.privacy.status, findings.recoverability.status) == ("refuted", "tested")
    assert type(guesser) is Guesser
    assert guesser.target == target
    assert feature in guesser.feature
    assert value in (None, guesser.telling_value)
    verify(faulty, Params(*size), guesser)


@pytest.mark.parametrize(
    "faulty", [decoders.forgets_to_divide, decoders.returns_the_square], ids=label
)
def test_a_wrong_decoder_is_refuted_at_K_100(faulty):
    findings = sample(faulty, (100, 9, 256))
    assert (findings.privacy.status, findings.recoverability.status) == ("tested", "refuted")
    verify(faulty, Params(100, 9, 256), findings.recoverability.witness)


@pytest.mark.parametrize(
    ("chosen", "size"),
    [(mpc, (100, 6, 256)), (grs, (100, 97, 256)), (cases.rsc, (100, 30, 256))],
    ids=label,
)
def test_a_sound_protocol_is_only_tested(chosen, size):
    findings = sample(chosen, size)
    privacy = findings.privacy
    assert (privacy.status, findings.recoverability.status) == ("tested", "tested")
    assert 0 < privacy.detectable_advantage < 0.5
    assert (privacy.witness, privacy.leakage_bits, privacy.best_guess) == (None, None, None)
    assert findings.download is None


def tilted(advantage):
    """The worst case: at K = 2 the best rule never ties, and is right by this much over half."""

    @protocol("csi-i")
    def tilted(p, user, coins):
        pair = [user.W, *user.S]
        return singly(pair if coins.bernoulli(Fraction(1, 2) + advantage) else pair[::-1])

    return tilted


@pytest.mark.parametrize("plan", [0.1, 0.5])
def test_a_leak_of_the_stated_advantage_is_caught_and_a_far_smaller_one_is_not(plan):
    stated = Fraction(sample(tilted(0), (2, 1, 2), plan).privacy.detectable_advantage)
    for seed in range(4):
        assert sample(tilted(stated), (2, 1, 2), plan, seed).privacy.status == "refuted"
    assert sample(tilted(stated / 5), (2, 1, 2), plan).privacy.status == "tested"


@pytest.mark.parametrize("trials", [200, 800])
def test_the_stated_advantage_has_the_power_that_it_promises(trials):
    level = Fraction(1, 10**11)
    needed = next(r for r in range(trials // 2, trials) if game.p_value(r, trials - r) <= level)

    def power(advantage):
        x = 0.5 + advantage
        ways = range(needed, trials + 1)
        return sum(comb(trials, r) * x**r * (1 - x) ** (trials - r) for r in ways)

    stated = game.detectable_advantage(trials, level)
    assert power(stated / 2) < 0.5 < 0.99 < power(stated)


def test_the_p_value_counts_sequences_of_tosses():
    for tosses in range(9):
        heads = [sum(sequence) for sequence in product((0, 1), repeat=tosses)]
        for right in range(tosses + 1):
            share = Fraction(sum(count >= right for count in heads), len(heads))
            assert game.p_value(right, tosses - right) == share


@pytest.mark.parametrize(("right", "wrong"), [(40, 0), (150, 50), (130, 170), (520, 280)])
def test_the_p_value_agrees_with_the_beta_law(right, wrong):
    assert float(game.p_value(right, wrong)) == pytest.approx(
        binomial_tail(right, wrong), abs=0, rel=1e-9
    )


def test_false_alarms_are_counted_within_a_loose_bound(monkeypatch):
    """Whole runs stay within the bound, and so do their single games, which alarm more often."""
    games, play = [], game.Rule.play
    monkeypatch.setattr(game.Rule, "play", lambda *both: games.append(play(*both)) or games[-1])
    bound, runs, alarms = Fraction(1, 5), 30, 0
    for seed in range(runs):
        job = job_of(mpc, (4, 1, 3), seed)
        engine.decide(job, false_alarm=bound)
        alarms += job.findings.privacy.status == "refuted"
    assert alarms <= bound * runs
    chances = [game.p_value(*score) for score in games if sum(score)]
    assert len(chances) > 5 * runs
    # A fair test alarms a little less than its level, as its counts are whole numbers.
    assert 0.1 < sum(chance <= Fraction(1, 4) for chance in chances) / len(chances) < 0.3


def test_the_bound_that_is_given_is_the_one_applied():
    def privacy(bound):
        job = job_of(tilted(Fraction(1, 6)), (2, 1, 2))
        engine.decide(job, false_alarm=bound)
        return job.findings.privacy

    assert privacy(engine.FALSE_ALARM).status == "tested"
    guesser = privacy(Fraction(1, 5)).witness
    assert guesser.false_alarm == 0.2
    assert binomial_tail(guesser.right, guesser.wrong) * len(FEATURES) <= 0.2


def test_the_same_seed_gives_the_same_report(unhurried):
    def report(seed):
        faulty = randomness.selection_with_a_fair_coin
        return check(faulty, K=100, M=2, q=3, method="sampled", seed=seed, timeout=2)

    first, again, other = map(report, (7, 7, 8))
    assert first.to_json() == again.to_json()
    guesser = first.results[0].privacy.witness
    assert attrs.evolve(other.results[0].privacy.witness, seed=7) != guesser
    assert guesser.seed == 7


def test_the_report_names_the_feature(unhurried):
    @protocol("csi-i", applies=lambda p: p.K == 100)
    def large_only(p, user, coins):
        return order.demand_first(p, user, coins)

    report = check(large_only, K=100, M=4, q=256, method="sampled", timeout=1)
    assert "the index's position in its row" in " ".join(repr(report).split())


def test_a_longer_timeout_detects_a_smaller_advantage(unhurried):
    def advantage(timeout):
        report = check(tilted(0), K=2, M=1, q=2, method="sampled", timeout=timeout)
        return report.results[0].privacy.detectable_advantage

    assert advantage(1) < advantage(0.1) == advantage(0.1)


def drawn_query(p, random, subfield):
    def row():
        indices = random.choices(range(p.K), k=random.randint(1, p.K + 2))
        return [(i, p.field(random.randrange(p.q))) for i in indices]

    height = random.randint(1, p.K * (2 if subfield else 1))
    return Query([row() for _ in range(height)], subfield)


@pytest.mark.parametrize("model", Model, ids=label)
@pytest.mark.parametrize(
    ("size", "subfield"),
    [((5, 3, 2), None), ((4, 2, 3), None), ((5, 4, 3), None), ((3, 2, 4), None), ((3, 2, 4), 2)],
    ids=str,
)
def test_the_quick_lemmas_agree_with_the_theory(model, size, subfield):
    p, random, seen = Params(*size), Random(0), set()
    pairs = [(W, S) for W in range(p.K) for S in model.supports(p.K, p.M, W)]
    for _ in range(12):
        query = drawn_query(p, random, subfield)
        served = [lemmas.serves(p, query, W, S) for W, S in pairs]
        assert served == [
            any(determines_demand(p, user, query) for user in users(p, W, S)) for W, S in pairs
        ]
        assert all(served) == lemma_1(model, p, query)
        demands = [lemmas.serves_demand(model, p, query, W) for W in range(p.K)]
        assert None not in demands
        assert all(demands) == lemma_2(model, p, query)
        seen.update(served)
    assert seen == {False, True}


def test_the_quick_lemmas_say_none_where_they_cannot_try_everything():
    """Each of these queries does serve, with side information that a short search misses."""
    p = Params(40, 3, 2)
    last = Query([[(i, p.field(1)) for i in range(36, 40)]])
    assert lemmas.serves(p, last, 39, (36, 37, 38)) is True
    assert lemmas.serves_demand(Model.I, p, last, 39) is None
    assert lemmas.serves_demand(Model.I, p, last, 0) is False

    p = Params(24, 23, 2)
    pairs = Query([[(i, p.field(1)), (i + 1, p.field(1))] for i in range(0, 24, 2)])
    assert determines_demand(p, next(users(p, 0, tuple(range(1, 24)))), pairs)
    assert lemmas.serves(p, pairs, 0, tuple(range(1, 24))) is None

    p = Params(4, 3, 16)
    row = [(0, p.field(1)), (1, p.field(1)), (2, p.field(15)), (3, p.field(14))]
    traces = Query([row, [(i, p.field(2) * c) for i, c in row]], subfield=4)
    assert any(determines_demand(p, user, traces) for user in users(p, 0, (1, 2, 3)))
    assert lemmas.serves(p, traces, 0, (1, 2, 3)) is None


def test_a_lemma_that_keeps_breaking_refutes_what_guessing_does_not():
    """No feature of one index shows that S shares W's row."""
    witness = sample(mpc, (100, 1, 3), plan=2, setting=Setting.PCSI_I).privacy.witness
    assert (type(witness), witness.lemma) == (BrokenLemma, 1)
    assert 2**-witness.times <= witness.false_alarm == 1e-9
    verify(mpc, Params(100, 1, 3), witness)


def test_a_lemma_that_breaks_rarely_refutes_only_where_recovery_is_proved():
    faulty, size = order.partition_with_a_short_part, (14, 2, 3)
    findings = sample(faulty, size)
    assert findings.privacy is None
    assert "broke Lemma 2" in findings.notes[0].reason

    job = job_of(faulty, size)
    job.findings.recoverability = alone("symbolic indices", faulty, Params(*size)).recoverability
    assert job.findings.recoverability.status == "proved"
    engine.decide(job)
    witness = job.findings.privacy.witness
    assert (type(witness), witness.lemma, witness.false_alarm) == (BrokenLemma, 2, 0)
    verify(faulty, Params(*size), witness)


def test_no_lemma_is_held_against_a_protocol_that_does_not_recover():
    findings = sample(decoders.asks_for_nothing, (100, 2, 3))
    assert (findings.privacy.status, findings.recoverability.status) == ("tested", "refuted")


@protocol("csi-i", answer=lambda p, query, X: X)
def bit_mask(p, user, coins):
    return "mask", bytes(i == user.W or coins.bernoulli(Fraction(1, 4)) for i in range(p.K))


@pytest.mark.parametrize(
    ("chosen", "size", "privacy", "recoverability"),
    [
        (nonlinear.demand_and_one_decoy, (100, 1, 5), "refuted", "tested"),
        (bit_mask, (20, 1, 2), "refuted", "tested"),
        (nonlinear.square_of_the_demand, (100, 1, 3), "refuted", "refuted"),
        (sound.cube_of_the_sum, (10, 9, 5), "tested", "tested"),
    ],
    ids=label,
)
def test_free_form_queries(chosen, size, privacy, recoverability):
    findings = sample(chosen, size)
    assert (findings.privacy.status, findings.recoverability.status) == (privacy, recoverability)
    for verdict in (findings.privacy, findings.recoverability):
        if verdict.witness:
            verify(chosen, Params(*size), verdict.witness)


@pytest.mark.parametrize(
    ("hint", "feature"),
    [
        (lambda W, place: place - W + 5, "minus the way from the index to its place"),
        (lambda W, place: W - place, "plus the way from the index to its place"),
        (lambda W, place: place + 1, "minus the index's place"),
        (lambda W, place: 7 - W, "plus the index,"),
    ],
)
def test_a_number_that_points_to_the_demand_is_noticed(hint, feature):
    @protocol("csi-i", answer=lambda p, query, X: X)
    def hinting(p, user, coins):
        listed = coins.shuffled(range(p.K))
        return [listed[:20], listed[20:], [hint(user.W, listed.index(user.W)) % p.K]]

    assert feature in sample(hinting, (40, 1, 2)).privacy.witness.feature


@pytest.mark.parametrize("setting", ["csi-i", "pcsi-i"])
def test_tested_says_what_was_not_looked_for(setting, unhurried):
    """Two random numbers add up to W, so the server always knows it. No feature shows that."""

    @protocol(setting, answer=lambda p, query, X: X, applies=lambda p: p.K == 200)
    def in_two_shares(p, user, coins):
        share = coins.choice(range(p.K))
        return share, (user.W - share) % p.K

    (result,) = check(in_two_shares, K=200, M=1, q=2, method="sampled", timeout=0.1).results
    text = " ".join(looked_for(result).split())
    assert result.privacy.status == "tested"
    assert f"advantage of {result.privacy.detectable_advantage}, but only in a rule" in text
    assert "relation between parts of the query, was not looked for" in text
    assert ("a member of S" in text) == (setting == "pcsi-i")


def test_an_undecided_large_size_brings_an_exact_refutation_at_a_small_one(unhurried):
    @protocol("csi-ii", applies=lambda p: p.M == 2)
    def slightly_off(p, user, coins):
        other = sum(user.S) - user.W
        chance = Fraction(1, p.K) + Fraction(1, 10**6)
        return singly([user.W if coins.bernoulli(chance) else other])

    report = check(slightly_off, K=100, M=2, q=3, method="sampled", timeout=1)
    large, small = sorted(report.results, key=lambda result: -result.K)
    assert (large.K, large.privacy.status) == (100, "tested")
    assert (small.K, small.privacy.status) == (2, "refuted")
    assert small.privacy.method != "sampled"
    verify(slightly_off, Params(small.K, small.M, small.q), small.privacy.witness)
    assert report.exit_status == 1


def test_several_rounds_are_left_unknown_with_the_reason():
    report = check(sound.cached_by_size, K=2, M=1, q=2, method="sampled", rounds=2)
    (result,) = report.results
    assert result.privacy.status == "unknown"
    assert "single round" in result.notes[0].reason
