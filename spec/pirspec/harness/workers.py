"""Spreading work over an executor, in a fixed order and with no share lost unnoticed."""

from __future__ import annotations

import contextlib
import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

import attrs

from pirspec.errors import PirspecError
from pirspec.harness.budget import Budget, HandDown, OutOfTime
from pirspec.harness.parties import Parties
from pirspec.model.blame import FOLDER, explain, is_lost_output

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

GRACE = 10.0
"""The seconds that a worker gets, beyond its task's own limit, to start and to load the code."""
_MAX_SPARE = 4
"""Each worker loads every protocol anew, so a sweep of quick checks gains little from more."""

_loaded = threading.local()


@attrs.frozen
class Lost:
    """In place of the result of a task whose worker was lost twice, or never answered."""

    reason: str
    is_silence: bool = False


class Workers:
    """The caller's executor, or else processes of our own, which are replaced if one dies."""

    def __init__(self, width: int, executor: Executor | None = None) -> None:
        self.width = width
        self._given = executor
        self._own: Any = None
        self._silence: Lost | None = None
        """Set once the caller's executor has let a deadline pass. It gets no more work then."""

    def map(
        self,
        function: Callable[..., Any],
        tasks: Iterable[tuple[Any, ...]],
        limit: Budget | float,
    ) -> Iterator[Any]:
        """Results in the order of the tasks, each of which is taken only when there is room.

        ``limit`` is a budget that all the tasks share, or the seconds that each one may take.
        """
        waiting = iter(tasks)
        window: deque[tuple[tuple[Any, ...], Future[Any] | None]] = deque()
        ahead = self.width * (2 if isinstance(limit, Budget) else 16)
        try:
            while True:
                for task in islice(waiting, ahead - len(window)):
                    window.append((task, self._submit(function, task)))
                if not window:
                    return
                result = self._wait(window[0][1], limit)
                task, _ = window.popleft()
                if isinstance(result, Lost):
                    # One death breaks a whole process pool. The task runs again alone, so that
                    # it fails a second time only by its own fault.
                    self.close()
                    if not result.is_silence:
                        result = self._wait(self._submit(function, task), limit)
                    if isinstance(result, Lost):
                        self.close()
                    if self._given is None:
                        window = deque((t, self._submit(function, t)) for t, _ in window)
                yield result
        finally:
            if window and self._given is not None:
                _cancel([future for _, future in window if future is not None])
            if window:
                self.close()

    def _submit(self, function: Callable[..., Any], task: tuple[Any, ...]) -> Future[Any] | None:
        if self._silence:
            return None
        if self._given is None and self._own is None:
            from loky import ProcessPoolExecutor

            ignore_interrupts = signal.SIGINT, signal.SIG_IGN
            self._own = ProcessPoolExecutor(
                self.width, initializer=signal.signal, initargs=ignore_interrupts
            )
        try:
            run = _carrying_signals if self._own is None else _in_our_own_process
            return (self._given or self._own).submit(run, function, task)
        except Exception:  # each kind of executor has its own error for being broken or shut down
            return None

    def _wait(self, future: Future[Any] | None, limit: Budget | float) -> Any:
        from concurrent.futures import wait

        if future is None or (self._silence and not future.done()):
            return self._silence or Lost("the executor takes no more work")
        start = time.monotonic()
        while not (future.cancelled() or wait([future], 0.1).done):
            if isinstance(limit, Budget):
                limit.check()
            elif time.monotonic() - start > limit + GRACE:
                silence = Lost("no worker answered in time", is_silence=True)
                self._silence = None if self._given is None else silence
                return silence
        if future.cancelled() or (error := future.exception()):
            return Lost(
                f"a worker was lost ({'cancelled' if future.cancelled() else type(error).__name__})"
            )
        result = future.result()
        if isinstance(result, BaseException):
            raise result
        return result

    def close(self) -> None:
        if self._own is not None:
            self._own.shutdown(wait=True, kill_workers=True)
            self._own = None


def on_spare_cores() -> Workers | None:
    """None if there is only one core, or the system cannot run a pool of processes."""
    try:
        from loky import cpu_count
        from loky.backend import get_context

        get_context().Lock()
    except (ImportError, OSError):
        return None
    width = min(cpu_count(), _MAX_SPARE)
    return Workers(width) if width > 1 else None


def _cancel(futures: list[Future[Any]]) -> None:
    """In a thread that can be left behind, as cancelling may wait on a cluster that is gone."""

    def cancel() -> None:
        for future in futures:
            with contextlib.suppress(Exception):
                future.cancel()

    thread = threading.Thread(target=cancel, daemon=True)
    thread.start()
    thread.join(2)


def _carrying_signals(function: Callable[..., Any], task: tuple[Any, ...]) -> Any:
    """Return our own exceptions, so that any which the executor raises means a lost worker."""
    try:
        return function(*task)
    except (PirspecError, HandDown, OutOfTime) as error:
        return error.with_traceback(None)


def _in_our_own_process(function: Callable[..., Any], task: tuple[Any, ...]) -> Any:
    """If what the code prints has nowhere to go, it is dropped and the task starts again."""
    try:
        return _carrying_signals(function, task)
    except OSError as error:
        if not is_lost_output(error):
            raise
    with open(os.devnull, "wb") as null:
        for descriptor in (1, 2):
            os.dup2(null.fileno(), descriptor)
    _loaded.packed = None
    return _carrying_signals(function, task)


def pack(parties: Parties) -> bytes:
    """A protocol's source, from which a worker makes its own copies in the same way."""
    return pickle.dumps((parties.origin, parties.judged, os.getcwd()))


@contextlib.contextmanager
def unpacked(packed: bytes) -> Iterator[Parties]:
    """In a worker: the protocol, for the length of one task. Each thread has its own copies."""
    if getattr(_loaded, "packed", None) != packed:
        origin, judged, folder = pickle.loads(packed)
        try:
            _loaded.parties = Parties(origin, judged)
        except BaseException as error:
            cause = explain(error, ("<protocol>", 0), "A worker needs every file that it reads.")
            raise HandDown(f"a worker could not load the code: {cause}") from None
        _loaded.packed, _loaded.folder = packed, folder
    token = FOLDER.set(_loaded.folder)
    try:
        yield _loaded.parties
    finally:
        FOLDER.reset(token)
