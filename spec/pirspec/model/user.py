"""What the user wants and knows, and the servers do not."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NoReturn

from pirspec.algebra.field import Element
from pirspec.algebra.integers import plain, shown
from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.model.query import written_term

Item = int | Mapping[int, Element]
"""A whole message, by its index, or a combination, from index to coefficient."""

_set = object.__setattr__
_INSTEAD = {
    "W": "user.W is there only if exactly one whole message is wanted, which is not so in this "
    "setting. Use user.wants: a tuple of indices, and of dicts for combinations.",
    "C": "user.C is there only if exactly one combination is known, which is not so in this "
    "setting. Use user.knows: a tuple of indices, and of dicts for combinations.",
}


class NotInThisSetting(InputError, AttributeError):
    """A protocol read ``user.W`` or ``user.C`` where there is none."""


class User:
    """The items that the user ``wants``, and those that it ``knows``.

    ``S`` holds the indices that occur in ``knows``, and ``rest`` those that occur in neither. Both
    are increasing. In the paper's settings it wants one message W and knows one combination C.
    """

    __slots__ = ("C", "S", "W", "knows", "rest", "wants")

    wants: tuple[Item, ...]
    knows: tuple[Item, ...]
    S: tuple[int, ...]
    rest: tuple[int, ...]
    W: int
    C: Mapping[int, Element]

    def __init__(
        self, W: int, S: tuple[int, ...], C: Mapping[int, Element], rest: tuple[int, ...]
    ) -> None:
        _set(self, "wants", (W,))
        _set(self, "knows", (C,))
        _set(self, "S", S)
        _set(self, "rest", rest)
        _set(self, "W", W)
        _set(self, "C", C)

    @classmethod
    def of(
        cls,
        p: Params,
        W: int | Sequence[int | Mapping[int, Element | int]],
        C: Mapping[int, Element | int] | Sequence[int | Mapping[int, Element | int]] = (),
    ) -> User:
        """The user who wants W and knows the combination C, given as elements or their numbers.

        Either may be a list of items instead: indices, and dicts for combinations.
        """
        wants = [checked_item(p, item) for item in (W if _is_list(W) else [W])]  # type: ignore[union-attr]
        if isinstance(C, Mapping):
            combination: Any = checked_item(p, C)
            if len(combination) != p.M or not all(combination.values()):
                raise InputError(f"side information needs exactly M = {p.M} nonzero coefficients.")
            return cls.trusted(p.K, wants, [combination])
        return cls.trusted(p.K, wants, [checked_item(p, item) for item in C])

    @classmethod
    def trusted(cls, K: int, wants: Sequence[Any], knows: Sequence[Any]) -> User:
        """As :meth:`of`, unchecked. Each combination is a dict with its keys in increasing order.

        ``i + 0`` is a new object, so that ``is`` on a large index acts alike for every caller.
        """
        wanted = tuple([i + 0 if type(i) is int else MappingProxyType(i) for i in wants])
        known = tuple([i if type(i) is int else MappingProxyType(i) for i in knows])
        S = indices_in(known)
        taken = S | indices_in(wanted)
        rest = tuple([i for i in range(K) if i not in taken])
        return cls.assembled(wanted, known, tuple(sorted(S)), rest)

    @classmethod
    def assembled(cls, wants: Any, knows: Any, S: Any, rest: Any) -> User:
        """From parts that agree with each other. They may be the engines' stand-ins."""
        user = object.__new__(cls)
        _set(user, "wants", wants)
        _set(user, "knows", knows)
        _set(user, "S", S)
        _set(user, "rest", rest)
        if len(whole := [item for item in wants if not is_combination(item)]) == 1:
            _set(user, "W", whole[0])
        if len(coded := [item for item in knows if is_combination(item)]) == 1:
            _set(user, "C", coded[0])
        return user

    def __getattr__(self, name: str) -> NoReturn:
        if name in _INSTEAD:
            raise NotInThisSetting(_INSTEAD[name])
        raise AttributeError(f"a User has no {name!r}. It has wants, knows, S, rest, W and C")

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a User cannot be changed")

    def _key(self) -> Hashable:
        return tuple(map(frozen, self.wants)), tuple(map(frozen, self.knows)), self.rest

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if type(other) is User else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        K = len({*self.S, *self.rest, *indices_in(self.wants)})
        both: Any = self.wants, self.knows
        wants, knows = ([dict(x) if is_combination(x) else x for x in items] for items in both)
        return User.trusted, (K, wants, knows)

    def __repr__(self) -> str:
        wants, knows = (", ".join(map(written, items)) for items in (self.wants, self.knows))
        return f"User(wants {wants}; knows {knows or 'nothing'})"


def is_combination(item: object) -> bool:
    return type(item) is not int and issubclass(type(item), Mapping)


def indices_in(items: Iterable[Any]) -> set[int]:
    found: set[int] = set()
    for item in items:
        if type(item) is int:
            found.add(item)
        else:
            found.update(item)
    return found


def frozen(item: Any) -> Hashable:
    return tuple(item.items()) if is_combination(item) else item


def written(item: Any) -> str:
    """An item as the paper writes it.

    >>> written(3), written({0: 1, 2: 4})
    ('X3', 'X0 + 4·X2')
    """
    terms = item.items() if is_combination(item) else [(item, 1)]
    return " + ".join(written_term(*term) for term in terms) or "0"


def checked_item(p: Params, item: Any) -> int | dict[int, Element]:
    """An index, or a combination with its indices in order. Coefficients may be element numbers."""
    if not isinstance(item, Mapping):
        return _index(p, item)
    terms = {_index(p, i): p.field(c) for i, c in item.items()}
    return {i: terms[i] for i in sorted(terms)}


def _index(p: Params, value: Any) -> int:
    index: int = plain(value)
    if type(index) is not int or not 0 <= index < p.K:
        raise InputError(f"there is no message {shown(index)}: they run from 0 to {p.K - 1}.")
    return index


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0
