"""Interrupting users' code that does not return."""

from __future__ import annotations

import contextlib
import mmap
import signal
import sys
import threading
import time
import traceback
from collections.abc import Container, Iterator
from itertools import takewhile
from types import FrameType
from typing import Any

from pirspec.harness.budget import Budget, OutOfTime
from pirspec.model.blame import Site, fault, is_debugger, is_ours

_TICK = 0.05
_RETRIES = 200
_GRACE = 2.0  # our own loops notice a deadline by themselves; this is for one that is slow to


def _resident_bytes() -> int:
    try:
        with open("/proc/self/statm", "rb") as sizes:
            return int(sizes.read().split()[1]) * mmap.PAGESIZE
    except OSError:
        return 0


class _Watch:
    def __init__(
        self, budget: Budget, files: Container[str], allowance: float, base: FrameType
    ) -> None:
        self.budget, self.files, self.allowance = budget, files, allowance
        self.base = base  # where watching began: the user's frames outside it are our callers
        self.call: FrameType | None = None
        self.theirs: list[FrameType] = []
        self.running, self.ticked = 0.0, time.monotonic()
        self.interrupting = False  # from then on ticks may come faster, and measure nothing
        self.stalled: Site | None = None
        self.resident = _resident_bytes()

    def overdue(self, frame: FrameType | None) -> bool:
        """Look at the watched thread's stack, once a tick, and say whether to interrupt it."""
        stack = [] if frame is None else traceback.walk_stack(frame)
        inside = list(takewhile(lambda entry: entry[0] is not self.base, stack))
        last, self.ticked = self.ticked, time.monotonic()
        if any(is_debugger(f) for f, _ in inside):
            self.budget.paused += self.ticked - last
            return False
        theirs = [(f, line) for f, line in inside if f.f_code.co_filename in self.files]
        call = theirs[-1][0] if theirs else None
        if not self.interrupting:
            self.running = self.running + _TICK if call is not None and call is self.call else 0.0
        self.call, self.theirs = call, [f for f, _ in theirs]
        left = self.budget.left()
        if _resident_bytes() - self.resident > self.budget.memory:
            self.budget.cancelled = self.budget.out_of_memory = True
            left = 0
        if call is None:
            return left < -_GRACE or self.budget.out_of_memory
        if self.running > self.allowance + max(self.budget.patience, 0.5):
            self.stalled = theirs[0][0].f_code.co_filename, theirs[0][1]
            self.budget.cancelled = True
        # A call that is under way at the deadline gets a moment to show whether it is endless.
        self.interrupting = self.budget.cancelled or left < -0.7
        return self.interrupting


@contextlib.contextmanager
def watched(budget: Budget, files: Container[str], allowance: float) -> Iterator[None]:
    """Raise OutOfTime in this thread past the deadline, or a ProtocolError for an endless call.

    A call into ``files`` counts as endless once it has run for ``allowance`` seconds more than the
    budget's patience. Time in a debugger does not count.
    """
    watch = _Watch(budget, files, allowance, sys._getframe(2))
    alarm_is_free = (
        hasattr(signal, "setitimer")
        and threading.current_thread() is threading.main_thread()
        and signal.getitimer(signal.ITIMER_REAL)[0] == 0
    )
    try:
        with (_by_alarm if alarm_is_free else _by_thread)(watch):
            yield
    except OutOfTime:
        if watch.stalled is None:
            raise
    if watch.stalled is not None:
        raise fault(
            watch.stalled,
            f"one call was still running here after {watch.running:.1f} s, which looks like an "
            "endless loop. Make the loop end or, if it is only slow, raise --timeout.",
        )


@contextlib.contextmanager
def _by_alarm(watch: _Watch) -> Iterator[None]:
    """A signal also breaks into sleeps and long built-in calls."""
    retries, raised, tracer = _RETRIES, False, sys.gettrace()

    def tick(_: int, frame: FrameType | None) -> None:
        nonlocal retries, raised
        if frame is None or frame.f_code.co_filename == __file__ or not watch.overdue(frame):
            return
        filename = frame.f_code.co_filename
        if retries and not (filename in watch.files or is_ours(filename)):
            # It may be a finaliser or a collector's callback, where an exception is lost.
            retries -= 1
            signal.setitimer(signal.ITIMER_REAL, 0.001, _TICK)
            return
        if raised:
            # A bare except caught the last one. Raise again from its handler's first line.
            for caught_in in watch.theirs:
                caught_in.f_trace = _raise_on_next_line
            sys.settrace(lambda *_: None)
        raised = True
        raise OutOfTime

    previous = signal.signal(signal.SIGALRM, tick)
    signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous or signal.SIG_DFL)
        if raised and sys.gettrace() is not tracer:
            sys.settrace(tracer)


def _raise_on_next_line(frame: FrameType, event: str, _: Any) -> Any:
    if event == "line":
        raise OutOfTime
    return _raise_on_next_line


@contextlib.contextmanager
def _by_thread(watch: _Watch) -> Iterator[None]:
    """For other threads and for Windows: the exception arrives between two bytecodes."""
    import ctypes

    target, done = threading.get_ident(), threading.Event()
    interrupt = ctypes.pythonapi.PyThreadState_SetAsyncExc

    def patrol() -> None:
        while not done.wait(_TICK):
            if watch.overdue(sys._current_frames().get(target)) and not done.is_set():
                interrupt(ctypes.c_ulong(target), ctypes.py_object(OutOfTime))

    guard = threading.Thread(target=patrol, daemon=True)
    guard.start()
    try:
        yield
    finally:
        done.set()
        guard.join()
