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
    """The first row is the heading. Cells wrap between words, and none is cut short."""
    for number, band in enumerate(_bands(grid, width)):
        yield from [""] * bool(number)
        yield from _band_lines([[row[i] for i in band] for row in grid], width)


def _bands(grid: Sequence[Sequence[str]], width: int | None) -> list[list[int]]:
    """A table that is too wide goes on below. The first column and the sizes are repeated there."""
    least = _longest_words(grid)
    keys = [i for i, name in enumerate(grid[0]) if not i or len(name) == 1]
    bands = [keys]
    for i in sorted(set(range(len(least))) - set(keys)):
        needed = sum(least[j] + len(_GAP) for j in bands[-1]) + least[i]
        if width is not None and needed > width and bands[-1] != keys:
            bands.append(keys)
        bands[-1] = sorted([*bands[-1], i])
    return bands


def _band_lines(grid: Sequence[Sequence[str]], width: int | None) -> Iterator[str]:
    widths = _fitted(grid, width)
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


def _longest_words(grid: Sequence[Sequence[str]]) -> list[int]:
    return [max(cell_len(x.strip()) for cell in c for x in _words(cell)) for c in zip(*grid)]


def _fitted(grid: Sequence[Sequence[str]], width: int | None) -> list[int]:
    """The width of each column. Those with the most to spare give way first."""
    widths, least = [max(map(cell_len, column)) for column in zip(*grid)], _longest_words(grid)
    while width and sum(widths) + len(_GAP) * (len(widths) - 1) > width and widths != least:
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
