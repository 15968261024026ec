"""Noticing what a protocol keeps between calls, and running it as if it had kept nothing.

Repeating a run exposes a counter, but not a memo that the first call fills for good. So repeats
start from the state in which the protocol was found. Neither exposes a counter that matters only
after a million calls. So state that is read, and never settles, rules a proof out.
"""

from __future__ import annotations

import ast
import contextlib
import gc
import linecache
from collections import deque
from collections.abc import Callable, Iterator
from types import CellType, ModuleType
from typing import Any

from pirspec.algebra.forms import NotLinear
from pirspec.engines.budget import HandDown
from pirspec.engines.reach import Reach
from pirspec.model.blame import Site

_HEAP_TYPE = 1 << 9


def _attributes(item: Any) -> dict[str, Any]:
    slots = (name for kind in type(item).__mro__ for name in vars(kind).get("__slots__", ()))
    named = {name: getattr(item, name) for name in slots if hasattr(item, name)}
    every = named | dict(getattr(item, "__dict__", {}))
    return {name: value for name, value in every.items() if not name.startswith("__")}


def _is_array(item: Any) -> bool:
    return type(item).__name__ == "ndarray"


def _contents(item: Any) -> list[Any]:
    """A shallow copy. Mappings and attributes are listed as name, value, name, value."""
    if isinstance(item, list | set | deque | bytearray):
        return list(item)
    if isinstance(item, CellType):
        return gc.get_referents(item)
    if _is_array(item):
        return [item.copy()]
    pairs = item if isinstance(item, dict) else _attributes(item)
    return [part for pair in pairs.items() for part in pair]


def _alike(old: list[Any], new: list[Any], *, by_value: bool) -> bool:
    def same(a: Any, b: Any) -> bool:
        if _is_array(a) and _is_array(b):
            return bool((a.shape, a.tobytes()) == (b.shape, b.tobytes()))
        try:
            return by_value and bool(a == b)
        except (Exception, HandDown, NotLinear):
            return False

    return len(old) == len(new) and all(a is b or same(a, b) for a, b in zip(old, new))


def _put(item: Any, contents: list[Any]) -> None:
    if isinstance(item, list | deque | bytearray):
        item.clear()
        item.extend(contents)
    elif isinstance(item, set):
        item.clear()
        item.update(contents)
    elif isinstance(item, CellType):
        item.cell_contents = next(iter(contents), None)
    elif _is_array(item):
        item[...] = contents[0]
    elif isinstance(item, dict):
        wanted = dict(zip(contents[::2], contents[1::2]))
        for key in [key for key in item if key not in wanted]:
            del item[key]
        for key, value in wanted.items():
            item[key] = value
    else:
        _put_attributes(item, dict(zip(contents[::2], contents[1::2])))


def _put_attributes(item: Any, wanted: dict[str, Any]) -> None:
    """Past the object's own __setattr__, which refuses if it is frozen."""
    base: Any = next(kind for kind in type(item).__mro__ if not kind.__flags__ & _HEAP_TYPE)
    now = _attributes(item)
    for name in now.keys() - wanted.keys():
        base.__delattr__(item, name)
    for name, value in wanted.items():
        if name not in now or now[name] is not value:
            base.__setattr__(item, name, value)


def _only_adds_to(name: str, site: Site) -> bool:
    """Whether the line has it only in ``name += x``, ``name[k] += x``, ``name.append(x)``."""
    filename, line = site
    try:
        tree = ast.parse("".join(linecache.getlines(filename)))
    except (SyntaxError, ValueError):
        return False

    def uses(node: ast.AST) -> set[ast.AST]:
        names = (x for x in ast.walk(node) if isinstance(x, ast.Name))
        return {x for x in names if (x.id, x.lineno) == (name, line)}

    adding = set()
    for statement in ast.walk(tree):
        match statement:
            case (
                ast.AugAssign(ast.Name() as target, ast.Add())
                | ast.AugAssign(ast.Subscript(ast.Name() as target), ast.Add())
                | ast.Expr(ast.Call(ast.Attribute(ast.Name() as target, "append")))
            ):
                adding.add(target)
    return bool(uses(tree)) and uses(tree) <= adding


class State:
    def __init__(self, reach: Reach) -> None:
        self._reach = reach
        self._unchanged = [(item, _contents(item), site) for item, site in reach.changeable]
        self._changed: list[tuple[Any, list[Any], Site]] = []

        self.site: Site | None = None
        """A line that uses something which has been seen to change."""

    def look(self) -> bool:
        """Whether something has changed that had not at the last look. Logs do not count."""
        known, waiting, self._unchanged = len(self._changed), self._unchanged, []
        for entry in waiting:
            item, old, site = entry
            if _alike(old, _contents(item), by_value=False):
                self._unchanged.append(entry)
            else:
                self.site = self.site or site
                if not self._is_log(item):
                    self._changed.append(entry)
        return len(self._changed) > known

    def changed_within(self, part: Reach) -> bool:
        """Whether some of what has changed is within the reach of this part of the code."""
        changed = {id(item) for item, _, _ in self._changed}
        variables = {name for key in changed for name in self._reach.assigned.get(key, ())}
        reached = {id(item) for item, _ in (*part.changeable, *part.namespaces)}
        return bool(changed & reached or variables & part.loads.keys())

    def restless(self, repeat: Callable[[], object]) -> Site | None:
        """A line that uses state which is read, and which the same runs change again and again."""
        repeat()
        self.look()
        before = [(item, _contents(item), site) for item, _, site in self._changed]
        repeat()
        moved = (site for x, old, site in before if not _alike(old, _contents(x), by_value=True))
        return next(moved, None)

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
