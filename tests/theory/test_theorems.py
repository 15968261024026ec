from fractions import Fraction
from itertools import product

import pytest
from sympy import Rational, S, Symbol

from pirspec import InputError, Params, Query, Setting, protocol
from pirspec import setting as declare
from pirspec.model.setting import BUNDLED
from pirspec.theory import theorems
from pirspec.theory.capacity import (
    Capacity,
    achieves_capacity,
    capacity,
    capacity_at,
    lower_bound,
    refusal,
    respects_converse,
    scalar_linear_capacity,
)
from pirspec.theory.published import RESULTS, Converse, Sizes
from pirspec.theory.remarks import proved_rate, remark, remark_1, remark_3
from pirspec.theory.theorems import K, M, pcsi_ii_capacity
from tests.theory import variants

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
    found = {m: scalar_linear_capacity(setting, 7, m) for m in Setting(setting).model.M_range(7)}
    assert {m: 1 / bound.value for m, bound in found.items()} == downloads
    assert {bound.source for bound in found.values()} == {f"{PAPER} {number}"}


def test_the_capacity_exceeds_the_scalar_linear_one_only_up_to_half_of_K():
    for setting in THEOREMS:
        for k, m in sizes(setting.model):
            general, linear = capacity(setting, k, m), scalar_linear_capacity(setting, k, m)
            if setting is Setting.PCSI_II and m <= Fraction(k + 1, 2):
                assert general == Capacity(Fraction(2, k), "Lu and Jafar, arXiv:2202.07693")
                assert general.value > linear.value
                assert (general.general, linear.general) == (True, False)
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
    assert theorems.uncoded_ws_private(7, 1) == Rational(1, 6)


def test_results_that_overlap_agree_and_each_is_used():
    used = set()
    for name, *size in product(BUNDLED, range(1, 7), range(7), (1, 2, 3), (1, 2), (1, 2, 3)):
        size = Sizes(*size)
        if size.T > size.N or refusal(name, size):
            continue
        here = {r: value for r in RESULTS if r.setting == name and (value := r.at(size))}
        used |= here.keys()
        if best := capacity(name, *size):
            assert max(here.values()) == best.value
            assert {v for r, v in here.items() if r.converse is best.converse} == {best.value}
    assert used == set(RESULTS)


