"""Everything that a function can get at, found by reading its bytecode.

Runs show only the branches that they take. This shows, for all branches at once, which of the
author's code, which library objects and which changeable objects are within reach. It judges
nothing: ``closedness`` and ``state`` do.
"""

from __future__ import annotations

import collections
import dataclasses
import functools
import gc
import reprlib
import sys
import types
from collections.abc import Iterable, Mapping, Sequence
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import attrs

from pirspec.harness.bytecode import Step, steps, with_nested
from pirspec.harness.ownership import is_authors, package_of
from pirspec.harness.values import CHANGEABLE, FIXED, INERT, WATCH, contents
from pirspec.model.blame import MISTAKES, Site, defined_at, pass_on
from pirspec.model.protocol import Protocol
from pirspec.model.setting import SettingProgram

ABSENT = object()
LAZY_IMPORT = getattr(types, "LazyImportType", None)
LRU_CACHE = type(functools.cache(len))

_CALLED_BY_PYTHON = "keys items get update insert write flush field numerator denominator"
"""Attributes that the understood built-in functions, and pirspec, look up on their arguments."""
_GENERATORS = {dataclasses.__file__, reprlib.__file__, collections.__file__}


class Use(NamedTuple):
    """An object, with a line that leads to it and the name that it has there."""

    value: Any
    name: str
    site: Site


class Variable(NamedTuple):
    namespace: Mapping[str, Any]
    name: str
    site: Site


@attrs.define
class Reachable:
    code: list[CodeType] = attrs.Factory(list)
    """The author's code."""
    names: set[str] = attrs.Factory(lambda: set(_CALLED_BY_PYTHON.split()))
    """Every global and attribute name in that code."""
    attributes: set[str] = attrs.Factory(set)
    """The attributes that were found on a class, a module or a function."""
    library: list[Use] = attrs.Factory(list)
    """Functions, classes and modules that are not the author's, under their dotted names."""
    changeable: list[Use] = attrs.Factory(list)
    """Objects that outlive a call, and whose contents can be seen."""
    opaque: list[Use] = attrs.Factory(list)
    """Objects of any other class."""
    rebindable: list[Use] = attrs.Factory(list)
    """Closures' cells and functions' attributes, which only an assignment changes."""
    variables: dict[tuple[int, str], Variable] = attrs.Factory(dict)
    """The same for globals, and for attributes of modules and classes."""
    loads: list[Use] = attrs.Factory(list)
    """Each place where a global or an enclosing function's variable is loaded."""
    indirect: set[int] = attrs.Factory(set)
    """The ids of objects that are reached in any other way."""
    imports: dict[tuple[Any, ...], ModuleType] = attrs.Factory(dict)
    """What each import inside a function gives, by ``import_key``."""
    caches: list[Use] = attrs.Factory(list)
    """The Watch of each cached function."""
    packages: set[str] = attrs.Factory(set)
    """The packages of the functions that the walk began with, which count as the author's."""
    own_modules: list[ModuleType] = attrs.Factory(list)
    has_sets: bool = False
    has_text: bool = False
    """Whether there is a string other than a docstring."""
    rebinds: bool = False
    """Whether any code assigns to an attribute, or to a returned function's variable."""

    @property
    def files(self) -> set[str]:
        return {code.co_filename for code in self.code}


def reachable(*roots: Any) -> Reachable:
    """What the given functions or values can get at."""
    homes = (root.__globals__.get("__name__") for root in roots if type(root) is FunctionType)
    walk = _Walk(
        Reachable(packages={*map(package_of, homes)} - {*sys.stdlib_module_names, "pirspec"})
    )
    for root in roots:
        walk.queue([root], "the protocol", defined_at(root))
    return walk.finish()


def import_key(module: str | None, name: str, wanted: Any, level: int) -> tuple[Any, ...]:
    return module, name, tuple(wanted or ()), level


def dotted(value: Any) -> str:
    """A library object's name, as its users know it."""
    if issubclass(type(value), ModuleType):
        return str(value.__name__)
    module = getattr(value, "__module__", None) or "builtins"
    name = getattr(value, "__qualname__", None) or value.__name__
    return f"{module.lstrip('_')}.{name}".removeprefix("builtins.")


def _is_generated(member: Any) -> bool:
    """Whether dataclass or namedtuple wrote this method. Those only store, compare and print."""
    function = member.__func__ if type(member) in (staticmethod, classmethod) else member
    if type(function) is not FunctionType:
        return type(member).__name__ == "_tuplegetter"
    return (
        function.__code__.co_qualname.startswith("__create_fn__.")
        or function.__code__.co_filename in _GENERATORS
        or str(function.__globals__.get("__name__")).startswith("namedtuple_")
    )


