"""Noticing what a protocol keeps between calls, and running it as if it had kept nothing.

Repeating a run exposes a counter, but not a memo that the first call fills for good. So repeats
start from the state in which the protocol was found. Neither exposes a counter that matters only
after a million calls. So state that is read, and never settles, rules a proof out.
"""

from __future__ import annotations

import ast
import contextlib
import gc
from collections.abc import Callable, Iterator
from types import CellType, ModuleType
from typing import Any

from pirspec.engines.reach import Reach
from pirspec.model.blame import Site, source_line


def _attributes(item: Any) -> dict[str, Any]:
    slots = (name for kind in type(item).__mro__ for name in vars(kind).get("__slots__", ()))
    named = {name: getattr(item, name) for name in slots if hasattr(item, name)}
    every = named | dict(getattr(item, "__dict__", {}))
    return {name: value for name, value in every.items() if not name.startswith("__")}


def _contents(item: Any) -> list[Any]:
    """A shallow copy. Mappings and attributes are listed as name, value, name, value."""
    if isinstance(item, list | set):
        return list(item)
    if isinstance(item, CellType):
        return gc.get_referents(item)
    pairs = item if isinstance(item, dict) else _attributes(item)
    return [part for pair in pairs.items() for part in pair]


def _put(item: Any, contents: list[Any]) -> None:
    if isinstance(item, list):
        item[:] = contents
    elif isinstance(item, set):
        item.clear()
        item.update(contents)
    elif isinstance(item, CellType):
        item.cell_contents = next(iter(contents), None)
    elif isinstance(item, dict):
        wanted = dict(zip(contents[::2], contents[1::2]))
        for key in [key for key in item if key not in wanted]:
            del item[key]
        for key, value in wanted.items():
            item[key] = value
    else:
        wanted, now = dict(zip(contents[::2], contents[1::2])), _attributes(item)
        for name in now.keys() - wanted.keys():
            delattr(item, name)
        for name, value in wanted.items():
            if name not in now or now[name] is not value:
                setattr(item, name, value)


def _only_adds_to(name: str, site: Site) -> bool:
    """Whether the line is ``name += x``, ``name[k] += x`` or ``name.append(x)``, and no more."""
    try:
        tree = ast.parse(source_line(site))
    except SyntaxError:
        return False
    if sum(isinstance(node, ast.Name) and node.id == name for node in ast.walk(tree)) != 1:
        return False
    match tree.body:
        case [ast.AugAssign(ast.Name(target) | ast.Subscript(ast.Name(target)), ast.Add())]:
            return target == name
        case [ast.Expr(ast.Call(ast.Attribute(ast.Name(target), "append")))]:
            return target == name
    return False


class State:
    def __init__(self, reach: Reach) -> None:
        self._reach = reach
        self._unchanged = [(item, _contents(item), site) for item, site in reach.changeable]
        self._changed: list[tuple[Any, list[Any], Site]] = []

    @property
    def site(self) -> Site | None:
        """A line that uses something which has been seen to change."""
        return self._changed[0][2] if self._changed else None

    def look(self) -> bool:
        """Whether something has changed that had not at the last look."""
        known, waiting, self._unchanged = len(self._changed), self._unchanged, []
        for entry in waiting:
            old, new = entry[1], _contents(entry[0])
            same = len(old) == len(new) and all(a is b for a, b in zip(old, new))
            (self._unchanged if same else self._changed).append(entry)
        return len(self._changed) > known

    def restless(self, repeat: Callable[[], object]) -> Site | None:
        """A line that uses state which is read, and which the same runs change again and again."""
        repeat()
        self.look()
        before = [(item, _contents(item), site) for item, _, site in self._changed]
        repeat()
        moved = ((item, site) for item, old, site in before if old != _contents(item))
        return next((site for item, site in moved if not self._is_log(item)), None)

    def _is_log(self, item: Any) -> bool:
        """Whether the code only ever adds to it, so that it cannot bear on a query."""
        names = self._reach.assigned.get(id(item), set())
        uses = [
            (name, site)
            for name, loads in self._reach.loads.items()
            for value, site in loads
            if name in names or value is item
        ]
        direct = id(item) not in self._reach.indirect and not isinstance(item, ModuleType)
        return direct and bool(uses) and all(_only_adds_to(*use) for use in uses)

    def clear_caches(self) -> None:
        for cache in self._reach.caches:
            cache.cache_clear()

    def reset(self) -> None:
        for item, contents, _ in self._changed:
            _put(item, contents)

    @contextlib.contextmanager
    def as_found(self) -> Iterator[None]:
        """Put back what has been seen to change, for a while."""
        now = [(item, _contents(item)) for item, _, _ in self._changed]
        self.reset()
        try:
            yield
        finally:
            for item, contents in now:
                _put(item, contents)
