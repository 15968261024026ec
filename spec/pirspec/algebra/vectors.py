"""Long messages: NumPy arrays of element numbers, combined symbol by symbol."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pirspec.algebra.field import Element, Field
from pirspec.errors import InputError

Symbols = NDArray[np.unsignedinteger[Any]]

# NumPy widens indices to 8 bytes before a look-up; in pieces of this size they stay in cache.
_PIECE = 1 << 15


def symbol_type(field: Field) -> np.dtype[Any]:
    return np.min_scalar_type(field.q - 1)


def as_symbols(field: Field, values: Any) -> Symbols:
    """Elements, element numbers or bytes as an array. A fitting array is not copied."""
    if isinstance(values, bytes | bytearray):
        values = np.frombuffer(values, np.uint8)
    elif not isinstance(values, np.ndarray):
        try:
            numbers = [int(field(value)) for value in iter(values)]
        except InputError:
            raise
        except TypeError:
            raise InputError(f"a message is a sequence of symbols: write [{values}].") from None
        values = np.array(numbers, symbol_type(field))
    if values.ndim != 1 or values.dtype.kind not in "iu":
        raise InputError("a message must be a flat sequence of element numbers.")
    if values.size and not 0 <= int(values.min()) <= int(values.max()) < field.q:
        raise InputError(f"a message over {field} holds only the numbers 0 to {field.q - 1}.")
    symbols: Symbols = values.astype(symbol_type(field), copy=False)
    return symbols


def combine(field: Field, terms: Sequence[tuple[Element, Symbols]], length: int) -> Symbols:
    """The sum of coefficient * message."""
    total = np.zeros(length, symbol_type(field))
    scratch = total[:_PIECE].copy()
    for coefficient, message in terms:
        table = _multiples(coefficient)
        for start in range(0, length, _PIECE):
            piece = total[start : start + _PIECE]
            product = scratch[: len(piece)]
            table.take(message[start : start + _PIECE], out=product, mode="wrap")
            _add_into(field, piece, product)
    return total


def pivot_columns(field: Field, matrix: Symbols) -> Iterator[int]:
    """The columns of a matrix of element numbers that are independent of those before them."""
    exp, logs = _tables(field)
    rows, left = matrix.copy(), np.ones(len(matrix), bool)
    for column in range(rows.shape[1]):
        found = np.flatnonzero(left & (rows[:, column] != 0))
        if len(found):
            yield column
            pivot, others = found[0], found[1:]
            left[pivot] = False
            scaled = _multiples(-(field(int(rows[pivot, column])) ** -1))[rows[pivot, column:]]
            cleared = rows[others, column:]
            _add_into(field, cleared, exp[logs[cleared[:, :1]] + logs[scaled]])
            rows[others, column:] = cleared


def frobenius(field: Field, message: Symbols, k: int) -> Symbols:
    """Each symbol to the power p**k."""
    return _frobenius_table(field, k)[message] if k else message


def trace(field: Field, message: Symbols, s: int) -> Symbols:
    """Each symbol's trace to GF(s)."""
    return _trace_table(field, s)[message]


def subfield_numbers(field: Field, s: int) -> Symbols:
    """The numbers of the elements of GF(s), in increasing order."""
    return np.unique(_trace_table(field, s))


def _add_into(field: Field, total: Symbols, other: Symbols) -> None:
    p = field.characteristic
    if p == 2:
        total ^= other
        return
    a, b = total.astype(np.int32), other.astype(np.int32)
    total[:] = sum((a // p**i + b // p**i) % p * p**i for i in range(field.degree))


@lru_cache(maxsize=8)
def _tables(field: Field) -> tuple[Symbols, NDArray[np.intp]]:
    exp = np.array([int(x) for x in field._exp], symbol_type(field))
    return exp, np.array([x.log for x in field], np.intp)


def _multiples(coefficient: Element) -> Symbols:
    exp, logs = _tables(coefficient.field)
    return exp[logs + coefficient.log]


@lru_cache(maxsize=32)
def _frobenius_table(field: Field, k: int) -> Symbols:
    return np.array([int(x**field.characteristic**k) for x in field], symbol_type(field))


@lru_cache(maxsize=8)
def _trace_table(field: Field, s: int) -> Symbols:
    powers = [(field.one, _frobenius_table(field, k)) for k in field.trace_steps(s)]
    return combine(field, powers, field.q)
