"""The protocols or the settings in one module or loose file."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from pirspec.discovery.loading import guarded_import
from pirspec.errors import InputError
from pirspec.harness.origins import Declared, FromSource, InMemory, Module, Origin, whole_reach
from pirspec.model.blame import relative
from pirspec.model.protocol import Protocol
from pirspec.model.registered import Kind, globals_of, in_module
from pirspec.model.setting import SettingProgram

_HOW: dict[Kind, str] = {
    Protocol: 'Put @protocol("csi-i"), or another setting, above a function of (p, user, coins).',
    SettingProgram: "Put @setting above a function of (p, coins).",
}


class Found(NamedTuple):
    value: Any
    target: str | None
    origin: Callable[[], Origin]


def noun(kind: Kind) -> str:
    return "protocol" if kind is Protocol else "setting"


def is_file(target: str) -> bool:
    return target.lower().endswith(".py")


def split_target(target: str) -> tuple[str, str]:
    """A file, module or registered name, and the name after the colon, if there is one."""
    where, colon, name = target.rpartition(":")
    return (where, name) if colon and not is_file(target) else (target, "")


def in_memory(declared: Declared) -> Found:
    """An object as it is, under the name of a variable that holds it, if one does."""
    names, target = globals_of(declared), None
    module = sys.modules.get(names.get("__name__", ""))
    variables = [key for key, value in names.items() if value is declared]
    if variables and names.get("__file__"):
        is_importable = names.get("__package__") and module is not None and vars(module) is names
        target = (
            f"{names['__name__'] if is_importable else relative(names['__file__'])}:{variables[0]}"
        )
    return Found(declared, target, partial(InMemory, declared))


def in_source(where: str, name: str, kind: Kind, patience: float) -> list[Found]:
    """Those in a file or module that go by this name, or all if it is empty."""
    source = Module.of_file(Path(where)) if is_file(where) else Module.named(where, str(Path.cwd()))
    has_source = source.file or (where.strip(".") and source.sources.find(where))
    module = (
        guarded_import(partial(_run, source), where, patience)
        if has_source
        else _without_source(where)
    )
    return [
        Found(
            value,
            f"{where}:{key}",
            partial(FromSource, source, key) if has_source else partial(InMemory, value),
        )
        for key, value in _select(module, where, name, kind).items()
    ]


def _run(source: Module) -> ModuleType:
    """Also reads the helpers that are imported inside functions, so that the source is whole."""
    module = source.run()
    for kind in _HOW:
        for declared in in_module(module, kind).values():
            whole_reach(declared)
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


def _select(module: ModuleType, where: str, name: str, kind: Kind) -> dict[str, Any]:
    found = in_module(module, kind)
    if type(vars(module).get(name)) is kind:
        found = {name: vars(module)[name]}
    elif name and found:
        known = ", ".join(found)
        found = {key: value for key, value in found.items() if value.name == name}
        if not found:
            raise InputError(f"{where} has no {noun(kind)} {name!r}. It has: {known}.")
    if not found:
        raise InputError(f"{where} defines no {noun(kind)}. {_HOW[kind]}")
    return dict({id(value): (key, value) for key, value in found.items()}.values())
