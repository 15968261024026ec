"""The protocols and settings that installed packages register, and finding one by its name."""

import difflib
import importlib
import pkgutil
from collections.abc import Callable, Iterator
from functools import partial
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

from pirspec.errors import InputError, PirspecError
from pirspec.model.blame import guarded
from pirspec.model.protocol import Protocol
from pirspec.model.setting import SettingProgram

GROUP = "pirspec.protocols"
Kind = type[Protocol] | type[SettingProgram]
Load = Callable[[], Any]


class Registered(NamedTuple):
    value: Any
    module: str
    variable: str


def as_protocol(given: Protocol | str) -> Protocol:
    """The protocol itself, or the registered one of that name."""
    if isinstance(given, Protocol):
        return given
    if not isinstance(given, str):
        raise InputError(f'{given!r} is no protocol. Decorate it, as in @protocol("csi-i").')
    found, problems = installed()
    for name, entry in found.items():
        if given in (name, name.replace("-", "_")):
            protocol: Protocol = entry.value
            return protocol
    close = difflib.get_close_matches(given.lower(), found, 1)
    hint = f"Did you mean {close[0]}?" if close else "Run 'pirspec list', or pass the protocol."
    raise InputError("\n".join([f"no protocol is registered as {given!r}. {hint}", *problems]))


def installed(
    run: Callable[[Load], Any] = guarded, kind: Kind = Protocol
) -> tuple[dict[str, Registered], list[str]]:
    """The protocols, or the settings, by name, and what went wrong with the rest.

    ``run`` calls a function that imports, and turns whatever goes wrong into a PirspecError.
    """
    from importlib.metadata import entry_points

    found: dict[str, Registered] = {}
    problems: list[str] = []

    def scan(label: str, load: Load, module: str, variable: str = "") -> Iterator[Registered]:
        try:
            loaded = run(load)
        except PirspecError as error:
            problems.append(f"{label} is broken: {error}")
            return
        if isinstance(loaded, Protocol | SettingProgram):
            yield from [Registered(loaded, module, variable)] * isinstance(loaded, kind)
        elif not isinstance(loaded, ModuleType):
            problems.append(f"{label} names neither a module, nor a protocol or a setting.")
        else:
            for key, value in in_module(loaded, kind).items():
                yield Registered(value, loaded.__name__, key)
            folders = getattr(loaded, "__path__", [])
            for _, child, _ in pkgutil.iter_modules(folders, f"{loaded.__name__}."):
                if not child.endswith(".__main__"):
                    yield from scan(child, partial(importlib.import_module, child), child)

    # Our own distribution goes first, so that no other package takes a name from it.
    for point in sorted(
        entry_points(group=GROUP), key=lambda e: (getattr(e.dist, "name", "") != "pirspec", e.value)
    ):
        label = f"entry point {point.name} = {point.value}"
        for entry in scan(label, point.load, point.module, point.attr or ""):
            name = entry.value.name
            if found.setdefault(name, entry).value is not entry.value:
                problems.append(f"{label}: the name {name!r} is taken. Rename it.")
    return dict(sorted(found.items())), problems


def in_module(module: ModuleType, kind: Kind) -> dict[str, Any]:
    """By variable name. Those imported from elsewhere count only if there are no others."""
    every = {key: value for key, value in vars(module).items() if type(value) is kind}
    own = {key: value for key, value in every.items() if not _imported(value, module)}
    return own or every


def globals_of(declared: Protocol | SettingProgram) -> dict[str, Any]:
    return declared.function.__globals__ if type(declared.function) is FunctionType else {}


def _imported(declared: Protocol | SettingProgram, module: ModuleType) -> bool:
    home = globals_of(declared)
    return home is not vars(module) and any(value is declared for value in home.values())
