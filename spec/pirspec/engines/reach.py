"""Everything that a function can get at, found by reading its bytecode.

Runs show only the branches that they take. This shows, for all branches at once, which of the
author's code, which library names and which changeable objects are within reach.
"""

from __future__ import annotations

import builtins
import dataclasses
import dis
import functools
import gc
import sys
from collections.abc import Iterable, Iterator
from dataclasses import MISSING
from fractions import Fraction
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import attrs

from pirspec.algebra.field import Element, Field
from pirspec.model.blame import MISTAKES, Site, defined_at, is_library, is_ours
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol
from pirspec.model.query import Query

_INERT = (type(None), bool, int, float, str, bytes, range, Fraction, Element, Field, Params, Query)
_HOLDERS = ("types", "argparse", "collections", "numpy")
"""Their objects hold the author's data, as a namespace, a deque or an array does."""
_CACHED = type(functools.cache(len))


@functools.lru_cache(maxsize=1024)
def _instructions(code: CodeType) -> tuple[dis.Instruction, ...]:
    return tuple(i for i in dis.get_instructions(code) if i.opname != "EXTENDED_ARG")


def steps(code: CodeType) -> Iterator[tuple[tuple[dis.Instruction, ...], int, Site]]:
    """Each instruction's position in the code, with its line."""
    listing = _instructions(code)
    for position, instruction in enumerate(listing):
        line = instruction.positions.lineno if instruction.positions else None
        yield listing, position, (code.co_filename, line or code.co_firstlineno)


def nested(code: CodeType) -> Iterator[CodeType]:
    """The code and all the code defined inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


@attrs.define
class Reach:
    code: list[CodeType] = attrs.Factory(list)
    """The author's code."""
    library: dict[str, Site] = attrs.Factory(dict)
    """Dotted names of all that is not the author's, with a line that uses each."""
    changeable: list[tuple[Any, Site]] = attrs.Factory(list)
    """Objects that outlive a call and could be changed by one."""
    namespaces: list[tuple[Any, Site]] = attrs.Factory(list)
    """The author's modules, classes and functions: changeable, if any code sets attributes."""
    loads: dict[str, list[tuple[Any, Site]]] = attrs.Factory(dict)
    """For each global or enclosing variable, its value and the line, wherever it is loaded."""
    assigned: dict[int, set[str]] = attrs.Factory(dict)
    """By the id of a cell or of a module's globals, the variables that are assigned to."""
    indirect: set[int] = attrs.Factory(set)
    """The ids of objects that are reached otherwise than by loading a variable."""
    imports: dict[str, ModuleType] = attrs.Factory(dict)
    """The author's modules that are imported inside functions."""
    caches: list[Any] = attrs.Factory(list)
    """Functions under functools.cache or lru_cache."""
    modules: set[str] = attrs.Factory(set)
    """The modules that the author's code comes from."""

    @property
    def files(self) -> set[str]:
        return {code.co_filename for code in self.code}


def reach(*functions: Any) -> Reach:
    """What the given functions can get at. None among them is passed over."""
    walk = _Walk({_package(getattr(f, "__module__", "")) for f in functions if f is not None})
    for function in functions:
        if function is not None:
            walk.pending.append((function, defined_at(function)))
    walk.finish()
    return walk.found


def _members(cls: type) -> Iterator[Any]:
    """What the author put in a class. A dataclass's generated methods only store and compare."""
    for field in vars(cls).get("__dataclass_fields__", {}).values():
        yield from (x for x in (field.default, field.default_factory) if x is not MISSING)
    for name, value in vars(cls).items():
        code = getattr(getattr(value, "__wrapped__", value), "__code__", None)
        generated = code and (
            code.co_qualname.startswith("__create_fn__.")
            or code.co_filename == dataclasses.__file__
        )
        if not generated and (callable(value) or not name.startswith("__")):
            yield value


def _package(module: str | None) -> str:
    return (module or "").partition(".")[0]


