"""A report as a table and the lines that go with it. Every rendering starts from here."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from pirspec.engines.frame.verdict import Privacy, Recoverability, Status
from pirspec.reports.contents import Contents
from pirspec.reports.converse_text import settled_lines, short_query_lines
from pirspec.reports.explanation import explain, headline, to_paste
from pirspec.reports.result import Result
from pirspec.reports.sampling_text import looked_for
from pirspec.reports.text import brief, counted, printable, shortened

Table = tuple[Sequence[str], list[Sequence[str]]]
_MAX_ROWS = 40


def by_protocol(results: Sequence[Result]) -> list[list[Result]]:
    groups: dict[object, list[Result]] = {}
    for result in results:
        groups.setdefault((result.protocol, result.setting, result.target), []).append(result)
    return list(groups.values())


def rate_cell(result: Result) -> str:
    rate = result.rate
    # A rate means nothing beside a capacity if the protocol leaks or fails to recover.
    is_broken = result.privacy.witness or result.recoverability.witness
    if rate.settled and rate.value not in (None, rate.general_capacity):
        return f"{brief(rate.value)} = capacity over the field"
    if rate.value is None or rate.capacity is None or is_broken:
        return brief(rate.value)
    kind = "capacity" if rate.capacity == rate.general_capacity else "scalar-linear capacity"
    if rate.optimal:
        return f"{brief(rate.value)} = {kind}"
    sign = "<" if rate.value < rate.capacity else ">"
    return f"{brief(rate.value)} {sign} {kind} {brief(rate.capacity)}"


def _method(result: Result) -> str:
    verdicts: list[Recoverability | Privacy] = [result.recoverability, result.privacy]
    return ", ".join(dict.fromkeys(v.engine for v in verdicts if v.engine)) or "-"


def table(report: Contents, *, verbose: bool = False) -> Table:
    """A row for each size, with like fields together. If that is long, for each protocol."""
    rows: list[Sequence[str]] = []
    family = [x for x in "NTD" if any(getattr(result, x) != 1 for result in report.results)]
    for (head, tail), alike in groupby(report.results, partial(_cells, family)):
        rows.append([*head, ",".join(str(result.q) for result in alike), *tail])
    groups = by_protocol(report.results)
    if verbose or len(rows) <= _MAX_ROWS or len(groups) == 1:
        sizes = ["K", "M", *family, "q"]
        return ["protocol", "setting", *sizes, "recovers", "private", "rate", "engine"], rows
    columns = ["protocol", "setting", "sizes", "recovers", "private", "at capacity"]
    return columns, [_overview(results) for results in groups]


def _cells(family: list[str], r: Result) -> tuple[list[str], list[str]]:
    verdicts = [r.recoverability.status, r.privacy.status, rate_cell(r), _method(r)]
    return [r.protocol, r.setting, *(str(getattr(r, x)) for x in ("K", "M", *family))], verdicts


def _overview(results: Sequence[Result]) -> Sequence[str]:
    def tally(statuses: list[Status]) -> str:
        counts = Counter(statuses)
        if len(counts) == 1:
            return statuses[0]
        order = Status.REFUTED, Status.UNKNOWN, Status.TESTED, Status.PROVED
        return ", ".join(f"{status} {counts[status]}" for status in order if counts[status])

    optimal = [r.rate for r in results if r.rate.optimal and r.status is not Status.REFUTED]
    reach = "all" if len(optimal) == len(results) else f"{len(optimal)} of {len(results)}"
    if any(rate.capacity != rate.general_capacity for rate in optimal):
        reach += " (scalar-linear)"
    return [
        results[0].protocol,
        results[0].setting,
        str(len(results)),
        tally([result.recoverability.status for result in results]),
        tally([result.privacy.status for result in results]),
        reach if any(result.rate.capacity for result in results) else "none known",
    ]


def smallest_failures(report: Contents) -> list[Result]:
    """For each protocol, the smallest size at which each kind of failure shows."""
    chosen: dict[int, Result] = {}
    for results in by_protocol(report.failures):
        leaks = [r for r in results if r.privacy.witness]
        misses = [r for r in results if r.recoverability.witness]
        short = [r for r in results if r.rate.below_claim]
        chosen |= {id(found[0]): found[0] for found in (leaks, misses, short) if found}
    return [result for result in report.failures if id(result) in chosen]


def failure_lines(report: Contents) -> Iterator[str]:
    for result in smallest_failures(report):
        yield from (f"{headline(result)}.", *explain(result), "")


def remark_lines(report: Contents, *, verbose: bool = False) -> Iterator[str]:
    """Why engines stopped, what is undecided, what was skipped, and the count of verdicts."""
    notes = (
        f"{r.protocol}: {note.engine} stopped{f' at {note.place}' if note.place else ''}: "
        f"{note.reason}."
        for r in report.results
        if verbose or r.advice
        for note in r.notes
    )
    yield from _capped(list(dict.fromkeys(notes)), verbose)
    yield from _capped([line for r in report.results for line in _undecided(r)], verbose)
    for results in by_protocol(report.results):
        yield from short_query_lines(results)
    yield from settled_lines(report.results)
    yield from caution_lines(report)
    yield from _capped(list(_skipped_lines(report, verbose)), verbose)
    if report.interrupted:
        yield "Interrupted: these are the results so far."
    counts = Counter(result.status for result in report.results)
    if counts:
        tallies = ", ".join(f"{counts[status]} {status}" for status in Status if counts[status])
        yield f"{counted(len(report.results), 'check')}: {tallies}."


def _skipped_lines(report: Contents, verbose: bool) -> Iterator[str]:
    """A line for each reason. If several protocols share it, only ``verbose`` lists their sizes."""
    reasons: dict[str, dict[str, list[str]]] = {}
    for remark in report.skipped:
        reasons.setdefault(remark.message, {}).setdefault(remark.protocol, []).append(
            f"({remark.size})"
        )
    for why, protocols in reasons.items():
        if len(protocols) > 2 and not verbose:
            count = sum(map(len, protocols.values()))
            yield f"Skipped {count} sizes of {len(protocols)} protocols: {why}."
        else:
            yield from (
                f"{name}: skipped {shortened(sizes, 3)}: {why}."
                for name, sizes in protocols.items()
            )


def caution_lines(report: Contents) -> Iterator[str]:
    """Warnings, and what the proofs assume. These are never cut short."""
    for results in by_protocol(report.results):
        name = results[0].protocol
        for warning in dict.fromkeys(x for result in results for x in result.warnings):
            where = f" at {warning.place}" if warning.place else ""
            yield f"{name}: warning{where}: {warning.message}."
        if trusted := dict.fromkeys(x for result in results for x in result.assumptions):
            yield f"{name}: what is proved assumes that"
            yield from (f"    {x.message}{f' ({x.place})' if x.place else ''}" for x in trusted)


def _capped(lines: list[str], verbose: bool) -> list[str]:
    if verbose or len(lines) <= 10:
        return lines
    return [*lines[:9], f"... and {len(lines) - 9} more such lines, which --verbose shows."]


def _undecided(result: Result) -> Iterator[str]:
    where = f"{result.protocol} at {result.size}"
    if result.privacy.status is Status.TESTED:
        yield f"{where}: {looked_for(result)}"
    elif result.advice and result.status is not Status.REFUTED:
        yield f"{where} is undecided. {result.advice}"


def error_lines(report: Contents) -> Iterator[str]:
    for error in report.errors:
        yield f"{error.protocol}{f' at {error.size}' if error.size else ''}: {error.message}"


def paste_lines(report: Contents) -> Iterator[str]:
    if failures := smallest_failures(report):
        yield from ("", "To see the smallest failure again:")
        yield from (f"    {to_paste(result)}" for result in failures)


def as_text(report: Contents) -> str:
    columns, rows = table(report)
    grid = [[printable(cell) for cell in row] for row in (columns, *rows)]
    widths = [max(map(len, column)) for column in zip(*grid)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in grid]
    parts = (
        failure_lines(report),
        lines,
        error_lines(report),
        remark_lines(report),
        paste_lines(report),
    )
    return printable("\n".join(line for part in parts for line in part))
