from fractions import Fraction

import pytest
from sympy import Rational, S, Symbol, ceiling

from pirspec import InputError, Setting
from pirspec.theory import theorems
from pirspec.theory.capacity import (
    Capacity,
    achieves_capacity,
    capacity,
    respects_converse,
    scalar_linear_capacity,
)
from pirspec.theory.remarks import remark
from pirspec.theory.theorems import K, M, pcsi_ii_capacity, results

THEOREMS = {
    Setting.PCSI_I: theorems.theorem_1,
    Setting.PCSI_II: theorems.theorem_2,
    Setting.CSI_I: theorems.theorem_3,
    Setting.CSI_II: theorems.theorem_4,
}
PAPER = "Heidarzadeh, Kazemi and Sprintson, Theorem"
TINY = Fraction(1, 10**30)


def sizes(model, largest=9):
    return [(k, m) for k in range(2, largest + 1) for m in model.M_range(k)]


@pytest.mark.parametrize(
    ("number", "setting", "downloads"),
    [
        (1, "pcsi-i", {1: 6, 2: 5, 3: 4, 4: 3, 5: 2, 6: 1}),
        (2, "pcsi-ii", {2: 6, 3: 5, 4: 4, 5: 3, 6: 2, 7: 1}),
        (3, "csi-i", {1: 4, 2: 3, 3: 2, 4: 2, 5: 2, 6: 1}),
        (4, "csi-ii", {2: 1, 3: 2, 4: 2, 5: 2, 6: 2, 7: 1}),
    ],
)
def test_the_theorems_at_seven_messages(number, setting, downloads):
    assert {
        m: scalar_linear_capacity(setting, 7, m) for m in Setting(setting).model.M_range(7)
    } == {m: Capacity(Fraction(1, n), f"{PAPER} {number}") for m, n in downloads.items()}


def test_the_capacity_exceeds_the_scalar_linear_one_only_up_to_half_of_K():
    for setting in THEOREMS:
        for k, m in sizes(setting.model):
            general, linear = capacity(setting, k, m), scalar_linear_capacity(setting, k, m)
            if setting is Setting.PCSI_II and m <= Fraction(k + 1, 2):
                assert general == Capacity(Fraction(2, k), "Lu and Jafar, arXiv:2202.07693")
                assert general.value > linear.value
            else:
                assert general == linear


@pytest.mark.parametrize("setting", THEOREMS)
def test_symbolic_and_numeric_theorems_equal_the_fractions(setting):
    theorem = THEOREMS[setting]
    general = pcsi_ii_capacity if setting is Setting.PCSI_II else theorem
    for formula, exact in ((theorem, scalar_linear_capacity), (general, capacity)):
        for k, m in sizes(setting.model):
            value = Rational(exact(setting, k, m).value)
            assert formula(k, m) == formula().subs({K: k, M: m}) == value
            assert formula(k).subs(M, m) == value


def test_the_formulas():
    n = Symbol("n")
    assert theorems.theorem_1(2 * n, n) == 1 / n
    assert theorems.theorem_2() == 1 / (K - M + 1)
    assert theorems.theorem_4(K, K) == theorems.theorem_4(K, 2) == 1
    assert theorems.uncoded_ws_private() == 1 / (K - M)
    assert theorems.uncoded_w_private() == 1 / ceiling(K / (M + 1))
    assert theorems.uncoded_ws_private(7, 1) == Rational(1, 6)
    assert theorems.uncoded_w_private(7, 1) == Rational(1, 4)


@pytest.mark.parametrize("setting", THEOREMS)
def test_the_table_of_results_says_what_the_fractions_say(setting):
    table = [result for result in results() if result.setting is setting]
    for k in range(2, 9):
        for m in range(1, k + 1):
            here = {K: k, M: m}
            stated = {
                (quantity, Capacity(Fraction(r.value.subs(here)), r.source))
                for r in table
                if r.condition.subs(here)
                for quantity in (
                    ("capacity", "scalar-linear capacity")
                    if r.quantity == "both capacities"
                    else (r.quantity,)
                )
            }
            expected = set()
            if not setting.refusal(k, m):
                general, linear = capacity(setting, k, m), scalar_linear_capacity(setting, k, m)
                expected = {("capacity", general), ("scalar-linear capacity", linear)}
                if general != linear:
                    expected.add(("lower bound", linear))
            assert stated == expected, here


