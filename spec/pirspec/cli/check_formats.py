"""A report for the terminal, and as JSON, CSV and LaTeX."""

from fractions import Fraction

import click

from pirspec.cli import terminal
from pirspec.cli.latex import as_latex
from pirspec.cli.sheets import Math, as_csv, in_two_columns
from pirspec.reports import summary
from pirspec.reports.leakage_text import bits, is_measured
from pirspec.reports.report import Report
from pirspec.reports.result import Result
from pirspec.reports.text import brief


def show(report: Report, style: str, *, verbose: bool) -> None:
    if style == "json":
        click.echo(report.to_json())
    elif style == "table":
        _for_people(report, verbose)
    elif report.results:
        text = as_csv(list(map(_line, report.results))) if style == "csv" else _latex(report)
        click.echo(text.rstrip("\n"))


def _for_people(report: Report, verbose: bool) -> None:
    for line in summary.failure_lines(report):
        terminal.say(line)
    for table in summary.tables(report, verbose=verbose):
        terminal.table(*table)
        terminal.say()
    for line in (*summary.remark_lines(report, verbose=verbose), *summary.finding_lines(report)):
        terminal.say(line)
    for line in summary.paste_lines(report):
        terminal.say_command(line)


def _line(result: Result) -> dict[str, object]:
    privacy, rate = result.privacy, result.rate
    odds = privacy.likelihood_ratio
    return {
        "protocol": result.protocol,
        "setting": str(result.setting),
        **{name: getattr(result, name) for name in (*"KMqNTD", "rounds")},
        "status": str(result.status),
        "recoverability": str(result.recoverability.status),
        "privacy": str(privacy.status),
        **in_two_columns("rate", rate.value),
        **in_two_columns("capacity", rate.general_capacity),
        **in_two_columns("compared_with", rate.capacity),
        "scalar_linear": rate.scalar_linear,
        "leakage_bits": privacy.leakage_bits,
        "maximal_leakage_bits": privacy.maximal_leakage_bits,
        **in_two_columns("likelihood_ratio", (1, 0) if isinstance(odds, str) else odds),
        "assumptions": "; ".join(assumption.message for assumption in result.assumptions),
    }


def _latex(report: Report) -> str:
    """The verdicts, and below them the figures of what leaks."""
    letters = ["K", "M", *summary.family_letters(report.results), "q"]
    letters += ["rounds"] * any(result.rounds > 1 for result in report.results)

    def head(result: Result) -> dict[str, object]:
        return {x: getattr(result, x) for x in ("protocol", "setting", *letters)}

    verdicts = [head(result) | _verdicts(result) for result in report.results]
    leaks = [head(result) | _figures(result) for result in report.results if is_measured(result)]
    notes = list(summary.remark_lines(report))
    notes.append(
        "A capacity is among scalar-linear protocols if starred, and over GF(q) if daggered."
    )
    tables = [as_latex(verdicts, notes)]
    if leaks:
        tables.append(as_latex(leaks, ["Leakage and maximal leakage are in bits."]))
    return "\n\n".join(tables)


def _verdicts(result: Result) -> dict[str, object]:
    rate = result.rate
    capacity = _number(rate.capacity, "*" * (rate.capacity != rate.general_capacity))
    if rate.settled and rate.value != rate.general_capacity:
        capacity = _number(rate.value, r"\dagger")
    return {
        "recovers": result.recoverability.status,
        "private": result.privacy.status,
        "rate": _number(rate.value),
        "capacity": capacity,
    }


def _figures(result: Result) -> dict[str, object]:
    privacy = result.privacy
    odds = privacy.likelihood_ratio
    return {
        "leakage": bits(privacy.leakage_bits),
        "ratio": Math(odds, r"\infty") if isinstance(odds, str) else _number(odds),
        "maximal": bits(privacy.maximal_leakage_bits),
    }


def _number(value: Fraction | None, mark: str = "") -> Math | str:
    if value is None:
        return "-"
    text = brief(value)
    digits, _, exponent = text.replace("~", r"\approx ").partition("e")
    power = rf" \cdot 10^{{{int(exponent)}}}" if exponent else ""
    return Math(text, digits + power + f"{{}}^{mark}" * bool(mark))
