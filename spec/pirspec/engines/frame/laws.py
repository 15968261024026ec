"""Exact distributions of the query given a secret, and what they reveal taken together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from fractions import Fraction
from math import fsum, gcd, lcm, log2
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


def capacity_for(terms: int) -> int:
    """How many queries of this size a table may hold."""
    return MAX_STORED_BYTES // (200 + 40 * terms)


class Tally:
    """Sums of fractions by key, kept as integers until the end."""

    def __init__(self, capacity: int) -> None:
        self._by_denominator: dict[int, dict[Any, int]] = defaultdict(dict)
        self._room = capacity

    def add(self, key: Hashable, numerator: int, denominator: int) -> None:
        counts = self._by_denominator[denominator]
        if (known := counts.get(key)) is None:
            known = 0
            self._room -= 1
            if self._room < 0:
                raise HandDown(TOO_MANY)
        counts[key] = known + numerator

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


class Figures:
    """The leakage and the best guess, gathered one secret at a time.

    They are right if the keys stand for disjoint sets of equally likely queries.
    """

    def __init__(self) -> None:
        self.mixture: dict[Any, int] = {}
        self._best: dict[Any, int] = {}
        self._denominator = 1
        self._weight = 0
        self._conditional = 0.0

    def add(self, law: Law, weight: int, heaviest: int) -> None:
        """Count secrets that share a law: their total weight, and the largest one's."""
        common = lcm(self._denominator, law.total)
        if (growth := common // self._denominator) > 1:
            for table in (self.mixture, self._best):
                for key in table:
                    table[key] *= growth
        self._denominator, scale = common, common // law.total
        for key, count in law.counts.items():
            self.mixture[key] = self.mixture.get(key, 0) + weight * scale * count
            self._best[key] = max(self._best.get(key, 0), heaviest * scale * count)
        self._weight += weight
        self._conditional += weight * _entropy(law.counts.values(), law.total)

    def result(self) -> tuple[float, Fraction]:
        total = self._weight * self._denominator
        bits = _entropy(self.mixture.values(), total) - self._conditional / self._weight
        return bits, Fraction(sum(self._best.values()), total)


def _entropy(counts: Iterable[int], total: int) -> float:
    return fsum(count / total * (log2(total) - log2(count)) for count in counts if count > 0)
