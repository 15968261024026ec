"""Cutting a message into L equal parts. Zeros fill the end, if L does not divide its length."""

from collections.abc import Sequence

import numpy as np

from pirspec.algebra.vectors import Symbols


def part_length(length: int, L: int) -> int:
    return -(-length // L)


def part(message: Symbols, k: int, L: int) -> Symbols:
    """Part k. Only one that needs zeros is a copy.

    >>> [part(np.arange(1, 6), k, 4).tolist() for k in range(4)]
    [[1, 2], [3, 4], [5, 0], [0, 0]]
    """
    each = part_length(len(message), L)
    piece = message[k * each : (k + 1) * each]
    if len(piece) == each:
        return piece
    return np.concatenate([piece, np.zeros(each - len(piece), message.dtype)])


def cut(messages: Sequence[Symbols], L: int) -> list[Symbols]:
    """All the parts of the first message, then those of the second, and so on."""
    return [part(message, k, L) for message in messages for k in range(L)]


def joined(parts: Sequence[Symbols], L: int, length: int) -> list[Symbols]:
    """The messages that :func:`cut` was given."""
    if L == 1:
        return list(parts)
    return [np.concatenate(parts[k : k + L])[:length] for k in range(0, len(parts), L)]
