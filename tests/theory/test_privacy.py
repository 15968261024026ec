import math
from fractions import Fraction

import pytest

from pirimpl.chor import chor
from pirimpl.download_all import model_any
from pirimpl.grs import grs
from pirimpl.mpc import mpc
from pirimpl.partition_and_code import partition_and_code
from pirimpl.star_product import star_product
from pirspec import InputError, Params, Query, Setting, Situation, User, protocol
from pirspec import setting as declare
from pirspec.theory import (
    best_guess,
    blind_guess,
    is_private,
    leakage,
    leakage_bits,
    likelihood_ratio,
    maximal_leakage,
)
from pirspec.theory import joint as joint_of
from pirspec.theory.entropy import log2
from tests.theory import variants
from tests.theory.variants import Bent, biased_case_1, free_form, in_the_open, joint_at

# The figures come from an enumeration written apart from this project's code.
FIGURES = [
    (grs, (4, 2, 5), "pcsi-i", 0, "1/12", "1/12"),
    (variants.grs_with_ones, (4, 2, 5), "pcsi-i", 1.829041407, "67/192", "1/12"),
    (variants.modified_grs_any_c, (4, 2, 5), "pcsi-ii", 0, "1/12", "1/12"),
    (mpc, (5, 2, 3), "csi-i", 0, "1/5", "1/5"),
    (mpc, (5, 2, 3), "pcsi-i", 2.584962501, "1/5", "1/30"),
    (variants.mpc_in_order, (5, 2, 3), "csi-i", 0.677151476, "9/25", "1/5"),
    (variants.fair_coin, (6, 2, 3), "csi-ii", 0.423998453, "1/2", "1/6"),
    (variants.demand_first, (6, 3, 3), "csi-ii", 1.251629167, "1/2", "1/6"),
]


@pytest.mark.parametrize(("chosen", "size", "setting", "bits", "best", "blind"), FIGURES)
def test_both_forms_agree_and_give_the_known_figures(chosen, size, setting, bits, best, blind):
    joint = joint_at(chosen, *size)
    assert is_private(joint, setting) is (leakage(joint, setting) == 0) is (bits == 0)
    assert leakage_bits(joint, setting) == pytest.approx(bits, abs=1e-9)
    assert best_guess(joint, setting) == Fraction(best)
    assert blind_guess(joint, setting) == Fraction(blind)


@pytest.mark.parametrize("name", Setting)
def test_the_secret_of_each_setting(name):
    """A plain mapping is judged without the setting's program, and must come out the same."""
    tells_all = free_form(lambda p, query, X: X, lambda p, user, coins: (user.W, user.S))
    joint = joint_of(tells_all, Params(3, 2, 2), name)
    secrets = {"pcsi-i": 3, "pcsi-ii": 6, "pcsi-any": 9}.get(name, 3)
    assert leakage(joint) == leakage(dict(joint), name) == log2(secrets)


def test_mpc_gives_away_exactly_the_support_of_each_demand():
    assert leakage(joint_at(mpc, 5, 2, 3), "pcsi-i") == log2(6)


@pytest.mark.parametrize("bias", [0, Fraction(1, 10**30), -Fraction(1, 10**30)])
def test_a_bias_far_below_float_precision_is_decided(bias):
    joint = joint_at(biased_case_1(Fraction(1, 3) + bias), 3, 2, 2)
    assert is_private(joint, "csi-ii") is (leakage(joint, "csi-ii") == 0) is (not bias)
    # To second order the leakage is bias² / (2 x (1 - x) ln 2), at x = 1/3.
    assert leakage_bits(joint, "csi-ii") == pytest.approx(3.246063842 * bias**2, rel=1e-9, abs=0)


def test_coefficients_are_no_part_of_the_secret():
    shows_C = protocol("pcsi-i")(lambda p, user, coins: Query([[(0, *user.C.values())]]))
    joint = joint_at(shows_C, 3, 1, 3)
    assert is_private(joint, "pcsi-i")
    assert leakage(joint, "pcsi-i") == 0


@pytest.mark.parametrize("setting", ["pcsi-any", "csi-any"])
def test_telling_whether_W_is_in_S_leaks_only_the_pair(setting):
    tells = protocol("pcsi-any")(lambda p, user, coins: Query([[]] * (user.W in user.S)))
    assert is_private(joint_at(model_any, 4, 2, 2), setting)
    assert is_private(joint_at(tells, 4, 2, 2), setting) is (setting == "csi-any")
    assert leakage(joint_at(tells, 4, 2, 2), setting) == int(setting == "pcsi-any")


def test_a_free_form_query_is_judged_by_its_text():
    sly = free_form(lambda p, query, X: X, lambda p, user, coins: True if user.W else 1)
    joint = joint_at(sly, 2, 1, 2)
    assert not is_private(joint, "csi-i")
    assert leakage(joint, "csi-i") == 1
    assert best_guess(joint, "csi-i") == 1


def test_an_uneven_prior_is_respected():
    p = Params(2, 1, 2)
    rare, common = User.of(p, 0, {1: 1}), User.of(p, 1, {0: 1})
    joint = {(rare, "same"): Fraction(1, 4), (common, "same"): Fraction(3, 4)}
    assert is_private(joint, "csi-i")
    assert best_guess(joint, "csi-i") == blind_guess(joint, "csi-i") == Fraction(3, 4)


