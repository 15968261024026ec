"""Standard output and error that never raise, so that losing one cannot change a verdict."""

from __future__ import annotations

import contextlib
import errno
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any


class _Forgiving:
    """A stream that notes a failure to write, and from then on discards what it is given."""

    def __init__(self, stream: Any, failures: list[OSError]) -> None:
        self._stream, self._failures = stream, failures

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._stream, name)
        return _Forgiving(found, self._failures) if name == "buffer" else found

    def write(self, data: Any) -> int:
        self._attempt(self._stream.write, data)
        return len(data)

    def writelines(self, lines: Iterable[Any]) -> None:
        for line in lines:
            self.write(line)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    close = flush

    def _attempt(self, action: Callable[..., object], *arguments: Any) -> None:
        try:
            action(*arguments)
        except OSError as error:
            self._failures.append(error)
            # Python flushes once more as it ends, and would exit with 120 if that failed too.
            with contextlib.suppress(OSError):
                _discard(self._stream.fileno())
                self._stream.flush()


def _discard(descriptor: int) -> None:
    """Point a file descriptor, open or closed, at the null device."""
    null = os.open(os.devnull, os.O_RDWR)
    if null == descriptor:
        os.set_inheritable(null, True)
    else:
        os.dup2(null, descriptor)
        os.close(null)


@contextlib.contextmanager
def forgiving() -> Iterator[Callable[[], OSError | None]]:
    """Replace both streams. Yields a function that says why output was lost, if it was.

    A closed pipe is no loss: its reader, such as ``head``, has all that it wanted.
    """
    for descriptor in (0, 1, 2):
        try:
            os.fstat(descriptor)
        except OSError:
            _discard(descriptor)  # or else the next file that is opened would take its number
    failures: list[OSError] = []
    with contextlib.ExitStack() as stack:
        stdout, stderr = (
            stream or stack.enter_context(open(os.devnull, "w", encoding="utf-8"))
            for stream in (sys.stdout, sys.stderr)
        )
        for stream in (stdout, stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        output, errors = _Forgiving(stdout, failures), _Forgiving(stderr, [])
        stack.enter_context(contextlib.redirect_stdout(output))
        stack.enter_context(contextlib.redirect_stderr(errors))
        stack.callback(errors.flush)

        def loss() -> OSError | None:
            output.flush()
            return next((error for error in failures if error.errno != errno.EPIPE), None)

        yield loss
