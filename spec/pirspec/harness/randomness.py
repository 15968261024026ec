"""Recognising randomness from elsewhere than the coins, so that the error can name it.

No proof rests on this list. Whatever is not understood makes code open.
"""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Collection, Iterator
from types import FrameType, ModuleType
from typing import Any

from pirspec.errors import ProtocolError
from pirspec.harness.reachable import Reachable, dotted
from pirspec.model.blame import Site, fault, is_debugger

Heard = list[tuple[str, Site]]

_DEAF: contextlib.nullcontext[Heard] = contextlib.nullcontext([])
_SOURCES = {
    "secrets": "secrets",
    "random.SystemRandom": "secrets, or random.SystemRandom,",
    "random": "random",
    "Random": "random",
    "posix.urandom": "os.urandom",
    "nt.urandom": "os.urandom",
    "posix.getrandom": "os.getrandom",
    "uuid.uuid4": "uuid.uuid4",
    "numpy.random": "NumPy's random generator",
    "pirspec.model.coins.Coins.system": "Coins.system",
    "pirspec.model.coins.Coins.seeded": "Coins.seeded",
}


def _source(name: str) -> str | None:
    return next((x for key, x in _SOURCES.items() if f"{name}.".startswith(f"{key}.")), None)


def source_in(value: Any) -> str | None:
    """The source of randomness that this function, method or generator belongs to, if any."""
    kind = type(value)
    if kind.__module__ == "builtins" or kind.__name__ == "cython_function_or_method":
        if not callable(value):
            return None
        owner = getattr(value, "__self__", None)
        is_method = owner is not None and not isinstance(owner, ModuleType | type)
        return source_in(owner) if is_method else _source(dotted(value))
    return _source(dotted(value if issubclass(kind, type) else kind))


def first_use(found: Reachable) -> tuple[str, Site] | None:
    """A source of randomness within reach, which the code may or may not use."""
    names = [(use.name, use.site) for use in found.library]
    names += [(dotted(type(use.value)), use.site) for use in found.opaque]
    names += [(f"{name}.random", site) for name, site in names if "random" in found.names]
    uses = ((_source(name), site) for name, site in names)
    return next(((name, site) for name, site in uses if name), None)


def error(name: str, site: Site) -> ProtocolError:
    return fault(
        site,
        f"this uses {name} in place of coins. The checker can only follow randomness that comes "
        "from the coins argument, seeded or not: use coins.bernoulli, coins.choice, "
        "coins.shuffled, coins.subset, coins.element or coins.nonzero.",
    )


def listening(files: Collection[str]) -> contextlib.AbstractContextManager[Heard]:
    """Notes randomness that a library draws on behalf of the code in these files, if any."""
    return _listening(files) if files else _DEAF


@contextlib.contextmanager
def _listening(files: Collection[str]) -> Iterator[Heard]:
    heard: Heard = []

    def listen(frame: FrameType, event: str, callee: Any) -> None:
        name = (
            source_in(callee)
            if event == "c_call"
            else _source(str(frame.f_globals.get("__name__")))
        )
        caller: FrameType | None = frame
        while name and caller is not None and not _is_beside_the_point(caller):
            if caller.f_code.co_filename in files:
                heard.append((name, (caller.f_code.co_filename, caller.f_lineno)))
                return
            caller = caller.f_back

    previous = sys.getprofile()
    # A profiler written in C could not be put back, so it is left in place.
    usable = previous is None or callable(previous)
    if usable:
        sys.setprofile(listen)
    try:
        yield heard
    finally:
        if usable:
            sys.setprofile(previous)


def _is_beside_the_point(frame: FrameType) -> bool:
    """The checker's own coins, an import and a debugger may all draw without harm."""
    name = str(frame.f_globals.get("__name__"))
    return name.startswith(("pirspec.", "importlib.")) or is_debugger(frame)
