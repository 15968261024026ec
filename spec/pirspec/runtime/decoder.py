"""Step 3 on long messages: in one pass if the decoder is linear, and else symbol by symbol."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from pirspec.algebra import vectors
from pirspec.algebra.field import Field
from pirspec.algebra.forms import NotLinear
from pirspec.algebra.vectors import Symbols
from pirspec.errors import DecodingError, InputError
from pirspec.model import decoding
from pirspec.model.blame import MISTAKES, defined_at, explain, pass_on
from pirspec.model.instance import Instance, Queries
from pirspec.model.instance import Symbols as Column
from pirspec.model.query import Query
from pirspec.model.user import User
from pirspec.runtime import wire
from pirspec.runtime.parts import cut, joined, part_length

_MAX_DATABASES = 100_000
_UNDETERMINED = (
    "the answer and the side information do not determine the demand. "
    "Run pirspec check on the protocol for an example."
)

_Seen = tuple[tuple[Column, ...], Column]
"""What the user has at one position of the parts: each server's answer, and Y."""


def decoded(
    instance: Instance,
    user: User,
    sent: Queries,
    answers: Sequence[wire.Answer],
    known: Sequence[Symbols],
) -> list[Symbols]:
    """The value of each item of ``user.wants``, from those of ``user.knows``."""
    field, L, length = instance.p.field, instance.L, answers[0].length
    Y, each = cut(known, L), part_length(length, L)
    decoder = _weights(instance, user, sent)
    if decoder is None:
        seen = zip(zip(*(_columns(field, x, each) for x in answers)), _across(field, Y, each))
        columns = list(_symbol_by_symbol(instance, user, sent, seen))
        count = len(user.wants) * L
        parts = [vectors.as_symbols(field, [x[k] for x in columns]) for k in range(count)]
    else:
        # The known sums are the sources from -1 downwards.
        sources = [row for answer in answers for row in answer.rows] + Y[::-1]
        parts = [_weighted(field, weights, sources, each) for weights in decoder]
    return joined(parts, L, length)


def _weighted(
    field: Field, weights: decoding.Weights, sources: Sequence[Symbols], length: int
) -> Symbols:
    terms = [(c, vectors.frobenius(field, sources[r], k)) for (r, k), c in weights.items()]
    return vectors.combine(field, terms, length)


def _weights(instance: Instance, user: User, sent: Queries) -> list[decoding.Weights] | None:
    """The decoder as a linear map, if it is one."""
    if not instance.is_linear:
        return None
    queries = [query for query in sent if isinstance(query, Query)]
    system = instance.p.field, instance.wanted(user), instance.known(user), queries
    if instance.protocol.decode is None:
        if (solved := decoding.solve(*system)) is None:
            raise DecodingError(_UNDETERMINED)
        return solved
    try:
        weights = decoding.decoder_weights(instance, user, queries)
    except NotLinear:
        return None
    except MISTAKES as error:
        pass_on(error)
        return None
    return weights if decoding.gives_wanted(*system, weights) else None


def _across(field: Field, rows: Sequence[Symbols], count: int) -> Iterator[Column]:
    return (tuple(field(int(row[k])) for row in rows) for k in range(count))


def _columns(field: Field, answer: wire.Answer, count: int) -> Iterator[Column]:
    if answer.widths is None:
        return _across(field, answer.rows, count)
    symbols = map(field, answer.rows[0].tolist())
    return (tuple(islice(symbols, width)) for width in answer.widths)


def _symbol_by_symbol(
    instance: Instance, user: User, sent: Queries, seen: Iterator[_Seen]
) -> Iterator[Sequence[Any]]:
    decode = instance.protocol.decode
    if decode is None:
        table = _table(instance, user, sent)
        for pair in seen:
            if len(table.get(pair, ())) != 1:
                raise DecodingError(_UNDETERMINED)
            yield from table[pair]
        return
    try:
        for answers, Y in seen:
            yield list(map(instance.p.field.coerce, instance.decode(user, sent, answers, Y)))
    except MISTAKES as error:
        raise explain(error, defined_at(decode)) from None


def _table(instance: Instance, user: User, sent: Queries) -> dict[_Seen, set[Column]]:
    """With an answer function and no decoder: the wanted values that fit what the user has."""
    p = instance.p
    if p.q ** (p.K * instance.L) > _MAX_DATABASES:
        raise InputError(
            f"{instance.protocol.name} has its own answer function and no decoder, and there are "
            "too many databases to try. Give it a decode= function."
        )
    wanted, known = instance.wanted(user), instance.known(user)
    table: dict[_Seen, set[Column]] = {}
    for X in instance.databases():
        pair = tuple(instance.answer(query, X) for query in sent), instance.evaluated(known, X)
        table.setdefault(pair, set()).add(instance.evaluated(wanted, X))
    return table
