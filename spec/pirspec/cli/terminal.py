"""Writing to the terminal, so that users' text stays text."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Iterable, Iterator, Sequence

import click

from pirspec.reports.text import printable


def say(text: str = "") -> None:
    click.echo(printable(text))


def complain(text: str) -> None:
    click.echo(f"error: {printable(text)}", err=True)


_STYLES = {"proved": "green", "refuted": "bold red", "tested": "yellow", "unknown": "yellow"}


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table. No cell is read as markup or cut short."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    headers = (Column(name, overflow="fold") for name in columns)
    grid = Table(
        *headers, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
    )
    for row in rows:
        cells = (printable(str(cell)) for cell in row)
        grid.add_row(*(Text(cell, _STYLES.get(cell.partition(" ")[0], "")) for cell in cells))
    Console(width=None if sys.stdout.isatty() else 200, highlight=False).print(grid)


@contextlib.contextmanager
def protected_stdout() -> Iterator[None]:
    """Send whatever users' code prints to standard error, also from child processes."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)
