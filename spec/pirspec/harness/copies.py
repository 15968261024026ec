"""One copy of the author's code, with builtins and modules that no other copy can reach."""

from __future__ import annotations

import builtins
import contextlib
import functools
import importlib
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, resolve_name
from types import ModuleType
from typing import Any

from pirspec.harness import caches, kinds
from pirspec.harness.ownership import COPY
from pirspec.harness.recompiling import Transform, compiled
from pirspec.harness.sources import Source, Sources

_LOADING = threading.RLock()


def _like(module: ModuleType, **changes: Any) -> ModuleType:
    other = ModuleType(module.__name__)
    vars(other).update(vars(module), **changes)
    return other


_FUNCTOOLS = _like(functools, cache=caches.cache, lru_cache=caches.lru_cache)


def ignore(*arguments: object, **options: object) -> None:
    """Stands for ``print`` and ``breakpoint`` where a copy only repeats what another has done."""


QUIET: dict[str, Any] = {"print": ignore, "breakpoint": ignore}


class Copy:
    """Its ``import`` runs the author's modules anew, and leaves libraries to Python."""

    def __init__(
        self,
        sources: Sources,
        replaced: Mapping[str, Any] | None = None,
        transform: Transform | None = None,
    ) -> None:
        """``replaced`` are builtins, and ``transform`` rewrites each module's source."""
        self.sources, self.transform = sources, transform
        self.modules: dict[str, ModuleType] = {}
        importing = dict.fromkeys(("__import__", "__lazy_import__"), self._import)
        own = {**importing, "isinstance": kinds.is_instance, COPY: True}
        self.builtins = {**vars(builtins), **own, **(replaced or {})}
        self._libraries = {
            "functools": _FUNCTOOLS,
            "importlib": _like(importlib, import_module=self._import_module),
        }

    def _import(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: object = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        if level:
            name = resolve_name("." * level + name, (globals or {}).get("__package__"))
        top = name.partition(".")[0]
        if top not in self.modules and self.sources.find(top) is None:
            module = builtins.__import__(name, None, None, fromlist or ())
            return self._libraries.get(module.__name__, module)
        module = self.module(name)
        for item in fromlist or ():
            for child in vars(module).get("__all__", ()) if item == "*" else [item]:
                if child not in vars(module) and self._locate(f"{name}.{child}"):
                    self.module(f"{name}.{child}")
        return module if fromlist else self.module(top)

    def _import_module(self, name: str, package: str | None = None) -> ModuleType:
        return self._import(resolve_name(name, package), fromlist=["__name__"])

    def _locate(self, name: str) -> Source | ModuleSpec | None:
        """A module's source, or else how Python would load it, as for a compiled submodule."""
        parent, _, child = name.rpartition(".")
        package = self.sources.find(parent) if parent else None
        folders = list(package.folders or ()) if package else []
        return self.sources.find(name) or PathFinder.find_spec(child, folders)

    def module(self, name: str) -> ModuleType:
        parent, _, child = name.rpartition(".")
        if name not in self.modules and parent:
            self.module(parent)
        if name in self.modules:
            return self.modules[name]
        found = self._locate(name)
        if found is None:
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)
        holder = vars(self.modules[parent]) if parent else {}
        if isinstance(found, Source):
            package = parent if found.folders is None else name
            self.run(name, found, package, partial=lambda module: holder.setdefault(child, module))
        else:
            found.name = name
            self.modules[name] = module_from_spec(found)
            if found.loader is not None:
                found.loader.exec_module(self.modules[name])
        holder[child] = self.modules[name]
        return self.modules[name]

    def run(
        self,
        name: str,
        source: Source,
        package: str,
        partial: Callable[[ModuleType], object] = ignore,
    ) -> ModuleType:
        """Run a module's top level. ``partial`` is given the module before that."""
        module = self.modules[name] = ModuleType(name)
        vars(module).update(__builtins__=self.builtins, __package__=package)
        if source.folders is not None:
            module.__path__ = list(source.folders)
        partial(module)
        if source.filename is not None:
            module.__file__ = source.filename
            module.__loader__ = SourceFileLoader(name, source.filename)
            try:
                with self._registered(module):
                    exec(compiled(source.text, source.filename, self.transform), vars(module))
            except BaseException:
                del self.modules[name]
                raise
        return module

    @contextlib.contextmanager
    def _registered(self, module: ModuleType) -> Iterator[None]:
        """Dataclasses look their module up while it runs. Afterwards nothing may find it."""
        name = module.__name__
        with _LOADING, self.sources.keeping_path():
            before = sys.modules.get(name)
            if name not in sys.stdlib_module_names:
                sys.modules[name] = module
            try:
                yield
            finally:
                if before is None:
                    sys.modules.pop(name, None)
                else:
                    sys.modules[name] = before
