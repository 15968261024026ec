"""Where copies of a protocol or a setting come from: source files, or an object in memory."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import io
import linecache
import os
import pickle
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from importlib.machinery import SourceFileLoader
from math import inf
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import attrs

from pirspec.errors import InputError
from pirspec.harness.copies import Copy
from pirspec.harness.reachable import Reachable, reachable
from pirspec.harness.recompiling import Transform, recompiled, unchanged
from pirspec.harness.sources import Source, Sources, read
from pirspec.model.blame import MISTAKES, Site, pass_on, relative
from pirspec.model.protocol import Protocol
from pirspec.model.setting import SettingProgram, program_of

STEPS = ("function", "answer", "decode")
"""The parts of a protocol that the user, the server and the decoder run."""


Declared = Protocol | SettingProgram


def code_in(declared: Declared) -> list[Any]:
    """All the functions of a setting, or of a protocol and of a setting that comes with it."""
    if isinstance(declared, SettingProgram):
        return (
            [] if declared.is_bundled else [declared.function, declared.applies, declared.refuses]
        )
    parts = (*STEPS, "applies", "refuses", "rate", "parts")
    return [*(getattr(declared, part) for part in parts), *code_in(program_of(declared.setting))]


def whole_reach(declared: Declared) -> Reachable:
    return reachable(*code_in(declared))


class Origin(ABC):
    texts: Mapping[str, str]
    """The author's source, by file name."""
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    doubt: tuple[str, Site] | None = None
    """Why another process that loads it may get another protocol."""

    @abstractmethod
    def load(
        self, replaced: Mapping[str, Any] | None = None, transform: Transform | None = None
    ) -> Any:
        """A new copy, with some builtins ``replaced`` and its source put through ``transform``."""

    def load_again(self) -> Any:
        """A new copy whose top level is silent, as that has been heard once already."""
        is_loading = True

        def printing(*arguments: Any, **options: Any) -> None:
            if not is_loading:
                print(*arguments, **options)

        copy = self.load({"print": functools.update_wrapper(printing, print)})
        is_loading = False
        return copy

    def can_rewrite(self, found: Reachable) -> bool:
        """Whether ``transform`` reaches all of this code, but for the methods that attrs writes."""
        return all(name in self.texts or name.startswith("<attrs ") for name in found.files)

    @property
    def digest(self) -> str | None:
        return digest_of(self.texts)

    def publish(self) -> None:
        """Make messages quote this source, whatever the files hold by now."""
        _publish(self.texts)


def digest_of(texts: Mapping[str, str]) -> str | None:
    """SHA-256 of the files' own SHA-256 digests, sorted. It does not depend on their names."""
    each = sorted(hashlib.sha256(x.encode(errors="replace")).hexdigest() for x in texts.values())
    return hashlib.sha256("".join(each).encode()).hexdigest() if each else None


def _publish(texts: Mapping[str, str]) -> None:
    for filename, text in texts.items():
        linecache.cache[filename] = len(text), None, io.StringIO(text).readlines(), filename


@attrs.frozen(eq=False)
class Module:
    """A module, or a loose file, that can be run afresh."""

    sources: Sources
    name: str
    file: Source | None = None
    package: str = ""

    @staticmethod
    def named(name: str, *last: str) -> Module:
        """The module that ``import name`` would find, or else the one in the folders given."""
        return Module(Sources(last=list(last), packages={name.partition(".")[0]}), name)

    @staticmethod
    def of_file(path: Path) -> Module:
        """Its imports are found as ``python FILE`` finds them. Relative ones work too."""
        text, folder = read(path), path.resolve().parent
        filename, sources = str(path.resolve()), Sources([str(folder)])
        name = f"pirspec_file_{hashlib.sha256(os.fsencode(filename)).hexdigest()[:12]}"
        top = folder
        while (top / "__init__.py").is_file() and top.name.isidentifier():
            top = top.parent
        if top == folder:
            package = f"{name}_folder"
            sources.found[package] = Source(None, "", (str(folder),))
        else:
            package = ".".join(folder.relative_to(top).parts)
            sources.first.append(str(top))
        return Module(sources, name, Source(filename, text), package)

    @property
    def texts(self) -> dict[str, str]:
        every = [self.file, *self.sources.found.values()]
        return {x.filename: x.text for x in every if x is not None and x.filename is not None}

    def run(
        self, replaced: Mapping[str, Any] | None = None, transform: Transform | None = None
    ) -> ModuleType:
        copy = Copy(self.sources, replaced, transform)
        try:
            if self.file is None:
                return copy.module(self.name)
            return copy.run(self.name, self.file, self.package)
        finally:
            _publish(self.texts)


