"""Copies of a protocol that exists only in memory.

Pickle copies data, and cloudpickle classes. Functions and modules are done here, because all the
functions of one module must go on sharing one namespace, which the module's attributes are too.
"""

from __future__ import annotations

import contextlib
import dataclasses
import gc
import io
import marshal
import pickle
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

import attrs
import cloudpickle

from pirspec.harness import caches
from pirspec.harness.ownership import is_authors
from pirspec.harness.reachable import LAZY_IMPORT, LRU_CACHE, Reachable, import_key
from pirspec.harness.recompiling import nested
from pirspec.harness.values import WATCH
from pirspec.model.blame import MISTAKES, pass_on

_REGISTRY = threading.RLock()


@attrs.frozen
class Image:
    """A value as it was at one moment."""

    data: bytes
    code: tuple[bytes, ...]
    shared: tuple[Any, ...]
    """What cannot be copied, such as a lock."""
    unused: tuple[dict[str, Any], ...] = ()
    """For each module, the globals that the code does not name. They are not copied either."""

    def restore(self, builtins: dict[str, Any], rewrite: Callable[[CodeType], CodeType]) -> Any:
        """A new copy of the value. Its functions get these builtins, and ``rewrite`` their code."""
        usual, image = builtins["__import__"], self
        imports: dict[tuple[Any, ...], ModuleType] = {}

        def importing(
            name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
        ) -> Any:
            key = import_key((globals or {}).get("__name__"), name, fromlist, level)
            return imports.get(key) or usual(name, globals, locals, fromlist, level)

        def provide(kind: str, number: int) -> Any:
            if kind == "code":
                return rewrite(marshal.loads(image.code[number]))
            if kind == "shared":
                return image.shared[number]
            module = ModuleType("")
            vars(module).update(*image.unused[number : number + 1], __builtins__=builtins)
            return module

        class Unpickler(pickle.Unpickler):
            def find_class(self, module: str, name: str) -> Any:
                is_ours = (module, name) == (__name__, _provided.__name__)
                return provide if is_ours else super().find_class(module, name)

        builtins["__import__"] = importing
        value, found = Unpickler(io.BytesIO(self.data)).load()
        imports.update(found)
        return value


def image_of(value: Any, found: Reachable) -> Image:
    stream = io.BytesIO()
    pickler = _Pickler(stream, found)
    own = {
        key: module for key, module in found.imports.items() if is_authors(module, found.packages)
    }
    pickler.dump((value, own))
    return Image(
        stream.getvalue(), tuple(pickler.code), tuple(pickler.shared), tuple(pickler.unused)
    )


def _provided(kind: str, number: int) -> None:
    """Stands in the pickle for what ``Image.restore`` provides."""


@attrs.frozen(eq=False)
class _Namespace:
    names: Mapping[str, Any]


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, stream: io.BytesIO, found: Reachable) -> None:
        super().__init__(stream)
        self.found = found
        self.code: list[bytes] = []
        self.shared: list[Any] = []
        self.unused: list[dict[str, Any]] = []
        self.namespaces: dict[int, _Namespace] = {}

    def reducer_override(self, obj: Any) -> Any:
        kind = type(obj)
        if kind is _Namespace:
            return self._namespace(obj.names)
        if kind is CodeType:  # cloudpickle may drop its file's name
            return marshal.loads, (marshal.dumps(obj),)
        if kind is CellType:
            return _cell, (), gc.get_referents(obj), None, None, _fill_cell
        if kind is LAZY_IMPORT:
            return _same, (obj.resolve(),)
        if kind is threading.local:
            return kind, (), vars(obj), None, None, _fill
        if kind is ContextVar:
            return _context_variable, (obj.name, _value_of(obj))
        if kind is LRU_CACHE or (kind is FunctionType and WATCH in vars(obj)):
            if not self._is_a_librarys(obj):
                arguments = obj.__wrapped__, obj.cache_parameters()
                return _cached, arguments, _results(obj), None, None, _fill_cache
        elif kind is TypeVar:
            with _by_value(obj.__module__):
                return self.dispatch_table[kind](obj)
        elif kind is FunctionType or issubclass(kind, type | ModuleType):
            if is_authors(obj, self.found.packages):
                return self._definition(obj)
            if kind is FunctionType and self._is_own_module(obj.__module__):  # a library's wrapper
                with _by_value(obj.__module__):
                    return super().reducer_override(obj)
        elif obj is dataclasses.MISSING:
            return getattr, (dataclasses, "MISSING")
        elif kind not in self.dispatch_table and not _can_be_reduced(obj):
            self.shared.append(obj)
            return _provided, ("shared", len(self.shared) - 1)
        return super().reducer_override(obj)

    def _is_a_librarys(self, cached: Any) -> bool:
        home = sys.modules.get(cached.__module__)
        is_there = getattr(home, getattr(cached, "__name__", ""), None) is cached
        return is_there and not self._is_own_module(cached.__module__)

    def _is_own_module(self, name: str) -> bool:
        return name in sys.modules and is_authors(sys.modules[name], self.found.packages)

    def _definition(self, obj: Any) -> Any:
        if issubclass(type(obj), type):
            with _by_value(obj.__module__):
                reduced = super().reducer_override(obj)
            if reduced is NotImplemented or len(reduced) < 3:
                return reduced
            # With the id that cloudpickle gives it, the class would come back as the original.
            make, arguments, *rest = reduced
            return make, (*arguments[:-2], None, arguments[-1]), *rest
        names = obj.__globals__ if type(obj) is FunctionType else vars(obj)
        namespace = self.namespaces.setdefault(id(names), _Namespace(names))
        if type(obj) is not FunctionType:
            return _same, (namespace,)
        self.code.append(marshal.dumps(obj.__code__))
        parts = (
            "__defaults__",
            "__kwdefaults__",
            "__dict__",
            "__doc__",
            "__name__",
            "__qualname__",
            "__module__",
        )
        state = {part: getattr(obj, part) for part in parts}
        code = _Call(_provided, ("code", len(self.code) - 1))
        # A method that the code never names may still be called, by Python or by a library.
        named = {name for part in nested(obj.__code__) for name in part.co_names} - self.found.names
        more = {name: names[name] for name in sorted(named) if name in names}
        return _function, (code, namespace, obj.__closure__), (state, more), None, None, _complete

    def _namespace(self, names: Mapping[str, Any]) -> Any:
        named = {*self.found.names, "__name__", "__file__", "__package__", "__getattr__"} - {
            "__builtins__"
        }
        self.unused.append({key: value for key, value in names.items() if key not in named})
        used = {key: value for key, value in names.items() if key in named}
        return _provided, ("module", len(self.unused) - 1), used, None, None, _fill


