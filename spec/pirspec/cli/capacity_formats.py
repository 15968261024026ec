"""Capacities as a table, JSON, CSV and LaTeX."""

import json
from collections.abc import Iterable, Sequence
from fractions import Fraction

import attrs
import click

from pirspec.cli.capacity_fields import OverField, Standing
from pirspec.cli.capacity_tables import Formula, Row
from pirspec.cli.latex import as_latex
from pirspec.cli.sheets import Math, as_csv, in_two_columns
from pirspec.cli.terminal import say, table
from pirspec.theory.capacity import Capacity
from pirspec.theory.published import PAPER, Converse, Published

Record = dict[str, str | int | Fraction | None]


@attrs.frozen
class Sheet:
    """The same results twice: records for programs, and shorter cells for people."""

    records: list[Record]
    cells: list[dict[str, object]]
    notes: list[str]
    wide: bool


_FRACTIONS = (
    "capacity",
    "scalar_linear_capacity",
    "claimed_rate",
    "lower_bound",
    "field_capacity_at_most",
)
_THEOREMS = f"Theorems are those of {PAPER}."
_CONVERSES = {
    Converse.GENERAL: "A general converse holds for all protocols.",
    Converse.SYMMETRIC: "A symmetric converse holds only for protocols that treat servers alike.",
}
_PROOFS = "checked: pirspec converse proves the converse. cited: it is taken on trust."
_OVER_FIELD = "settled: over that field, the search meets a checked converse."
_PSI = "Psi(x, n) = 1/(1 + x + ... + x^(n-1))."
_LOWER_BOUND = "A lower bound is a rate that is reached. It has no converse."
_ALL_GENERAL = (
    "A capacity has a general converse, and a scalar-linear one may not.\n"
    "For several servers, add -N."
)


def of_formulas(formulas: Sequence[Formula], *, wide: bool) -> Sheet:
    """``wide`` is for what lies beyond the paper, where the converse gets a field of its own."""
    records: list[Record] = []
    cells: list[dict[str, object]] = []
    for f in formulas:
        r = f.result
        head = {"setting": r.setting, "quantity": r.quantity}
        record: Record = {**head, "formula": f.value, "range": f.sizes, "source": r.source}
        record |= {"converse": r.converse} if wide else {}
        records.append(record | {"proof": _proof(r) if r.converse else None})
        cells.append(
            {
                **head,
                "formula": Math(f.value, f.latex_value),
                "range": Math(f.sizes, f.latex_sizes),
                "source": _short(r.source),
                **({"converse": r.converse or "none"} if wide else {}),
                "proof": _proof(r) if r.converse else "-",
            }
        )
    notes = [_PSI] * any("Psi" in f.value for f in formulas) + [_PROOFS]
    notes += _explained(f.result.converse for f in formulas) if wide else []
    return Sheet(records, cells, [*notes, *_citations(f.result.source for f in formulas)], wide)


def of_values(rows: Sequence[Row], *, wide: bool) -> Sheet:
    known = [row for row in rows if row.capacity or row.lower_bound]
    notes = _explained(row.converse for row in known) if wide else []
    notes += [_PROOFS] * any(row.capacity for row in rows)
    notes += [_OVER_FIELD] * any(row.over_field for row in rows)
    notes += _citations(source for row in rows for source in _sources(row))
    if any(row.best for row in rows):
        notes.append("A claimed rate is the protocol's own word: pirspec check tests it.")
    letters = [x for x in "NTD" if any(getattr(row.sizes, x) > 1 for row in rows)]
    cells = [_cells(row, letters, wide) for row in rows]
    return Sheet([_record(row, wide) for row in rows], cells, notes, wide)


def show(sheet: Sheet, style: str) -> None:
    if style == "json":
        document = {"format": 2 if sheet.wide else 1, "results": sheet.records}
        click.echo(json.dumps(document, indent=2, default=str))
    elif style == "csv":
        click.echo(as_csv([_csv_columns(record) for record in sheet.records]), nl=False)
    elif style == "latex":
        click.echo(as_latex(sheet.cells, sheet.notes))
    else:
        table(list(sheet.cells[0]), (list(row.values()) for row in sheet.cells))
        general = [_ALL_GENERAL] * (not sheet.wide and any(map(_has_source, sheet.records)))
        say("\n".join(["", *general, *sheet.notes]))