class _Walk:
    def __init__(self, found: Reachable) -> None:
        self.found = found
        self.pending: list[Use] = []
        self.seen: dict[int, Any] = {}
        self.holders: list[tuple[Any, Site]] = []
        """Classes, and modules held as values. Any attribute that the code names may be taken."""

    def finish(self) -> Reachable:
        while self.pending:
            while self.pending:
                self.visit(*self.pending.pop())
            for holder, site in list(self.holders):
                for name in sorted(self.found.names):
                    if (id(holder), name) not in self.found.variables:
                        self.take(holder, name, site)
        return self.found

    def queue(self, values: Iterable[Any], name: str, site: Site) -> None:
        for value in values:
            self.found.has_text |= type(value) is str or value is str
            if type(value) not in INERT:
                self.found.indirect.add(id(value))
                self.pending.append(Use(value, name, site))

    def take(self, holder: Any, name: str, site: Site) -> None:
        """Allow for ``holder.name``."""
        if type(holder) in (Protocol, SettingProgram):
            self.found.variables[id(holder), name] = Variable({}, name, site)
            self.queue(
                [getattr(holder, name)] if name in attrs.fields_dict(type(holder)) else [],
                name,
                site,
            )
            return
        self.found.variables[id(holder), name] = Variable(vars(holder), name, site)
        if (value := vars(holder).get(name, ABSENT)) is not ABSENT and not name.startswith("__"):
            self.found.attributes.add(name)
            if issubclass(type(holder), ModuleType) or not _is_generated(value):
                self.queue([value], name, site)

    def visit(self, value: Any, name: str, site: Site) -> None:
        kind, use = type(value), Use(value, name, site)
        if kind in INERT or id(value) in self.seen:
            return
        self.seen[id(value)] = value
        self.found.has_sets |= issubclass(kind, set | frozenset)
        inside: Iterable[Any] = ()
        if kind in FIXED:
            inside = contents(value)
        elif kind is Protocol or kind is SettingProgram:
            inside = [value.function]
            self.holders.append((value, site))
        elif kind is functools.cached_property:
            inside = [value.func]
        elif kind is LAZY_IMPORT:
            inside = [self.resolved(value, name, site)]
        elif kind is LRU_CACHE or (kind is FunctionType and WATCH in vars(value)):
            inside = [value.__wrapped__]
            if kind is FunctionType:
                watch = vars(value)[WATCH]
                self.found.caches.append(Use(watch, name, site))
                inside = [value.__wrapped__, *watch.changed.values(), *watch.known.values()]
        elif kind is FunctionType or issubclass(kind, type | ModuleType):
            self.definition(value, site)
        elif kind is BuiltinFunctionType and not _belongs_to_a_class_or_module(value):
            inside = [value.__self__]
            self.found.library.append(
                Use(getattr(type(value.__self__), value.__name__), dotted(value), site)
            )
        elif kind in CHANGEABLE or is_authors(kind, self.found.packages):
            self.found.changeable.append(use)
            inside = [kind, *contents(value)] if kind not in (list, set, dict) else contents(value)
        elif kind is not types.MemberDescriptorType:  # a slot is part of its instance's contents
            self.foreign(use)
        self.queue(inside, name, site)

    def foreign(self, use: Use) -> None:
        """An instance of a library's class, which may be a compiled function."""
        value = use.value
        if callable(value) and type(getattr(value, "__name__", None)) is str:
            self.found.library.append(Use(value, dotted(value), use.site))
        else:
            self.found.opaque.append(use)
        if callable(value):
            self.queue([getattr(value, "__wrapped__", None)], use.name, use.site)

    def definition(self, value: Any, site: Site) -> None:
        if not is_authors(value, self.found.packages):
            self.found.library.append(Use(value, dotted(value), site))
            self.queue([vars(value).get("__wrapped__")], dotted(value), site)
            if issubclass(type(value), ModuleType):
                self.holders.append((value, site))
        elif type(value) is FunctionType:
            self.function(value)
        else:
            self.holders.append((value, site))
            if issubclass(type(value), type):
                self.own_class(value, site)
            else:
                self.found.own_modules.append(value)

    def own_class(self, cls: type, site: Site) -> None:
        """Python calls the special methods. The others are reached only if the code names them."""
        members = vars(cls)
        self.queue([*cls.__bases__, *[type(cls)] * (type(cls) is not type)], cls.__name__, site)
        for field in members.get("__dataclass_fields__", {}).values():
            self.found.attributes.add(field.name)
            given = (
                x
                for x in (field.default, field.default_factory)
                if type(x) is not type(dataclasses.MISSING)
            )
            self.queue(given, field.name, site)
            self.found.names.add(field.name)
        for name, member in members.items():
            is_code = callable(member) or type(member) in (staticmethod, classmethod, property)
            if not name.startswith("__") or not is_code or name.startswith(("__annot", "__orig")):
                continue
            if not _is_generated(member):
                self.queue([member], name, site)
            elif name == "__new__":
                self.queue([member.__func__.__defaults__], name, site)

    def function(self, function: FunctionType) -> None:
        home, name = defined_at(function), function.__name__
        self.found.rebindable.append(Use(vars(function), name, home))
        self.found.attributes.update(vars(function))
        defaults = [function.__defaults__, *(function.__kwdefaults__ or {}).values()]
        self.queue([*defaults, *vars(function).values()], name, home)
        cells = dict(zip(function.__code__.co_freevars, function.__closure__ or ()))
        names, builtins = function.__globals__, _builtins_of(function)
        for code in with_nested(function.__code__):
            self.found.code.append(code)
            self.found.names.update(code.co_names)
            listing = steps(code)
            for position, (operation, name, site, _, _) in enumerate(listing):
                if operation.endswith(("_GLOBAL", "_GLOBALS")):
                    self.found.variables[id(names), name] = Variable(names, name, site)
                    if operation.startswith("LOAD"):
                        value = names.get(name, builtins.get(name))
                        self.load(Use(value, name, site), listing, position)
                elif operation.endswith("DEREF") and name in cells:
                    self.found.rebindable.append(Use(cells[name], name, site))
                    self.found.rebinds |= not operation.startswith("LOAD")
                    for value in gc.get_referents(cells[name]) * operation.startswith("LOAD"):
                        self.load(Use(value, name, site), listing, position)
                elif operation.endswith(("STORE_ATTR", "DELETE_ATTR")):
                    self.found.rebinds = True  # what is called self may be a class or a function
                elif operation.startswith("FORMAT_"):
                    self.found.has_text = True
                elif operation == "LOAD_CONST":
                    parts = name if type(name) in (tuple, frozenset) else [name]
                    self.found.has_text |= any(type(x) in (str, bytes) for x in parts)
                elif operation == "IMPORT_NAME":
                    level, wanted = (step.argument for step in listing[position - 2 : position])
                    self.imported(function, name, wanted, level, site)

    def load(self, use: Use, listing: Sequence[Step], position: int) -> None:
        """Queue a value, going on through ``module.name`` so that the rest of it stays out."""
        self.found.loads.append(use)
        self.found.has_text |= type(use.value) is str or use.value is str
        value, name, site = use
        if type(value) is LAZY_IMPORT:
            value = self.resolved(value, name, site)
        for step in listing[position + 1 : position + 8]:
            if step.operation != "LOAD_ATTR" or step.is_jump_target:
                break
            if issubclass(type(value), type) and not is_authors(value, self.found.packages):
                member = getattr(value, step.argument, None)
                if callable(member):
                    self.found.library.append(Use(member, f"{dotted(value)}.{step.argument}", site))
            if not issubclass(type(value), ModuleType):
                break
            module, name = value, step.argument
            if is_authors(module, self.found.packages):
                self.found.own_modules.append(module)
            self.found.attributes.add(name)
            self.found.variables[id(vars(module)), name] = Variable(vars(module), name, site)
            value = self.attempt(
                functools.partial(getattr, module, name), f"{module.__name__}.{name}", site
            )
            if name not in vars(module):  # the module computes it, and that code was not read
                self.found.library.append(Use(ABSENT, f"{module.__name__}.{name}", site))
        if value is use.value:
            self.pending.append(use)
        else:
            self.queue([value], name, site)

    def imported(
        self, function: FunctionType, name: str, wanted: Any, level: int, site: Site
    ) -> None:
        """Do an import inside a function now, as its branch may be one that no trial run takes."""
        names = function.__globals__
        run = functools.partial(
            _builtins_of(function)["__import__"], name, names, None, wanted, level
        )
        if (module := self.attempt(run, f"importing {name}", site)) is not None:
            self.found.imports[import_key(names.get("__name__"), name, wanted, level)] = module
            self.found.names.update(name.split("."), wanted or ())
            if not wanted:
                self.queue([module], name, site)
            for item in wanted or ():
                self.found.attributes.add(item)
                self.found.variables[id(vars(module)), item] = Variable(vars(module), item, site)
                self.queue(
                    [self.attempt(functools.partial(getattr, module, item), item, site)], item, site
                )

    def resolved(self, lazy: Any, name: str, site: Site) -> Any:
        return self.attempt(lazy.resolve, f"importing {name}", site)

    def attempt(self, action: Any, name: str, site: Site) -> Any:
        try:
            return action()
        except MISTAKES as error:
            pass_on(error)
            self.found.library.append(Use(ABSENT, name, site))
            return None


def _belongs_to_a_class_or_module(function: Any) -> bool:
    return function.__self__ is None or issubclass(type(function.__self__), type | ModuleType)


def _builtins_of(function: Any) -> dict[str, Any]:
    found: dict[str, Any] = function.__builtins__
    return found
