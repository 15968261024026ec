"""The exact law of a list of Terms.

Take logarithms, modulo n = q - 1. A list of Terms is then an offset plus a linear image of the
unknowns' logarithms. Those are uniform, so the list is uniform on a coset of the subgroup that the
exponent columns generate. Subgroup and coset are put in Hermite normal form, so that equal cosets
are equal as values. An unknown that avoids 1 is (n * uniform - the point 1) / (n - 1), so laws are
signed sums of uniform laws on cosets.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, product
from math import gcd, prod

from pirspec.engines.standins.scalars import Powers
from pirspec.harness.budget import HandDown

Sparse = dict[int, int]
Subgroup = tuple[tuple[tuple[int, int], ...], ...]
"""Rows of (position, value), by increasing first position. Each row's first value divides n."""
Offset = tuple[int, ...]
Piece = tuple[Hashable, Subgroup, Offset]
"""A uniform law: everything but the nonzero coefficients is fixed, and they fill a coset."""

_MAX_AVOIDING = 6
_MAX_SUBGROUPS = 64


def _mix(x: int, a: Sparse, y: int, b: Sparse, n: int) -> Sparse:
    return {j: v for j in a.keys() | b.keys() if (v := (x * a.get(j, 0) + y * b.get(j, 0)) % n)}


def span(generators: Iterable[Mapping[int, int]], n: int) -> Subgroup:
    """The Hermite normal form of the lattice of the generators and all multiples of n."""
    rows: dict[int, Sparse] = {}
    for generator in generators:
        vector = {j: v % n for j, v in generator.items() if v % n}
        while vector:
            # A unimodular step on the row of this position, which starts as n times a unit vector.
            j = min(vector)
            row = rows.get(j, {j: n})
            g = gcd(row[j], vector[j])
            a, b = row[j] // g, vector[j] // g
            y = pow(b, -1, a)
            rows[j] = _mix((1 - y * b) // a, row, y, vector, n)
            vector = _mix(b, row, -a, vector, n)
    pivots = sorted(rows)
    for j, k in combinations(pivots, 2):
        if times := rows[j].get(k, 0) // rows[k][k]:
            rows[j] = _mix(1, rows[j], -times, rows[k], n)
    return tuple(tuple(sorted(rows[j].items())) for j in pivots)


def order(subgroup: Subgroup, n: int) -> int:
    return prod(n // row[0][1] for row in subgroup)


def least(vector: Iterable[int], subgroup: Subgroup, n: int) -> Offset:
    """The least member of the vector's coset."""
    point = list(vector)
    for row in subgroup:
        if times := point[row[0][0]] // row[0][1]:
            for j, v in row:
                point[j] = (point[j] - times * v) % n
    return tuple(point)


@lru_cache(maxsize=256)
def subgroups(
    exponents: tuple[Powers, ...], not_one: frozenset[int], n: int
) -> tuple[tuple[Subgroup, int, int], ...]:
    """The subgroups whose cosets make up the law, each with a numerator and a denominator."""
    columns: dict[int, Sparse] = defaultdict(dict)
    for position, powers in enumerate(exponents):
        for unknown, exponent in powers:
            columns[unknown][position] = exponent
    uniform = [column for unknown, column in columns.items() if unknown not in not_one]
    base = span(uniform, n)
    # An unknown that only moves within the subgroup changes nothing, whatever its own law.
    avoiding = [
        column
        for unknown, column in columns.items()
        if unknown in not_one
        and any(least((column.get(j, 0) for j in range(len(exponents))), base, n))
    ]
    if len(avoiding) > _MAX_AVOIDING:
        raise HandDown(f"more than {_MAX_AVOIDING} coefficients each exclude a value")
    parts = []
    for free in product((False, True), repeat=len(avoiding)):
        chosen = [column for column, is_free in zip(avoiding, free) if is_free]
        weight = prod(n if is_free else -1 for is_free in free)
        parts.append((span(uniform + chosen, n) if chosen else base, weight, (n - 1) ** len(free)))
    return tuple(parts)


def density(
    pieces: Iterable[tuple[Subgroup, Offset, int]], point: Sequence[int], n: int
) -> Fraction:
    """The weight that a sum of uniform laws on cosets gives to one point."""
    reduced: dict[Subgroup, Offset] = {}
    total = Fraction(0)
    for subgroup, offset, weight in pieces:
        if subgroup not in reduced:
            reduced[subgroup] = least(point, subgroup, n)
        if reduced[subgroup] == offset:
            total += Fraction(weight, order(subgroup, n))
    return total


def vanishes(weights: Mapping[Piece, int], n: int) -> bool:
    """Whether a signed sum of pieces is zero at every point.

    Mixtures of different subgroups cannot be compared term by term, so this computes the sum of
    squares. Uniform laws on a + G and b + H have inner product 1 / |G + H| if a and b are in the
    same coset of G + H, and 0 otherwise.
    """
    grouped: dict[Hashable, dict[Subgroup, dict[Offset, int]]] = {}
    for (frame, subgroup, offset), weight in weights.items():
        if weight:
            grouped.setdefault(frame, {}).setdefault(subgroup, {})[offset] = weight
    for parts in grouped.values():
        if len(parts) > _MAX_SUBGROUPS:
            raise HandDown("the coefficients mix too many different laws to compare")
        squares = Fraction(0)
        for G, H in product(parts, repeat=2):
            both = span(map(dict, G + H), n)
            left: dict[Offset, int] = defaultdict(int)
            for offset, weight in parts[G].items():
                left[least(offset, both, n)] += weight
            inner = sum(left[least(offset, both, n)] * w for offset, w in parts[H].items())
            squares += Fraction(inner, order(both, n))
        if squares:
            return False
    return True


def disjoint(pieces: Iterable[Piece]) -> bool:
    """Whether different pieces surely share no point: each frame has a single subgroup."""
    first: dict[Hashable, Subgroup] = {}
    return all(first.setdefault(frame, subgroup) == subgroup for frame, subgroup, _ in pieces)