def test_a_query_that_rules_one_secret_out_is_a_leak_even_if_another_keeps_its_prior():
    @protocol("csi-i")
    def splits_two_demands(p, user, coins):
        return Query([[(coins.choice([2, 1]) if user.W == 0 else user.W, 1)]])

    assert not is_private(joint_at(splits_two_demands, 3, 1, 2), "csi-i")


@protocol("pir", takes="NT", parts=star_product.parts)
def nonzero_masks(p, user, coins):
    return star_product(p, user, Bent(coins, element=coins.nonzero))


@pytest.mark.parametrize(
    ("chosen", "size", "setting", "bits", "best"),
    [
        (partition_and_code, (5, 2, 2), "si", 0, "1/5"),
        (partition_and_code, (5, 2, 2), "psi", 1.9509775, "1/5"),
        (nonzero_masks, (2, 0, 3, 3), "pir", 0.75, "7/8"),
        (mpc, (4, 1, 3), variants.popular, 0.025012759, "9/20"),
        (grs, (4, 1, 4), variants.popular, 0, "9/20"),
    ],
)
def test_the_known_figures_in_other_settings(chosen, size, setting, bits, best):
    joint = joint_of(chosen, Params(*size), setting)
    assert is_private(joint) is (bits == 0)
    assert leakage_bits(joint) == pytest.approx(bits, abs=1e-7)
    assert best_guess(joint) == Fraction(best)


def test_privacy_is_against_any_T_servers():
    assert is_private(joint_at(chor, 3, 0, 2, 2, 1))
    assert leakage(joint_at(chor, 3, 0, 2, 2, 2)) == log2(3)
    assert is_private(joint_at(star_product, 2, 0, 3, 3, 2))
    one_sees = joint_at(variants.last_server_sees, 2, 0, 2, 3)
    assert not is_private(one_sees)
    assert leakage(one_sees) == maximal_leakage(one_sees) == best_guess(one_sees) == 1


def test_each_hidden_value_is_judged_on_its_own():
    joint = joint_at(variants.in_pairs, 4, 2, 2, 1, 1, 2)
    assert is_private(joint)
    assert best_guess(joint) == blind_guess(joint) == Fraction(1, 2)
    assert leakage(joint, "si") == log2(6) - log2(4)  # the pairs rule out two of the six sets


def test_each_measure_is_the_largest_over_the_hidden_values():
    @declare
    def two_secrets(p, coins):
        W = coins.choice(range(2))
        return Situation(wants=[W], hide_each=[coins.bernoulli(Fraction(1, 5)), W])

    joint = joint_of(in_the_open, Params(2, 1, 2), two_secrets)
    assert (leakage(joint), best_guess(joint), blind_guess(joint)) == (1, 1, Fraction(4, 5))
    assert (likelihood_ratio(joint), maximal_leakage(joint)) == (math.inf, 1)


def test_a_hidden_value_need_not_be_a_function_of_the_user():
    joint = joint_of(in_the_open, Params(2, 0, 2), variants.hidden_coin)
    assert (best_guess(joint), blind_guess(joint)) == (Fraction(3, 4), Fraction(1, 2))
    assert leakage(joint) == Fraction(3, 4) * log2(3) - log2(2)
    assert likelihood_ratio(joint) == 3
    assert maximal_leakage(joint) == log2(3) - log2(2)


@pytest.mark.parametrize(
    ("chance", "ratio", "total"),
    [
        ("1/3", 1, 1),
        ("1/2", 2, "3/2"),
        ("1/5", 2, "6/5"),
        ("1", math.inf, 3),
        ("0", math.inf, "3/2"),
    ],
)
def test_the_likelihood_ratio_and_the_maximal_leakage(chance, ratio, total):
    """W is asked for with that chance, and each of the two others with half of what is left."""
    joint, total = joint_at(biased_case_1(Fraction(chance)), 3, 2, 2), Fraction(total)
    assert likelihood_ratio(joint) == ratio
    assert type(likelihood_ratio(joint)) is (float if ratio == math.inf else Fraction)
    assert maximal_leakage(joint) == log2(total.numerator) - log2(total.denominator)


def test_rounds_share_what_the_user_knows():
    joint = joint_at(mpc, 4, 1, 3)
    assert is_private(joint)
    assert not is_private(joint, rounds=2)
    assert leakage_bits(joint, rounds=2) == pytest.approx(2.641604, abs=1e-6)
    # Both demands avoid the same S, so a repeat has 3 supports and another pair only 2.
    assert blind_guess(joint, rounds=2) == Fraction(3, 36)


def test_rounds_are_independent_where_nothing_is_known():
    assert is_private(joint_at(chor, 2, 0, 2, 2), rounds=3)
    joint = joint_of(in_the_open, Params(2, 0, 2), variants.hidden_coin)
    assert leakage(joint, rounds=3) == 3 * leakage(joint)
    assert likelihood_ratio(joint, rounds=3) == 27
    with pytest.raises(InputError, match="rounds must be a whole number from 1 to 16, not 0"):
        is_private(joint, rounds=0)


def test_a_setting_with_other_users_is_refused():
    joint = joint_at(mpc, 3, 1, 2)
    for other in ("si", variants.popular):
        with pytest.raises(InputError, match=f"users are not those of {other}"):
            is_private(joint, other)
    with pytest.raises(InputError, match="does not say its setting"):
        is_private(dict(joint))
