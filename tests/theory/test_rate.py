from collections import Counter
from fractions import Fraction
from itertools import product
from math import prod
from random import Random

import pytest

from pirimpl.download_all import model_i
from pirimpl.grs import grs
from pirimpl.half_download import half_download
from pirimpl.modified_grs import modified_grs
from pirimpl.mpc import mpc
from pirimpl.rsc import rsc, rsc_case_3
from pirspec import GF, InputError, Params, Query, Situation, protocol, setting
from pirspec.conformance import check
from pirspec.model.registered import as_protocol
from pirspec.theory.entropy import log2
from pirspec.theory.linearity import is_scalar_linear
from pirspec.theory.rate import (
    answer_cost,
    answer_entropy,
    expected_download,
    measured_rate,
    message_entropy,
)
from tests.theory import variants
from tests.theory.variants import free_form, joint_at


def at(chosen, *size):
    return chosen, Params(*size), joint_at(chosen, *size)


def asking(make):
    return protocol("csi-i")(lambda p, user, coins: make(coins))


@pytest.mark.parametrize(
    ("chosen", "size", "download"),
    [
        (grs, (3, 1, 3), 2),
        (grs, (3, 2, 4), 1),
        (modified_grs, (3, 2, 3), 2),
        (mpc, (5, 2, 2), 2),
        (mpc, (3, 1, 3), 2),
        (rsc, (4, 2, 3), 1),
        (rsc, (5, 3, 2), 2),
        (rsc_case_3, (4, 3, 3), 2),
        (rsc, (3, 3, 3), 1),
        (model_i, (3, 1, 2), 3),
        (half_download, (3, 2, 4), Fraction(3, 2)),
    ],
)
def test_the_download_is_the_papers_entropy_of_the_answer(chosen, size, download):
    case = at(chosen, *size)
    assert expected_download(*case) == download
    assert measured_rate(*case) == 1 / Fraction(download)
    assert answer_entropy(*case) == download * message_entropy(Params(*size))


def test_a_redundant_row_costs_download_and_no_entropy():
    case = at(asking(lambda coins: Query([[(0, 1)], [(0, 1)]])), 2, 1, 3)
    assert expected_download(*case) == 2
    assert answer_entropy(*case) == log2(3)


def test_the_download_is_averaged_over_the_coins():
    rows = [[(0, 1)], [(1, 1)]]
    case = at(asking(lambda coins: Query(rows[coins.bernoulli(Fraction(1, 3)) :])), 2, 1, 2)
    assert measured_rate(*case) == Fraction(3, 5)
    # The length of the answer adds its own entropy, log2(3) - 2/3, to the 5/3 of its symbols.
    assert answer_entropy(*case) == log2(3) + log2(2)


def test_a_free_form_download_is_averaged_over_the_databases():
    nonzero_ones = free_form(lambda p, query, X: [x for x in X if x])
    assert expected_download(*at(nonzero_ones, 2, 1, 3)) == Fraction(16, 9)  # 4/3 are sent


F2, F4, F64 = GF(2), GF(4), GF(64)


@pytest.mark.parametrize(
    ("field", "answers", "cost"),
    [
        (F2, [(), (F2(1),)], 1),
        (F2, [(), ()], 0),
        (F2, [(x, x, x) for x in F2], 3),
        (F4, [(x, x + 1) for x in F4], 2),
        (F4, [(F4.trace(x, 2),) for x in F4], Fraction(1, 2)),
        (F4, [(F4.trace(x, 2), x) for x in F4], Fraction(3, 2)),
        (F4, [(F4(2),), (F4(3),)], 1),  # two values, but no subfield
        (F4, [(F4(0),) * int(x) for x in F4], 1),  # the length alone tells x
        (F64, [(F64.trace(x, 4), F64.trace(x, 8)) for x in F64], Fraction(1, 3) + Fraction(1, 2)),
        (F64, [(F64.trace(x, s),) for x in F64 for s in (4, 8)], 1),
    ],
)
def test_the_cost_of_an_answer(field, answers, cost):
    assert answer_cost(field, iter(answers)) == cost


@pytest.mark.parametrize("q", [2, 3, 4, 5, 8, 9])
def test_no_answer_costs_less_than_its_entropy(q):
    field, random, decided_by_the_code = GF(q), Random(q), 0
    for _ in range(150):
        symbols = list(field)[: random.choice([1, field.characteristic, q])]
        answers = [
            tuple(random.choices(symbols, k=random.randint(0, 2)))
            for _ in range(random.randint(1, 30))
        ]
        counts, n = Counter(answers), len(answers)
        digits = answer_cost(field, answers) * field.degree * n
        # 2 ** (n H) is a fraction, so the comparison needs no logarithm.
        spread = Fraction(n**n, prod(count**count for count in counts.values()))
        assert digits.denominator == 1
        assert field.characteristic**digits >= spread
        if digits > field.degree * sum(map(len, answers)):
            decided_by_the_code += 1
            assert field.characteristic ** (digits - n) < spread  # within a digit of the entropy
    assert decided_by_the_code


