"""Finding and reading the author's modules, once, as ``python FILE`` would find them."""

from __future__ import annotations

import codecs
import contextlib
import importlib
import io
import os
import sys
from collections.abc import Iterator
from importlib.machinery import BuiltinImporter, FrozenImporter, ModuleSpec, PathFinder
from importlib.util import decode_source
from itertools import takewhile
from pathlib import Path

import attrs

from pirspec.errors import InputError
from pirspec.harness.ownership import is_authors_file


@attrs.frozen
class Source:
    """One module. A folder that is a package without an ``__init__.py`` has no file."""

    filename: str | None
    text: str = ""
    folders: tuple[str, ...] | None = None
    """Where its submodules are, if it is a package."""


@attrs.define
class Sources:
    """The author's modules by name. Every copy, in any process, is made from these same texts."""

    first: list[str] = attrs.Factory(list)
    """Folders that are searched before Python's own path."""
    last: list[str] = attrs.Factory(list)
    packages: set[str] = attrs.Factory(set)
    """Packages that are the author's even if they are installed."""
    found: dict[str, Source | None] = attrs.Factory(dict)
    """None for a name that is left to Python's own import."""
    _usual: list[str] | None = None
    """While a module runs: ``sys.path`` as it was before."""

    def __attrs_post_init__(self) -> None:
        importlib.invalidate_caches()

    def find(self, name: str) -> Source | None:
        if name not in self.found and (spec := self._search(name)):
            self.found[name] = _source(spec) if self._is_authors(name, spec) else None
        return self.found.get(name)

    def _search(self, name: str) -> ModuleSpec | None:
        parent, _, child = name.rpartition(".")
        if parent:
            package = self.find(parent)
            return PathFinder.find_spec(child, package.folders or []) if package else None
        if name in ("pirspec", "__main__"):
            return ModuleSpec(name, None)
        spec = BuiltinImporter.find_spec(name) or FrozenImporter.find_spec(name)
        if spec is None:
            spec = PathFinder.find_spec(
                name, [*self._inserted(), *self.first, *sys.path, *self.last]
            )
            if spec is None or not spec.has_location:
                spec = _from_other_finders(name) or spec
        return spec

    def _is_authors(self, name: str, spec: ModuleSpec) -> bool:
        if "." in name or name in self.packages:
            return True
        if spec.has_location:
            return is_authors_file(str(spec.origin))
        folders = [] if spec.origin else spec.submodule_search_locations or []
        return any(is_authors_file(str(Path(folder, "__init__.py"))) for folder in folders)

    def _inserted(self) -> list[str]:
        """What a running module has put at the front of ``sys.path``."""
        usual = self._usual or sys.path
        return list(takewhile(lambda folder: folder != usual[0], sys.path))

    @contextlib.contextmanager
    def keeping_path(self) -> Iterator[None]:
        """A script may extend ``sys.path``. That holds for its own imports, and for no other's."""
        if self._usual is not None:
            yield
            return
        usual = self._usual = list(sys.path)
        try:
            yield
        finally:
            self.first = list(dict.fromkeys([*self._inserted(), *self.first]))
            self.last += [x for x in sys.path if x not in (*usual, *self.first, *self.last)]
            sys.path[:], self._usual = usual, None


def _source(spec: ModuleSpec) -> Source | None:
    """None for a module that is compiled, or inside an archive."""
    folders = spec.submodule_search_locations
    if not spec.has_location:
        return Source(None, "", tuple(folders)) if folders else None
    path = Path(str(spec.origin))
    if path.suffix != ".py" or not path.is_file():
        return None
    return Source(os.path.abspath(path), read(path), None if folders is None else tuple(folders))


def _from_other_finders(name: str) -> ModuleSpec | None:
    """An editable install may be known only to a finder of its own."""
    for finder in sys.meta_path:
        spec = None if finder is PathFinder else finder.find_spec(name, None)
        if spec is not None and spec.has_location:
            return spec
    return None


def read(path: Path) -> str:
    """A file's text as it is now. Python's own cache of compiled files can miss a quick edit."""
    try:
        data = path.read_bytes()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"cannot read {path}: {cause}. Check the path.") from None
    try:
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return io.StringIO(data.decode("utf-16"), newline=None).read()
        return decode_source(data)
    except (SyntaxError, UnicodeError, LookupError):
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
