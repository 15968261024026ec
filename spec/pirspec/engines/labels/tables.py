"""The containers in which a decoder may keep Labels, and how it puts the parts back in order.

A Label has no hash and is no list index, so Python's own containers hand down. These answer
only what is the same for every order of the shuffles, with one exception. Where each label of a
shuffle has a value, the decoder may ask for that of part number k. It gets a ``Picked``, with
which it can do nothing but return it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from pirspec.algebra.field import Element
from pirspec.algebra.forms import Form
from pirspec.engines.labels.names import ComparedWithNumber, Label, Shuffle
from pirspec.engines.standins.sealed import Sealed
from pirspec.harness.budget import HandDown

ADVICE = (
    "the decoder's use of shuffled part numbers cannot be followed. In the decoder itself, store "
    "each part in a dict or a list under its number, and return them all in order. Or leave "
    "decode= out"
)
_ABSENT: Any = object()


class Picked(Sealed):
    """Of ``values``, which go by slot, the one whose slot the shuffle gave the number ``part``."""

    __slots__ = ("_part", "_shuffle", "_values")
    _reason = ADVICE

    def __init__(self, shuffle: Shuffle, values: Sequence[Any], part: int) -> None:
        # "is None" asks no stand-in, so it must be false of all the values.
        if not 0 <= part < len(values) or any(type(value) is not Form for value in values):
            raise HandDown(ADVICE)
        self._shuffle, self._values, self._part = shuffle, values, part


class _Key:
    """A key that is told from others by == alone, which hands down if it cannot tell."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        waiting = [value]
        for part in waiting:  # which grows
            if type(part) is tuple:
                waiting += part
            elif part is not None and type(part) not in (int, bool, str, Element, Label):
                raise HandDown(ADVICE)
        self.value = value

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: Any) -> bool:
        return bool(self.value == other.value)


class _View(Sealed):
    _reason = ADVICE

    def __init__(self, items: Callable[[], Iterator[Any]]) -> None:
        self._items = items

    def __iter__(self) -> Iterator[Any]:
        return self._items()


class Table(Sealed):
    """A dict whose keys may hold Labels."""

    __slots__ = ("_entries", "_picked")
    _reason = ADVICE

    def __init__(self, pairs: Any = ()) -> None:
        self._entries: dict[_Key, Any] = {}
        self._picked: tuple[Any, Shuffle, list[Any]] | None = None
        """What the last look-up by a part number found, less that number. It saves time."""
        self.update(pairs)

    def update(self, pairs: Any) -> None:
        for key, value in pairs.items() if type(pairs) in (Table, dict) else _listed(pairs):
            self[key] = value

    def __setitem__(self, key: Any, value: Any) -> None:
        self._entries[_Key(key)], self._picked = value, None

    def __getitem__(self, key: Any) -> Any:
        try:
            found = self.get(key, _ABSENT)
        except ComparedWithNumber as compared:
            return self._pick(key, compared.shuffle)
        if found is _ABSENT:
            raise HandDown(ADVICE)
        return found

    def _pick(self, key: Any, shuffle: Shuffle) -> Picked:
        """For a part number, or a tuple that ends in one."""
        start, part = (key[:-1], key[-1]) if type(key) is tuple else (None, key)
        if type(part) is not int:
            raise HandDown(ADVICE)
        if self._picked is None or self._picked[:2] != (start, shuffle):
            keys = shuffle.labels if start is None else [(*start, x) for x in shuffle.labels]
            self._picked = start, shuffle, [self.get(each) for each in keys]
        return Picked(shuffle, self._picked[2], part)

    def get(self, key: Any, default: Any = None, /) -> Any:
        return self._entries.get(_Key(key), default)

    def setdefault(self, key: Any, default: Any = None, /) -> Any:
        self._picked = None
        return self._entries.setdefault(_Key(key), default)

    def __contains__(self, key: Any) -> bool:
        return _Key(key) in self._entries

    def __len__(self) -> int:
        return len(self._entries)

    def __bool__(self) -> bool:
        return bool(self._entries)

    def __iter__(self) -> Iterator[Any]:
        return (key.value for key in self._entries)

    def keys(self) -> _View:
        return _View(self.__iter__)

    def values(self) -> _View:
        return _View(lambda: iter(self._entries.values()))

    def items(self) -> _View:
        return _View(lambda: ((key.value, value) for key, value in self._entries.items()))

    def __or__(self, other: Any) -> Table:
        if type(other) is not Table:
            raise HandDown(ADVICE)
        return Table([*self.items(), *other.items()])

    def __ior__(self, other: Any) -> Table:
        self.update(other)
        return self

    __reversed__ = Sealed._refuse


def _listed(pairs: Any) -> Any:
    """A dict treats whatever has ``keys`` as a mapping."""
    if hasattr(type(pairs), "keys"):
        raise HandDown(ADVICE)
    return pairs


class Slots(Sealed):
    """A list with an entry for each part, which is read and written by one shuffle's labels."""

    __slots__ = ("_shuffle", "_values")
    _reason = ADVICE

    def __init__(self, values: list[Any]) -> None:
        self._values = values
        self._shuffle: Shuffle | None = None

    def _slot(self, label: Any) -> int:
        if type(label) is not Label or len(label._shuffle.labels) != len(self._values):
            raise HandDown(ADVICE)
        self._shuffle = self._shuffle or label._shuffle
        if label._shuffle is not self._shuffle:
            raise HandDown(ADVICE)
        return label._slot

    def __getitem__(self, label: Any) -> Any:
        return self._values[self._slot(label)]

    def __setitem__(self, label: Any, value: Any) -> None:
        self._values[self._slot(label)] = value

    def _in_order(self) -> list[Picked]:
        if self._shuffle is None:
            raise HandDown(ADVICE)
        return [Picked(self._shuffle, self._values, k) for k in range(len(self._values))]

    __iter__ = __contains__ = Sealed._refuse


def in_order(items: list[Any]) -> list[Any] | None:
    """What ``sorted`` gives for all the labels of a shuffle, or for pairs that begin with them."""
    are_pairs = all(type(item) is tuple and len(item) == 2 for item in items)
    labels = [label for label, _ in items] if are_pairs else items
    if not labels or any(type(label) is not Label for label in labels):
        return None
    shuffle, parts = labels[0]._shuffle, range(len(labels))
    if sorted(map(id, labels)) != sorted(map(id, shuffle.labels)):
        return None
    if not are_pairs:
        return list(parts)
    values = [value for _, value in sorted(items, key=lambda item: item[0]._slot)]
    return [(k, Picked(shuffle, values, k)) for k in parts]
