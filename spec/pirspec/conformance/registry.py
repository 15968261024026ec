"""Finding protocols: by entry point, by module, or in a loose file."""

from __future__ import annotations

import difflib
import importlib
import pkgutil
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import attrs

from pirspec.conformance import loading
from pirspec.conformance.loading import guarded_import, load_file, load_module
from pirspec.errors import InputError, PirspecError
from pirspec.model.blame import relative
from pirspec.model.protocol import Protocol

GROUP = "pirspec.protocols"
Target = Protocol | str | Path


@attrs.frozen
class Entry:
    """A protocol, and a TARGET that finds it again, if there is one."""

    protocol: Protocol
    target: str | None
    file: str | None = None
    """The loose file that it was loaded from."""

    def activate(self) -> None:
        """Call before running the protocol, if other files may have been loaded since."""
        if self.file is not None:
            loading.activate(self.file)


def registered() -> tuple[list[Entry], list[str]]:
    """The protocols of all installed packages by name, and what went wrong with the rest."""
    from importlib.metadata import entry_points

    found: dict[str, Protocol] = {}
    problems: list[str] = []
    # Our own distribution goes first, so that no other package takes a name from it.
    for point in sorted(
        entry_points(group=GROUP), key=lambda e: (getattr(e.dist, "name", "") != "pirspec", e.value)
    ):
        label = f"entry point {point.name} = {point.value}"
        for protocol in _scan(label, point.load, problems):
            if found.setdefault(protocol.name, protocol) is not protocol:
                problems.append(f"{label}: the name {protocol.name!r} is taken. Rename it.")
    return [Entry(found[name], name) for name in sorted(found)], problems


def _scan(label: str, load: Callable[[], Any], problems: list[str]) -> Iterator[Protocol]:
    try:
        loaded = guarded_import(load, "<entry point>")
    except PirspecError as error:
        problems.append(f"{label} is broken: {error}")
        return
    if isinstance(loaded, Protocol):
        yield loaded
    elif not isinstance(loaded, ModuleType):
        problems.append(f"{label} names neither a module nor a protocol.")
    else:
        yield from _protocols_in(loaded).values()
        for child in pkgutil.iter_modules(getattr(loaded, "__path__", []), f"{loaded.__name__}."):
            if not child.name.endswith(".__main__"):
                yield from _scan(child.name, partial(importlib.import_module, child.name), problems)


def _protocols_in(module: ModuleType) -> dict[str, Protocol]:
    """By variable name. Protocols imported from elsewhere count only if there are no others."""
    every = {key: value for key, value in vars(module).items() if type(value) is Protocol}
    own = {key: value for key, value in every.items() if not _imported(value, module)}
    return own or every


def _imported(protocol: Protocol, module: ModuleType) -> bool:
    home = sys.modules.get(getattr(protocol.function, "__module__", ""), module)
    return home is not module and any(value is protocol for value in vars(home).values())


def resolve(target: Target) -> list[Entry]:
    """The protocols that a name, ``module:name``, ``file.py:name`` or ``file.py`` stands for."""
    if isinstance(target, Protocol):
        return [Entry(target, _target_of(target))]
    if not isinstance(target, str | Path):
        raise InputError(f'{target!r} is no protocol. Decorate it, as in @protocol("csi-i").')
    where, name = split_target(str(target))
    if is_file(where):
        module = load_file(Path(where))
    elif name:
        module = load_module(where)
    else:
        return [_by_name(where)]
    return _select(module, where, name)


def is_file(target: str) -> bool:
    return target.lower().endswith(".py")


def split_target(target: str) -> tuple[str, str]:
    """A file, module or registered name, and the name after the colon, if there is one."""
    where, colon, name = target.rpartition(":")
    return (where, name) if colon and not is_file(target) else (target, "")


def _by_name(name: str) -> Entry:
    entries, problems = registered()
    for entry in entries:
        if name in (entry.target, str(entry.target).replace("-", "_")):
            return entry
    close = difflib.get_close_matches(name.lower(), [entry.protocol.name for entry in entries], 1)
    hint = f"Did you mean {close[0]}?" if close else "Run 'pirspec list', or name a file.py."
    raise InputError("\n".join([f"no protocol is registered as {name!r}. {hint}", *problems]))


def _select(module: ModuleType, where: str, name: str) -> list[Entry]:
    found = _protocols_in(module)
    if type(vars(module).get(name)) is Protocol:
        found = {name: vars(module)[name]}
    elif name and found:
        known = ", ".join(found)
        found = {key: value for key, value in found.items() if value.name == name}
        if not found:
            raise InputError(f"{where} has no protocol {name!r}. It has: {known}.")
    if not found:
        raise InputError(
            f'{where} defines no protocol. Put @protocol("csi-i"), or another setting, above a '
            "function of (p, user, coins)."
        )
    file = module.__file__ if is_file(where) else None
    unique = {id(value): Entry(value, f"{where}:{key}", file) for key, value in found.items()}
    return list(unique.values())


def _target_of(protocol: Protocol) -> str | None:
    module = sys.modules.get(getattr(protocol.function, "__module__", ""))
    names = [key for key, value in getattr(module, "__dict__", {}).items() if value is protocol]
    filename = getattr(module, "__file__", None)
    if module is None or not names or not filename:
        return None
    return f"{module.__name__ if module.__package__ else relative(filename)}:{names[0]}"
