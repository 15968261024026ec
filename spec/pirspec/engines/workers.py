"""Spreading work over an executor, in a fixed order and with no share lost unnoticed."""

from __future__ import annotations

import contextlib
import io
import linecache
import marshal
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import islice
from types import CodeType, ModuleType
from typing import TYPE_CHECKING, Any

import attrs

from pirspec.engines.audit import Audit
from pirspec.engines.budget import Budget, HandDown, OutOfTime
from pirspec.engines.reach import reach
from pirspec.errors import InputError, PirspecError
from pirspec.model.blame import FOLDER, is_library
from pirspec.model.protocol import Protocol

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

_ALONE = threading.Lock()


@attrs.frozen
class Lost:
    """In place of the result of a task whose worker was lost twice."""

    reason: str


class Workers:
    """The caller's executor, or else processes of our own, which are replaced if one dies."""

    def __init__(self, width: int, executor: Executor | None = None) -> None:
        self.width = width
        self._given = executor
        self._own: Any = None

    def map(
        self, function: Callable[..., Any], tasks: Iterable[tuple[Any, ...]], budget: Budget | None
    ) -> Iterator[Any]:
        """Results in the order of the tasks, each of which is taken only when there is room."""
        waiting = iter(tasks)
        window: deque[tuple[tuple[Any, ...], Future[Any] | None]] = deque()
        ahead = self.width * (2 if budget else 16)
        try:
            while True:
                for task in islice(waiting, ahead - len(window)):
                    window.append((task, self._submit(function, task)))
                if not window:
                    return
                result = self._wait(window[0][1], budget)
                task, _ = window.popleft()
                if isinstance(result, Lost):
                    # One death breaks a whole process pool. The task runs again alone, so that
                    # it fails a second time only by its own fault.
                    self.close()
                    result = self._wait(self._submit(function, task), budget)
                    if isinstance(result, Lost):
                        self.close()
                    if self._given is None:
                        window = deque((t, self._submit(function, t)) for t, _ in window)
                yield result
        finally:
            for _, future in window:
                if future is not None and self._given is not None:
                    future.cancel()
            if window:
                self.close()

    def _submit(self, function: Callable[..., Any], task: tuple[Any, ...]) -> Future[Any] | None:
        if self._given is None and self._own is None:
            from loky import ProcessPoolExecutor

            ignore_interrupts = signal.SIGINT, signal.SIG_IGN
            self._own = ProcessPoolExecutor(
                self.width, initializer=signal.signal, initargs=ignore_interrupts
            )
        try:
            return (self._given or self._own).submit(_carrying_signals, function, task)
        except RuntimeError:  # broken or shut down
            return None

    @staticmethod
    def _wait(future: Future[Any] | None, budget: Budget | None) -> Any:
        from concurrent.futures import wait

        if future is None:
            return Lost("the executor takes no more work")
        while not (future.cancelled() or wait([future], 0.1).done):
            if budget is not None:
                budget.check()
        try:
            result = future.result()
        except Exception as error:
            return Lost(f"a worker was lost ({type(error).__name__})")
        if isinstance(result, BaseException):
            raise result
        return result

    def close(self) -> None:
        if self._own is not None:
            self._own.shutdown(wait=True, kill_workers=True)
            self._own = None


def _carrying_signals(function: Callable[..., Any], task: tuple[Any, ...]) -> Any:
    """Return our own exceptions, so that any which the executor raises means a lost worker."""
    try:
        return function(*task)
    except (PirspecError, HandDown, OutOfTime) as error:
        return error.with_traceback(None)


def pack(protocol: Protocol) -> bytes:
    """The protocol with its loose files' code and source, for workers that do not have them."""
    import cloudpickle

    found = reach(*attrs.astuple(protocol, recurse=False)[2:])
    sources = {name: linecache.getlines(name) for name in found.files if not is_library(name)}
    loose = [
        module
        for name in found.modules - cloudpickle.list_registry_pickle_by_value()
        if (module := sys.modules.get(name)) and not is_library(vars(module).get("__file__") or "")
    ]
    imports = {name: module for name, module in found.imports.items() if module in loose}
    for module in loose:
        cloudpickle.register_pickle_by_value(module)
    stream = io.BytesIO()
    pickler = cloudpickle.Pickler(stream)
    usual = pickler.reducer_override

    def keeping_file_names(value: Any) -> Any:
        """Witnesses and errors cite the file of the code, which cloudpickle may drop."""
        return (marshal.loads, (marshal.dumps(value),)) if type(value) is CodeType else usual(value)

    pickler.reducer_override = keeping_file_names
    try:
        pickler.dump((protocol, sources, os.getcwd(), imports))
        return stream.getvalue()
    except Exception as error:
        raise InputError(
            f"{protocol.name} cannot be sent to workers ({error}). Check it with one job."
        ) from None
    finally:
        for module in loose:
            cloudpickle.unregister_pickle_by_value(module)


@contextlib.contextmanager
def unpacked(packed: bytes) -> Iterator[Audit]:
    """In a worker: the protocol, for the length of one task."""
    audit, folder, imports = _load(packed)
    token = FOLDER.set(folder)
    # No other thread may see its modules swapped in, or its state put back between runs.
    alone = _ALONE if imports or audit.whole.changeable else contextlib.nullcontext()
    try:
        with alone, _importable(imports):
            yield audit
    finally:
        FOLDER.reset(token)


@contextlib.contextmanager
def _importable(modules: dict[str, ModuleType]) -> Iterator[None]:
    shadowed = {name: sys.modules[name] for name in modules if name in sys.modules}
    sys.modules.update(modules)
    try:
        yield
    finally:
        for name in modules:
            sys.modules.pop(name, None)
        sys.modules.update(shadowed)


@lru_cache(maxsize=8)
def _load(packed: bytes) -> tuple[Audit, str, dict[str, ModuleType]]:
    import pickle

    protocol, sources, folder, imports = pickle.loads(packed)
    for name, lines in sources.items():
        linecache.cache[name] = (0, None, lines, name)
    return Audit(protocol), folder, imports