@pytest.mark.parametrize("q", [2, 3, 5])
def test_the_prefix_code_is_the_best_that_krafts_inequality_allows(q):
    field, random = GF(q), Random(q)
    for words in range(2, min(q + 1, 6) + 1):
        counts = [random.randint(1, 9) for _ in range(words)]
        short = [(), *((x,) for x in field)]  # so short that the code decides
        answers = [word for word, count in zip(short, counts) for _ in range(count)]
        best = min(
            sum(map(int.__mul__, lengths, counts))
            for lengths in product(range(1, 4), repeat=words)
            if sum(Fraction(1, q**length) for length in lengths) <= 1
        )
        assert answer_cost(field, answers) == Fraction(best, len(answers))


def test_leaving_out_a_zero_does_not_beat_the_capacity():
    @protocol("csi-i", answer=lambda p, _, X: [x for x in [X[0] + X[1]] if x], rate=lambda p: 2)
    def silent_on_zero(p, user, coins):
        return ()

    (result,) = check(silent_on_zero, K=2, M=1, q=2).results
    assert result.rate.value == measured_rate(*at(silent_on_zero, 2, 1, 2)) == 1
    assert (result.privacy.status, result.status) == ("proved", "refuted")


def test_a_trace_costs_the_same_through_an_answer_function():
    own = free_form(lambda p, query, X: [p.field.trace(X[0], 2)])
    built_in = asking(lambda coins: Query([[(0, 1)]], subfield=2))
    for chosen in (own, built_in):
        assert expected_download(*at(chosen, 2, 1, 4)) == Fraction(1, 2)
        assert answer_entropy(*at(chosen, 2, 1, 4)) == log2(2)
        assert check(chosen, K=2, M=1, q=4).results[0].rate.value == 2


def test_downloading_nothing_has_no_rate():
    with pytest.raises(InputError, match="downloads nothing"):
        measured_rate(*at(asking(lambda coins: Query([])), 2, 1, 2))


@pytest.mark.parametrize(
    ("chosen", "size", "linear"),
    [
        (grs, (3, 1, 3), True),
        (half_download, (2, 2, 4), False),
        (asking(lambda coins: Query([[(0, 1)]], subfield=4)), (2, 1, 4), True),
        (asking(lambda coins: Query([[(0, 1)]], coins.choice([None, 2]))), (2, 1, 4), False),
        (variants.cubes, (2, 1, 5), False),
        (variants.cubes, (2, 1, 3), True),  # in GF(3), cubing changes nothing
        (variants.squares, (2, 1, 4), False),  # additive, but it does not commute with scalars
        (free_form(lambda p, query, X: [X[0] - X[2], X[1]]), (3, 1, 3), True),
        (free_form(lambda p, query, X: [X[0] + 1]), (2, 1, 3), False),
        (free_form(lambda p, query, X: [X[0] * X[1]]), (2, 1, 2), False),
        (free_form(lambda p, query, X: [x for x in X if x]), (2, 1, 2), False),
    ],
)
def test_scalar_linearity(chosen, size, linear):
    assert is_scalar_linear(*at(chosen, *size)) is linear


def test_the_size_of_a_free_form_answer_may_depend_on_the_query():
    """The query is an element of GF(3), and the server sends that many messages."""
    chosen = free_form(lambda p, n, X: X[: int(n)], lambda p, user, coins: coins.nonzero())
    assert measured_rate(*at(chosen, 2, 1, 3)) == Fraction(2, 3)


@pytest.mark.parametrize(
    ("name", "size", "rate", "linear"),
    [
        ("chor", (3, 0, 2, 2), "1/2", True),
        ("tian-sun-chen", (3, 0, 2, 3), "9/13", False),
        ("star-product", (2, 0, 3, 3, 2), "1/3", True),
        ("mds", (5, 1, 5, 1, 1, 2), "1/2", True),
    ],
)
def test_the_rate_counts_every_server_part_and_demand(name, size, rate, linear):
    case = at(as_protocol(name), *size)
    assert measured_rate(*case) == Fraction(rate)
    assert is_scalar_linear(*case) is linear


def test_the_number_of_wanted_items_is_averaged_too():
    @setting
    def one_or_both(p, coins):
        both = coins.bernoulli(Fraction(1, 4))
        return Situation(wants=range(1 + both), hide=both)

    everything = protocol(one_or_both)(lambda p, user, coins: Query([[(0, 1)], [(1, 1)]]))
    assert measured_rate(*at(everything, 2, 1, 2)) == Fraction(5, 8)


def test_an_answer_function_pays_for_each_part():
    first_parts = protocol("pir", parts=lambda p: 3, answer=lambda p, _, X: [x[0] for x in X])
    case = at(first_parts(lambda p, user, coins: None), 2, 0, 2)
    assert expected_download(*case) == Fraction(2, 3)
    assert answer_entropy(*case) == 2
