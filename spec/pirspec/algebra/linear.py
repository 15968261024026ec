"""Gaussian elimination on sparse vectors: mappings from a column to a nonzero scalar.

Only field arithmetic and tests for zero are used, so the scalars may be symbolic.
"""

from collections import Counter
from collections.abc import Container, Hashable, Iterable, Sequence
from itertools import chain
from typing import Any, TypeVar

from pirspec.algebra.field import Element

Column = TypeVar("Column", bound=Hashable)
Vector = dict[Column, Element]


def accumulate(total: Vector[Column], terms: Iterable[tuple[Column, Element]]) -> Vector[Column]:
    """Add (column, scalar) terms into ``total``, keeping it free of zeros."""
    for column, value in terms:
        if column in total:
            value = total.pop(column) + value
        if value:
            total[column] = value
    return total


def add_multiple(total: Vector[Column], scale: Element, vector: Vector[Column]) -> None:
    """total += scale * vector, for a nonzero scale."""
    for column, value in vector.items():
        if column not in total:
            total[column] = scale * value
        elif value := total[column] + scale * value:
            total[column] = value
        else:
            del total[column]


def eliminate(vectors: Iterable[Vector[Column]], keep: Container[Any]) -> list[Vector[Column]]:
    """Vectors that span the combinations of ``vectors`` which are zero outside ``keep``."""
    pivots: list[tuple[Column, Element, Vector[Column]]] = []
    found = []
    for original in vectors:
        vector = dict(original)
        for column, scale, pivot in pivots:
            if column in vector:
                add_multiple(vector, vector[column] * scale, pivot)
        for column, value in vector.items():
            if column not in keep:
                pivots.append((column, -(value**-1), vector))
                break
        else:
            if vector:
                found.append(vector)
    return found


def prune(vectors: Sequence[Vector[Column]], keep: Container[Any]) -> Sequence[Vector[Column]]:
    """Drop the vectors that :func:`eliminate` cannot use: those alone in a column to be cleared."""
    while True:
        lonely = {
            column
            for column, count in Counter(chain.from_iterable(vectors)).items()
            if count == 1 and column not in keep
        }
        if not lonely:
            return vectors
        vectors = [vector for vector in vectors if lonely.isdisjoint(vector)]


def echelon(vectors: Iterable[Vector[Column]]) -> dict[Column, Vector[Column]]:
    """A reduced basis of the span: each vector is 1 at its own pivot and 0 at the others."""
    basis: dict[Column, Vector[Column]] = {}
    for original in vectors:
        vector = dict(original)
        for column in [column for column in vector if column in basis]:
            add_multiple(vector, -vector[column], basis[column])
        if vector:
            pivot, lead = next(iter(vector.items()))
            vector = {column: value / lead for column, value in vector.items()}
            for other in basis.values():
                if pivot in other:
                    add_multiple(other, -other[pivot], vector)
            basis[pivot] = vector
    return basis


def rank(vectors: Iterable[Vector[Column]]) -> int:
    """The dimension of the span."""
    return len(echelon(vectors))
