from fractions import Fraction
from itertools import product

import attrs
import pytest
from sympy import Integer, binomial, factorial

from pirimpl.mpc import mpc
from pirimpl.rsc import rsc, rsc_case_3
from pirspec import Params, User
from pirspec.theory import identities
from pirspec.theory.distribution import queries
from pirspec.theory.enumeration import marginal
from pirspec.theory.identities import Identity, a, b, c, proves, q
from pirspec.theory.theorems import K, M
from tests.theory.variants import joint_at

RANGES = {
    identities.mpc_query: ((K, M, q), lambda K, M, q: 1 <= M <= K - 1 and q >= 2),
    identities.support_given_demand: ((K, M), lambda K, M: 2 <= M <= K),
    identities.rsc_case_1: ((K,), lambda K: K >= 2),
    identities.rsc_case_2: ((K, M), lambda K, M: 3 <= M and 2 * M <= K + 1),
    identities.rsc_case_3: ((K, M), lambda K, M: K + 1 <= 2 * M and M <= K - 1),
    identities.altered_coefficient: ((q,), lambda q: q >= 3),
}


@pytest.mark.parametrize("make", RANGES)
def test_each_identity_is_proved_for_general_sizes(make):
    identity = make()
    assert proves(identity) is True
    assert proves(attrs.evolve(identity, right=identity.right * (1 + 1 / Integer(10**30)))) is False


@pytest.mark.parametrize("make", RANGES)
def test_each_identity_covers_the_whole_of_its_range(make):
    (names, within), sizes = RANGES[make], make().sizes
    assert set(sizes) == set(names)
    free = [x for x in (a, b, c) if any(size.has(x) for size in sizes.values())]
    points = (dict(zip(free, map(Integer, point))) for point in product(range(8), repeat=len(free)))
    reached = {tuple(int(sizes[name].xreplace(point)) for name in names) for point in points}
    assert {size for size in reached if max(size) < 8} == {
        size for size in product(range(8), repeat=len(names)) if within(*size)
    }


@pytest.mark.parametrize(
    "identity",
    [
        Identity(1 / K, Integer(1) / 2, {K: 2 + a}),  # true at the first size only
        Identity(binomial(K, M), binomial(K, M - 1), {M: 1 + a, K: 1 + a + b}),
        Identity((K**2 - 1) / (K - 1), K + 1, {K: 1 + a}),  # 0/0 at K = 1
        Identity(K + 1, (K**2 - 1) / (K - 1), {K: 1 + a}),
        Identity(factorial(K - 1), (K - 1) * factorial(K - 2), {K: 1 + a}),
        Identity(binomial(K, M), binomial(K, K - M), {K: 1 + a, M: 1 + b}),
        Identity(binomial(K, M - 2), binomial(K, K - M + 2), {M: 1 + a, K: 1 + a + b}),
        # Case 2 stretched to M = K/2 + 1, where its right side divides by zero.
        attrs.evolve(identities.rsc_case_2(), sizes={M: 3 + a, K: 4 + 2 * a + b}),
    ],
)
def test_the_prover_rejects_what_is_false_or_undefined_somewhere(identity):
    assert proves(identity) is False


def test_the_prover_accepts_the_same_equations_on_a_sound_range():
    assert proves(Identity((K**2 - 1) / (K - 1), K + 1, {K: 2 + a}))
    assert proves(Identity(binomial(K, M), binomial(K, K - M), {M: 1 + a, K: 1 + a + b}))


def sides(identity, *size):
    here = dict(zip((K, M, q), size))
    return {Fraction(side.subs(here)) for side in (identity.left, identity.right)}


def given_demand(chosen, size, part):
    """The values that P(part | W) takes."""
    pairs = marginal(joint_at(chosen, *size), lambda pair: (pair[0].W, part(*pair)))
    return {chance * size[0] for chance in pairs.values()}


@pytest.mark.parametrize(
    ("make", "chosen", "size"),
    [
        (identities.rsc_case_1, rsc, (5, 2, 2)),
        (identities.rsc_case_2, rsc, (5, 3, 2)),
        (identities.rsc_case_2, rsc, (7, 3, 2)),
        (identities.rsc_case_3, rsc_case_3, (5, 3, 3)),
        (identities.rsc_case_3, rsc_case_3, (4, 3, 3)),
    ],
)
def test_the_rsc_identities_describe_the_bundled_code(make, chosen, size):
    def U(user, query):
        return frozenset(frozenset(i for i, _ in row) for row in query.rows)

    assert given_demand(chosen, size, U) == sides(make(), *size)
    supports = given_demand(chosen, size, lambda user, query: user.S)
    assert supports == sides(identities.support_given_demand(), *size)


def test_the_altered_coefficient_is_uniform_in_the_bundled_code():
    altered = given_demand(rsc, (3, 3, 5), lambda user, query: dict(query.rows[0])[user.W])
    assert altered == sides(identities.altered_coefficient(), 3, 3, 5)


def test_the_mpc_identity_describes_the_bundled_code():
    p = Params(7, 3, 4)
    chances = queries(mpc, p, User.of(p, 2, {0: 1, 3: 2, 5: 3}))
    assert set(chances.values()) == sides(identities.mpc_query(), 7, 3, 4)


def test_a_binomial_that_chooses_too_many_is_not_cancelled():
    too_many = binomial(M, K)
    assert proves(Identity(too_many, too_many, {K: 1 + a, M: 1 + a + b}))
    assert not proves(Identity(too_many, too_many, {K: 1 + a + b, M: 1 + a}))


def test_sizes_are_substituted_all_at_once():
    assert not proves(Identity(K, M, {K: M, M: K}))
