"""Exact distributions of the query given a secret, and what they reveal taken together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from math import fsum, gcd, inf, lcm, log2
from typing import Any

import attrs

from pirspec.harness.budget import MAX_STORED_BYTES, HandDown

TOO_MANY = "there are more different queries than fit in the memory limit"


@attrs.frozen
class Law:
    """Probabilities ``counts[key] / total``, in lowest terms, so that equal laws compare equal."""

    counts: dict[Any, int]
    total: int

    def __getitem__(self, key: Hashable) -> Fraction:
        return Fraction(self.counts.get(key, 0), self.total)


def table_limit(terms: int) -> int:
    """How many queries of this size a table may hold."""
    return MAX_STORED_BYTES // (200 + 40 * terms)


class Tally:
    """Sums of fractions by key, kept as integers until the end."""

    def __init__(self, limit: int) -> None:
        self._by_denominator: dict[int, dict[Any, int]] = defaultdict(dict)
        self._room = limit

    def add(self, key: Hashable, numerator: int, denominator: int) -> None:
        counts = self._by_denominator[denominator]
        if (known := counts.get(key)) is None:
            known = 0
            self._room -= 1
            if self._room < 0:
                raise HandDown(TOO_MANY)
        counts[key] = known + numerator

    def add_law(self, law: Law, weight: int) -> None:
        for key, count in law.counts.items():
            self.add(key, weight * count, law.total)

    def law(self) -> Law:
        """The sums, scaled to add up to 1."""
        common = lcm(*self._by_denominator)
        counts: dict[Any, int] = {}
        for denominator, part in self._by_denominator.items():
            scale = common // denominator
            for key, count in part.items():
                counts[key] = counts.get(key, 0) + count * scale
        divisor = gcd(*counts.values())
        counts = {key: count // divisor for key, count in counts.items() if count}
        return Law(counts, sum(counts.values()))


@attrs.frozen
class Leakage:
    """How much a view reveals of the secret."""

    bits: float
    best_guess: Fraction
    likelihood_ratio: Fraction | float
    """The largest P(view | one secret) / P(view | another). A float only if infinite."""
    maximal_gain: Fraction
    """The sum over views of the largest P(view | secret): 2 to the maximal leakage."""

    @staticmethod
    def worst(every: Sequence[Leakage], blind_guess: Fraction) -> Leakage:
        """Each figure's largest value. Whatever does not leak can still be guessed blindly."""
        return Leakage(
            max(x.bits for x in every),
            max(blind_guess, *(x.best_guess for x in every)),
            max(x.likelihood_ratio for x in every),
            max(x.maximal_gain for x in every),
        )


class Figures:
    """A Leakage, gathered one secret at a time.

    It is right if the keys stand for disjoint sets of equally likely views.
    """

    def __init__(self) -> None:
        self.mixture: dict[Any, int] = {}
        self._best: dict[Any, int] = {}
        self._high: dict[Any, int] = {}
        self._low: dict[Any, int] | None = {}
        """None once some secret cannot give a view that another can."""
        self._denominator = 1
        self._weight = 0
        self._conditional = 0.0

    def add(self, law: Law, weight: int, heaviest: int) -> None:
        """Count secrets that share a law: their total weight, and the largest one's."""
        common = lcm(self._denominator, law.total)
        if self._weight and law.counts.keys() != self.mixture.keys():
            self._low = None
        if (growth := common // self._denominator) > 1:
            for table in (self.mixture, self._best, self._high, self._low or {}):
                for key in table:
                    table[key] *= growth
        self._denominator, scale = common, common // law.total
        for key, count in law.counts.items():
            count *= scale
            self.mixture[key] = self.mixture.get(key, 0) + weight * count
            self._best[key] = max(self._best.get(key, 0), heaviest * count)
            self._high[key] = max(self._high.get(key, 0), count)
            if self._low is not None:
                self._low[key] = min(self._low.get(key, count), count)
        self._weight += weight
        self._conditional += weight * _entropy(law.counts.values(), law.total)

    def result(self) -> Leakage:
        total, low = self._weight * self._denominator, self._low
        return Leakage(
            _entropy(self.mixture.values(), total) - self._conditional / self._weight,
            Fraction(sum(self._best.values()), total),
            inf if low is None else max(Fraction(self._high[key], low[key]) for key in low),
            Fraction(sum(self._high.values()), self._denominator),
        )


def _entropy(counts: Iterable[int], total: int) -> float:
    return fsum(count / total * (log2(total) - log2(count)) for count in counts if count > 0)
