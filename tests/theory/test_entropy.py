import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pirspec import InputError
from pirspec.theory.entropy import Bits, conditional_entropy, entropy, log2, mutual_information

HALF, QUARTER = Fraction(1, 2), Fraction(1, 4)


def test_entropies_by_hand():
    assert entropy({"a": Fraction(1)}) == 0
    assert entropy({"a": Fraction(1), "never": Fraction(0)}) == 0
    assert entropy({"a": HALF, "b": QUARTER, "c": QUARTER}) == Fraction(3, 2)
    assert entropy({"a": QUARTER, "b": 3 * QUARTER}) == 2 * log2(2) - Fraction(3, 4) * log2(3)
    assert entropy(dict.fromkeys(range(6), Fraction(1, 6))) == log2(2) + log2(3)


def test_conditioning_is_on_the_second_of_a_pair():
    parity = {(x, x % 2): Fraction(1, 8) for x in range(8)}
    assert conditional_entropy(parity) == 2
    assert conditional_entropy({(y, x): chance for (x, y), chance in parity.items()}) == 0
    assert mutual_information(parity) == 1


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 36), st.integers(-2, 2)), max_size=7))
def test_a_sum_of_logarithms_is_zero_exactly_when_the_product_is_one(terms):
    product = math.prod(Fraction(n) ** weight for n, weight in terms)
    total = Bits((n, Fraction(weight)) for n, weight in terms)
    assert bool(total) == (product != 1)
    assert total == log2(product.numerator) - log2(product.denominator)
    assert float(total) == pytest.approx(math.log2(product), abs=1e-12)


def test_large_factors_cancel_without_being_found():
    m, n = 2**521 - 1, 2**607 - 1
    assert log2(m * n) + log2(m) == log2(m * m) + log2(n)
    assert log2(m * n) != log2(m * n + 2)


@pytest.mark.parametrize("exponent", [10, 19, 25, 30, 38, 70, 200])
def test_the_float_survives_cancellation(exponent):
    n = 10**exponent
    tiny = log2(n + 1) - log2(n)
    expected = math.log1p(1 / n) / math.log(2)
    assert float(tiny) == pytest.approx(expected, rel=1e-13, abs=0)
    assert float(-1 * tiny) == -float(tiny)


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(st.integers(1, 4), min_size=4, max_size=4))
def test_information_is_zero_exactly_for_independent_variables(counts):
    pairs = {divmod(i, 2): Fraction(n, sum(counts)) for i, n in enumerate(counts)}
    a, b, c, d = counts
    assert (mutual_information(pairs) == 0) == (a * d == b * c)
    assert float(mutual_information(pairs)) >= 0


def test_bits_equal_only_exact_numbers():
    assert log2(8) == 3
    assert log2(8) != 2
    assert log2(8) != "3"
    assert float(Bits()) == 0


def test_the_text_shows_the_exact_terms():
    assert repr(Bits()) == "0"
    assert repr(log2(5) + HALF * log2(3)) == "1/2 * log2(3) + log2(5)"
    assert repr(3 * log2(2)) == "3"


@pytest.mark.parametrize("n", [0, -2])
def test_a_logarithm_needs_a_positive_number(n):
    with pytest.raises(InputError, match=f"no logarithm of {n}"):
        log2(n)


def test_bits_are_ordered_exactly():
    n = 10**400  # the difference is below the least float
    assert log2(n) < log2(n + 1)
    assert not log2(n + 1) <= log2(n)
    assert not log2(n) < log2(n)
    assert Fraction(3, 2) < log2(3) < 2
    with pytest.raises(TypeError):
        _ = log2(3) < "2"
