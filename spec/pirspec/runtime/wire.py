"""Queries and answers as bytes. docs/formats.md gives the layout."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from pirspec.algebra.field import Field
from pirspec.algebra.vectors import Symbols, subfield_numbers, symbol_type
from pirspec.errors import FormatError, InputError
from pirspec.model import freeform
from pirspec.model.params import Params
from pirspec.model.query import Query, validated

VERSION = 1
_MAGIC = {"query": b"PIRQ", "answer": b"PIRA"}
_QUERY = "<BIII"  # free-form?, K, M, q
_ANSWER = "<BIIIIQ"  # ragged?, the query's checksum, q, alphabet size, rows, symbols per message


def _sealed(what: str, parts: Sequence[Any]) -> bytes:
    parts = [_MAGIC[what], bytes([VERSION]), *parts]
    checksum = 0
    for part in parts:
        checksum = zlib.crc32(part, checksum)
    return b"".join([*parts, struct.pack("<I", checksum)])


class _Reader:
    """Opens sealed bytes, and never takes more than they hold."""

    def __init__(self, what: str, data: bytes) -> None:
        self.what = what
        if not isinstance(data, bytes | bytearray) or data[:4] != _MAGIC[what]:
            raise FormatError(f"this is not an encoded pirspec {what}. Pass its bytes unchanged.")
        if len(data) > 4 and data[4] > VERSION:
            raise FormatError(f"the {what} has format {data[4]}, from a newer pirspec. Upgrade.")
        view = memoryview(data)
        if (
            len(data) < 9
            or data[4] != VERSION
            or data[-4:] != struct.pack("<I", zlib.crc32(view[:-4]))
        ):
            raise self.malformed("it is cut short or damaged")
        self._left = view[5:-4]

    def malformed(self, why: object) -> FormatError:
        return FormatError(f"the {self.what} is malformed: {why}. Have it sent again.")

    def take(self, count: int) -> memoryview:
        if count > len(self._left):
            raise self.malformed("it is shorter than its header says")
        taken, self._left = self._left[:count], self._left[count:]
        return taken

    def unpack(self, layout: str) -> tuple[int, ...]:
        return struct.unpack(layout, self.take(struct.calcsize(layout)))

    def finish(self) -> None:
        if self._left:
            raise self.malformed("it is longer than its header says")


def encode_query(p: Params, query: Any, *, free_form: bool = False) -> bytes:
    """The query as bytes. Order, zeros and repeats are kept, as they are part of it."""
    header = struct.pack(_QUERY, free_form, p.K, p.M, p.q)
    if free_form:
        text = freeform.to_text(p, query).encode()
        return _sealed("query", [header, struct.pack("<I", len(text)), text])
    rows = validated(p, query).rows
    parts = [header, struct.pack("<II", query.subfield or 0, len(rows))]
    for row in rows:
        terms = (number for i, c in row for number in (i, int(c)))
        parts.append(struct.pack("<I" + "HI" * len(row), len(row), *terms))
    return _sealed("query", parts)


def decode_query(data: bytes) -> tuple[Params, Any]:
    """The sizes and the query that :func:`encode_query` was given."""
    p, _, query = read_query(data)
    return p, query


def read_query(data: bytes) -> tuple[Params, bool, Any]:
    reader = _Reader("query", data)
    free_form, K, M, q = reader.unpack(_QUERY)
    try:
        p = Params(K, M, q)
        if free_form == 1:
            text = bytes(reader.take(*reader.unpack("<I"))).decode(errors="replace")
            query = freeform.from_text(p, text)
        elif free_form == 0:
            subfield, count = reader.unpack("<II")
            blocks = [reader.take(6 * reader.unpack("<I")[0]) for _ in range(count)]
            rows = [[(i, p.field(c)) for i, c in struct.iter_unpack("<HI", b)] for b in blocks]
            query = validated(p, Query(rows, subfield or None))
        else:
            raise reader.malformed("it is of no known kind")
    except FormatError:
        raise
    except InputError as error:
        raise reader.malformed(str(error).rstrip(".")) from None
    reader.finish()
    return p, bool(free_form), query


@attrs.frozen(eq=False)
class Answer:
    """Rows of ``length`` symbols from GF(alphabet).

    A protocol's own answer function may return more for one symbol than for the next. Then there
    is one row with all that it returned, and ``widths`` says how much belongs to each symbol.
    """

    rows: Sequence[Symbols]
    length: int
    alphabet: int
    widths: Sequence[int] | None = None


def encode_answer(field: Field, query: bytes, answer: Answer) -> bytes:
    ragged, alphabet = answer.widths is not None, answer.alphabet
    sizes = field.q, alphabet, len(answer.rows), answer.length
    parts: list[Any] = [struct.pack(_ANSWER, ragged, _fingerprint(query), *sizes)]
    if ragged:
        parts.append(np.array(answer.widths, "<u4").tobytes())
    numbers = None if alphabet == field.q else subfield_numbers(field, alphabet)
    for row in answer.rows:
        parts.append(_packed(row if numbers is None else numbers.searchsorted(row), alphabet))
    return _sealed("answer", parts)


def decode_answer(field: Field, query: bytes, length: int, data: bytes) -> Answer:
    """The answer to this query, on messages of this length."""
    reader = _Reader("answer", data)
    ragged, fingerprint, q, alphabet, count, symbols = reader.unpack(_ANSWER)
    if (fingerprint, q) != (_fingerprint(query), field.q):
        raise FormatError("the answer belongs to another query. Decode it with that retrieval.")
    if symbols != length:
        raise FormatError(
            f"the answer is for messages of {symbols} symbols, and the side information has "
            f"{length}. Get side information on this database."
        )
    _, free_form, sent = read_query(query)
    expected = (1, q, 1) if free_form else (0, sent.subfield or q, len(sent.rows))
    if (ragged, alphabet, count) != expected:
        raise reader.malformed("its shape does not fit the query")
    widths = np.frombuffer(reader.take(4 * length), "<u4").tolist() if ragged else None
    rows = []
    for _ in range(count):
        row = _unpacked(reader, length if widths is None else sum(widths), alphabet)
        numbers = row if alphabet == q else subfield_numbers(field, alphabet)[row]
        rows.append(numbers.astype(symbol_type(field), copy=False))
    reader.finish()
    return Answer(rows, length, alphabet, widths)


def _fingerprint(query: bytes) -> int:
    return int.from_bytes(query[-4:], "little")


def _packed(row: Any, alphabet: int) -> Any:
    """Each symbol in as few whole bits as the alphabet allows, lowest bit first."""
    bits = (alphabet - 1).bit_length()
    if bits in (8, 16):
        return np.ascontiguousarray(row, f"<u{bits // 8}").view(np.uint8).data
    planes = np.stack([(row >> bit & 1).astype(np.uint8) for bit in range(bits)], axis=1)
    return np.packbits(planes, bitorder="little").tobytes()


def _unpacked(reader: _Reader, count: int, alphabet: int) -> Symbols:
    bits = (alphabet - 1).bit_length()
    data = reader.take(-(-count * bits // 8))
    if bits in (8, 16):
        row: Symbols = np.frombuffer(data, f"<u{bits // 8}")
    else:
        planes = np.unpackbits(np.frombuffer(data, np.uint8), count=count * bits, bitorder="little")
        row = np.zeros(count, np.uint32)
        for bit in range(bits):
            row |= planes[bit::bits].astype(np.uint32) << np.uint32(bit)
    if count and int(row.max()) >= alphabet:
        raise reader.malformed("it holds a symbol that is not in the field")
    return row
