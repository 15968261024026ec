"""The server's messages, and the combination of them that a user knows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from pirspec.algebra import vectors
from pirspec.algebra.field import GF, Element
from pirspec.algebra.vectors import Symbols
from pirspec.errors import InputError
from pirspec.model.params import Params, check_K
from pirspec.model.protocol import Protocol, answer_symbols
from pirspec.model.query import Query
from pirspec.model.user import User
from pirspec.runtime import wire


class SideInformation:
    """Y, the sum of C[i] * X_i over the keys of C. It protects one retrieval."""

    def __init__(self, p: Params, C: Mapping[int, Element | int], Y: Any) -> None:
        self.p = p
        self.C = User.of(p, 0, C).C
        self.Y = vectors.as_symbols(p.field, Y)
        self._used = False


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

    def _sum(self, terms: Iterable[tuple[int, Element]]) -> Symbols:
        return vectors.combine(self.field, [(c, self._messages[i]) for i, c in terms], self.length)

    def side_information(self, C: Mapping[int, Element | int]) -> SideInformation:
        """What a user with these coefficients knows. The server must not learn C."""
        p = Params(len(self), len(C), self.field.q)
        return SideInformation(p, C, self._sum(User.of(p, 0, C).C.items()))

    def answer(self, query: bytes, protocol: Protocol | None = None) -> bytes:
        """Step 2: the encoded answer. Only a free-form query needs its protocol."""
        p, free_form, received = wire.read_query(query)
        if (p.K, p.q) != (len(self), self.field.q):
            raise InputError(
                f"the query is for {p.K} messages over GF({p.q}), and this database has "
                f"{len(self)} over {self.field}. Send it to the database that it was made for."
            )
        if not free_form:
            return wire.encode_answer(self.field, query, self._linear_answer(received))
        if protocol is None or protocol.answer is None:
            raise InputError("the query is free-form. Pass the protocol that can answer it.")
        columns = ([self.field(int(x)) for x in column] for column in zip(*self._messages))
        parts = [answer_symbols(protocol, p, received, X) for X in columns]
        row = vectors.as_symbols(self.field, [x for part in parts for x in part])
        answer = wire.Answer([row], self.length, p.q, list(map(len, parts)))
        return wire.encode_answer(self.field, query, answer)

    def _linear_answer(self, query: Query) -> wire.Answer:
        s = query.subfield
        sums = map(self._sum, query.rows)
        rows = [row if s is None else vectors.trace(self.field, row, s) for row in sums]
        return wire.Answer(rows, self.length, s or self.field.q)
