import contextlib
import struct
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pirspec import GF, Database, FormatError, InputError, Params, Query, decode_query, encode_query
from pirspec.model import freeform
from pirspec.runtime import wire

P = Params(5, 2, 9)
elements = st.integers(0, 8).map(P.field)
queries = st.builds(
    Query,
    st.lists(st.lists(st.tuples(st.integers(0, 4), elements), max_size=4), max_size=3),
    st.sampled_from([None, 3, 9]),
)
WIDE = Params(5, 0, 9, N=3, T=2, D=2)
pairs = st.tuples(st.integers(0, 4), st.integers(0, 1))
queries_in_parts = st.builds(
    Query,
    st.lists(st.lists(st.tuples(pairs, elements), max_size=4), max_size=3),
    st.sampled_from([None, 3]),
)
atoms = st.none() | st.booleans() | st.integers() | st.text(max_size=3) | st.binary(max_size=3)
free_forms = st.recursive(
    atoms | elements | queries,
    lambda inner: st.lists(inner, max_size=3) | st.tuples(inner, inner),
    max_leaves=5,
)
HELD = Database(9, [[i, 8 - i, 3] for i in range(5)])


def resealed(body):
    return body + struct.pack("<I", zlib.crc32(body))


def format_2(N=2, server=0, parts=0, rows=bytes(4)):
    return b"PIRQ\x02" + struct.pack("<BIIIIIIIII", 0, 5, 2, 9, N, 1, 1, server, parts, 0) + rows


@st.composite
def spliced(draw, data):
    """Damage under a checksum that fits, so that the parser itself is reached."""
    start = draw(st.integers(0, len(data) - 5))
    end = start + draw(st.integers(0, 2))
    return resealed(data[:start] + draw(st.binary(max_size=2)) + data[end:-4])


@given(queries)
def test_a_query_survives_with_its_order_zeros_and_repeats(query):
    assert decode_query(encode_query(P, query)) == (P, query)


@given(free_forms)
def test_a_free_form_query_survives(query):
    assert repr(decode_query(encode_query(P, query, free_form=True))) == repr((P, query))


def test_values_that_python_calls_equal_look_different_to_the_server():
    lookalikes = [1, True, P.field(1), (1,), [1], "1", b"1"]
    assert len({freeform.to_text(P, value) for value in lookalikes}) == len(lookalikes)
    endless = []
    endless.append(endless)
    for value in ({1}, {1: 2}, 1.0, endless, GF(2)(1)):
        with pytest.raises(InputError):
            freeform.to_text(P, value)


@settings(max_examples=400)
@given(
    queries.map(lambda x: encode_query(P, x))
    | queries_in_parts.map(lambda x: encode_query(WIDE, x, server=2, parts=2))
    | free_forms.map(lambda x: encode_query(P, x, free_form=True)),
    st.data(),
)
def test_a_damaged_query_is_refused_or_is_another_valid_one(encoded, data):
    damaged = data.draw(spliced(encoded))
    with contextlib.suppress(FormatError):
        assert wire.write_query(*wire.read_query(damaged)) == damaged


@settings(max_examples=300)
@given(queries, st.data())
def test_a_damaged_answer_is_refused_or_has_the_right_shape(query, data):
    encoded = encode_query(P, query)
    damaged = data.draw(spliced(HELD.answer(encoded)))
    with contextlib.suppress(FormatError):
        rows = wire.decode_answer(P.field, encoded, 3, damaged).rows
        assert [len(row) for row in rows] == [3] * len(query.rows)
        assert all(
            P.field(int(x)) ** (query.subfield or 9) == P.field(int(x)) for row in rows for x in row
        )


