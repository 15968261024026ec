"""The messages that a server holds, and its answers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from pirspec.algebra import vectors
from pirspec.algebra.field import GF, Element
from pirspec.algebra.vectors import Symbols
from pirspec.errors import InputError
from pirspec.model.instance import Instance
from pirspec.model.params import Params, check_K
from pirspec.model.protocol import Protocol
from pirspec.model.query import Query
from pirspec.model.user import Item, indices_in
from pirspec.runtime import wire
from pirspec.runtime.parts import cut, part, part_length
from pirspec.runtime.side import Items, SideInformation, known_items


class Database:
    """K messages of equal length l over GF(q): element numbers, elements, bytes or arrays.

    An array of the right type is shared, not copied.
    """

    def __init__(self, q: int, messages: Iterable[Any]) -> None:
        self.field = GF(q)
        self._messages = [vectors.as_symbols(self.field, message) for message in messages]
        check_K(len(self._messages))
        self.length = len(self._messages[0])
        for message in self._messages:
            self._require_length(message)

    def _require_length(self, message: Symbols) -> None:
        if len(message) != self.length:
            raise InputError(
                f"messages must be equally long, not {self.length} and {len(message)} symbols. "
                "Pad the shorter ones."
            )

    def __len__(self) -> int:
        return len(self._messages)

    def __getitem__(self, index: int) -> Symbols:
        view = self._messages[index].view()
        view.flags.writeable = False
        return view

    def __setitem__(self, index: int, message: Any) -> None:
        """Overwrite a message. Side information that covers it is then stale."""
        symbols = vectors.as_symbols(self.field, message)
        self._require_length(symbols)
        self._messages[index] = symbols

    def _sum(self, terms: Iterable[tuple[Any, Element]], parts: int | None = None) -> Symbols:
        X = self._messages
        if parts is None:
            return vectors.combine(self.field, [(c, X[i]) for i, c in terms], self.length)
        pieces = [(c, part(X[i], k, parts)) for (i, k), c in terms]
        return vectors.combine(self.field, pieces, part_length(self.length, parts))

    def value(self, item: Item) -> Symbols:
        """A copy of a whole message, or a combination of messages."""
        if isinstance(item, Mapping):
            return self._sum(item.items())
        return self._messages[item].copy()

    def side_information(self, C: Items = ()) -> SideInformation:
        """What a user knows: a combination, or a list of items. No server may learn which."""
        K, q, is_single = len(self), self.field.q, isinstance(C, Mapping)
        knows = known_items(Params(K, len(C) if isinstance(C, Mapping) else 0, q), C)
        p, values = Params(K, len(indices_in(knows)), q), list(map(self.value, knows))
        side = SideInformation(p, C, values[0]) if is_single else SideInformation(p, knows, values)
        side.is_counted = True
        return side

    def answer(self, query: bytes, protocol: Protocol | None = None) -> bytes:
        """Step 2: the encoded answer. Only a free-form query needs its protocol."""
        header, sent = wire.read_query(query)
        p = header.p
        if (p.K, p.q) != (len(self), self.field.q):
            raise InputError(
                f"the query is for {p.K} messages over GF({p.q}), and this database has "
                f"{len(self)} over {self.field}. Send it to the database that it was made for."
            )
        if isinstance(sent, Query):
            return wire.encode_answer(header, query, self._linear_answer(sent, header.parts))
        instance = None if protocol is None else Instance(protocol, p)
        if instance is None or instance.is_linear or instance.parts != header.parts:
            raise InputError("the query is free-form. Pass the protocol that can answer it.")
        return wire.encode_answer(header, query, self._own_answer(instance, sent))

    def _linear_answer(self, query: Query, parts: int | None) -> wire.Answer:
        s = query.subfield
        sums = (self._sum(row, parts) for row in query.rows)
        rows = [row if s is None else vectors.trace(self.field, row, s) for row in sums]
        return wire.Answer(rows, self.length, s or self.field.q)

    def _own_answer(self, instance: Instance, sent: str) -> wire.Answer:
        """The protocol's answer function, on one symbol of each part at a time."""
        columns = zip(*cut(self._messages, instance.L))
        given = [instance.answer(sent, tuple(self.field(int(x)) for x in X)) for X in columns]
        row = vectors.as_symbols(self.field, [x for symbols in given for x in symbols])
        return wire.Answer([row], self.length, self.field.q, list(map(len, given)))
