"""A Dask cluster as an executor."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

from pirspec.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor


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
    try:
        client = Client(address, timeout=seconds, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address}: {error}. Start one, or mend the address."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=seconds)
        except TimeoutError:
            raise InputError(f"the scheduler at {address} has no workers. Start some.") from None
        yield client.get_executor(pure=False), sum(client.nthreads().values())
