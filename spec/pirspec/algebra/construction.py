"""Which finite fields exist, and the powers of a generator of each."""

from math import isqrt

from pirspec.algebra.integers import shown
from pirspec.errors import InputError

MAX_Q = 65_537


def prime_power(q: int) -> tuple[int, int] | None:
    """Return (p, k) with p prime and p**k == q, or None.

    >>> prime_power(81), prime_power(12)
    ((3, 4), None)
    """
    if q < 2:
        return None
    p = next((d for d in range(2, isqrt(q) + 1) if q % d == 0), q)
    k = 1
    while p**k < q:
        k += 1
    return (p, k) if p**k == q else None


def next_prime_power(n: int) -> int:
    """The least prime power that is at least n."""
    while prime_power(n) is None:
        n += 1
    return n


def factor_order(q: int) -> tuple[int, int]:
    """The characteristic and degree of GF(q), or an error that says why there is none."""
    if type(q) is not int or not 2 <= q <= MAX_Q:
        raise InputError(f"q must be a prime power from 2 to {MAX_Q}, not {shown(q)}.")
    factors = prime_power(q)
    if factors is None:
        below = next(n for n in range(q, 1, -1) if prime_power(n))
        raise InputError(
            f"q = {q} is not a prime power, so there is no field GF({q}). "
            f"Use {below} or {next_prime_power(q)}."
        )
    return factors


def generator_powers(p: int, k: int) -> list[int]:
    """The numbers of g**0 ... g**(p**k - 2), for a generator g of the nonzero elements."""
    return _primitive_root_powers(p) if k == 1 else _conway_powers(p, k)


def _primitive_root_powers(p: int) -> list[int]:
    g, powers = 0, [1]
    while len(powers) < p - 1:
        g, powers = g + 1, [1]
        while (power := powers[-1] * g % p) != 1:
            powers.append(power)
    return powers


def _conway_powers(p: int, k: int) -> list[int]:
    """Conway polynomials are primitive, so x itself generates."""
    from flint import fq_default_ctx

    modulus = [int(c) for c in fq_default_ctx(p, k, fq_type="FQ_NMOD").modulus().coeffs()]
    places = [p**i for i in range(k)]
    digits, powers = [1] + [0] * (k - 1), []
    for _ in range(p**k - 1):
        powers.append(sum(map(int.__mul__, digits, places)))
        top, digits = digits[-1], [0, *digits[:-1]]
        if top:
            digits = [(digit - top * m) % p for digit, m in zip(digits, modulus)]
    return powers
