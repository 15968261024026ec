"""``pirspec replay``."""

from functools import partial
from pathlib import Path

import click

from pirspec.cli.arguments import require_writable
from pirspec.cli.saving import saved_first
from pirspec.cli.terminal import protected_stdout, say
from pirspec.conformance import Report, replay
from pirspec.conformance.replaying import pinned_test
from pirspec.errors import InputError
from pirspec.reports import summary


@click.command("replay")
@click.argument("file", type=click.Path(path_type=Path))
@click.argument("target", required=False)
@click.option("--pin", type=click.Path(path_type=Path), metavar="FILE.py", help="Write a test too.")
@click.option("--timeout", default=60.0, show_default=True, help="Seconds for each size.")
def command(file: Path, target: str | None, pin: Path | None, timeout: float) -> int:
    """Run a saved report's witnesses again.

    This runs the code that the report names, or TARGET in its place.

    Exit status: 0 all fixed, 1 something still failing, 2 a wrong call, 3 undecided.
    """
    require_writable(pin)
    with protected_stdout():
        replayed = replay(file, target, timeout=timeout)
    if not replayed:
        raise InputError(f"{file} refutes nothing, so it has no witness to replay.")
    failing = [item.after for item in replayed if item.outcome == "still failing" and item.after]
    files = {pin: partial(pinned_test, replayed, pin)} if pin else {}
    with saved_first(files, overwrite=False) as saved:
        for line in (*summary.failure_lines(Report(tuple(failing))), *map(str, replayed)):
            say(line)
        if saved:
            say(f"Wrote the regression test {pin}.")
    return 1 if failing else 3 if any(item.outcome != "fixed" for item in replayed) else 0
