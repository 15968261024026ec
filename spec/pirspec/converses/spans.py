"""Spaces of linear combinations of the messages. The entropy of one is its dimension."""

from collections.abc import Iterable

from pirspec.algebra.field import Element

Form = tuple[Element, ...]
"""A combination, as the coefficient of each message."""

Span = tuple[Form, ...]
"""A basis in reduced row echelon form, so that equal spaces are equal values."""


def span(forms: Iterable[Form], start: Span = ()) -> Span:
    """The space of the forms, together with ``start``."""
    basis = {_lead(row): row for row in start}
    for form in forms:
        for column, row in basis.items():
            form = _cleared(form, column, row)
        if any(form):
            column = _lead(form)
            inverse = form[column] ** -1
            form = tuple([c * inverse for c in form])
            basis = {j: _cleared(row, column, form) for j, row in basis.items()} | {column: form}
    return tuple([basis[column] for column in sorted(basis)])


def _lead(form: Form) -> int:
    return next(column for column, c in enumerate(form) if c)


def _cleared(form: Form, column: int, row: Form) -> Form:
    """The form, less the multiple of the row that leaves it zero in the row's leading column."""
    scale = -form[column]
    return tuple([a + scale * b for a, b in zip(form, row)]) if scale else form
