"""Writing to the terminal, so that users' text stays text and no word is broken."""

from __future__ import annotations

import contextlib
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import TextIO

import click
from rich.cells import cell_len

from pirspec.reports.text import printable

_COLOURS = {"proved": "green", "refuted": "red", "tested": "yellow", "unknown": "yellow"}
_GAP = "  "


def _width(stream: TextIO) -> int | None:
    """None for a file or a pipe, where a line is as long as it likes."""
    return max(20, shutil.get_terminal_size().columns) if stream.isatty() else None


def wrapped(text: str, width: int | None) -> str:
    """Long lines go on below, further indented. They break at spaces only."""
    if width is None:
        return text

    def pieces(line: str) -> list[str]:
        if len(line) <= width:
            return [line]
        indent = " " * min(len(line) - len(line.lstrip(" ")) + 2, width // 4)
        return textwrap.wrap(
            line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
        )

    return "\n".join(piece for line in text.split("\n") for piece in pieces(line))


def say(text: str = "") -> None:
    click.echo(wrapped(printable(text), _width(sys.stdout)))


def complain(text: str) -> None:
    click.echo(wrapped(f"error: {printable(text)}", _width(sys.stderr)), err=True)


def say_command(command: str) -> None:
    click.echo(continued(printable(command), _width(sys.stdout)))


def continued(command: str, width: int | None) -> str:
    """A shell command over several lines, which still works when pasted."""
    if width is None or len(command) <= width:
        return command
    first, *words = re.findall(r""" *(?:[^ '"]|'[^']*'|"[^"]*")+""", command)
    lines = [first]
    for word in words:
        if len(lines[-1] + word) + 2 <= width:
            lines[-1] += word
        else:
            lines.append(f"      {word.lstrip()}")
    return " \\\n".join(lines)


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    grid = [[printable(str(cell)).replace("\n", r"\n") for cell in row] for row in (columns, *rows)]
    click.echo("\n".join(laid_out(grid, _width(sys.stdout))))


def laid_out(grid: Sequence[Sequence[str]], width: int | None) -> Iterator[str]:
    """The first row is the heading. No cell is cut short.

    Cells wrap between words. If even that is too wide, each row becomes a paragraph.
    """
    widths = _fitted(grid, width)
    if widths is None:
        for row in grid[1:]:
            yield wrapped("; ".join(f"{name}: {cell}" for name, cell in zip(grid[0], row)), width)
        return
    for number, row in enumerate(grid):
        cells = [_cell_lines(cell, room) for cell, room in zip(row, widths)]
        for line in range(max(map(len, cells))):
            texts = ["".join(cell[line : line + 1]) for cell in cells]
            padded = (_coloured(x) + " " * (room - cell_len(x)) for x, room in zip(texts, widths))
            yield _GAP.join(padded).rstrip()
        if not number:
            yield "─" * (sum(widths) + len(_GAP) * (len(widths) - 1))


def _words(cell: str) -> list[str]:
    """A list such as 2,3,5 may break after a comma."""
    return re.findall(r" *[^ ,]*,| *[^ ,]+", cell) or [""]


def _fitted(grid: Sequence[Sequence[str]], width: int | None) -> list[int] | None:
    """The width of each column. Those with the most to spare give way first."""
    columns = list(zip(*grid))
    widths = [max(map(cell_len, column)) for column in columns]
    if width is None:
        return widths
    least = [max(cell_len(x.strip()) for cell in c for x in _words(cell)) for c in columns]
    room = width - len(_GAP) * (len(columns) - 1)
    if sum(least) > room:
        return None
    while sum(widths) > room:
        widths[max(range(len(widths)), key=lambda i: widths[i] - least[i])] -= 1
    return widths


def _cell_lines(cell: str, room: int) -> list[str]:
    lines = [""]
    for word in _words(cell):
        if cell_len(lines[-1] + word) <= room:
            lines[-1] += word
        else:
            lines.append(word.lstrip())
    return lines


def _coloured(text: str) -> str:
    colour = None if os.environ.get("NO_COLOR") else _COLOURS.get(text.partition(" ")[0])
    return click.style(text, fg=colour) if colour else text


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
