"""Entropy and mutual information, exactly.

The entropy of a rational distribution is a rational combination of logarithms of integers. Once
those integers are pairwise coprime, unique factorisation makes their logarithms independent over
the rationals: the sum is zero only if no term is left. Greatest common divisors get them there, so
no large number is ever factorised.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from functools import total_ordering
from math import gcd
from typing import TypeVar

from pirspec.errors import InputError
from pirspec.theory.enumeration import marginal

T = TypeVar("T", bound=Hashable)
U = TypeVar("U", bound=Hashable)


@total_ordering
class Bits:
    """The sum of weight * log2(n) over pairs (n, weight). It is false exactly when it is zero.

    >>> log2(12) == 2 * log2(2) + log2(3)
    True
    >>> bool(log2(10**30 + 1) - log2(10**30))
    True
    """

    def __init__(self, terms: Iterable[tuple[int, Fraction]] = ()) -> None:
        self._terms = _coprime(terms)

    def __add__(self, other: Bits) -> Bits:
        return Bits([*self._terms.items(), *other._terms.items()])

    def __sub__(self, other: Bits) -> Bits:
        return self + -1 * other

    def __rmul__(self, scale: Fraction | int) -> Bits:
        return Bits((n, scale * weight) for n, weight in self._terms.items())

    def __bool__(self) -> bool:
        return bool(self._terms)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Bits):
            return not self - other
        if isinstance(other, Fraction | int):
            return self == other * log2(2)
        return NotImplemented

    def __lt__(self, other: Bits | Fraction | int) -> bool:
        if isinstance(other, Bits):
            return (self - other)._decimal() < 0
        if isinstance(other, Fraction | int):
            return self < other * log2(2)
        return NotImplemented

    def __float__(self) -> float:
        """The value, for display."""
        return float(self._decimal())

    def _decimal(self) -> Decimal:
        """Precision grows until cancellation has left 20 good digits, so the sign is exact."""
        digits = 40
        while True:
            with localcontext(Context(prec=digits)):
                terms = [
                    Decimal(n).ln() * weight.numerator / weight.denominator
                    for n, weight in self._terms.items()
                ]
                total, size = sum(terms, Decimal()), sum(map(abs, terms), Decimal())
                if abs(total) >= size.scaleb(20 - digits):
                    return total / Decimal(2).ln()
            digits *= 2

    def __repr__(self) -> str:
        terms = (
            str(w) if n == 2 else f"log2({n})" if w == 1 else f"{w} * log2({n})"
            for n, w in sorted(self._terms.items())
        )
        return " + ".join(terms) or "0"


def log2(n: int) -> Bits:
    """The entropy of a uniform choice among n."""
    return Bits([(n, Fraction(1))])


def entropy(distribution: Mapping[T, Fraction]) -> Bits:
    """H(X) = the sum of P(x) log2(1 / P(x))."""
    terms = []
    for chance, count in Counter(distribution.values()).items():
        terms += [(chance.denominator, count * chance), (chance.numerator, -count * chance)]
    return Bits(terms)


def conditional_entropy(pairs: Mapping[tuple[T, U], Fraction]) -> Bits:
    """H(X | Y) = H(X, Y) - H(Y), from the distribution of (X, Y)."""
    return entropy(pairs) - entropy(marginal(pairs, lambda pair: pair[1]))


def mutual_information(pairs: Mapping[tuple[T, U], Fraction]) -> Bits:
    """I(X; Y) = H(X) - H(X | Y), from the distribution of (X, Y)."""
    return entropy(marginal(pairs, lambda pair: pair[0])) - conditional_entropy(pairs)


def _coprime(terms: Iterable[tuple[int, Fraction]]) -> dict[int, Fraction]:
    """The same sum, over pairwise coprime integers above 1, with no zero weight."""
    done: dict[int, Fraction] = {}
    pending = list(terms)
    while pending:
        n, weight = pending.pop()
        if n == 1 or not weight:
            continue
        if n <= 0:
            raise InputError(f"there is no logarithm of {n}. Give a positive whole number.")
        m = next((m for m in done if gcd(m, n) > 1), None)
        if m is None:
            done[n] = weight
        else:
            # The product of all the integers falls by the factor g, so this ends.
            g, other = gcd(m, n), done.pop(m)
            pending += [(g, weight + other), (n // g, weight), (m // g, other)]
    return done
