"""Words: the vectors of a row space, found by where they are nonzero.

The space is never listed, so a large field costs no more than a small one.
"""

from collections.abc import Sequence

from pirspec.algebra.field import Element, Field
from pirspec.algebra.linear import add_multiple, echelon, eliminate
from pirspec.search.effort import Effort

Word = dict[int, Element]
"""The nonzero entries, by column. The zero word is empty, so compare with None, never by truth."""

Support = frozenset[int]

Matrix = tuple[tuple[int, ...], ...]
"""Rows of element numbers."""


def to_matrix(rows: Sequence[Word], K: int) -> Matrix:
    return tuple(tuple(int(row.get(j, 0)) for j in range(K)) for row in rows)


def to_words(matrix: Matrix, field: Field) -> list[Word]:
    return [{j: field(n) for j, n in enumerate(row) if n} for row in matrix]


def touched(rows: Sequence[Word]) -> Support:
    """The columns in which some word of the span is nonzero."""
    return frozenset().union(*rows)


def with_support(rows: Sequence[Word], support: Support, effort: Effort) -> Word | None:
    """A word of the span that is nonzero exactly on ``support``, or None if there is none."""
    effort.spend()
    within = eliminate(rows, support)
    if touched(within) != support:
        return None
    if len(within) <= 1:
        return within[0] if within else {}
    # Each vector of a reduced basis is alone in its pivot column, so the word needs a nonzero
    # multiple of every one. Multiples of a word share its support, so the first is taken once.
    first, *others = echelon(within).values()
    return _without_zeros(first, others, support, effort)


def _without_zeros(start: Word, rows: list[Word], support: Support, effort: Effort) -> Word | None:
    """``start`` plus nonzero multiples of the rows, such that nothing on the support cancels."""
    effort.spend()
    if touched([start, *rows]) != support:
        return None
    if not rows:
        return start
    field = next(iter(rows[0].values())).field
    for n in range(1, field.q):
        total = dict(start)
        add_multiple(total, field(n), rows[0])
        if (word := _without_zeros(total, rows[1:], support, effort)) is not None:
            return word
    return None


def with_weight(rows: Sequence[Word], weight: int, chosen: Support, effort: Effort) -> Word | None:
    """A word of the span with ``weight`` nonzero entries, those ``chosen`` among them, or None."""
    effort.spend()
    live = touched(rows)
    if not chosen <= live or len(live) < weight:
        return None
    if len(chosen) == weight:
        return with_support(rows, chosen, effort)
    if len(live) == weight:
        return with_support(rows, live, effort)
    if len(rows) == 1:
        return None
    # Any other column is either nonzero in the word or zero in it.
    column = min(live - chosen)
    if (word := with_weight(rows, weight, chosen | {column}, effort)) is not None:
        return word
    return with_weight(eliminate(rows, live - {column}), weight, chosen, effort)
