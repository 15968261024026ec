"""Sequences, sets and dicts whose members depend on S, and the functions that take them."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from pirspec.algebra.field import Field
from pirspec.engines.supports.paths import UNSET, Paths, Split, may_be_unset
from pirspec.engines.supports.products import Unseen
from pirspec.harness.budget import Budget, HandDown
from pirspec.model.query import Query

Entries = list[tuple[Any, Any]]
"""Whether each item is there, and the item."""

_POSITION = "an item's position may depend on the secret. Go by the message's index"


class Some(Unseen):
    """A sequence that cannot be changed. An iterator can also be read only once."""

    def __init__(self, entries: Entries, *, is_iterator: bool = False) -> None:
        self.entries, self.is_iterator, self.is_spent = entries, is_iterator, False


class Indices(Unseen):
    """A set of integers: for each, whether it is there."""

    def __init__(self, members: dict[int, Any]) -> None:
        self.members = members


class Table(Unseen):
    """A dict with integers for keys."""

    def __init__(self, values: dict[int, Any], *, is_ordered: bool = True) -> None:
        self.values, self.is_ordered = values, is_ordered


def _key(value: Any) -> int:
    if type(value) is not int:
        raise HandDown("a key or a member is not a plain integer")
    return value


class Containers(Paths):
    def __init__(self, budget: Budget, undecided: set[int], inside: int) -> None:
        """S has exactly ``inside`` of the indices in ``undecided``."""
        super().__init__(budget)
        self._undecided, self._inside = undecided, inside

    def entries(self, value: Any, *, any_order: bool = False) -> Entries:
        kind = type(value)
        if kind in (list, tuple, range, Field):
            if kind is list:
                self.freeze(value)
            return [(True, item) for item in value]
        if kind is Some and not value.is_spent:
            value.is_spent = value.is_iterator
            return list(value.entries)
        if kind is Indices and any_order:
            return [(is_there, j) for j, is_there in value.members.items()]
        if kind is Table and (value.is_ordered or any_order):
            self.freeze(value.values)
            return [(self.contains(value, j), j) for j in value.values]
        raise HandDown("the order of this loop is not known. Loop over a list, or use sorted(...)")

    def listed(self, value: Any) -> list[Any]:
        """The items, which must be the same in number for every S."""
        items = list(value) if type(value) in (list, tuple) else self.packed(self.entries(value))
        if type(items) is not list:
            raise HandDown(_POSITION)
        return items

    def packed(self, entries: Entries, kind: Callable[[Any], Any] = list) -> Any:
        entries = [entry for entry in entries if entry[0] is not False]
        is_certain = all(is_there is True for is_there, _ in entries)
        return kind([item for _, item in entries]) if is_certain else Some(entries)

    def count(self, entries: Entries) -> int:
        """How many are there, if that is so for every S of the right size."""
        tests = [is_there for is_there, _ in entries if type(is_there) is Split]
        certain = sum(is_there is True for is_there, _ in entries)
        if not tests:
            return certain
        if sorted(test.j for test in tests) == sorted(self._undecided):
            if all(test.inside is True and test.outside is False for test in tests):
                return certain + self._inside
            if all(test.inside is False and test.outside is True for test in tests):
                return certain + len(tests) - self._inside
        raise HandDown("the number of items here may depend on the secret")

    def contains(self, container: Any, item: Any) -> Any:
        if type(container) is Table:
            return self.cases(container.values.get(_key(item), UNSET), lambda x: x is not UNSET)
        if type(container) in (list, tuple, range):
            return item in container
        return self.as_set(container).members.get(_key(item), False)

    def _or(self, a: Any, b: Any) -> Any:
        return b if a is False else self.cases(a, lambda holds: holds or self.resolved(b))

    def as_set(self, value: Any = ()) -> Indices:
        members: dict[int, Any] = {}
        for is_there, j in self.entries(value, any_order=True):
            members[j] = self._or(members.get(_key(j), False), is_there)
        return Indices(members)

    def set_operation(self, kind: Any, a: Indices, b: Indices) -> Indices:
        def member(j: int) -> Any:
            x, y = a.members.get(j, False), b.members.get(j, False)
            if kind is operator.or_:
                return self._or(x, y)
            if kind is operator.sub:
                return self.when(x, lambda: self.cases(y, operator.not_), False)
            raise HandDown("sets are combined by other means than | and -")

        return Indices({j: member(j) for j in a.members | b.members})

    def item(self, container: Any, key: Any) -> Any:
        if type(container) in (list, tuple, range):
            return container[key]
        if type(container) is not Table:
            raise HandDown(_POSITION)
        if may_be_unset(found := self.resolved(container.values.get(_key(key), UNSET))):
            raise HandDown("this key is missing for some secrets. Test for it with 'in' first")
        return found

    def store(self, container: Any, key: Any, value: Any) -> None:
        if type(container) is list:
            self.changing(container)[_key(key)] = value
        elif type(container) is Table:
            if self.contains(container, key) is not True and (
                self.known or key in container.values
            ):
                container.is_ordered = False
            self.changing(container.values)[key] = value
        else:
            raise HandDown(_POSITION)

    def as_dict(self, *sources: Any) -> Table:
        """From dicts and lists of pairs. Later ones overwrite earlier ones."""
        if sources and type(first := sources[0]) is Table:
            table, sources = Table(dict(first.values), is_ordered=first.is_ordered), sources[1:]
        else:
            table = Table({})
        for source in sources:
            pairs = self.view(source, "items") if type(source) is Table else source
            for is_there, pair in self.entries(pairs):
                self.when(is_there, partial(self._store_pair, table, pair))
        return table

    def _store_pair(self, table: Table, pair: Any) -> None:
        key, value = self.listed(pair)
        self.store(table, key, value)

    def view(self, table: Table, name: str) -> Some:
        """Its items, keys or values."""
        entries = []
        for is_there, j in self.entries(table):
            value = table.values[j]
            entries.append((is_there, {"items": (j, value), "keys": j, "values": value}[name]))
        return Some(entries)

    def _iterator(self, items: Any) -> Some:
        return Some([(True, item) for item in items], is_iterator=True)

    def _read(self, value: Any) -> list[Any]:
        return self.listed(Some(self.entries(value)))

    def _fold(self, step: Any, initial: Any, items: Any, /, start: Any = UNSET) -> Any:
        total = initial if start is UNSET else start
        for is_there, item in self.entries(items):
            total = self.when(is_there, partial(self._step, step, total, item), total)
        return total

    def _product(self, items: Any, /, *, start: Any = 1) -> Any:
        """In any order, so integers that are no elements must not meet elements."""
        entries = self.entries(items)
        kinds = {type(x) is int for _, x in entries}
        if len(kinds) > 1 or (type(start) is not int and True in kinds):
            raise HandDown("a product mixes integers with elements")
        return self._fold(operator.mul, start, Some(entries))

    def _step(self, step: Any, total: Any, item: Any) -> Any:
        return step(self.resolved(total), self.resolved(item))

    def _len(self, value: Any) -> int:
        if type(value) in (list, tuple, range):
            return len(value)
        if type(value) is Field or (type(value) is Some and value.is_iterator):
            raise HandDown("this has no length")
        return self.count(self.entries(value, any_order=True))

    def _sorted(self, value: Any) -> Any:
        return self.packed(sorted(self.entries(value, any_order=True), key=lambda x: _key(x[1])))

    def _query(self, rows: Any) -> Query:
        terms = (map(self.listed, self.listed(row)) for row in self.listed(rows))
        return Query(terms)  # type: ignore[arg-type]

    def consumers(self) -> dict[Any, Callable[..., Any]]:
        """The functions that are followed and read all of their first argument at once."""
        return {
            list: lambda x=(): list(x) if type(x) is list else self.packed(self.entries(x)),
            tuple: lambda x=(): self.packed(self.entries(x), tuple),
            set: self.as_set,
            dict: lambda x=(): self.as_dict(x),
            sorted: self._sorted,
            sum: partial(self._fold, operator.add, 0),
            math.prod: self._product,
            all: lambda x: self._fold(lambda a, b: a and bool(b), True, x),
            Query: self._query,
        }

    def functions(self) -> dict[Any, Callable[..., Any]]:
        """All the functions that are followed."""
        return self.consumers() | {
            range: range,
            len: self._len,
            zip: lambda *xs: self._iterator(zip(*map(self._read, xs))),
            enumerate: lambda x, start=0: self._iterator(enumerate(self._read(x), start)),
            reversed: lambda x: self._iterator(reversed(self._read(_sequence(x)))),
        }


def _sequence(value: Any) -> Any:
    if type(value) not in (list, tuple, range):
        raise HandDown(_POSITION)
    return value
