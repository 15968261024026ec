"""``functools.cache`` as a copy of the author's code gets it: the same, but it notices misuse.

A cache is invisible if each hit returns what a new call would. That fails only if a result is
changed after it was stored, or if equal arguments are not alike, as 1 and True are not. Such a
cache is state like any other.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable
from typing import Any

from pirspec.harness.state import Snapshot, spelling
from pirspec.harness.values import INERT, WATCH, is_constant
from pirspec.model.coins import Coins

Function = Callable[..., Any]


Call = tuple[tuple[Any, ...], tuple[tuple[str, Any], ...]]
"""The arguments and the keyword arguments."""


class Watch:
    """What has become of one cache's results."""

    def __init__(self) -> None:
        self.known: dict[Call, Any] = {}
        """Results that the cache held when the code was copied."""
        self.handed_out: dict[int, tuple[Any, Snapshot]] = {}
        """Each changeable result that was returned since the last look."""
        self.changed: dict[int, Any] = {}
        """Results that were changed. From then on they are watched like any global."""
        self.misused = False

    def look(self) -> bool:
        """Whether the cache has acted as state since the last look."""
        misused, self.misused = self.misused, False
        while self.handed_out:
            key, (result, snapshot) = self.handed_out.popitem()
            if key not in self.changed and snapshot.change():
                self.changed[key], misused = result, True
        return misused


def _watched(function: Function, maxsize: int | None, typed: bool) -> Function:
    watch = Watch()

    def spelt(value: Any) -> Any:
        if type(value) is tuple:
            return tuple(map(spelt, value))
        if type(value) in INERT:
            return type(value)
        if isinstance(value, Coins):  # a hit would skip the draws
            watch.misused = True
            return None
        return spelling(value)

    @functools.lru_cache(maxsize, typed)
    def compute(*arguments: Any, **options: Any) -> tuple[Any, Hashable, Snapshot | None]:
        key, call = spelt((*arguments, *options.values())), (arguments, tuple(options.items()))
        is_known = watch.known and call in watch.known
        result = watch.known[call] if is_known else function(*arguments, **options)
        return result, key, None if is_constant(result) else Snapshot.of(result)

    def cached(*arguments: Any, **options: Any) -> Any:
        result, key, snapshot = compute(*arguments, **options)
        if key != spelt((*arguments, *options.values())):
            watch.misused = True
        if snapshot:
            watch.handed_out[id(result)] = result, snapshot
        return result

    functools.update_wrapper(cached, function)
    for name in ("cache_info", "cache_clear", "cache_parameters"):
        setattr(cached, name, getattr(compute, name))
    setattr(cached, WATCH, watch)
    return cached


def lru_cache(maxsize: Any = 128, typed: bool = False) -> Function:
    if callable(maxsize):
        return _watched(maxsize, 128, typed)
    return lambda function: _watched(function, maxsize, typed)


def cache(function: Function, /) -> Function:
    return _watched(function, None, False)
