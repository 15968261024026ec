"""A timeout, as callers give it."""

from numbers import Real
from typing import Any

from pirspec.algebra.integers import plain, shown
from pirspec.errors import InputError

_FOR_EVER = 1e9


def seconds(timeout: Any) -> float:
    """A positive number of any type, NumPy's included, as a float."""
    number: Any = timeout.item() if getattr(timeout, "shape", None) == () else plain(timeout)
    real = isinstance(number, Real) and not isinstance(number, bool)
    if not (real and number > 0):
        raise InputError(f"the timeout must be a positive number of seconds, not {shown(timeout)}.")
    return float(min(number, _FOR_EVER))