class _Walk:
    def __init__(self, packages: set[str]) -> None:
        self.packages = packages - set(sys.stdlib_module_names)
        self.found = Reach()
        self.pending: list[tuple[Any, Site]] = []
        self.seen: dict[int, Any] = {}
        self.attributes: set[str] = set()
        self.sets_attributes = False
        self.loose: dict[str, Site] = {}  # modules held as values: any attribute may be taken

    def finish(self) -> None:
        tried: set[tuple[str, str]] = set()
        while self.pending:
            while self.pending:
                self.visit(*self.pending.pop())
            for name, site in list(self.loose.items()):
                for attribute in sorted(self.attributes):
                    if (name, attribute) not in tried:
                        tried.add((name, attribute))
                        self.take(name, attribute, site)
        if self.sets_attributes:
            self.found.changeable += self.found.namespaces

    def take(self, module: str, attribute: str, site: Site) -> None:
        """Allow for ``module.attribute``, importing nothing."""
        value = getattr(sys.modules.get(module), "__dict__", {}).get(attribute, MISSING)
        if value is not MISSING:
            self.queue([value], site)
        elif attribute == "random":  # NumPy imports this submodule only on first use
            self.found.library.setdefault(f"{module}.random", site)

    def is_authors(self, module: str | None, filename: str | None = None) -> bool:
        """Loose files, the protocol's own package, and packages that are written on pirspec."""
        names = getattr(sys.modules.get(module or ""), "__dict__", {})
        filename = filename or names.get("__file__")
        if _package(module) in sys.stdlib_module_names and (not filename or is_library(filename)):
            return False
        if filename is None:
            return _package(module) in self.packages or module == "__main__" or not names
        if is_ours(filename):
            return False
        return (
            not is_library(filename)
            or _package(module) in self.packages
            or any(value is Query or value is Element for value in names.values())
        )

    def visit(self, value: Any, site: Site) -> None:
        if type(value) in _INERT or id(value) in self.seen:
            return
        self.seen[id(value)] = value
        inside: Iterable[Any] = ()
        if type(value) in (tuple, frozenset):
            inside = value
        elif type(value) in (list, set, dict):
            self.found.changeable.append((value, site))
            inside = [*value, *value.values()] if type(value) is dict else value
        elif type(value) is Protocol:
            inside = attrs.astuple(value, recurse=False)[2:]
        elif type(value) is _CACHED:
            self.found.caches.append(value)
            inside = [value.__wrapped__]
        elif type(value) is functools.partial:
            inside = [value.func, *value.args, *value.keywords.values()]
        elif type(value) is MethodType:
            inside = [value.__func__, value.__self__]
        elif type(value) in (staticmethod, classmethod):
            inside = [value.__func__]
        elif type(value) is functools.cached_property:
            inside = [value.func]
        elif type(value) is property:
            inside = [value.fget, value.fset]
        elif isinstance(value, ModuleType):
            self.module(value.__name__, site)
        elif type(value) is FunctionType:
            if self.is_authors(value.__module__, value.__code__.co_filename):
                self.function(value)
            else:
                self.name(value, site)
        elif isinstance(value, type):
            if self.is_authors(value.__module__):
                self.found.modules.add(value.__module__)
                self.found.namespaces.append((value, site))
                inside = [*value.__bases__, *_members(value)]
            else:
                self.name(value, site)
        elif isinstance(value, BuiltinFunctionType):
            owner = value.__self__
            if owner is None or isinstance(owner, ModuleType):
                self.name(value, site)
            else:
                inside = [owner]
        elif self.is_authors(type(value).__module__):
            self.found.changeable.append((value, site))
            inside = [type(value), *gc.get_referents(value)]
        else:
            if (
                isinstance(value, list | set | dict | bytearray)
                or type(value).__module__ in _HOLDERS
            ):
                self.found.changeable.append((value, site))
                inside = gc.get_referents(value)
            if callable(value) and hasattr(value, "__qualname__") and hasattr(value, "__module__"):
                self.name(value, site)  # a compiled function, as NumPy's are
                inside = [getattr(value, "__self__", None)]
            self.name(type(value), site, "()")
        self.queue(inside, site)

    def name(self, value: Any, site: Site, suffix: str = "") -> None:
        self.found.library.setdefault(f"{value.__module__}.{value.__qualname__}{suffix}", site)

    def module(self, name: str, site: Site) -> None:
        self.loose.setdefault(name, site)
        if name in sys.modules and self.is_authors(name):
            self.found.modules.add(name)
            self.found.namespaces.append((sys.modules[name], site))
        else:
            self.found.library.setdefault(name, site)

    def function(self, function: FunctionType) -> None:
        home = defined_at(function)
        self.found.modules.add(function.__module__)
        self.found.namespaces.append((function, home))
        defaults = [function.__defaults__, *(function.__kwdefaults__ or {}).values()]
        self.queue([*defaults, *vars(function).values()], home)
        cells = dict(zip(function.__code__.co_freevars, function.__closure__ or ()))
        for code in nested(function.__code__):
            self.found.code.append(code)
            self.attributes.update(code.co_names)
            for listing, position, site in steps(code):
                operation, name = listing[position].opname, listing[position].argval
                if operation in ("LOAD_GLOBAL", "LOAD_NAME"):
                    value = function.__globals__.get(name, vars(builtins).get(name))
                    self.follow(name, value, listing[position + 1 :], site)
                elif operation == "LOAD_DEREF" and name in cells:
                    for value in gc.get_referents(cells[name]):
                        self.follow(name, value, listing[position + 1 :], site)
                elif operation == "IMPORT_NAME":
                    level, wanted = (step.argval for step in listing[position - 2 : position])
                    self.imported(name, function.__globals__, wanted, level, site)
                elif operation == "STORE_ATTR":
                    self.sets_attributes = True
                elif operation in ("STORE_GLOBAL", "DELETE_GLOBAL"):
                    self.assign(function.__globals__, name, site)
                elif operation in ("STORE_DEREF", "DELETE_DEREF") and name in cells:
                    self.assign(cells[name], name, site)

    def imported(
        self, name: str, names: dict[str, Any], wanted: Any, level: int, site: Site
    ) -> None:
        """Do an import inside a function now, as its branch may be one that no trial run takes."""
        try:
            module = __import__(name, names, None, wanted, level)
            self.pending.append((module, site))
            for found in filter(None, (module, sys.modules.get(name))):
                if self.is_authors(found.__name__):
                    self.found.imports[found.__name__] = found
        except MISTAKES:
            self.found.library.setdefault(f"an import of {name} that fails", site)

    def follow(
        self, name: str, value: Any, following: Iterable[dis.Instruction], site: Site
    ) -> None:
        """Queue a value, going on through ``module.name`` so that the rest of it stays out."""
        self.found.loads.setdefault(name, []).append((value, site))
        loaded = value
        for instruction in following:
            if instruction.opname not in ("LOAD_ATTR", "LOAD_METHOD"):
                break
            if isinstance(value, type) and not self.is_authors(value.__module__):
                dotted = f"{value.__module__}.{value.__qualname__}.{instruction.argval}"
                self.found.library.setdefault(dotted, site)
            if not isinstance(value, ModuleType):
                break
            if self.is_authors(value.__name__):
                self.found.modules.add(value.__name__)
                self.found.namespaces.append((value, site))
            if instruction.argval not in vars(value):
                self.found.library.setdefault(f"{value.__name__}.{instruction.argval}", site)
                return
            value = vars(value)[instruction.argval]
        if value is loaded:
            self.pending.append((value, site))
        else:
            self.queue([value], site)

    def queue(self, values: Iterable[Any], site: Site) -> None:
        for value in values:
            self.found.indirect.add(id(value))
            self.pending.append((value, site))

    def assign(self, holder: Any, name: str, site: Site) -> None:
        self.found.changeable.append((holder, site))
        self.found.assigned.setdefault(id(holder), set()).add(name)
