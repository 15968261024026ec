from fractions import Fraction

import pytest

from pirimpl.download_all import model_i
from pirimpl.grs import grs
from pirimpl.half_download import half_download
from pirimpl.modified_grs import modified_grs
from pirimpl.mpc import mpc
from pirimpl.rsc import rsc, rsc_case_3
from pirspec import InputError, Params, Query, protocol
from pirspec.theory.entropy import log2
from pirspec.theory.linearity import is_scalar_linear
from pirspec.theory.rate import answer_entropy, expected_download, measured_rate, message_entropy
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
    assert expected_download(*at(nonzero_ones, 2, 1, 3)) == Fraction(4, 3)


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
