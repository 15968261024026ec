"""``pirspec check``."""

from __future__ import annotations

import contextlib
from pathlib import Path

import attrs
import click

from pirspec.cli import terminal
from pirspec.cli.arguments import family_options, require_writable, size_options
from pirspec.cli.check_formats import show
from pirspec.cli.progress import progress_bar
from pirspec.cli.saving import saved_first
from pirspec.cli.sheets import one_style
from pirspec.conformance import Interrupted
from pirspec.conformance.checking import Checker
from pirspec.conformance.cluster import connected
from pirspec.conformance.options import MAX_JOBS, Options
from pirspec.conformance.sweep import Request, Sizes
from pirspec.engines.decide import METHODS
from pirspec.errors import InputError
from pirspec.harness.workers import on_spare_cores
from pirspec.reports import summary

_FILE = click.Path(path_type=Path)


@click.command("check")
@click.argument("targets", nargs=-1, metavar="[TARGET]...")
@size_options
@family_options
@click.option(
    "--setting", help="A name or file.py:name to judge under. With no TARGET, it selects."
)
@click.option("--method", type=click.Choice(METHODS), default="auto", show_default=True)
@click.option("--rounds", default=1, help="Queries that share the side information.")
@click.option("--timeout", default=60.0, show_default=True, help="Seconds for each size.")
@click.option("--seed", default=0, help="For the sampled engine.")
@click.option("--jobs", type=int, help="Processes to use. The whole sweep takes up to 4 unasked.")
@click.option("--scheduler", metavar="ADDRESS", help="Use this Dask cluster.")
@click.option("--json", "as_json", is_flag=True, help="Print the report as JSON, and nothing else.")
@click.option("--csv", is_flag=True, help="Print only CSV, a line for each size.")
@click.option("--latex", is_flag=True, help="Print only LaTeX tables.")
@click.option("--output", type=_FILE, metavar="FILE", help="Save the report, for pirspec replay.")
@click.option("--html", type=_FILE, metavar="FILE", help="Save the report as one page.")
@click.option("--verbose", "-v", is_flag=True, help="List every size and every note.")
def command(
    targets: tuple[str, ...],
    K: Sizes,
    M: Sizes,
    q: Sizes,
    N: Sizes,
    T: Sizes,
    D: Sizes,
    setting: str | None,
    method: str,
    rounds: int,
    timeout: float,
    seed: int,
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
    csv: bool,
    latex: bool,
    output: Path | None,
    html: Path | None,
    verbose: bool,
) -> int:
    """Prove or refute protocols.

    A TARGET is a registered name, module:name, file.py:name or file.py. None means every
    registered protocol. Sizes that are left out get a quick sweep.

    Exit status: 0 all proved, 1 something refuted, 2 a wrong call, a broken protocol or any other
    error, 3 not all proved.
    """
    options, request = Options(method, timeout, seed, rounds, jobs), Request.of(K, M, q, N, T, D)
    style = one_style(None, {"json": as_json, "csv": csv, "latex": latex})
    for path in (output, html):
        require_writable(path)
        if path is not None and path.suffix == ".py":
            raise InputError(f"{path} is a name for Python code. Use .json or .html for a report.")
    if output and html and output.resolve() == html.resolve():
        raise InputError("--output and --html name the same file. Give each its own.")
    with contextlib.ExitStack() as cluster:
        executor = None
        if scheduler is not None:
            executor, width = cluster.enter_context(connected(scheduler, min(timeout, 10)))
            options = attrs.evolve(options, jobs=jobs or min(width, MAX_JOBS))
        is_whole_sweep = not (targets or setting) and request == Request()
        spare = on_spare_cores() if is_whole_sweep and options.jobs is None else None
        with terminal.protected_stdout(), progress_bar() as progress:
            try:
                checker = Checker(
                    options, executor, keep_going=True, spare=spare, progress=progress
                )
                report = checker.run(targets, request, setting)
            except Interrupted as interruption:
                report = interruption.report
        files = {output: lambda: report.to_json() + "\n", html: report.to_html}
        with saved_first(files, overwrite=True):
            show(report, style, verbose=verbose)
            for line in summary.error_lines(report):
                terminal.complain(line)
    return report.exit_status