@pytest.mark.parametrize(
    ("formula", "outside", "setting"),
    [
        (theorems.theorem_1, 4, "pcsi-i"),
        (theorems.theorem_2, 1, "pcsi-ii"),
        (theorems.theorem_3, 4, "csi-i"),
        (theorems.theorem_4, 5, "csi-ii"),
        (pcsi_ii_capacity, 1, "pcsi-ii"),
        (theorems.uncoded_ws_private, 4, "psi"),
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


def test_a_theorems_value_is_a_rate():
    assert achieves_capacity("csi-i", 4, 1, theorems.theorem_3(4, 1), scalar_linear=True) is True
    assert respects_converse("pcsi-i", 4, 1, theorems.theorem_3(4, 1), scalar_linear=True) is False
    with pytest.raises(InputError, match="exact and positive, not 1/"):
        achieves_capacity("pcsi-i", 4, 1, theorems.theorem_1(), scalar_linear=True)


@pytest.mark.parametrize(
    ("name", "size", "value", "source", "general"),
    [
        ("pcsi-any", (5, 1), "1/4", "pirspec's derivation", True),
        ("pcsi-any", (5, 3), "1/3", "Lu and Jafar", True),
        ("si", (7, 2), "1/3", "1709.00112", True),
        ("psi", (7, 2), "1/5", "1709.00112", True),
        ("si", (7, 2, 1, 1, 3), "3/5", "1807.09908", True),
        ("pir", (3, 0), "1/3", "Sun and Jafar", True),
        ("pir", (3, 0, 3), "9/13", "The Capacity of Private", True),
        ("pir", (3, 0, 3, 2), "9/19", "1605.00635", True),
        ("pir", (3, 0, 3, 3), "1/3", "1605.00635", True),
        ("psi", (5, 2, 3, 2), "9/19", "1709.03022", True),
        ("pcsi-i", (5, 2, 2), "4/7", "1906.11278", True),
        ("csi-i", (5, 1, 3), "9/13", "1906.09259", False),
        ("csi-ii", (5, 2, 3), "1", "1906.09259", False),
        ("csi-ii", (5, 3, 3), "3/4", "1906.09259", False),
        ("csi-ii", (5, 4, 2), "2/3", "1906.09259", False),
        ("csi-ii", (5, 5, 3), "1", "1906.09259", False),
    ],
)
@pytest.mark.parametrize("scalar_linear", [True, False])
def test_the_capacities_of_the_family(name, size, value, source, general, scalar_linear):
    k, m, *more = size
    found = capacity_at(name, Params(k, m, 2, *more), scalar_linear=scalar_linear)
    assert (found.value, found.general) == (Fraction(value), general)
    assert source in found.source
    options = dict(zip("NTD", more), scalar_linear=scalar_linear)
    assert achieves_capacity(name, k, m, found.value, **options)
    assert respects_converse(name, k, m, found.value + TINY, **options) is not general


@pytest.mark.parametrize(
    ("name", "size", "reached"),
    [
        ("csi-any", (5, 2), None),
        ("pcsi-any", (1, 1), None),
        ("pcsi-any", (5, 2, 2), None),
        ("si-individual", (5, 2), None),
        ("si", (6, 2, 1, 1, 2), None),
        ("si", (6, 1, 2, 1, 2), None),
        ("csi-i", (5, 1, 1, 1, 2), None),
        ("csi-i", (5, 1, 3, 2), None),
        ("pir", (5, 0, 2, 1, 2), None),
        ("si", (5, 1, 3), Fraction(9, 13)),
        ("pcsi-ii", (4, 2, 2), Fraction(4, 7)),
    ],
)
def test_no_capacity_is_stated_where_none_is_published(name, size, reached):
    assert capacity(name, *size) is scalar_linear_capacity(name, *size) is None
    options = dict(zip("NTD", size[2:]), scalar_linear=False)
    assert respects_converse(name, *size[:2], 1, **options) is True
    assert achieves_capacity(name, *size[:2], 1, **options) is None
    assert (lower_bound(name, *size) or [None])[0] == reached


def test_a_setting_of_ones_own_has_no_capacity_whatever_its_name():
    impostor = declare(name="csi-i")(variants.popular.function)
    assert capacity_at(impostor, Params(4, 1, 2), scalar_linear=True) is None


def test_a_scalar_linear_converse_binds_only_such_protocols():
    bound = capacity_at("pcsi-ii", Params(5, 2, 2), scalar_linear=True)
    assert bound.converse is Converse.SCALAR_LINEAR
    assert (bound.binds(scalar_linear=True), bound.binds(scalar_linear=False)) == (True, False)


@pytest.mark.parametrize(
    ("size", "message"),
    [
        ((3, 0, 0), "N must be"),
        ((3, 0, 2, 3), "T must be"),
        ((3, 0, 1, 1, 0), "D must be"),
        ((3, 0, 1, 1, 4), "no D = 4 demands among K = 3"),
        ((3, 1), "M must be 0"),
    ],
)
def test_the_family_refuses_bad_sizes(size, message):
    with pytest.raises(InputError, match=message):
        capacity("pir", *size)


@pytest.mark.parametrize("size", [(3, 1, 3), (3, 2, 3), (4, 2, 4)])
def test_remark_1_compares_proved_protocols(size):
    assert remark_1("grs", "mds", Params(*size))


@pytest.mark.parametrize("size", [(3, 1, 3), (4, 1, 2), (4, 3, 2), (5, 2, 2)])
def test_remark_3_compares_proved_protocols(size):
    assert remark_3("mpc", "partition-and-code", Params(*size))


def test_the_remarks_reject_protocols_that_are_poor_or_unsound():
    p = Params(3, 1, 3)
    everything = protocol("psi")(lambda p, user, coins: Query([[(i, 1)] for i in range(p.K)]))
    two = protocol("psi")(lambda p, user, coins: Query([[(0, 1)], [(1, 1)]]))
    for claim, coded, uncoded in ((remark_1, "grs", "mds"), (remark_3, "mpc", "mds")):
        assert claim(coded, uncoded, p)
        assert not claim("download-all-i", uncoded, p)
        assert not claim(coded, everything, p)
        assert not claim("download-all-i", everything, p)
        assert not claim(coded, two, p)  # the right rate, but it does not recover
    assert not remark_1("mpc", "mds", p)  # the right rate, but S shows
    assert not remark_1("grs", "partition-and-code", p)
    assert proved_rate(variants.cubes, Params(2, 1, 5), "csi-i") == Fraction(1, 2)
    assert proved_rate(variants.squares, Params(2, 1, 5), "csi-i") is None


@pytest.mark.parametrize(
    ("number", "setting"), [(2, "pcsi-ii"), (4, "csi-i"), (5, "csi-ii"), (6, "csi-ii")]
)
def test_each_remark_fails_at_its_exceptions_and_nowhere_else(number, setting):
    statement, model = remark(number), Setting(setting).model
    assert statement.model is model
    excepted = [size for size in sizes(model, 30) if statement.exception(*size)]
    assert statement.counterexamples(30) == excepted
    assert bool(excepted) == (number in (4, 6))


def test_remark_2_holds_for_general_sizes():
    assert remark(2).claim(K, M).simplify() is S.true


@pytest.mark.parametrize(
    ("number", "theorem"), [(2, "theorem_2"), (4, "theorem_3"), (6, "theorem_4")]
)
def test_each_remark_notices_a_lower_capacity(monkeypatch, number, theorem):
    true = getattr(theorems, theorem)
    lower = Rational(99, 100)
    monkeypatch.setattr(f"pirspec.theory.remarks.{theorem}", lambda k, m: lower * true(k, m))
    assert remark(number).counterexamples(2) == sizes(remark(number).model, 2)


def test_remark_5_allows_two_messages_and_no_more(monkeypatch):
    monkeypatch.setattr("pirspec.theory.remarks.theorem_4", lambda k, m: Rational(49, 100))
    assert not remark(5).claim(5, 3)


@pytest.mark.parametrize("number", [1, 7])
def test_only_four_remarks_are_about_the_formulas(number):
    with pytest.raises(InputError, match=f"no Remark {number} about the formulas"):
        remark(number)
