"""Subgroups of (Z/n)^d and laws on their cosets, against listing every point."""

from collections import Counter
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pirspec.engines.standins import cosets
from pirspec.harness.budget import HandDown

D = 3
MODULI = (1, 2, 3, 4, 6, 8, 12)
fixed = settings(derandomize=True, database=None, deadline=None, max_examples=40)
moduli = st.sampled_from(MODULI)
vectors = st.tuples(*[st.integers(-12, 12)] * D)
generators = st.lists(vectors, max_size=3)


def plus(a, b, n):
    return tuple((x + y) % n for x, y in zip(a, b))


def closure(gens, n):
    members = {(0,) * D}
    for gen in gens:
        members = {plus(a, [k * x for x in gen], n) for a in members for k in range(n)}
    return members


def span(gens, n):
    return cosets.span([dict(enumerate(gen)) for gen in gens], n)


def members(subgroup, n):
    return closure([[dict(row).get(j, 0) for j in range(D)] for row in subgroup], n)


def piece(gens, point, n, frame="frame"):
    subgroup = span(gens, n)
    return frame, subgroup, cosets.least([x % n for x in point], subgroup, n)


def pointwise(weights, n):
    """The nonzero values of a signed sum of uniform laws."""
    total = Counter()
    for (frame, subgroup, offset), weight in weights.items():
        inside = members(subgroup, n)
        for member in inside:
            total[frame, plus(offset, member, n)] += Fraction(weight, len(inside))
    return {key: weight for key, weight in total.items() if weight}


@fixed
@given(generators, moduli)
def test_span_and_order_are_those_of_the_generated_group(gens, n):
    subgroup, expected = span(gens, n), closure(gens, n)
    assert members(subgroup, n) == expected
    assert cosets.order(subgroup, n) == len(expected)


@fixed
@given(generators, moduli, st.data())
def test_span_does_not_depend_on_the_generators(gens, n, data):
    group = sorted(closure(gens, n))
    extra = data.draw(st.lists(st.sampled_from(group), max_size=3))
    assert span([*extra, *reversed(gens)], n) == span(gens, n) == span(group, n)


@pytest.mark.parametrize(("n", "subgroups"), [(2, 5), (3, 6), (4, 15), (6, 30), (8, 37)])
def test_each_subgroup_of_the_plane_has_one_form(n, subgroups):
    plane = [(x, y, 0) for x, y in product(range(n), repeat=2)]
    forms = {span(pair, n) for pair in product(plane, repeat=2)}
    assert len(forms) == len({frozenset(members(form, n)) for form in forms}) == subgroups


@fixed
@given(generators, vectors, moduli)
def test_least_is_the_least_member_of_the_coset(gens, point, n):
    assert piece(gens, point, n)[2] == min(plus(point, member, n) for member in closure(gens, n))


@fixed
@given(st.lists(st.tuples(vectors, st.booleans()), max_size=3), st.sampled_from(MODULI[1:]))
def test_subgroups_give_the_law_of_monomials(unknowns, n):
    exponents = tuple(
        tuple((u, column[j] % n) for u, (column, _) in enumerate(unknowns) if column[j] % n)
        for j in range(D)
    )
    not_one = frozenset(u for u, (_, avoids) in enumerate(unknowns) if avoids)
    logs = list(product(*(range(int(avoids), n) for _, avoids in unknowns)))
    expected = Counter()
    for log in logs:
        point = tuple(sum(e * log[u] for u, e in powers) % n for powers in exponents)
        expected["frame", point] += Fraction(1, len(logs))
    weights = Counter()
    for subgroup, a, b in cosets.subgroups(exponents, not_one, n):
        weights["frame", subgroup, (0,) * D] += Fraction(a, b)
    assert pointwise(weights, n) == dict(expected)


def test_an_excluded_value_that_a_uniform_factor_hides_costs_nothing():
    whole = cosets.span([{0: 1}], 6)
    assert cosets.subgroups((((0, 1), (1, 1)),), frozenset([1]), 6) == ((whole, 1, 1),)


def test_too_many_excluded_values_hand_down():
    exponents = tuple(((u, 1),) for u in range(7))
    assert len(cosets.subgroups(exponents, frozenset(range(6)), 4)) == 2**6
    with pytest.raises(HandDown, match="exclude a value"):
        cosets.subgroups(exponents, frozenset(range(7)), 4)


mixtures = st.lists(st.tuples(generators, vectors, st.integers(-3, 3)), max_size=4)
small_moduli = st.sampled_from([2, 4, 6])


def mixed(parts, n):
    weights = Counter()
    for gens, point, weight in parts:
        weights[piece(gens, point, n)] += weight
    return weights


@fixed
@given(mixtures, small_moduli)
def test_density_is_the_weight_of_each_point(parts, n):
    weights = mixed(parts, n)
    pieces = [(subgroup, offset, weight) for (_, subgroup, offset), weight in weights.items()]
    expected = pointwise(weights, n)
    for point in product(range(n), repeat=D):
        assert cosets.density(pieces, point, n) == expected.get(("frame", point), 0)


@fixed
@given(mixtures, small_moduli)
def test_vanishes_only_if_every_point_has_no_weight(parts, n):
    weights = mixed(parts, n)
    assert cosets.vanishes(weights, n) == (not pointwise(weights, n))


@fixed
@given(st.lists(st.tuples(generators, vectors, vectors), min_size=1, max_size=3), small_moduli)
def test_a_coset_equals_the_mixture_of_its_parts(splits, n):
    parts = []
    for gens, step, point in splits:
        parts.append(([*gens, step], point, n))
        parts += [(gens, plus(point, [k * x for x in step], n), -1) for k in range(n)]
    assert cosets.vanishes(mixed(parts, n), n)
    huge = [(gens, point, weight * 10**30) for gens, point, weight in parts]
    nudged = [*huge, ([], (0, 0, 0), 1), ([], (0, 0, 1), -1)]
    assert not cosets.vanishes(mixed(nudged, n), n)


def test_rows_and_columns_mix_to_the_same_law():
    rows = [([(1, 0, 0)], (0, k, 0), 1) for k in range(4)]
    columns = [([(0, 1, 0)], (k, 0, 0), -1) for k in range(4)]
    assert cosets.vanishes(mixed(rows + columns, 4), 4)
    assert not cosets.vanishes(mixed(rows[1:] + columns[1:], 4), 4)


def test_frames_do_not_cancel_each_other():
    weights = {piece([], (0, 0, 0), 4, frame): sign for frame, sign in [("a", 1), ("b", -1)]}
    assert not cosets.vanishes(weights, 4)


def test_too_many_subgroups_hand_down():
    lines = {piece([(1, k, 0)], (0, 0, 0), 101): 1 for k in range(65)}
    with pytest.raises(HandDown, match="too many different laws"):
        cosets.vanishes(lines, 101)


@fixed
@given(generators, st.lists(vectors, max_size=4), small_moduli)
def test_cosets_of_one_subgroup_are_disjoint(gens, points, n):
    pieces = {piece(gens, point, n) for point in points}
    assert cosets.disjoint(pieces)
    covered = pointwise(dict.fromkeys(pieces, 1), n)
    assert len(covered) == len(pieces) * len(closure(gens, n))


def test_different_subgroups_are_disjoint_only_in_different_frames():
    point, line = piece([], (0, 0, 0), 4), piece([(1, 0, 0)], (0, 0, 0), 4)
    assert not cosets.disjoint([point, line])
    assert cosets.disjoint([point, ("other", *line[1:])])
