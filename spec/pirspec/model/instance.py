"""A protocol at one size: its three steps, and the demand and side information as sums.

Everything here is about one symbol of each message, or of each part. Longer messages are served
symbol by symbol. A database X is a flat tuple, with part k of message i at position i * L + k.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Any

from pirspec.algebra.field import Element
from pirspec.errors import InputError
from pirspec.model import freeform
from pirspec.model.blame import MISTAKES, defined_at, explain, fault, guarded, pass_on
from pirspec.model.coins import Coins
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol, part_count
from pirspec.model.query import Index, Query, Terms, validated
from pirspec.model.user import User, is_combination

Symbols = tuple[Element, ...]
Sent = Query | str
"""What one server receives: a Query, or the text of a free-form query."""
Queries = tuple[Sent, ...]
"""One for each server."""


class Instance:
    def __init__(self, protocol: Protocol, p: Params) -> None:
        self.protocol, self.p = protocol, p
        self.parts = part_count(protocol, p)
        self.L = self.parts or 1
        self.has_servers = "N" in protocol.takes
        self.is_linear = protocol.answer is None
        """Whether the servers return sums. Otherwise the protocol has its own answer function."""

    def queries(self, user: User, coins: Coins) -> Queries:
        """Step 1, by the user: each query, checked, exactly as its server will receive it."""
        try:
            made = self.protocol.function(self.p, user, coins)
        except BaseException as error:
            raise explain(error, defined_at(self.protocol.function)) from None
        if not self.has_servers:
            return (self._sent(made),)
        return tuple(map(self._sent, self.each_server(made)))

    def each_server(self, made: Any) -> Sequence[Any]:
        """What the protocol's function returned, as a list with an entry for each server."""
        if not self.has_servers:
            return [made]
        if not isinstance(made, list | tuple) or len(made) != self.p.N:
            given = f"{len(made)}" if isinstance(made, list | tuple) else f"a {type(made).__name__}"
            raise fault(
                defined_at(self.protocol.function),
                f'with takes="N" a protocol returns a list of N = {self.p.N} queries, and this '
                f"returned {given}. Give a server Query([]) to ask it for nothing.",
            )
        return made

    def _sent(self, query: Any) -> Sent:
        try:
            if self.is_linear:
                return validated(self.p, query, self.parts)
            return freeform.to_text(self.p, query)
        except InputError as error:
            site = query.origin if type(query) is Query else defined_at(self.protocol.function)
            raise fault(site, str(error)) from None

    def _received(self, sent: Sent) -> Any:
        """A free-form query is made anew for each use, so that no step writes to another in it."""
        return freeform.from_text(self.p, sent) if isinstance(sent, str) else sent

    def answer(self, sent: Sent, X: Symbols) -> Symbols:
        """Step 2, by one server."""
        field, answer = self.p.field, self.protocol.answer
        if isinstance(sent, Query):
            sums = self.evaluated(sent.rows, X)
            return (
                sums
                if sent.subfield is None
                else tuple(field.trace(x, sent.subfield) for x in sums)
            )
        assert answer is not None
        returned = guarded(answer, self.p, self._received(sent), self._grouped(X))
        try:
            return tuple(map(field.coerce, returned))
        except MISTAKES as error:
            pass_on(error)
            message = f"answer= must return a list of field elements: {error}"
            raise fault(defined_at(answer), message) from None

    def decode(
        self,
        user: User,
        queries: Sequence[Sent],
        answers: Sequence[Sequence[Any]],
        Y: Sequence[Any],
        decoder: Any = None,
    ) -> list[Any]:
        """Step 3, by the protocol's own decoder: a value for each of :meth:`wanted`.

        ``Y`` has a value for each of :meth:`known`. The decoder gets a lone query and answer unless
        the protocol takes N, and a lone Y if all that is known is one combination. Its exceptions
        pass through, and its values are not checked, since they may be formal.
        """
        sent = tuple([self._received(query) for query in queries])
        side = self._grouped(Y)
        returned = (decoder or self.protocol.decode)(  # type: ignore[misc]
            self.p,
            user,
            sent if self.has_servers else sent[0],
            tuple(answers) if self.has_servers else answers[0],
            side[0] if len(side) == 1 and is_combination(user.knows[0]) else side,
        )
        values = list(_flattened(returned))
        if len(values) != len(user.wants) * self.L:
            each = f", each with {self.L} parts" if self.parts else ""
            raise InputError(
                f"decode= returned {len(values)} values, and the user wants {len(user.wants)} "
                f"items{each}. Return them in the order of user.wants."
            )
        return values

    def _grouped(self, values: Sequence[Any]) -> tuple[Any, ...]:
        """With parts, the author's code gets a tuple of them for each message."""
        if self.parts is None:
            return tuple(values)
        return tuple(tuple(values[k : k + self.L]) for k in range(0, len(values), self.L))

    def wanted(self, user: User) -> list[Terms]:
        """Each wanted item, part by part, as a sum."""
        return self._sums(user.wants)

    def known(self, user: User) -> list[Terms]:
        """The same for the side information, which is known on every part."""
        return self._sums(user.knows)

    def _sums(self, items: Iterable[Any]) -> list[Terms]:
        one = self.p.field.one
        sums: list[Terms] = [list(x.items()) if is_combination(x) else [(x, one)] for x in items]
        if self.parts is None:
            return sums
        return [[((i, k), c) for i, c in terms] for terms in sums for k in range(self.L)]  # type: ignore[misc]

    def position(self, index: Index) -> int:
        """Where a query's index is in a database."""
        return index if isinstance(index, int) else index[0] * self.L + index[1]

    def evaluated(self, sums: Iterable[Terms], X: Symbols) -> Symbols:
        zero, position = self.p.field.zero, self.position
        return tuple([sum([c * X[position(i)] for i, c in terms], zero) for terms in sums])

    def databases(self) -> Iterator[Symbols]:
        return product(self.p.field, repeat=self.p.K * self.L)


def _flattened(value: Any) -> Iterator[Any]:
    kind = type(value)
    if issubclass(kind, list | tuple | Iterator) or kind.__name__ == "ndarray":
        for part in value:
            yield from _flattened(part)
    else:
        yield value
