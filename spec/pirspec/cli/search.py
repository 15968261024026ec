"""``pirspec search``: the least scalar-linear download over a given field."""

import contextlib
import json
import os
import shlex
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import click

from pirspec.cli.arguments import require_writable, size_options
from pirspec.cli.saving import saved_first
from pirspec.cli.terminal import complain, say, table
from pirspec.errors import InputError
from pirspec.model.setting import Setting
from pirspec.search.emit import require_short
from pirspec.search.result import Result
from pirspec.search.run import DEFAULT_TIMEOUT
from pirspec.search.sweep import Size, Sweep, sizes, sweep
from pirspec.search.words import Matrix


@click.command("search")
@click.argument("name", metavar="SETTING")
@size_options
@click.option(
    "--emit",
    type=click.Path(path_type=Path),
    metavar="FILE.py",
    help="Write the protocol found to a new file. One size only.",
)
@click.option(
    "--timeout",
    type=float,
    default=DEFAULT_TIMEOUT,
    show_default=True,
    metavar="SECONDS",
    help="Time for each size.",
)
@click.option("--json", "as_json", is_flag=True, help="Print only JSON.")
def command(
    name: str,
    K: tuple[int, ...] | None,
    M: tuple[int, ...] | None,
    q: tuple[int, ...] | None,
    emit: Path | None,
    timeout: float,
    as_json: bool,
) -> int:
    """Find the least scalar-linear download over GF(q).

    SETTING is pcsi-i, pcsi-ii, pcsi-any, csi-i, csi-ii or csi-any. Without -M, every M is searched.

    Exit status: 0 every result is optimal; 2 a wrong call; 3 stopped with bounds only.
    """
    setting = Setting(name)
    if K is None or q is None:
        raise InputError(f"a search needs -K and -q, as in: pirspec search {setting} -K 5 -q 3")
    chosen = sizes(setting, K, M, q)
    if emit is not None:
        _require_emittable(emit, setting, chosen)
    with _status() as starting:
        found = sweep(setting, chosen, timeout, starting)
    files = {} if found.interrupted else {emit: found.results[0].source}
    with saved_first(files, overwrite=False) as saved:
        if as_json:
            click.echo(json.dumps({"format": 1, "results": [r.to_json() for r in found.results]}))
        else:
            _show(setting, found)
        if found.interrupted:
            unwritten = "" if emit is None else f" {emit} was not written."
            complain(f"interrupted, so these are the results so far.{unwritten}")
        elif saved and not as_json:
            flags = "-K {} -M {} -q {}".format(*chosen[0])
            say(f"\nWrote {emit}. Prove it with: pirspec check {shlex.quote(str(emit))} {flags}")
    return 0 if found.settled else 3


def _require_emittable(path: Path, setting: Setting, chosen: Sequence[Size]) -> None:
    if len(chosen) > 1:
        raise InputError(f"--emit writes one size, not {len(chosen)}. Give one K, one M and one q.")
    if os.path.lexists(path):
        raise InputError(f"{path} exists already. Choose another name, or move it away.")
    if path.suffix != ".py":
        raise InputError(f"--emit writes Python, so end the name in .py, unlike {path}.")
    require_writable(path)
    require_short(setting, *chosen[0][:2])


@contextlib.contextmanager
def _status() -> Iterator[Callable[[Size], object]]:
    """On a terminal, show which size is being searched."""
    from rich.console import Console

    with Console(stderr=True).status("") as status:
        yield lambda size: status.update("Searching K={}, M={}, q={}".format(*size))


def _show(setting: Setting, found: Sweep) -> None:
    mixes = setting is Setting.CSI_ANY
    table(
        ["setting", "K", "M", "q", "download", *["expected"] * mixes, "optimal"],
        (
            [
                *(r.setting, r.K, r.M, r.q, _between(r.lower_bound, r.download)),
                *[_between(r.expected_lower_bound, r.expected_download)] * mixes,
                "yes" if r.optimal and r.expected_optimal else "unknown",
            ]
            for r in found.results
        ),
    )
    if len(found.results) == 1:
        _show_protocol(found.results[0])
    if not found.settled and not found.interrupted:
        say("\nOut of time: the least download lies in the range shown. Raise --timeout.")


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
