"""A Dask cluster as an executor. No call to the scheduler waits without a deadline."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, TypeVar

from pirspec.errors import InputError

T = TypeVar("T")


class _Deadline:
    """Limits each call to some seconds. Once one has run out, no later call is waited for.

    Dask's own timeouts cover only parts of a call, and not a scheduler that accepts connections
    and then says nothing. So each call runs in a thread that can be left behind.
    """

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds

    def wait_for(self, call: Callable[[], T]) -> T:
        outcome: Future[T] = Future()

        def run() -> None:
            try:
                outcome.set_result(call())
            except BaseException as error:
                outcome.set_exception(error)

        thread = threading.Thread(target=run, daemon=True)
        thread.start()
        thread.join(self._seconds)
        if not outcome.done():
            self._seconds = 0
            raise TimeoutError("it does not answer")
        return outcome.result()

    def tidy_up(self, call: Callable[..., object], *arguments: Any, **options: Any) -> None:
        """For calls whose failure must not cost the results."""
        with contextlib.suppress(Exception):
            self.wait_for(partial(call, *arguments, **options))


@contextlib.contextmanager
def connected(address: str, seconds: float) -> Iterator[tuple[Executor, int]]:
    """An executor on the scheduler at this address, and how many tasks it can run at once."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Install pirspec with its extra: pip install ".[dask]".'
        ) from None
    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786.")
    # A little longer than Dask's own timeout, whose messages say more.
    deadline = _Deadline(seconds + 1)
    try:
        client = deadline.wait_for(partial(Client, address, timeout=seconds, set_as_default=False))
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address}: {error}. Start one, or mend the address."
        ) from None
    # Cancelling one of the executor's futures calls this, which blocks too.
    client.cancel = partial(deadline.tidy_up, client.cancel)
    try:
        yield client.get_executor(pure=False), _width(client, address, seconds, deadline)
    finally:
        deadline.tidy_up(client.close, timeout=seconds)


def _width(client: Any, address: str, seconds: float, deadline: _Deadline) -> int:
    try:
        with contextlib.suppress(TimeoutError):
            deadline.wait_for(partial(client.wait_for_workers, 1, timeout=seconds))
        width: int = sum(deadline.wait_for(client.nthreads).values())
    except Exception as error:
        raise InputError(f"lost the scheduler at {address}: {error}. Start it again.") from None
    if not width:
        raise InputError(f"the scheduler at {address} has no workers. Start some.")
    return width