def _has_source(record: Record) -> bool:
    return bool(record.get("source") or record.get("capacity_source"))


def _record(row: Row, wide: bool) -> Record:
    record: Record = {
        "setting": row.setting,
        "K": row.sizes.K,
        "M": row.sizes.M,
        "q": row.q,
        "capacity": row.capacity.value if row.capacity else None,
        "capacity_source": row.capacity.source if row.capacity else None,
        "scalar_linear_capacity": row.scalar_linear.value if row.scalar_linear else None,
        "scalar_linear_source": row.scalar_linear.source if row.scalar_linear else None,
        "best_protocol": row.best.protocol if row.best else None,
        "claimed_rate": row.best.rate if row.best else None,
    }
    if wide:
        record |= {letter: getattr(row.sizes, letter) for letter in "NTD"}
        record["converse"] = row.converse
        record["lower_bound"], record["lower_bound_source"] = row.lower_bound or (None, None)
    record["proof"] = _proof(row.capacity) if row.capacity else None
    record["field_capacity_at_most"] = row.over_field.rate if row.over_field else None
    record["field_capacity"] = row.over_field.standing.name.lower() if row.over_field else None
    return record


def _cells(row: Row, letters: Sequence[str], wide: bool) -> dict[str, object]:
    cells: dict[str, object] = {
        "setting": row.setting,
        "K": row.sizes.K,
        "M": row.sizes.M,
        **({"q": row.q} if row.q else {}),
        **{letter: getattr(row.sizes, letter) for letter in letters},
        "capacity": _fraction(row.capacity.value) if row.capacity else "-",
        "scalar-linear": _fraction(row.scalar_linear.value) if row.scalar_linear else "-",
        "source": "; ".join(dict.fromkeys(map(_short, _sources(row)))) or "none published",
    }
    if row.lower_bound:
        cells["capacity"] = Math(f">= {row.lower_bound[0]}", rf"\ge {row.lower_bound[0]}")
    if wide:
        cells["converse"] = row.converse or "none"
    cells["proof"] = _proof(row.capacity) if row.capacity else "-"
    if row.q:
        cells["best protocol"] = row.best.protocol if row.best else "-"
        cells["claimed rate"] = _fraction(row.best.rate) if row.best else "-"
        cells["over GF(q)"] = _over_field(row.over_field) if row.over_field else "-"
    return cells


def _proof(known: Published | Capacity) -> str:
    return "checked" if known.checked else "cited"


def _over_field(over: OverField) -> str:
    is_open = over.standing is Standing.OPEN
    return f"{over.standing} {over.rate}" if is_open else f"{over.rate} {over.standing}"


def _sources(row: Row) -> list[str]:
    found = [bound.source for bound in (row.capacity, row.scalar_linear) if bound]
    return [*found, row.lower_bound[1]] if row.lower_bound else found


def _explained(converses: Iterable[Converse | None]) -> list[str]:
    notes = (_CONVERSES.get(x) if x else _LOWER_BOUND for x in dict.fromkeys(converses))
    return [note for note in notes if note]


def _fraction(value: Fraction) -> Math:
    return Math(str(value), str(value))


def _short(source: str) -> str:
    return source.removeprefix(f"{PAPER}, ").partition(",")[0]


def _citations(sources: Iterable[str]) -> list[str]:
    """Each source in full."""
    notes = (_THEOREMS if source.startswith(PAPER) else f"See {source}." for source in sources)
    return sorted(dict.fromkeys(notes), key=lambda note: note != _THEOREMS)


def _csv_columns(record: Record) -> dict[str, object]:
    columns: dict[str, object] = {}
    for name, value in record.items():
        if name in _FRACTIONS:
            columns |= in_two_columns(name, value if isinstance(value, Fraction) else None)
        elif name == "formula":
            columns[name] = f"rate = {value}"
        else:
            columns[name] = value
    return columns
