"""What a search found, beside the converse, as a table, JSON, CSV and LaTeX."""

import json
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import click

from pirspec.bounds.settling import STEPS, bound_beside
from pirspec.cli.sheets import as_csv, as_latex
from pirspec.cli.terminal import say, table
from pirspec.model.params import Params
from pirspec.model.setting import Setting, program_of
from pirspec.search.result import Result
from pirspec.search.words import Matrix

_NOTES = (
    "download: the least of a scalar-linear protocol. bound: no protocol needs less.",
    "settled: the two meet, which fixes the capacity over that field.",
)


class Row(NamedTuple):
    result: Result
    bound: Fraction
    """No protocol over the field, linear or not, downloads less."""

    @property
    def settled(self) -> bool:
        return self.bound == self.result.expected_download


def beside_bound(result: Result, *, hurried: bool) -> Row:
    p = Params(result.K, result.M, result.q, D=result.D)
    steps = 0 if hurried else STEPS
    bound = bound_beside(program_of(result.setting), p, result.expected_download, steps)
    assert bound is not None, "every setting that is searched has a converse"
    assert bound.download <= result.expected_download, "a protocol beats a checked converse"
    return Row(result, bound.download)


def show(rows: Sequence[Row], style: str) -> None:
    demands = any(row.result.D > 1 for row in rows)
    if style == "json":
        results = [
            row.result.to_json() | {"converse": str(row.bound), "settled": row.settled}
            for row in rows
        ]
        click.echo(json.dumps({"format": 2 if demands else 1, "results": results}))
    elif rows and style == "csv":
        click.echo(as_csv([_columns(row) for row in rows]), nl=False)
    elif rows and style == "latex":
        # A range shows already that a download is not known to be optimal, and a page is narrow.
        cells = [{k: v for k, v in _cells(row, demands).items() if k != "optimal"} for row in rows]
        click.echo(as_latex(cells, _NOTES))
    elif rows:
        cells = [_cells(row, demands) for row in rows]
        table(list(cells[0]), (list(row.values()) for row in cells))
        say("\n".join(["", *_NOTES]))
        if len(rows) == 1:
            _show_protocol(rows[0].result)


def _cells(row: Row, demands: bool) -> dict[str, object]:
    r = row.result
    cells: dict[str, object] = {"setting": r.setting, "K": r.K, "M": r.M, "q": r.q}
    if demands:
        cells["D"] = r.D
    cells["download"] = _between(r.lower_bound, r.download)
    if r.setting is Setting.CSI_ANY:
        cells["expected"] = _between(r.expected_lower_bound, r.expected_download)
    return cells | {
        "optimal": "yes" if r.optimal and r.expected_optimal else "unknown",
        "bound": row.bound,
        "capacity": "settled" if row.settled else "open",
    }


def _columns(row: Row) -> dict[str, Any]:
    """A spreadsheet reads 1/2 as a date, so a fraction takes two columns."""
    r = row.result
    columns: dict[str, Any] = {"setting": str(r.setting)}
    columns |= {name: getattr(r, name) for name in (*"KMqD", "download", "lower_bound", "optimal")}
    fractions = {
        "expected_download": r.expected_download,
        "expected_lower_bound": r.expected_lower_bound,
        "converse": row.bound,
    }
    for name, value in fractions.items():
        columns[f"{name}_numerator"], columns[f"{name}_denominator"] = value.as_integer_ratio()
    return columns | {"settled": row.settled}


def _between(lower: object, upper: object) -> str:
    return str(upper) if lower == upper else f"{lower} to {upper}"


def _show_protocol(result: Result) -> None:
    if result.setting is not Setting.CSI_ANY:
        _show_matrix(f"A matrix over GF({result.q}) with the best download found:", result.matrix)
        return
    for part in result.mixture:
        title = f"With probability {part.probability}, and W in S for the last {part.inside}"
        _show_matrix(f"{title} of {result.K} columns:", part.matrix)


def _show_matrix(title: str, matrix: Matrix) -> None:
    width = max((len(str(n)) for row in matrix for n in row), default=0)
    say(f"\n{title}")
    say("\n".join("  " + " ".join(f"{n:{width}}" for n in row) for row in matrix) or "  (no rows)")
