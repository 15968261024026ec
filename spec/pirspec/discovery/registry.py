"""Finding protocols and settings: by registered name, by module, or in a loose file."""

from __future__ import annotations

import difflib
from functools import partial
from pathlib import Path

from pirspec.discovery.entries import Entry, Judged
from pirspec.discovery.loading import guarded_import
from pirspec.discovery.modules import Found, in_memory, in_source, is_file, split_target
from pirspec.errors import InputError
from pirspec.harness.origins import Declared, FromSource, InMemory, Module, Origin
from pirspec.model.protocol import Protocol
from pirspec.model.registered import Kind, installed
from pirspec.model.setting import AnySetting, SettingProgram, program_of

__all__ = ["Entry", "Judged", "Target", "registered", "resolve", "resolve_setting"]

Target = Protocol | str | Path


def registered() -> tuple[list[Entry], list[str]]:
    """The protocols of all installed packages by name, and what went wrong with the rest."""
    found, problems = _registered(Protocol)
    return [Entry(value, value.name, origin) for value, _, origin in found], problems


def _registered(kind: Kind) -> tuple[list[Found], list[str]]:
    found, problems = installed(partial(guarded_import, filename="<entry point>"), kind)
    return [
        Found(x.value, f"{x.module}:{x.variable}", partial(_installed, *x)) for x in found.values()
    ], problems


def _installed(declared: Declared, module: str, variable: str) -> Origin:
    """From its source, if it has one and is a variable there."""
    source = Module.named(module)
    has_source = source.sources.find(module) is not None and variable.isidentifier()
    return FromSource(source, variable) if has_source else InMemory(declared)


def resolve(target: Target, patience: float = 0.0) -> list[Entry]:
    """The protocols that a name, ``module:name``, ``file.py:name`` or ``file.py`` stands for."""
    if isinstance(target, Protocol):
        return [Entry(*in_memory(target))]
    if not isinstance(target, str | Path):
        raise InputError(f'{target!r} is no protocol. Decorate it, as in @protocol("csi-i").')
    where, name = split_target(str(target))
    if name or is_file(where):
        return [Entry(*found) for found in in_source(where, name, Protocol, patience)]
    entries, problems = registered()
    for entry in entries:
        if where in (entry.target, str(entry.target).replace("-", "_")):
            return [entry]
    close = difflib.get_close_matches(where.lower(), [entry.protocol.name for entry in entries], 1)
    hint = f"Did you mean {close[0]}?" if close else "Run 'pirspec list', or name a file.py."
    raise InputError("\n".join([f"no protocol is registered as {where!r}. {hint}", *problems]))


def resolve_setting(chosen: AnySetting | Path | Judged, patience: float = 0.0) -> Judged:
    """The setting that an object, a name, ``module:name``, ``file.py:name`` or ``file.py`` is."""
    if isinstance(chosen, Judged):
        return chosen
    where, name = split_target(str(chosen))
    if not isinstance(chosen, str | Path):
        found = in_memory(program_of(chosen))
    elif name or is_file(where):
        found, *others = in_source(where, name, SettingProgram, patience)
        if others:
            raise InputError(f"{where} holds several settings. Name one, as in {found.target}.")
    else:
        try:
            found = in_memory(program_of(where))
        except InputError:
            named = (x for x in _registered(SettingProgram)[0] if x.value.name == where)
            if (package := next(named, None)) is None:
                raise
            found = package
    return Judged(found.value, found.value.name) if found.value.is_bundled else Judged(*found)
