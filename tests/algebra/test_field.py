import copy
import pickle
from fractions import Fraction
from random import Random

import flint
import pytest

from pirspec import GF, InputError
from pirspec.algebra.construction import MAX_Q, factor_order, prime_power
from pirspec.algebra.field import _field
from pirspec.errors import FieldError


def in_flint(field):
    p, k = field.characteristic, field.degree
    context = flint.fq_default_ctx(p, k)
    return lambda x: context([int(x) // p**i % p for i in range(k)])


@pytest.mark.parametrize(
    "q", [2, 3, 4, 5, 8, 9, 16, 27, 49, 125, 256, 257, 3**10, 251**2, 65536, 65537]
)
def test_arithmetic_agrees_with_flint(q):
    F, random = GF(q), Random(q)
    lift = in_flint(F)
    numbers = range(q) if q < 28 else [0, 1, q - 1, *random.sample(range(q), 20)]
    for a in map(F, numbers):
        assert lift(-a) == -lift(a)
        assert lift(a**5) == lift(a) ** 5
        for b in map(F, numbers):
            assert lift(a + b) == lift(a) + lift(b)
            assert lift(a - b) == lift(a) - lift(b)
            assert lift(a * b) == lift(a) * lift(b)
            assert not b or lift(a / b) == lift(a) / lift(b)


def test_prime_powers_agree_with_factoring():
    for q in range(2, MAX_Q + 1):
        factors = flint.fmpz(q).factor()
        assert prime_power(q) == (tuple(map(int, factors[0])) if len(factors) == 1 else None)


def test_x_generates_every_extension_field():
    """The tables rest on this, which holds for Conway polynomials and not for all moduli."""
    orders = [q for q in range(4, MAX_Q) if (factors := prime_power(q)) and factors[1] > 1]
    assert len(orders) == 93
    for q in orders:
        x = flint.fq_default_ctx(*factor_order(q), fq_type="FQ_NMOD").gen()
        assert all(x ** ((q - 1) // int(r)) != 1 for r, _ in flint.fmpz(q - 1).factor())


def test_numbering_follows_the_conway_polynomials():
    assert GF(256)(2) ** 8 == GF(256)(0x1D)  # x^8 + x^4 + x^3 + x^2 + 1
    assert GF(9)(3) ** 2 == GF(9)(4)  # x^2 + 2x + 2


def test_zero_and_one_stand_in():
    F = GF(7)
    x = F(3)
    assert (x + 1, 1 + x, x - 1, 1 - x, x * 0, 1 / x, x / 1) == tuple(map(F, (4, 4, 2, 5, 0, 5, 3)))
    assert F(0) ** 0 == 1 and F(0) ** 3 == 0 and x**-1 == F(5)  # noqa: PT018
    assert x != 3 and F(1) != GF(5)(1) and x != "3"  # noqa: PT018
    assert {1: "one"}[F(1)] == "one"
    assert (bool(x), bool(F(0)), str(x), repr(x), F(x)) == (True, False, "3", "GF(7)(3)", x)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda x: x + 2, r"p\.field\(2\)"),
        (lambda x: -1 * x, r"p\.field\("),
        (lambda x: x / 0.5, r"p\.field\(n\)"),
        (lambda x: x * GF(5)(1), "another field"),
        (lambda x: x**x, "exponent"),
        (lambda x: x < x, "no order"),
        (lambda x: x.field(7), "0 to 6"),
        (lambda x: x.field(-1), "0 to 6"),
        (lambda x: x.field(1.0), "integer"),
        (lambda x: x.field.trace(x, 2), r"one of \[7\]"),
    ],
)
def test_mistakes_name_the_fix(mistake, message):
    with pytest.raises(FieldError, match=message):
        mistake(GF(7)(3))


@pytest.mark.parametrize("operation", ["add", "sub", "mul", "truediv"])
def test_other_types_are_declined(operation):
    assert getattr(GF(7)(3), f"__{operation}__")(Fraction(1, 2)) is NotImplemented


def test_division_by_zero():
    with pytest.raises(ZeroDivisionError):
        GF(4)(1) / 0


@pytest.mark.parametrize(
    ("q", "message"), [(6, "Use 5 or 7"), (1, "from 2"), (65539, "to 65537"), (4.0, "not 4.0")]
)
def test_no_such_field(q, message):
    with pytest.raises(InputError, match=message):
        GF(q)


def test_an_element_stays_itself():
    x = GF(9)(5)
    _field.cache_clear()
    assert pickle.loads(pickle.dumps(x)) is copy.deepcopy(x) is GF(9)(5) is x


@pytest.mark.parametrize(("q", "s"), [(4, 2), (16, 4), (64, 4), (81, 9), (7, 7)])
def test_trace_is_evenly_onto_the_subfield(q, s):
    traces = [GF(q).trace(x, s) for x in GF(q)]
    assert all(t**s == t and traces.count(t) == q // s for t in traces)