@pytest.mark.parametrize(
    ("formula", "outside", "setting"),
    [
        (theorems.theorem_1, 4, "pcsi-i"),
        (theorems.theorem_2, 1, "pcsi-ii"),
        (theorems.theorem_3, 4, "csi-i"),
        (theorems.theorem_4, 5, "csi-ii"),
        (pcsi_ii_capacity, 1, "pcsi-ii"),
        (theorems.uncoded_ws_private, 4, "pcsi-i"),
        (theorems.uncoded_w_private, 0, "csi-i"),
    ],
)
def test_sizes_out_of_range_or_inexact_are_refused(formula, outside, setting):
    with pytest.raises(InputError, match=f"^{setting} needs .* K = 4, M = {outside} is outside"):
        formula(4, outside)
    for bad in (2.0, "2", True, Rational(5, 2)):
        with pytest.raises(InputError, match=f"whole numbers or SymPy symbols, not '?{bad}"):
            formula(4, bad)


@pytest.mark.parametrize(
    ("k", "m", "message"),
    [(4, 4, "M <= K - 1"), (4.0, 2, "whole numbers, not 4.0 and 2"), (4, 2.0, "whole numbers")],
)
def test_the_fractions_refuse_bad_sizes(k, m, message):
    with pytest.raises(InputError, match=message):
        capacity("csi-i", k, m)


@pytest.mark.parametrize(
    ("scalar_linear", "bound"), [(True, Fraction(1, 4)), (False, Fraction(2, 5))]
)
def test_a_rate_is_held_to_the_capacity_of_its_kind(scalar_linear, bound):
    def verdicts(rate):
        return tuple(
            predicate("pcsi-ii", 5, 2, rate, scalar_linear=scalar_linear)
            for predicate in (respects_converse, achieves_capacity)
        )

    assert verdicts(bound - TINY) == (True, False)
    assert verdicts(bound) == (True, True)
    assert verdicts(bound + TINY) == verdicts(1) == (False, False)


@pytest.mark.parametrize("predicate", [respects_converse, achieves_capacity])
@pytest.mark.parametrize("rate", [0.5, 0, -1, "1/2"])
def test_a_rate_must_be_exact_and_positive(predicate, rate):
    with pytest.raises(InputError, match=f"exact and positive, not {rate!r}"):
        predicate("csi-ii", 5, 3, rate, scalar_linear=True)


@pytest.mark.parametrize("setting", ["pcsi-any", "csi-any"])
def test_no_capacity_is_stated_where_none_is_published(setting):
    assert capacity(setting, 5, 2) is scalar_linear_capacity(setting, 5, 2) is None
    assert respects_converse(setting, 5, 2, 1, scalar_linear=False) is True
    assert achieves_capacity(setting, 5, 2, 1, scalar_linear=False) is None
    assert all(result.setting != setting for result in results())


@pytest.mark.parametrize(
    ("number", "setting"),
    [(1, "pcsi-i"), (2, "pcsi-ii"), (3, "csi-i"), (4, "csi-i"), (5, "csi-ii"), (6, "csi-ii")],
)
def test_each_remark_fails_at_its_exceptions_and_nowhere_else(number, setting):
    statement, model = remark(number), Setting(setting).model
    assert statement.model is model
    excepted = [size for size in sizes(model, 30) if statement.exception(*size)]
    assert statement.counterexamples(30) == excepted
    assert bool(excepted) == (number in (4, 6))


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_remarks_on_uncoded_side_information_hold_for_general_sizes(number):
    assert remark(number).claim(K, M).simplify() is S.true


@pytest.mark.parametrize(
    ("number", "theorem"),
    [(1, "theorem_1"), (2, "theorem_2"), (3, "theorem_3"), (4, "theorem_3"), (6, "theorem_4")],
)
def test_each_remark_notices_a_lower_capacity(monkeypatch, number, theorem):
    true = getattr(theorems, theorem)
    lower = Rational(99, 100)
    monkeypatch.setattr(f"pirspec.theory.remarks.{theorem}", lambda k, m: lower * true(k, m))
    assert remark(number).counterexamples(2) == sizes(remark(number).model, 2)


def test_remark_5_allows_two_messages_and_no_more(monkeypatch):
    monkeypatch.setattr("pirspec.theory.remarks.theorem_4", lambda k, m: Rational(49, 100))
    assert not remark(5).claim(5, 3)


def test_there_are_six_remarks():
    with pytest.raises(InputError, match="no Remark 7"):
        remark(7)


def test_the_table_gives_theorem_4_as_plain_numbers():
    values = [result.value for result in results() if result.setting is Setting.CSI_II]
    assert values == [1, Rational(1, 2), 1]
