"""What a user knows before a retrieval."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from pirspec.algebra.field import Element
from pirspec.algebra.vectors import Symbols, as_symbols
from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.model.user import Item, User

Combination = Mapping[int, Element | int]
Items = Combination | Iterable[int | Combination]
"""One combination, or a list of items: an index for a whole message, a dict for a combination."""


def known_items(p: Params, C: Items) -> tuple[Item, ...]:
    """The items, checked."""
    if isinstance(C, str | bytes) or not isinstance(C, Iterable):
        raise InputError(
            f"side information is a dict of coefficients or a list of items, not {C!r}. "
            "For one whole message, write [i]."
        )
    return User.of(p, 0, C if isinstance(C, Mapping) else list(C)).knows


class SideInformation:
    """Y, the sum of C[i] * X_i over the keys of C. It protects one retrieval.

    C may be a list of items instead, and Y is then the list of their values. In both cases
    ``knows`` holds the items, and ``values`` an array for each.
    """

    def __init__(self, p: Params, C: Items, Y: Any = ()) -> None:
        self.p, self.knows = p, known_items(p, C)
        is_single = isinstance(C, Mapping)
        given = [Y] if is_single else list(Y) if isinstance(Y, Iterable) else None
        if given is None or len(given) != len(self.knows):
            raise InputError(
                f"the side information has {len(self.knows)} items, so Y must be a list of as many "
                "messages, in the same order."
            )
        values = [as_symbols(p.field, value) for value in given]
        if len(set(map(len, values))) > 1:
            raise InputError("the values in Y must be equally long. Take them from one database.")
        self.C: Any = self.knows[0] if is_single else self.knows
        self.Y: Any = values[0] if is_single else values
        self.is_used = False
        self.is_counted = False
        """Whether ``p`` was only counted from the items, as nobody stated the sizes."""

    @property
    def values(self) -> list[Symbols]:
        return [self.Y] if isinstance(self.C, Mapping) else list(self.Y)
