"""One real retrieval, from the user's side."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from itertools import islice, product

from pirspec.algebra import vectors
from pirspec.algebra.field import Element
from pirspec.algebra.forms import NotLinear
from pirspec.algebra.integers import plain
from pirspec.algebra.vectors import Symbols
from pirspec.errors import DecodingError, InputError, ReuseWarning
from pirspec.model import decoding
from pirspec.model.blame import MISTAKES, defined_at, explain, is_ours, pass_on
from pirspec.model.coins import Coins
from pirspec.model.protocol import Protocol, answer_symbols, as_received, make_query, require_size
from pirspec.model.user import User, side_symbol
from pirspec.runtime import wire
from pirspec.runtime.database import Database, SideInformation

_MAX_DATABASES = 100_000
_UNDETERMINED = (
    "the answer and the side information do not determine the demand. "
    "Run pirspec check on the protocol for an example."
)


class Retrieval:
    """Step 1 on creation: send ``query`` to the server. Then :meth:`decode` its answer.

    Unless ``coins`` is given, randomness comes from the operating system.
    """

    def __init__(
        self, protocol: Protocol, side: SideInformation, W: int, coins: Coins | None = None
    ) -> None:
        self._protocol, self._side, p = protocol, side, side.p
        require_size(protocol, p)
        W = plain(W)
        self._user = User.of(p, W, side.C)
        if not protocol.setting.model.allows(W, self._user.S):
            where = "outside" if W in side.C else "inside"
            raise InputError(
                f"{protocol.name} is for {protocol.setting}, where W lies {where} the support of "
                f"the side information. W = {W} does not. Use a protocol of the other model."
            )
        if side._used:
            warnings.warn(
                "this side information has been used before. Privacy covers one query: two "
                "together can reveal the demands. Get fresh side information, or measure the "
                "leak with pirspec check --rounds 2.",
                ReuseWarning,
                stacklevel=2 + is_ours(sys._getframe(1).f_code.co_filename),
            )
        self._sent = make_query(protocol, p, self._user, coins or Coins.system(p.field))
        self.query = wire.encode_query(p, self._sent, free_form=protocol.answer is not None)
        side._used = True

    def decode(self, answer: bytes) -> Symbols:
        """Step 3: message W, as an array of element numbers."""
        field, Y = self._side.p.field, self._side.Y
        received = wire.decode_answer(field, self.query, len(Y), answer)
        weights = self._weights()
        if weights is None:
            return vectors.as_symbols(field, list(self._symbol_by_symbol(received)))
        sources = [*received.rows, Y]  # Y is source -1
        terms = [(c, vectors.frobenius(field, sources[r], k)) for (r, k), c in weights.items()]
        return vectors.combine(field, terms, len(Y))

    def _weights(self) -> decoding.Weights | None:
        """The decoder as a linear map, which serves a long message in one pass, if it is one."""
        p, user, query, decode = self._side.p, self._user, self._sent, self._protocol.decode
        if self._protocol.answer is not None:
            return None
        if decode is None:
            if (weights := decoding.solve(p.field, user.W, user.C.items(), query)) is None:
                raise DecodingError(_UNDETERMINED)
            return weights
        try:
            weights = decoding.decoder_weights(decode, p, user, query)
        except NotLinear:
            return None
        except MISTAKES as error:
            pass_on(error)
            return None
        return (
            weights
            if decoding.gives_demand(p.field, user.W, user.C.items(), query, weights)
            else None
        )

    def _symbol_by_symbol(self, answer: wire.Answer) -> Iterator[Element]:
        p, decode = self._side.p, self._protocol.decode
        if answer.widths is None:
            columns = (
                tuple(p.field(int(row[k])) for row in answer.rows) for k in range(answer.length)
            )
        else:
            symbols = map(p.field, answer.rows[0].tolist())
            columns = (tuple(islice(symbols, width)) for width in answer.widths)
        known = zip(columns, map(p.field, self._side.Y.tolist()))
        if decode is None:
            table = self._table()
            for pair in known:
                if len(table.get(pair, ())) != 1:
                    raise DecodingError(_UNDETERMINED)
                yield from table[pair]
            return
        try:
            for column, Y in known:
                sent = as_received(self._protocol, p, self._sent)
                yield p.field.coerce(decode(p, self._user, sent, column, Y))
        except MISTAKES as error:
            raise explain(error, defined_at(decode)) from None

    def _table(self) -> dict[tuple[tuple[Element, ...], Element], set[Element]]:
        """With an answer function and no decoder: the values of X_W that fit each (answer, Y)."""
        p, user = self._side.p, self._user
        if p.q**p.K > _MAX_DATABASES:
            raise InputError(
                f"{self._protocol.name} has its own answer function and no decoder, and there are "
                "too many databases to try. Give it a decode= function."
            )
        table: dict[tuple[tuple[Element, ...], Element], set[Element]] = {}
        for X in product(p.field, repeat=p.K):
            key = answer_symbols(self._protocol, p, self._sent, X), side_symbol(p, user, X)
            table.setdefault(key, set()).add(X[user.W])
        return table


def retrieve(protocol: Protocol, database: Database, side: SideInformation, W: int) -> Symbols:
    """All three steps in one process, with the operating system's randomness."""
    retrieval = Retrieval(protocol, side, W)
    return retrieval.decode(database.answer(retrieval.query, protocol))
