"""Telling the author's code, which is read and copied, from libraries, which are only named."""

from __future__ import annotations

import sys
from collections.abc import Container
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from pirspec.model.blame import is_library, is_ours, within_packages

COPY = "@copy"
"""A key in the builtins of every copy of the author's code. No program can spell it."""

_IMMUTABLE_TYPE = 1 << 8


def is_authors_file(filename: str) -> bool:
    """Loose files, and installed packages that are written on pirspec."""
    if is_ours(filename):
        return False
    if inner := within_packages(filename):
        package = Path(filename.removesuffix(inner), Path(inner).parts[0])
        return _mentions_pirspec(package) or _mentions_pirspec(Path(filename))
    return not is_library(filename)


@cache
def _mentions_pirspec(path: Path) -> bool:
    try:
        files = path.glob("*.py") if path.is_dir() else [path] * (path.suffix == ".py")
        return any(b"pirspec" in file.read_bytes() for file in files)
    except OSError:
        return False


def package_of(module: object) -> str:
    return module.partition(".")[0] if type(module) is str else ""


def is_authors(value: Any, packages: Container[str] = ()) -> bool:
    """Whether a function, module or class is the author's. So is all that is in ``packages``."""
    if type(value) is FunctionType:
        filename = value.__code__.co_filename
        if COPY in _builtins_of(value.__globals__) and not is_ours(filename):
            return True
        return (
            is_authors_file(filename) or package_of(value.__globals__.get("__name__")) in packages
        )
    if issubclass(type(value), ModuleType):
        names = vars(value)
        package, filename = package_of(names.get("__name__")), names.get("__file__")
        if COPY in _builtins_of(names) or package in packages:
            return True
        if filename:
            return filename.endswith((".py", ".PY")) and is_authors_file(filename)
        return package not in sys.stdlib_module_names
    if value.__flags__ & _IMMUTABLE_TYPE:
        return False
    # A copy's classes are in no module that Python knows, so ask whether a library has this one.
    home = holder = sys.modules.get(value.__module__)
    for name in value.__qualname__.split("."):
        holder = getattr(holder, "__dict__", {}).get(name)
    return holder is not value or is_authors(home, packages)


def _builtins_of(names: dict[str, Any]) -> Container[str]:
    found = names.get("__builtins__")
    return found if type(found) is dict else ()