def test_every_truncation_and_every_flipped_bit_is_refused():
    encoded = encode_query(P, Query([[(4, 1), (0, P.field(7))]]))
    flipped = [
        (int.from_bytes(encoded) ^ 1 << bit).to_bytes(len(encoded))
        for bit in range(8 * len(encoded))
    ]
    for damaged in [*(encoded[:n] for n in range(len(encoded))), *flipped, encoded.hex(), None]:
        with pytest.raises(FormatError):
            decode_query(damaged)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (b"PIRQ\x03", "newer"),
        (b"PIRA\x01", "not an encoded pirspec query"),
        (b"PIRQ\x01" + struct.pack("<BIIIII", 0, 5, 2, 9, 0, 2**32 - 1), "shorter"),
        (b"PIRQ\x01" + struct.pack("<BIIIIIIHI", 0, 5, 2, 9, 0, 1, 1, 5, 1), "index 5"),
        (b"PIRQ\x01" + struct.pack("<BIIIII", 0, 5, 2, 6, 0, 0), "prime power"),
        (b"PIRQ\x01" + struct.pack("<BIIIIIB", 0, 5, 2, 9, 0, 0, 0), "longer"),
        (b"PIRQ\x01" + struct.pack("<BIIII", 1, 5, 2, 9, 10**5) + b"[" * 10**5, "free-form"),
        (b"PIRQ\x01" + struct.pack("<BIII", 2, 5, 2, 9), "no known kind"),
        (b"PIRQ\x00" + struct.pack("<BIIIII", 0, 5, 2, 9, 0, 0), "damaged"),
        (b"PIRQ\x01" + struct.pack("<BIIIII", 0, 5, 0, 9, 0, 0), "belong in format 2"),
        (format_2(N=1), "belong in format 1"),
        (format_2(N=65), "N must be"),
        (format_2(server=2), "server must be"),
        (format_2(parts=2**31), "parts must be"),
        (format_2(parts=2, rows=struct.pack("<IIHHI", 1, 1, 0, 2, 1)), "part index 2"),
    ],
    ids=range(15),
)
def test_refusals_name_the_cause(body, message):
    with pytest.raises(FormatError, match=message):
        decode_query(resealed(body))


@pytest.mark.parametrize("q", [2, 3, 251, 256, 257, 65536, 65537])
def test_answers_take_whole_bits_and_no_more(q):
    row = np.array([0, q - 1, q // 2] * 8)
    query = encode_query(Params(2, 1, q), Query([[(0, 1)]]))
    answer = Database(q, [row, row]).answer(query)
    assert len(answer) == 34 + 3 * (q - 1).bit_length()
    assert wire.decode_answer(GF(q), query, 24, answer).rows[0].tolist() == row.tolist()


@given(queries_in_parts, st.integers(0, 2))
def test_a_query_in_parts_survives_with_all_its_sizes(query, server):
    encoded = encode_query(WIDE, query, server=server, parts=2)
    assert decode_query(encoded) == (WIDE, query)
    assert wire.read_query(encoded)[0] == wire.Header(WIDE, server, 2)


@pytest.mark.parametrize(
    ("p", "parts", "version"),
    [
        (P, None, 1),
        (P, 1, 2),
        (Params(5, 0, 9), None, 2),
        (Params(5, 2, 9, N=2), None, 2),
        (Params(5, 2, 9, D=2), None, 2),
    ],
)
def test_the_format_is_the_earliest_that_holds_the_sizes(p, parts, version):
    encoded = encode_query(p, Query([]), parts=parts)
    assert encoded[4] == HELD.answer(encoded)[4] == version


def test_the_last_part_of_the_most_parts_survives():
    query = Query([[((4, 65_535), P.field(8))]])
    assert decode_query(encode_query(P, query, parts=65_536))[1] == query


@settings(max_examples=150)
@given(queries_in_parts, st.data())
def test_a_damaged_answer_in_parts_is_refused_or_has_the_right_shape(query, data):
    encoded = encode_query(WIDE, query, server=1, parts=2)
    damaged = data.draw(spliced(HELD.answer(encoded)))
    with contextlib.suppress(FormatError):
        rows = wire.decode_answer(P.field, encoded, 3, damaged).rows
        assert [len(row) for row in rows] == [2] * len(query.rows)
