"""Noticing that code has changed something which outlives the call."""

from __future__ import annotations

import ast
import gc
import io
import linecache
import pickle
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from functools import lru_cache
from operator import is_
from types import FunctionType, ModuleType
from typing import Any

from pirspec.harness.reachable import ABSENT, Reachable, Use, reachable
from pirspec.harness.values import FIXED, INERT, contents
from pirspec.model.blame import MISTAKES, Site, pass_on


class Snapshot:
    """What each changeable thing within reach holds now. It is false if there is none."""

    def __init__(self, found: Reachable, *, assigns: bool) -> None:
        """Variables are watched only if the code ``assigns`` to any."""
        logs = _logs(found)
        objects = [*found.changeable, *(found.rebindable if assigns else ())]
        self._objects = [
            (use, contents(use.value))
            for use in objects
            if not (use.name in logs and id(use.value) not in found.indirect)
        ]
        self._opaque = [(use, _pickled(use.value)) for use in found.opaque]
        self._variables = [
            (variable, variable.namespace.get(variable.name, ABSENT))
            for variable in (found.variables.values() if assigns else ())
            if variable.name not in logs
        ]

    @staticmethod
    def of(value: Any) -> Snapshot:
        return Snapshot(reachable(value), assigns=True)

    def __bool__(self) -> bool:
        return bool(self._objects or self._opaque or self._variables)

    def change(self) -> Use | None:
        """Something that no longer holds the very same objects."""
        for use, before in self._objects:
            now = contents(use.value)
            if len(now) != len(before) or not all(map(is_, now, before)):
                return use
        for (namespace, name, site), value in self._variables:
            if namespace.get(name, ABSENT) is not value:
                return Use(value, name, site)
        return next((use for use, before in self._opaque if _pickled(use.value) != before), None)

    def by_value(self) -> Hashable:
        return tuple(outline for _, outline in self._outlines())

    def difference(self, other: Snapshot) -> Use | None:
        """Something whose value is not the same in another snapshot of the same code."""
        pairs = zip(self._outlines(), other._outlines())
        return next((use for (use, mine), (_, theirs) in pairs if mine != theirs), None)

    def _outlines(self) -> Iterator[tuple[Use, Hashable]]:
        for (_, name, site), value in self._variables:
            yield Use(value, name, site), _outline(value)
        for use, held in self._objects:
            yield use, tuple(map(_outline, held))
        yield from self._opaque


def spelling(value: Any) -> Hashable:
    """Equal for two values only if code that does not use ``is`` cannot tell them apart."""
    return _outline(value), Snapshot.of(value).by_value()


def _outline(value: Any) -> Any:
    """What is changeable inside a value has an entry of its own in the snapshot."""
    kind = type(value)
    if kind in FIXED:
        return kind, *map(_outline, contents(value))
    return (kind, value) if kind in INERT else kind.__qualname__


class _ByName(pickle.Pickler):
    def persistent_id(self, obj: Any) -> str | None:
        """Pickle would import a class's module to find it, which runs that module."""
        is_named = type(obj) is FunctionType or issubclass(type(obj), type | ModuleType)
        return str(obj.__name__) if is_named else None


def _pickled(value: Any) -> Hashable:
    """As much as can be seen of a library's object."""
    contents(value)  # makes its __dict__, or else pickling might, and the next look would differ
    if type(value).__module__ != "itertools":  # whose pickling is deprecated
        stream = io.BytesIO()
        pickler = _ByName(stream)
        pickler.fast = True
        try:
            pickler.dump(value)
            return stream.getvalue()
        except MISTAKES as error:
            pass_on(error)
    return re.sub("0x[0-9a-fA-F]+", "", repr(value)), *map(_outline, gc.get_referents(value))


def _logs(found: Reachable) -> set[str]:
    """The variables that the code only ever adds to, so that they cannot bear on a result."""
    sites: dict[str, list[Use]] = defaultdict(list)
    for use in found.loads:
        sites[use.name].append(use)
    as_attributes = found.attributes
    logs = {
        name
        for name, uses in sites.items()
        if name not in as_attributes
        and all(type(use.value) in (int, float, list, dict, defaultdict, Counter) for use in uses)
        and all(_only_adds_to(name, use.site) for use in uses)
    }
    read = {
        id(use.value)
        for use in found.loads
        if use.name not in logs and type(use.value) not in INERT
    }
    return {name for name in logs if not any(id(use.value) in read for use in sites[name])}


def _only_adds_to(name: str, site: Site) -> bool:
    """Whether the line has it only in ``name += x``, ``name[k] += x`` or ``name.append(x)``."""
    return (name, site[1]) in _additions("".join(linecache.getlines(site[0])))


@lru_cache(maxsize=32)
def _additions(text: str) -> set[tuple[str, int]]:
    try:
        nodes = list(ast.walk(ast.parse(text)))
    except (SyntaxError, ValueError):
        return set()
    adding = set()
    for node in nodes:
        match node:
            case (
                ast.AugAssign(ast.Name() as target, ast.Add())
                | ast.AugAssign(ast.Subscript(ast.Name() as target), ast.Add())
                | ast.Expr(ast.Call(ast.Attribute(ast.Name() as target, "append")))
            ):
                adding.add(target)
    others = {(x.id, x.lineno) for x in nodes if isinstance(x, ast.Name) and x not in adding}
    return {(name.id, name.lineno) for name in adding} - others
