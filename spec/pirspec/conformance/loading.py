"""Importing users' modules and loose files, with every failure explained."""

from __future__ import annotations

import codecs
import hashlib
import importlib
import io
import linecache
import os
import sys
import traceback
from collections.abc import Callable
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any

from pirspec.engines.budget import Budget
from pirspec.engines.reach import reach
from pirspec.engines.watchdog import watched
from pirspec.errors import InputError
from pirspec.model.blame import MISTAKES, explain, fault, is_ours, is_stdlib
from pirspec.model.protocol import Protocol

_folders: list[str] = []
"""Those that were put on the path for loose files."""
_helpers: dict[str, dict[str, ModuleType]] = {}
"""For each loose file, the modules that it imports from its own folder."""


class _AnyFile:
    """The files in which a module that is being loaded could be at fault."""

    def __contains__(self, filename: object) -> bool:
        return not (is_ours(str(filename)) or is_stdlib(str(filename)))


def guarded_import(load: Callable[[], Any], filename: str) -> Any:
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


def load_module(name: str) -> ModuleType:
    def load() -> ModuleType | None:
        try:
            return importlib.import_module(name)
        except ModuleNotFoundError as error:
            if f"{name}.".startswith(f"{error.name}."):
                return None
            raise

    _make_importable(Path.cwd())
    module: ModuleType | None = guarded_import(load, name) if name.strip(".") else None
    if module is None:
        raise InputError(f"there is no module {name!r}. Install it, or name a file.py.")
    return module


def _make_importable(folder: Path) -> None:
    """After the libraries, which it must not shadow, and before earlier folders."""
    if str(folder) in _folders or str(folder) not in sys.path:
        _folders[:] = dict.fromkeys([str(folder), *_folders])
        sys.path[:] = [entry for entry in sys.path if entry not in _folders] + _folders


def load_file(path: Path) -> ModuleType:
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
    text = _decode(source, path)
    linecache.cache[filename] = (len(text), None, io.StringIO(text).readlines(), filename)
    # Its helpers are read afresh too. They may have changed, or belong to another folder.
    activate(filename, afresh=True)
    known = set(sys.modules)

    def run() -> None:
        exec(compile(text, filename, "exec", dont_inherit=True), vars(module))
        reach(*(x for x in vars(module).values() if type(x) is Protocol))  # imports in functions

    try:
        guarded_import(run, filename)
    finally:
        new = (
            name for name in sys.modules.keys() - known if _comes_from(Path(filename).parent, name)
        )
        _helpers[filename] = {name: sys.modules[name] for name in new}
    return module


def activate(filename: str, *, afresh: bool = False) -> None:
    """Make imports find this loose file's helpers, and no other file's."""
    for helpers in _helpers.values():
        for name, module in helpers.items():
            if sys.modules.get(name) is module:
                del sys.modules[name]
    sys.modules.update({} if afresh else _helpers.get(filename, {}))
    _make_importable(Path(filename).parent)
    importlib.invalidate_caches()


def _comes_from(folder: Path, name: str) -> bool:
    file = getattr(sys.modules[name], "__dict__", {}).get("__file__") or ""
    top = folder / name.partition(".")[0]
    return Path(file).is_relative_to(top) or Path(file) == top.with_suffix(".py")


def _decode(source: bytes, path: Path) -> str:
    try:
        if source.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return io.StringIO(source.decode("utf-16"), newline=None).read()
        return decode_source(source)
    except (SyntaxError, UnicodeError, LookupError):
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