class FromSource(Origin):
    """A variable of a module."""

    def __init__(self, module: Module, variable: str) -> None:
        self.module, self.variable = module, variable

    @property
    def texts(self) -> Mapping[str, str]:  # type: ignore[override]
        return self.module.texts

    def load(
        self, replaced: Mapping[str, Any] | None = None, transform: Transform | None = None
    ) -> Any:
        found = vars(self.module.run(replaced, transform)).get(self.variable)
        if type(found) not in (Protocol, SettingProgram):
            raise InputError(
                f"{self.variable} is gone when its file is run again. Define it every time."
            )
        return found


def _compiled_at(module: ModuleType | None) -> float:
    """Importing a file that has changed renews its compiled form. So an older one means trouble."""
    spec = module and vars(module).get("__spec__")
    if spec and type(spec.loader) is SourceFileLoader and not sys.dont_write_bytecode:
        with contextlib.suppress(OSError, TypeError):
            return os.stat(spec.cached).st_mtime if os.access(spec.cached, os.W_OK) else inf
    return inf


class InMemory(Origin):
    """An object as it is at this moment, whatever has become of its files."""

    def __init__(self, protocol: Declared) -> None:
        from pirspec.harness.cloning import image_of

        found, self.name = whole_reach(protocol), protocol.name
        self._read_sources(found, protocol.declared)
        self.original: Declared | None = None
        try:
            self.image = image_of(protocol, found)
            self.load()
            shared = {id(value) for value in self.image.shared}
        except MISTAKES as error:
            pass_on(error)
            self.original, shared = protocol, {id(use.value) for use in found.opaque}
            self.assumptions = (f"its steps share no state: it could not be copied ({error})",)
        for value, name, site in found.opaque:
            is_iterator = issubclass(type(value), Iterator) and not isinstance(value, io.IOBase)
            if is_iterator and id(value) in shared:
                self.doubt = f"{name} keeps state, and cannot be copied. Name the file", site

    def _read_sources(self, found: Reachable, declared: float) -> None:
        texts: dict[str, str] = {}
        self.texts = texts
        modules = {vars(x).get("__file__"): x for x in found.own_modules}
        for name in sorted({*found.files, *filter(None, modules)}):
            code = [x for x in found.code if x.co_filename == name]
            try:
                on_disk, status = read(Path(name)), os.stat(name)
            except InputError:
                on_disk, status = None, None
            for text in filter(None, (on_disk, "".join(linecache.getlines(name)))):
                if all(recompiled(x, text, unchanged) for x in code):
                    texts.setdefault(name, text)
            if status and (
                max(status.st_mtime, status.st_ctime) > declared
                or status.st_mtime > _compiled_at(modules.get(name))
                or texts.get(name) != on_disk
            ):
                self.warnings += (
                    f"{relative(name)} has changed since it was imported, and the code in memory "
                    "was checked. To check the file, pass its name",
                )

    @property
    def digest(self) -> str | None:
        return None if self.warnings else super().digest

    def load(
        self, replaced: Mapping[str, Any] | None = None, transform: Transform | None = None
    ) -> Any:
        if self.original is not None:
            return self.original

        def rewrite(code: CodeType) -> CodeType:
            """Even without a transform, to leave out what pytest has added to each assert."""
            text = self.texts.get(code.co_filename, "")
            return recompiled(code, text, transform or unchanged) or code

        copy = self.image.restore(Copy(Sources(), replaced).builtins, rewrite)
        return copy

    def can_rewrite(self, found: Reachable) -> bool:
        return self.original is None and super().can_rewrite(found)

    def __getstate__(self) -> dict[str, Any]:
        """For a worker, which gets the copy without the globals that the code does not name."""
        try:
            if self.original is not None:
                raise TypeError("it cannot be copied")
            pickle.dumps(self.image.shared)
        except MISTAKES as error:
            pass_on(error)
            raise InputError(
                f"{self.name} cannot be sent to workers ({error}). "
                "Name its file, or check it with one job."
            ) from None
        return vars(self) | {"image": attrs.evolve(self.image, unused=())}
