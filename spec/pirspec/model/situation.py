"""One outcome of a setting's coins: what the user wants, knows and hides."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import attrs

from pirspec.algebra.field import Element
from pirspec.algebra.integers import plain, shown
from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.model.user import User, checked_item, frozen, written

_set = object.__setattr__
_MAX_DEPTH = 32


@attrs.frozen(init=False, eq=False)
class Situation:
    """What a setting returns.

    Each item of ``wants`` and ``knows`` is an index, for a whole message, or a dict from index to
    coefficient, for a combination. ``hide`` is what the servers must not learn: any nesting of
    integers, booleans and elements. ``hide_each`` lists several such values instead, each of which
    is hidden on its own.
    """

    wants: tuple[Any, ...]
    knows: tuple[Any, ...]
    hide: Any
    hide_each: tuple[Any, ...] | None
    origin: tuple[str, int] = attrs.field(repr=False)
    """The line that made it."""

    def __init__(
        self,
        wants: Iterable[Any],
        knows: Iterable[Any] = (),
        hide: Any = None,
        *,
        hide_each: Iterable[Any] | None = None,
    ) -> None:
        _set(self, "wants", _listed("wants", wants))
        _set(self, "knows", _listed("knows", knows))
        _set(self, "hide", hide)
        _set(self, "hide_each", None if hide_each is None else _listed("hide_each", hide_each))
        caller = sys._getframe(1)
        _set(self, "origin", (caller.f_code.co_filename, caller.f_lineno))


def _listed(name: str, items: Iterable[Any]) -> tuple[Any, ...]:
    if issubclass(type(items), Mapping) or not hasattr(type(items), "__iter__"):
        raise InputError(
            f"{name}= takes a list. Put brackets round a single one, as in {name}=[x]."
        )
    return tuple(items)


class Draw(NamedTuple):
    """A situation once it has been checked."""

    user: User
    hidden: tuple[Hashable, ...]
    """The values that are hidden, each on its own. With ``hide=`` there is just one."""


def checked(p: Params, situation: object) -> Draw:
    """The user and the hidden values, or an error that says what is wrong."""
    if type(situation) is not Situation:
        raise InputError(
            f"the setting returned a {type(situation).__name__}. "
            "Return Situation(wants=[...], knows=[...], hide=...)."
        )
    if not situation.wants:
        raise InputError("the user wants nothing. Put an index or a combination in wants=.")
    wants, knows = ([_item(p, x) for x in items] for items in (situation.wants, situation.knows))
    return Draw(User.trusted(p.K, wants, knows), hidden_in(p, situation))


def hidden_in(p: Params, situation: Situation) -> tuple[Hashable, ...]:
    if situation.hide is not None and situation.hide_each is not None:
        raise InputError("give hide= or hide_each=, not both.")
    given = [situation.hide] * (situation.hide is not None) or situation.hide_each or ()
    if not given:
        raise InputError(
            "nothing is hidden, so every protocol would be private. Say what is, as in hide=W."
        )
    return tuple([_hidden(p, value, 0) for value in given])


class SharedKnowledge:
    """Several rounds share what the user knows. This names it, so that they can be matched.

    The order in which a setting lists the items is no knowledge. If it varied with the demand,
    matching on it would tie the rounds' demands together, and a leak could go unseen.
    """

    def __init__(self) -> None:
        self._listed_as: dict[Hashable, tuple[Any, ...]] = {}

    def key(self, user: User) -> Hashable:
        sums = ([(item, 1)] if isinstance(item, int) else item.items() for item in user.knows)
        known = frozenset(frozenset((i, int(c)) for i, c in terms if c) for terms in sums)
        first = self._listed_as.setdefault(known, user.knows)
        if list(map(frozen, first)) != list(map(frozen, user.knows)):
            one, other = (", ".join(map(written, items)) for items in (first, user.knows))
            raise InputError(
                f"the rounds share what the user knows, and the setting lists the same items in "
                f"two ways: [{one}] and [{other}]. List them in one way, as in knows=sorted(S)."
            )
        return known


def _item(p: Params, item: Any) -> int | dict[int, Element]:
    """Here, as in a query, the only integers that stand for elements are 0 and 1."""
    if type(item) is int and 0 <= item < p.K:
        return item
    if isinstance(item, list | tuple | set | frozenset):
        raise InputError(
            f"an item of wants= or knows= is an index or a dict, not a {type(item).__name__}. "
            "For several whole messages, write knows=S, not knows=[S]."
        )
    is_coded = isinstance(item, Mapping)
    return checked_item(p, {i: p.field.coerce(c) for i, c in item.items()} if is_coded else item)


def _hidden(p: Params, value: Any, depth: int) -> Hashable:
    """Lists become tuples, and sets and dicts frozensets, so that equal secrets compare equal."""
    kind = type(value)
    if kind is int or kind is bool:
        return value  # type: ignore[no-any-return]
    if depth > _MAX_DEPTH:
        raise InputError(f"a hidden value may nest {_MAX_DEPTH} deep at most. Flatten it.")
    if isinstance(value, tuple | list | range):
        return tuple([_hidden(p, part, depth + 1) for part in value])
    if isinstance(value, set | frozenset | Mapping):
        parts = value.items() if isinstance(value, Mapping) else value
        return frozenset([_hidden(p, part, depth + 1) for part in parts])
    if kind is Element:
        return p.field.coerce(value)
    if type(number := plain(value)) is int:
        return number
    raise InputError(
        f"a hidden value cannot hold {shown(value)}, which is a {kind.__name__}. "
        "Build it from integers, booleans and elements, in tuples and sets."
    )