@attrs.frozen
class _Call:
    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.arguments


def _can_be_reduced(obj: Any) -> bool:
    if type(obj).__module__ == "itertools":  # Python 3.12 warns, and 3.14 refuses
        return sys.version_info < (3, 12)
    try:
        obj.__reduce_ex__(pickle.HIGHEST_PROTOCOL)
    except MISTAKES as error:
        pass_on(error)
        return False
    return True


@contextlib.contextmanager
def _by_value(name: str) -> Iterator[None]:
    with _REGISTRY:
        needed = name in sys.modules and name not in cloudpickle.list_registry_pickle_by_value()
        if needed:
            cloudpickle.register_pickle_by_value(sys.modules[name])
        try:
            yield
        finally:
            if needed:
                cloudpickle.unregister_pickle_by_value(sys.modules[name])


def _results(cached: Any) -> dict[caches.Call, Any]:
    """What a cache holds. A new call might give something else, if anything has changed since."""
    cache = cached if type(cached) is LRU_CACHE else cached.cache_info.__self__
    held = gc.get_referents(cache)
    function = next(k for k in range(len(held)) if held[k] is cache.__wrapped__)
    results = {}
    for key in list(held[function - 1]):
        # A key is the arguments, then a mark and the keywords with their values, then any types.
        parts = list(key) if type(key) is tuple else [key]
        mark = next((k for k, part in enumerate(parts) if type(part) is object), None)
        if cache.cache_parameters()["typed"]:
            count = len(parts) // 2 if mark is None else mark + (len(parts) - 2 * mark - 1) // 3
            del parts[len(parts) - count :]
        named = [] if mark is None else parts[mark + 1 :]
        arguments, options = tuple(parts[:mark]), tuple(zip(named[::2], named[1::2]))
        results[arguments, options] = cached(*arguments, **dict(options))
    return results


def _value_of(variable: ContextVar[Any]) -> dict[str, Any]:
    try:
        return {"default": variable.get()}
    except LookupError:
        return {}


def _context_variable(name: str, value: dict[str, Any]) -> ContextVar[Any]:
    return ContextVar(name, **value)


def _same(value: Any) -> Any:
    return value


def _cell() -> CellType:
    return CellType()


def _fill_cell(cell: CellType, held: list[Any]) -> None:
    for value in held:
        cell.cell_contents = value


def _function(code: CodeType, module: ModuleType, cells: Any) -> FunctionType:
    return FunctionType(code, vars(module), None, None, cells)


def _fill(target: Any, attributes: Mapping[str, Any]) -> None:
    for name, value in attributes.items():
        setattr(target, name, value)


def _complete(function: FunctionType, state: tuple[dict[str, Any], dict[str, Any]]) -> None:
    _fill(function, state[0])
    function.__globals__.update(state[1])


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return caches.lru_cache(**parameters)(function)


def _fill_cache(cached: Any, known: dict[caches.Call, Any]) -> None:
    vars(cached)[WATCH].known = known
