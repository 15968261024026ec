"""The statements of the paper that do not hold as written. docs/paper.md lists them."""

from fractions import Fraction
from itertools import combinations

import pytest

from pirimpl import modified_grs as modified
from pirimpl import rsc as cases
from pirimpl._codes import codeword
from pirimpl.grs import grs
from pirimpl.half_download import half_download
from pirimpl.mpc import mpc
from pirspec import Coins, Params, ProtocolError, Query, User, protocol
from pirspec.model.instance import Instance
from pirspec.theory import achieves_capacity, is_private, joint, measured_rate, respects_converse
from pirspec.theory.linearity import is_scalar_linear
from pirspec.theory.recoverability import is_recoverable_by_rank
from pirspec.theory.remarks import remark
from pirspec.theory.theorems import K, theorem_1, theorem_2, theorem_3, theorem_4
from tests.theory.variants import joint_at


def unrestricted(setting, function):
    return protocol(setting)(function)


def sound_rate(chosen, *size):
    """The rate of a protocol that is private and recoverable at this size."""
    p, distribution = Params(*size), joint_at(chosen, *size)
    assert is_private(distribution, chosen.setting)
    assert is_recoverable_by_rank(p, distribution)
    return measured_rate(chosen, p, distribution)


def test_remark_4_is_an_equality_at_M_equal_to_K_minus_2():
    assert remark(4).counterexamples(20) == [(k, k - 2) for k in range(3, 21)]
    assert {theorem_3(k, k - 2) for k in range(3, 21)} == {theorem_1(K, K - 2)}
    assert sound_rate(grs, 4, 2, 5) == sound_rate(mpc, 4, 2, 2) == Fraction(1, 2)


def test_remark_6_fails_at_three_messages():
    assert remark(6).counterexamples(20) == [(3, 2)]
    assert sound_rate(modified.modified_grs, 3, 2, 3) == theorem_2(3, 2) == Fraction(1, 2)
    assert sound_rate(cases.rsc, 3, 2, 3) == theorem_4(3, 2) == 1


def test_modified_grs_needs_more_than_q_at_least_K():
    as_published = unrestricted("pcsi-ii", modified.modified_grs.function)
    with pytest.raises(ProtocolError, match="no nonzero element other than 1"):
        joint(as_published, Params(2, 2, 2))
    assert sound_rate(as_published, 2, 2, 3) == 1


def test_modified_grs_must_divide_after_subtracting():
    p = Params(4, 2, 5)
    user = User.of(p, 0, {0: 1, 1: 1})
    instance = Instance(modified.modified_grs, p)
    (query,) = instance.queries(user, Coins.recorded(p.field, [4, 1, 3]))
    for X in instance.databases():
        total, c = codeword(p, user.W, user.rest, query, instance.answer(query, X))
        assert total - (X[0] + X[1]) == (c - user.C[0]) * X[0] == p.field(3) * X[0]


def test_case_1_serves_the_small_ends_of_cases_3_and_4():
    one, three, four = (
        unrestricted("csi-ii", case) for case in (cases.case_1, cases.case_3, cases.case_4)
    )
    assert sound_rate(three, 3, 2, 3) == Fraction(1, 2) < theorem_4(3, 2)
    assert sound_rate(four, 2, 2, 3) == 1
    for case, k in ((three, 3), (four, 2)):
        with pytest.raises(ProtocolError, match="no nonzero element other than 1"):
            joint(case, Params(k, 2, 2))
        assert sound_rate(one, k, 2, 2) == sound_rate(one, k, 2, 3) == theorem_4(k, 2)


def test_the_last_sum_of_the_mpc_example_starts_with_the_demand():
    p = Params(5, 2, 3)
    user, two = User.of(p, 0, {1: 1, 2: 2}), p.field(2)
    instance = Instance(mpc, p)
    (query,) = instance.queries(user, Coins.recorded(p.field, [3, [1, 0], [0, 1], 2]))
    sums = {X: instance.answer(query, X)[1] for X in instance.databases()}
    assert all(A == two * X[0] + X[1] + two * X[2] for X, A in sums.items())
    assert any(A != two * X[1] + X[1] + two * X[2] for X, A in sums.items())


def test_the_grs_example_has_four_candidates_and_not_five():
    p = Params(4, 2, 5)
    (sent,) = Instance(grs, p).queries(User.of(p, 0, {1: 1, 2: 1}), Coins.recorded(p.field, [1, 2]))
    suspects = [(user.W, user.S) for user, query in joint_at(grs, 4, 2, 5) if query == sent]
    pairs = [(W, S) for W in range(4) for S in combinations(range(4), 2) if W not in S]
    assert sorted(suspects) == pairs


@pytest.mark.parametrize(("k", "q"), [(3, 4), (4, 4)])
def test_the_conjecture_is_false(k, q):
    rate = sound_rate(half_download, k, 2, q)
    assert rate == Fraction(2, k) > theorem_2(k, 2)
    assert achieves_capacity("pcsi-ii", k, 2, rate, scalar_linear=False)
    assert not respects_converse("pcsi-ii", k, 2, rate, scalar_linear=True)
    assert not is_scalar_linear(half_download, Params(k, 2, q), joint_at(half_download, k, 2, q))


def test_grs_points_must_not_depend_on_the_secret():
    def relabelled(first):
        """GRS in which the message that ``first`` names takes the point 0."""

        @protocol("pcsi-i")
        def chosen(p, user, coins):
            shift = first(user)
            C = {(i - shift) % p.K: c for i, c in user.C.items()}
            rows = grs(p, User.of(p, (user.W - shift) % p.K, C), coins).rows
            return Query(sorted(((j + shift) % p.K, v) for j, v in row) for row in rows)

        return chosen

    assert sound_rate(relabelled(lambda user: 1), 3, 1, 3) == Fraction(1, 2)
    leaky = joint_at(relabelled(lambda user: user.W), 3, 1, 3)
    assert is_recoverable_by_rank(Params(3, 1, 3), leaky)
    assert not is_private(leaky, "csi-i")
