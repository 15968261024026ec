"""Capacities as a table, JSON, CSV and LaTeX."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from fractions import Fraction

import attrs
import click

from pirspec.cli.capacity_tables import Formula, Row
from pirspec.cli.terminal import say, table
from pirspec.reports.text import printable
from pirspec.theory.published import PAPER

Record = dict[str, str | int | Fraction | None]


@attrs.frozen
class Math:
    """A cell that LaTeX sets as mathematics."""

    text: str
    latex: str

    def __str__(self) -> str:
        return self.text


@attrs.frozen
class Sheet:
    """The same results twice: records for programs, and shorter cells for people."""

    records: list[Record]
    cells: list[dict[str, object]]
    notes: list[str]


_FRACTIONS = ("capacity", "scalar_linear_capacity", "claimed_rate")
_THEOREMS = f"Theorems are those of {PAPER}."


def of_formulas(formulas: Sequence[Formula]) -> Sheet:
    records: list[Record] = [
        {
            "setting": f.setting.value,
            "quantity": f.quantity,
            "formula": f.value,
            "range": f.sizes,
            "source": f.source,
        }
        for f in formulas
    ]
    cells: list[dict[str, object]] = [
        {
            "setting": f.setting,
            "quantity": f.quantity,
            "formula": Math(f.value, f.latex_value),
            "range": Math(f.sizes, f.latex_sizes),
            "source": _short(f.source),
        }
        for f in formulas
    ]
    return Sheet(records, cells, [_THEOREMS, *_citations(f.source for f in formulas)])


def of_values(rows: Sequence[Row]) -> Sheet:
    records = [_record(row) for row in rows]
    sources = [row.capacity.source for row in rows if row.capacity]
    notes = [_THEOREMS, *_citations(sources)] if sources else []
    if any(row.best for row in rows):
        notes.append("A claimed rate is the protocol's own word: pirspec check tests it.")
    return Sheet(records, [_cells(row) for row in rows], notes)


def show(sheet: Sheet, style: str) -> None:
    if style == "json":
        click.echo(json.dumps({"format": 1, "results": sheet.records}, indent=2, default=str))
    elif style == "csv":
        click.echo(_csv(sheet.records), nl=False)
    elif style == "latex":
        click.echo(_latex(sheet))
    else:
        table(list(sheet.cells[0]), ([_one_line(c) for c in row.values()] for row in sheet.cells))
        say("\n".join(["", *sheet.notes]))


def _record(row: Row) -> Record:
    return {
        "setting": row.setting.value,
        "K": row.K,
        "M": row.M,
        "q": row.q,
        "capacity": row.capacity.value if row.capacity else None,
        "capacity_source": row.capacity.source if row.capacity else None,
        "scalar_linear_capacity": row.scalar_linear.value if row.scalar_linear else None,
        "scalar_linear_source": row.scalar_linear.source if row.scalar_linear else None,
        "best_protocol": row.best.protocol if row.best else None,
        "claimed_rate": row.best.rate if row.best else None,
    }


def _cells(row: Row) -> dict[str, object]:
    sources = dict.fromkeys(_short(c.source) for c in (row.capacity, row.scalar_linear) if c)
    cells: dict[str, object] = {
        "setting": row.setting,
        "K": row.K,
        "M": row.M,
        **({"q": row.q} if row.q else {}),
        "capacity": _fraction(row.capacity.value) if row.capacity else "-",
        "scalar-linear": _fraction(row.scalar_linear.value) if row.scalar_linear else "-",
        "source": "; ".join(sources) or "none published",
    }
    if row.q:
        cells["best protocol"] = row.best.protocol if row.best else "-"
        cells["claimed rate"] = _fraction(row.best.rate) if row.best else "-"
    return cells


def _fraction(value: Fraction) -> Math:
    return Math(str(value), str(value))


def _short(source: str) -> str:
    return source.removeprefix(f"{PAPER}, ").partition(",")[0]


def _citations(sources: Iterable[str]) -> list[str]:
    """In full, each source other than the paper."""
    return [f"See {source}." for source in dict.fromkeys(sources) if not source.startswith(PAPER)]


def _one_line(cell: object) -> str:
    return printable(str(cell)).replace("\n", r"\n")


def _csv(records: Sequence[Record]) -> str:
    lines = [_csv_columns(record) for record in records]
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerows([list(lines[0]), *(line.values() for line in lines)])
    return text.getvalue()


def _csv_columns(record: Record) -> dict[str, object]:
    """A spreadsheet reads 1/2 as a date and =1+1 as a formula, so no cell may look like either."""
    columns: dict[str, object] = {}
    for name, value in record.items():
        if name in _FRACTIONS:
            exact = value.as_integer_ratio() if isinstance(value, Fraction) else (None, None)
            columns[f"{name}_numerator"], columns[f"{name}_denominator"] = exact
        elif name == "formula":
            columns[name] = f"rate = {value}"
        elif name == "best_protocol" and isinstance(value, str):
            columns[name] = ("" if value[:1].isalpha() else "'") + _one_line(value)
        else:
            columns[name] = value
    return columns


_LATEX = str.maketrans(
    {
        **{c: f"\\{c}" for c in "#$%&_{}"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def _latex(sheet: Sheet) -> str:
    def line(cells: Iterable[object]) -> str:
        texts = (
            f"${cell.latex}$" if isinstance(cell, Math) else _one_line(cell).translate(_LATEX)
            for cell in cells
        )
        return " & ".join(texts) + r" \\"

    headings = [Math(name, name) if len(name) == 1 else name for name in sheet.cells[0]]
    return "\n".join(
        [
            *(f"% {note}" for note in sheet.notes),
            rf"\begin{{tabular}}{{{'l' * len(headings)}}}",
            r"\hline",
            line(headings),
            r"\hline",
            *(line(row.values()) for row in sheet.cells),
            r"\hline",
            r"\end{tabular}",
        ]
    )
