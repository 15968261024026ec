"""A progress bar on standard error, for a terminal and for work that lasts."""

from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from pirspec.reports.text import printable

_PATIENCE = 0.7
_REFRESH = 0.1


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    due = time.monotonic() + _PATIENCE if sys.stderr.isatty() else float("inf")
    bar: Any = None

    def show(label: str, fraction: float) -> None:
        nonlocal bar, due
        if time.monotonic() >= due:
            due, bar = time.monotonic() + _REFRESH, bar or _started()
            bar.update(bar.task_ids[0], description=printable(label), completed=fraction)
            bar.refresh()

    try:
        yield show
    finally:
        if bar is not None:
            bar.stop()


def _started() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    bar = Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False)
    bar.add_task("", total=1.0)
    bar.start()
    return bar
