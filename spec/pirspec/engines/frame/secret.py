"""One value of what must stay hidden. This class defines part of the report format."""

from __future__ import annotations

from collections.abc import Hashable

import attrs

from pirspec.algebra.field import Element
from pirspec.algebra.integers import to_digits

Demand = int | tuple[int, ...]
"""The index of the wanted message, or those of several."""


@attrs.frozen
class Secret:
    """In a symmetric setting it is the demand of each round, and S if that is hidden too.

    In any other it is ``hidden``: the value as text. ``position`` is its place in ``hide_each``.
    """

    W: Demand | None
    S: tuple[int, ...] | None = None
    later_demands: tuple[Demand, ...] = ()
    hidden: str | None = None
    position: int | None = None

    @property
    def demands(self) -> list[tuple[int, ...]]:
        """The wanted indices of each round."""
        every = () if self.W is None else (self.W, *self.later_demands)
        return [(W,) if isinstance(W, int) else W for W in every]


def as_text(value: Hashable) -> str:
    """A hidden value. Two with the same text are equal.

    >>> as_text((True, frozenset({3, 10}), (2,)))
    '(True, {3, 10}, (2,))'
    """
    if isinstance(value, tuple):
        return f"({', '.join(map(as_text, value))}{',' * (len(value) == 1)})"
    if isinstance(value, frozenset):
        return f"{{{', '.join(sorted(map(as_text, value), key=lambda text: (len(text), text)))}}}"
    if type(value) is int:
        return to_digits(value)
    assert isinstance(value, bool | Element)
    return repr(value)
