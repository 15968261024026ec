"""Queries and answers as bytes. docs/formats.md gives the layout."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from pirspec.algebra.field import Field
from pirspec.algebra.integers import plain
from pirspec.algebra.vectors import Symbols, subfield_numbers, symbol_type
from pirspec.errors import FormatError, InputError
from pirspec.model import freeform
from pirspec.model.instance import Sent
from pirspec.model.params import MAX_PARTS, MAX_SYMBOLS, Params, check_size
from pirspec.model.query import Query, validated
from pirspec.runtime.parts import part_length

VERSION = 2
_MAGIC = {"query": b"PIRQ", "answer": b"PIRA"}
_QUERY = "<BIII"  # free-form?, K, M, q
_QUERY_2 = "<IIIII"  # format 2 goes on: N, T, D, the server, parts (0 for whole messages)
_ANSWER = "<BIIIIQ"  # ragged?, the query's checksum, q, alphabet size, rows, symbols per message
_ANSWER_2 = "<I"  # format 2 goes on: the server


def _sealed(what: str, version: int, parts: Sequence[Any]) -> bytes:
    parts = [_MAGIC[what], bytes([version]), *parts]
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
        if len(data) < 9 or not data[4] or data[-4:] != struct.pack("<I", zlib.crc32(view[:-4])):
            raise self.malformed("it is cut short or damaged")
        self.version, self._left = data[4], view[5:-4]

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


@attrs.frozen
class Header:
    """All that a query's bytes hold besides the query. None of it may depend on the secret."""

    p: Params
    server: int = attrs.field(default=0, converter=plain)
    parts: int | None = attrs.field(default=None, converter=plain)

    def __attrs_post_init__(self) -> None:
        check_size("server", self.server, 0, self.p.N - 1, "N - 1")
        if self.parts is not None:
            check_size("parts", self.parts, 1, min(MAX_PARTS, MAX_SYMBOLS // self.p.K))

    @property
    def version(self) -> int:
        """The earliest format that can say all this."""
        p = self.p
        return 1 if (p.N, p.D, self.parts) == (1, 1, None) and p.M > 0 else 2

    @property
    def term(self) -> str:
        """The layout of a message's number, its part if there are parts, and a coefficient."""
        return "HI" if self.parts is None else "HHI"


def encode_query(
    p: Params, query: Any, *, free_form: bool = False, server: int = 0, parts: int | None = None
) -> bytes:
    """One server's query as bytes. Order, zeros and repeats are kept, as they are part of it.

    Servers are numbered from 0. With ``parts``, each index is a pair (message, part).
    """
    header = Header(p, server, parts)
    sent = freeform.to_text(p, query) if free_form else validated(p, query, header.parts)
    return write_query(header, sent)


def write_query(header: Header, sent: Sent) -> bytes:
    p = header.p
    pieces = [struct.pack(_QUERY, isinstance(sent, str), p.K, p.M, p.q)]
    if header.version > 1:
        pieces.append(struct.pack(_QUERY_2, p.N, p.T, p.D, header.server, header.parts or 0))
    if isinstance(sent, str):
        text = sent.encode()
        pieces += [struct.pack("<I", len(text)), text]
    else:
        pieces.append(struct.pack("<II", sent.subfield or 0, len(sent.rows)))
        for row in sent.rows:
            terms = (n for i, c in row for n in ((*i, int(c)) if header.parts else (i, int(c))))
            pieces.append(struct.pack("<I" + header.term * len(row), len(row), *terms))
    return _sealed("query", header.version, pieces)


def decode_query(data: bytes) -> tuple[Params, Any]:
    """The sizes and the query that :func:`encode_query` was given."""
    header, sent = read_query(data)
    return header.p, freeform.from_text(header.p, sent) if isinstance(sent, str) else sent


def read_query(data: bytes) -> tuple[Header, Sent]:
    reader = _Reader("query", data)
    free_form, K, M, q = reader.unpack(_QUERY)
    N, T, D, server, parts = reader.unpack(_QUERY_2) if reader.version > 1 else (1, 1, 1, 0, 0)
    try:
        header = Header(Params(K, M, q, N, T, D), server, parts or None)
        if header.version != reader.version:
            raise reader.malformed(f"its sizes belong in format {header.version}")
        if free_form > 1:
            raise reader.malformed("it is of no known kind")
        sent = _read_text(reader, header.p) if free_form else _read_rows(reader, header)
    except FormatError:
        raise
    except InputError as error:
        raise reader.malformed(str(error).rstrip(".")) from None
    reader.finish()
    return header, sent


def _read_text(reader: _Reader, p: Params) -> str:
    text = bytes(reader.take(*reader.unpack("<I"))).decode(errors="replace")
    freeform.from_text(p, text)  # refuses what no protocol could have sent
    return text


def _read_rows(reader: _Reader, header: Header) -> Query:
    field, term = header.p.field, struct.Struct("<" + header.term)
    subfield, count = reader.unpack("<II")
    blocks = [reader.take(term.size * reader.unpack("<I")[0]) for _ in range(count)]
    rows = [
        [(x[:2] if header.parts else x[0], field(x[-1])) for x in term.iter_unpack(block)]
        for block in blocks
    ]
    return validated(header.p, Query(rows, subfield or None), header.parts)


@attrs.frozen(eq=False)
class Answer:
    """Rows of symbols from GF(alphabet), each as long as one part of a message of ``length``.

    A protocol's own answer function may return more for one symbol than for the next. Then there
    is one row with all that it returned, and ``widths`` says how much belongs to each symbol.
    """

    rows: Sequence[Symbols]
    length: int
    alphabet: int
    widths: Sequence[int] | None = None


def encode_answer(header: Header, query: bytes, answer: Answer) -> bytes:
    field, ragged, alphabet = header.p.field, answer.widths is not None, answer.alphabet
    sizes = field.q, alphabet, len(answer.rows), answer.length
    parts: list[Any] = [struct.pack(_ANSWER, ragged, _fingerprint(query), *sizes)]
    if header.version > 1:
        parts.append(struct.pack(_ANSWER_2, header.server))
    if ragged:
        parts.append(np.array(answer.widths, "<u4").tobytes())
    numbers = None if alphabet == field.q else subfield_numbers(field, alphabet)
    for row in answer.rows:
        parts.append(_packed(row if numbers is None else numbers.searchsorted(row), alphabet))
    return _sealed("answer", header.version, parts)


def sender(queries: Sequence[bytes], data: bytes) -> int | None:
    """The server whose query this answers, or None if it answers none of these."""
    reader = _Reader("answer", data)
    fingerprint = reader.unpack(_ANSWER)[1]
    server = reader.unpack(_ANSWER_2)[0] if reader.version > 1 else 0
    is_known = server < len(queries) and fingerprint == _fingerprint(queries[server])
    return server if is_known else None


def decode_answer(field: Field, query: bytes, length: int | None, data: bytes) -> Answer:
    """The answer to this query. ``length`` is that of the side information, if there is any."""
    reader, (header, sent) = _Reader("answer", data), read_query(query)
    ragged, fingerprint, q, alphabet, count, symbols = reader.unpack(_ANSWER)
    server = reader.unpack(_ANSWER_2)[0] if reader.version > 1 else 0
    asked = header.version, header.server, _fingerprint(query), field.q
    if (reader.version, server, fingerprint, q) != asked:
        raise FormatError("the answer belongs to another query. Decode it with that retrieval.")
    if length not in (None, symbols):
        raise FormatError(
            f"the answer is for messages of {symbols} symbols, and the side information has "
            f"{length}. Get side information on this database."
        )
    expected = (1, q, 1) if isinstance(sent, str) else (0, sent.subfield or q, len(sent.rows))
    if (ragged, alphabet, count) != expected:
        raise reader.malformed("its shape does not fit the query")
    each = part_length(symbols, header.parts or 1)
    widths = np.frombuffer(reader.take(4 * each), "<u4").tolist() if ragged else None
    rows = []
    for _ in range(count):
        row = _unpacked(reader, each if widths is None else sum(widths), alphabet)
        numbers = row if alphabet == q else subfield_numbers(field, alphabet)[row]
        rows.append(numbers.astype(symbol_type(field), copy=False))
    reader.finish()
    return Answer(rows, symbols, alphabet, widths)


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
