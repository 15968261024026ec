"""Sets of elements that hold an unknown, as in ``coins.choice(set(p.field) - {0, user.C[W]})``.

Such a choice is ``coins.nonzero(excluding=user.C[W])``, in whatever order the set is listed. The
stand-ins here lead to that one use, and hand down on every other.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NoReturn

from pirspec.algebra.field import Element
from pirspec.engines.indices.dense import is_zero
from pirspec.engines.indices.world import Opaque
from pirspec.engines.standins.scalars import HASHED, Term
from pirspec.harness.budget import HandDown


class _Unknown(Opaque):
    def __init__(self, term: Term, *, has_zero: bool = False) -> None:
        self._term, self._has_zero = term, has_zero

    def _refuse(self, *_: object) -> NoReturn:
        raise HandDown(HASHED)

    __eq__ = __hash__ = __getattr__ = __contains__ = __int__ = __rsub__ = _refuse


class Excluded(_Unknown):
    """The set of one unknown, and perhaps zero."""

    __iter__ = _Unknown._refuse

    def _taken_from(self, other: Any) -> AllBut:
        field = self._term.field
        if type(other) not in (set, frozenset):
            self._refuse()
        nonzero = sum(type(x) is Element and x.field is field and x.number > 0 for x in other)
        zeros = sum(is_zero(x, field.zero) for x in other)
        if nonzero != field.q - 1 or nonzero + zeros != len(other):
            self._refuse()
        return AllBut(self._term, has_zero=bool(zeros) and not self._has_zero)


class AllBut(_Unknown):
    """The set of all nonzero elements but one unknown, and perhaps zero."""

    def __sub__(self, other: Any) -> AllBut:
        zero = self._term.field.zero
        if type(other) not in (set, frozenset) or not all(is_zero(x, zero) for x in other):
            self._refuse()
        return AllBut(self._term, has_zero=self._has_zero and not other)

    def __len__(self) -> int:
        if self._has_zero:
            self._refuse()
        return self._term.field.q - 2

    def __iter__(self) -> Iterator[Member]:
        if self._has_zero:
            self._refuse()
        return (member for member in listing(self._term))


class Member(_Unknown):
    """One entry in a list of all nonzero elements but the unknown. Nothing says which."""

    _listing: list[Member]


def listing(term: Term) -> list[Member]:
    members = [Member(term) for _ in range(term.field.q - 2)]
    for member in members:
        member._listing = members
    return list(members)


def left_out(entries: list[Any]) -> Term | None:
    """The unknown, if the entries are all the other nonzero elements, each once."""
    if not entries or type(first := entries[0]) is not Member:
        return None
    is_whole = sorted(map(id, entries)) == sorted(map(id, first._listing))
    return first._term if is_whole else None
