"""Cells and CSV, in which users' text stays text."""

import csv
import io
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

import attrs

from pirspec.errors import InputError
from pirspec.reports.text import printable


@attrs.frozen
class Math:
    """A cell that LaTeX sets as mathematics."""

    text: str
    latex: str

    def __str__(self) -> str:
        return self.text


def one_style(style: str | None, shorthands: Mapping[str, bool]) -> str:
    asked = {name for name, given in shorthands.items() if given} | ({style} if style else set())
    if len(asked) > 1:
        raise InputError(f"{' and '.join(sorted(asked))} were asked for at once. Choose one.")
    return asked.pop() if asked else "table"


def one_line(cell: object) -> str:
    return printable(str(cell)).replace("\n", r"\n")


def in_two_columns(name: str, value: Fraction | tuple[int, int] | None) -> dict[str, object]:
    """A spreadsheet reads 1/2 as a date. Decimal writes numbers of any length."""
    pair = value.as_integer_ratio() if isinstance(value, Fraction) else value
    top, bottom = map(Decimal, pair) if pair else (None, None)
    return {f"{name}_numerator": top, f"{name}_denominator": bottom}


def _csv_cell(cell: object) -> object:
    """Text that does not start with a letter gets an apostrophe: it could be a formula."""
    if not isinstance(cell, str) or not cell:
        return cell
    return ("" if cell[0].isalpha() else "'") + one_line(cell)


def as_csv(lines: Sequence[Mapping[str, object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerows([list(lines[0]), *(map(_csv_cell, line.values()) for line in lines)])
    return text.getvalue()
