"""The exact law of a list of Sums.

Read the list from the left. An entry is *free* if it is uniform whatever the earlier ones are.
Any other is a fixed function of the earlier free ones, and gives a *relation*: a sum of multiples
of entries and a constant that is always zero. The list is uniform on the solutions of its
relations, and two lists that are uniform on the same set have the same relations.

    (a, a + b, b + 1)  has one relation:  -entry 0 + entry 1 - entry 2 + 1 = 0

A mask that is never zero is not uniform, so it frees no entry and stays in the relations.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

from pirspec.algebra.field import Element, Field
from pirspec.algebra.linear import Vector, add_multiple, eliminate, rank
from pirspec.engines.sums.forms import CONSTANT, terms_of
from pirspec.harness.budget import HandDown

Relation = tuple[tuple[int, int], ...]
"""(column, element number), in order. Entry n has the column ~n, which is negative."""

_MAX_LINKED = 8


def relations(
    field: Field, entries: Iterable[Any], uniform: Container[int]
) -> tuple[Relation, ...]:
    """``uniform`` holds the masks that may be any element."""
    pivots: dict[int, tuple[int, Vector[int]]] = {}
    """By mask: the entry that it made free, and a sum that is zero and holds no earlier pivot."""
    found, minus_one = [], -field.one
    for position, entry in enumerate(entries):
        vector = {**terms_of(entry), ~position: minus_one}
        while not pivots.keys().isdisjoint(vector):
            _, mask = min([(pivots[column][0], column) for column in vector if column in pivots])
            pivot = pivots[mask][1]
            add_multiple(vector, -vector[mask] / pivot[mask], pivot)
        for column in vector:
            if column in uniform:
                pivots[column] = position, vector
                break
        else:
            found.append(tuple(sorted([(column, c.number) for column, c in vector.items()])))
    return tuple(found)


def density(field: Field, given: Sequence[Relation], point: Sequence[Element]) -> Fraction:
    """The probability that a list with these relations is ``point``."""
    equations = []
    for relation in given:
        equation = {column: field(n) for column, n in relation if column > 0}
        known = (field(n) * (point[~j] if j else 1) for j, n in relation if j <= 0)
        if rest := sum(known, field.zero):
            if not equation:
                return Fraction(0)
            equation[CONSTANT] = rest
        if equation:
            equations.append(equation)
    solutions, outcomes = 1, field.q ** (len(point) - len(given))
    for masks, linked in _groups(equations):
        solutions *= _nonzero_solutions(field, masks, linked)
        outcomes *= (field.q - 1) ** len(masks)
        if not solutions:
            break
    return Fraction(solutions, outcomes)


def _groups(equations: Sequence[Vector[int]]) -> Iterator[tuple[list[int], list[Vector[int]]]]:
    """The equations in groups that share no mask, each with its masks."""
    holding: dict[int, list[int]] = defaultdict(list)
    for number, equation in enumerate(equations):
        for mask in equation.keys() - {CONSTANT}:
            holding[mask].append(number)
    while holding:
        masks, numbers = [next(reversed(holding))], set[int]()
        for mask in masks:  # which grows
            for number in holding.pop(mask):
                numbers.add(number)
                masks += [x for x in equations[number] if x in holding and x not in masks]
            if len(masks) > _MAX_LINKED:
                raise HandDown(
                    f"more than {_MAX_LINKED} nonzero elements are added together. "
                    "Draw them with coins.element()"
                )
        yield masks, [equations[number] for number in numbers]


def _nonzero_solutions(field: Field, masks: Sequence[int], equations: Sequence[Vector[int]]) -> int:
    """By inclusion and exclusion, over the masks that are set to zero."""
    if len(masks) == len(equations) == 1:
        return int(CONSTANT in equations[0])
    total = 0
    for count in range(len(masks) + 1):
        for zeros in combinations(masks, count):
            rest = [{j: c for j, c in x.items() if j not in zeros} for x in equations]
            if not eliminate(rest, {CONSTANT}):  # no contradiction
                total += (-1) ** count * field.q ** (len(masks) - count - rank(rest))
    return total


def directions(given: Sequence[Relation]) -> tuple[Relation, ...] | None:
    """The relations without their constants, or None if the law may not be uniform."""
    if any(relation[-1][0] > 0 for relation in given):
        return None
    return tuple(tuple(term for term in relation if term[0]) for relation in given)
