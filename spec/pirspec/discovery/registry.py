"""Finding protocols: by entry point, by module, or in a loose file."""

from __future__ import annotations

import difflib
import importlib
import pkgutil
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import attrs

from pirspec.discovery.loading import guarded_import
from pirspec.errors import InputError, PirspecError
from pirspec.harness.origins import FromSource, InMemory, Module, Origin, whole_reach
from pirspec.harness.parties import Parties
from pirspec.model.blame import defined_at, relative
from pirspec.model.protocol import Protocol

GROUP = "pirspec.protocols"
Target = Protocol | str | Path


@attrs.frozen
class Entry:
    """A protocol, and a TARGET that finds it again, if there is one."""

    protocol: Protocol
    target: str | None
    origin: Callable[[], Origin] = attrs.field(eq=False)
    """Where to get copies of it. Nothing is read until this is called."""

    def parties(self, patience: float = 0.0) -> Parties:
        """New copies of the protocol, which no other protocol or check has touched."""
        filename = defined_at(self.protocol.function)[0]
        return guarded_import(lambda: Parties(self.origin()), filename, patience)


def _installed(protocol: Protocol, module: str, variable: str) -> Origin:
    """From its source, if it has one and is a variable there."""
    source = Module.named(module)
    has_source = source.sources.find(module) is not None and variable.isidentifier()
    return FromSource(source, variable) if has_source else InMemory(protocol)


def registered() -> tuple[list[Entry], list[str]]:
    """The protocols of all installed packages by name, and what went wrong with the rest."""
    from importlib.metadata import entry_points

    found: dict[str, Entry] = {}
    problems: list[str] = []
    # Our own distribution goes first, so that no other package takes a name from it.
    for point in sorted(
        entry_points(group=GROUP), key=lambda e: (getattr(e.dist, "name", "") != "pirspec", e.value)
    ):
        label = f"entry point {point.name} = {point.value}"
        for entry in _scan(label, point.load, (point.module, point.attr or ""), problems):
            name = entry.protocol.name
            if found.setdefault(name, entry).protocol is not entry.protocol:
                problems.append(f"{label}: the name {name!r} is taken. Rename it.")
    return [found[name] for name in sorted(found)], problems


def _scan(
    label: str, load: Callable[[], Any], where: tuple[str, str], problems: list[str]
) -> Iterator[Entry]:
    """``where`` is the module and the variable that ``load`` gives."""
    try:
        loaded = guarded_import(load, "<entry point>")
    except PirspecError as error:
        problems.append(f"{label} is broken: {error}")
        return
    if isinstance(loaded, Protocol):
        yield Entry(loaded, loaded.name, partial(_installed, loaded, *where))
    elif not isinstance(loaded, ModuleType):
        problems.append(f"{label} names neither a module nor a protocol.")
    else:
        for variable, found in _protocols_in(loaded).items():
            yield Entry(found, found.name, partial(_installed, found, loaded.__name__, variable))
        for child in pkgutil.iter_modules(getattr(loaded, "__path__", []), f"{loaded.__name__}."):
            if not child.name.endswith(".__main__"):
                load_child = partial(importlib.import_module, child.name)
                yield from _scan(child.name, load_child, (child.name, ""), problems)


def _protocols_in(module: ModuleType) -> dict[str, Protocol]:
    """By variable name. Protocols imported from elsewhere count only if there are no others."""
    every = {key: value for key, value in vars(module).items() if type(value) is Protocol}
    own = {key: value for key, value in every.items() if not _imported(value, module)}
    return own or every


def _imported(protocol: Protocol, module: ModuleType) -> bool:
    home = protocol.function.__globals__ if type(protocol.function) is FunctionType else {}
    return home is not vars(module) and any(value is protocol for value in home.values())


def resolve(target: Target, patience: float = 0.0) -> list[Entry]:
    """The protocols that a name, ``module:name``, ``file.py:name`` or ``file.py`` stands for."""
    if isinstance(target, Protocol):
        return [Entry(target, _target_of(target), partial(InMemory, target))]
    if not isinstance(target, str | Path):
        raise InputError(f'{target!r} is no protocol. Decorate it, as in @protocol("csi-i").')
    where, name = split_target(str(target))
    if not (name or is_file(where)):
        return [_by_name(where)]
    source = Module.of_file(Path(where)) if is_file(where) else Module.named(where, str(Path.cwd()))
    if source.file or (where.strip(".") and source.sources.find(where)):
        module = guarded_import(partial(_run, source), where, patience)
        selected = _select(module, where, name).items()
        return [
            Entry(value, f"{where}:{key}", partial(FromSource, source, key))
            for key, value in selected
        ]
    module = _without_source(where)
    selected = _select(module, where, name).items()
    return [Entry(value, f"{where}:{key}", partial(InMemory, value)) for key, value in selected]


def _run(source: Module) -> ModuleType:
    """Also reads the helpers that are imported inside functions, so that the source is whole."""
    module = source.run()
    for protocol in _protocols_in(module).values():
        whole_reach(protocol)
    return module


def _without_source(name: str) -> ModuleType:
    """A module that is compiled, in an archive, or made in memory, as ``__main__`` is."""

    def load() -> ModuleType | None:
        try:
            return importlib.import_module(name)
        except ModuleNotFoundError as error:
            if f"{name}.".startswith(f"{error.name}."):
                return None
            raise

    module = guarded_import(load, name) if name.strip(".") else None
    if module is None:
        raise InputError(f"there is no module {name!r}. Install it, or name a file.py.")
    return module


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


def _select(module: ModuleType, where: str, name: str) -> dict[str, Protocol]:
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
    return dict({id(value): (key, value) for key, value in found.items()}.values())


def _target_of(protocol: Protocol) -> str | None:
    names = protocol.function.__globals__ if type(protocol.function) is FunctionType else {}
    module = sys.modules.get(names.get("__name__", ""))
    variables = [key for key, value in names.items() if value is protocol]
    if not variables or not names.get("__file__"):
        return None
    is_importable = names.get("__package__") and module is not None and vars(module) is names
    return f"{names['__name__'] if is_importable else relative(names['__file__'])}:{variables[0]}"
