from fractions import Fraction

import pytest

from pirimpl.download_all import model_any
from pirimpl.grs import grs
from pirimpl.mpc import mpc
from pirspec import Params, Query, User, protocol
from pirspec.theory.entropy import log2
from pirspec.theory.privacy import (
    best_guess,
    blind_guess,
    is_private,
    is_private_by_information,
    leakage,
    leakage_bits,
    secret,
)
from tests.theory import variants
from tests.theory.variants import biased_case_1, free_form, joint_at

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
    assert is_private(joint, setting) is is_private_by_information(joint, setting) is (bits == 0)
    assert leakage_bits(joint, setting) == pytest.approx(bits, abs=1e-9)
    assert best_guess(joint, setting) == Fraction(best)
    assert blind_guess(joint, setting) == Fraction(blind)


def test_the_secret_of_each_setting():
    user = User.of(Params(4, 2, 3), 0, {1: 1, 3: 2})
    assert secret("csi-i", user) == 0
    assert secret("pcsi-i", user) == (0, (1, 3))


def test_mpc_gives_away_exactly_the_support_of_each_demand():
    assert leakage(joint_at(mpc, 5, 2, 3), "pcsi-i") == log2(6)


@pytest.mark.parametrize("bias", [0, Fraction(1, 10**30), -Fraction(1, 10**30)])
def test_a_bias_far_below_float_precision_is_decided(bias):
    joint = joint_at(biased_case_1(Fraction(1, 3) + bias), 3, 2, 2)
    assert is_private(joint, "csi-ii") is is_private_by_information(joint, "csi-ii") is (not bias)
    # To second order the leakage is bias² / (2 x (1 - x) ln 2), at x = 1/3.
    assert leakage_bits(joint, "csi-ii") == pytest.approx(3.246063842 * bias**2, rel=1e-9, abs=0)


def test_coefficients_are_no_part_of_the_secret():
    shows_C = protocol("pcsi-i")(lambda p, user, coins: Query([[(0, *user.C.values())]]))
    joint = joint_at(shows_C, 3, 1, 3)
    assert is_private(joint, "pcsi-i")
    assert is_private_by_information(joint, "pcsi-i")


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
