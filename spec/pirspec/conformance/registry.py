"""Finding protocols: by entry point, by module, or in a loose file."""

from __future__ import annotations

import codecs
import difflib
import hashlib
import importlib
import io
import linecache
import os
import pkgutil
import sys
import traceback
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any

import attrs

from pirspec.engines.budget import Budget
from pirspec.engines.watchdog import watched
from pirspec.errors import InputError, PirspecError
from pirspec.model.blame import MISTAKES, explain, fault, is_ours, is_stdlib, relative
from pirspec.model.protocol import Protocol

GROUP = "pirspec.protocols"
Target = Protocol | str | Path


@attrs.frozen
class Entry:
    """A protocol, and a TARGET that finds it again, if there is one."""

    protocol: Protocol
    target: str | None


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
        loaded = _loading(load, "<entry point>")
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


class _AnyFile:
    """The files in which a module that is being loaded could be at fault."""

    def __contains__(self, filename: object) -> bool:
        return not (is_ours(str(filename)) or is_stdlib(str(filename)))


def _loading(load: Callable[[], Any], filename: str) -> Any:
    """Run a module's top level, and explain whatever goes wrong."""
    try:
        with watched(Budget.unlimited(), _AnyFile(), 25):
            return load()
    except SyntaxError as error:
        site = error.filename or filename, error.lineno or 1
        raise fault(site, f"syntax error: {error.msg}. Mend the file.") from None
    except MISTAKES as error:
        files = (frame.f_code.co_filename for frame, _ in traceback.walk_tb(error.__traceback__))
        home = next((file for file in files if file in _AnyFile()), filename)
        raise explain(error, (home, 1), "Mend the file, so that it can be imported.") from None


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
    if where.endswith(".py"):
        module = _load_file(Path(where))
    elif name:
        module = _load_module(where)
    else:
        return [_by_name(where)]
    return _select(module, where, name)


def split_target(target: str) -> tuple[str, str]:
    """A file, module or registered name, and the name after the colon, if there is one."""
    where, colon, name = target.rpartition(":")
    return (where, name) if colon and not target.endswith(".py") else (target, "")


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
    unique = {id(value): Entry(value, f"{where}:{key}") for key, value in found.items()}
    return list(unique.values())


def _load_module(name: str) -> ModuleType:
    def load() -> ModuleType | None:
        try:
            return importlib.import_module(name)
        except ModuleNotFoundError as error:
            if f"{name}.".startswith(f"{error.name}."):
                return None
            raise

    _make_importable(Path.cwd())
    module: ModuleType | None = _loading(load, name) if name.strip(".") else None
    if module is None:
        raise InputError(f"there is no module {name!r}. Install it, or name a file.py.")
    return module


def _make_importable(folder: Path) -> None:
    """Last on the path, so that a user's random.py shadows nothing."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def _load_file(path: Path) -> ModuleType:
    """Always from the source as it is now: a cached copy could hide a mend."""
    try:
        source = path.read_bytes()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"cannot read {path}: {cause}. Check the path.") from None
    filename = str(path.resolve())
    module = ModuleType(f"pirspec_file_{hashlib.sha256(os.fsencode(filename)).hexdigest()[:12]}")
    module.__file__ = filename
    sys.modules[module.__name__] = module
    _make_importable(Path(filename).parent)
    text = _decode(source, path)
    linecache.cache[filename] = (len(text), None, io.StringIO(text).readlines(), filename)
    _loading(
        lambda: exec(compile(text, filename, "exec", dont_inherit=True), vars(module)), filename
    )
    return module


def _decode(source: bytes, path: Path) -> str:
    try:
        if source.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return io.StringIO(source.decode("utf-16"), newline=None).read()
        return decode_source(source)
    except (SyntaxError, UnicodeError, LookupError):
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None


def _target_of(protocol: Protocol) -> str | None:
    module = sys.modules.get(getattr(protocol.function, "__module__", ""))
    names = [key for key, value in getattr(module, "__dict__", {}).items() if value is protocol]
    filename = getattr(module, "__file__", None)
    if module is None or not names or not filename:
        return None
    return f"{module.__name__ if module.__package__ else relative(filename)}:{names[0]}"
