"""Integers as callers give them, and as text of any length.

Python refuses to convert between an integer and decimal text beyond a limit, 4,300 digits by
default. That limit belongs to the whole process, so it is left alone, and FLINT converts the long
numbers. It does so in nearly linear time, which makes it safe for text that comes from others.
"""

import json
import operator
from typing import Any

_SHORT_DIGITS = 600
"""Python's limit cannot be set below 640."""
_SHORT = 10**_SHORT_DIGITS


def plain(value: Any) -> Any:
    """An integer of another type, such as NumPy's, as an ``int``.

    Anything else, a bool included, comes back as it is, for the caller to refuse in its own words.
    """
    if type(value) is int or isinstance(value, bool):
        return value
    try:
        return int(operator.index(value))
    except TypeError:
        return value


def to_digits(number: int) -> str:
    """``str(number)``, at any length."""
    if abs(number) < _SHORT:
        return str(number)
    from flint import fmpz

    return str(fmpz(number))


def from_digits(digits: str) -> int:
    """``int(digits)``, at any length, for text that is known to be a sign and digits."""
    if len(digits) <= _SHORT_DIGITS:
        return int(digits)
    from flint import fmpz

    return int(fmpz(digits))


def shown(value: object) -> str:
    """``repr(value)`` for a message, with a long integer cut short.

    >>> shown(12), shown(10**5000 + 7)
    ('12', '1000000000...0000000007 (5,001 digits)')
    """
    if type(value) is int and abs(value) >= 10**60:
        digits = to_digits(abs(value))
        return f"{'-' * (value < 0)}{digits[:10]}...{digits[-10:]} ({len(digits):,} digits)"
    try:
        return repr(value)
    except ValueError:
        return f"<a {type(value).__name__} with too many digits to show>"


def to_json(value: Any, *, compact: bool = False, ensure_ascii: bool = True) -> str:
    """``json.dumps`` for lists, dicts and JSON's own values, with integers of any length."""
    comma, colon = separators = (",", ":") if compact else (", ", ": ")

    def written(part: Any) -> str:
        if type(part) is list:
            return f"[{comma.join(map(written, part))}]"
        if type(part) is dict:
            return f"{{{comma.join(written(k) + colon + written(v) for k, v in part.items())}}}"
        return to_digits(part) if type(part) is int else json.dumps(part, ensure_ascii=ensure_ascii)

    try:
        return json.dumps(value, separators=separators, ensure_ascii=ensure_ascii)
    except ValueError:
        return written(value)


def from_json(text: str, **options: Any) -> Any:
    """``json.loads``, with integers of any length."""
    try:
        return json.loads(text, **options)
    except ValueError:
        return json.loads(text, parse_int=from_digits, **options)
