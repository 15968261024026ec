"""``pirspec search``: the least scalar-linear download over a given field."""

import contextlib
import os
import shlex
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import click

from pirspec.cli import search_formats as formats
from pirspec.cli.arguments import demand_option, require_writable, size_options
from pirspec.cli.saving import saved_first
from pirspec.cli.sheets import one_style
from pirspec.cli.terminal import complain, say
from pirspec.errors import InputError
from pirspec.model.setting import SettingProgram
from pirspec.search.emit import require_short
from pirspec.search.run import DEFAULT_TIMEOUT, searchable
from pirspec.search.sweep import Size, params, sizes, sweep


@click.command("search")
@click.argument("name", metavar="SETTING")
@size_options
@demand_option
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
@click.option("--json", is_flag=True, help="Print only JSON.")
@click.option("--csv", is_flag=True, help="Print only CSV.")
@click.option("--latex", is_flag=True, help="Print only a LaTeX table.")
def command(
    name: str,
    K: tuple[int, ...] | None,
    M: tuple[int, ...] | None,
    q: tuple[int, ...] | None,
    D: tuple[int, ...] | None,
    emit: Path | None,
    timeout: float,
    **styles: bool,
) -> int:
    """Find the least scalar-linear download over GF(q), and a bound for all protocols.

    SETTING is pcsi-i, pcsi-ii, pcsi-any, csi-i, csi-ii, csi-any, si or psi. Without -M, every M
    is searched.

    Exit status: 0 every result is optimal; 2 a wrong call; 3 stopped with bounds only.
    """
    (setting, _), style = searchable(name), one_style(None, styles)
    if K is None or q is None:
        raise InputError(f"a search needs -K and -q, as in: pirspec search {setting} -K 5 -q 3")
    chosen = sizes(setting, K, M, q, D or (1,))
    if emit is not None:
        _require_emittable(emit, setting, chosen)
    with _status() as starting:
        found = sweep(setting, chosen, timeout, starting)
    files = {} if found.interrupted else {emit: found.results[0].source}
    with saved_first(files, overwrite=False) as saved:
        formats.show(
            [formats.beside_bound(r, hurried=found.interrupted) for r in found.results], style
        )
        if style == "table" and not found.settled and not found.interrupted:
            say("\nOut of time: the least download lies in the range shown. Raise --timeout.")
        if found.interrupted:
            unwritten = "" if emit is None else f" {emit} was not written."
            complain(f"interrupted, so these are the results so far.{unwritten}")
        elif saved and style == "table":
            flags = " ".join(f"-{letter} {n}" for letter, n in zip("KMqD", chosen[0]))
            say(f"\nWrote {emit}. Prove it with: pirspec check {shlex.quote(str(emit))} {flags}")
    return 0 if found.settled else 3


def _require_emittable(path: Path, setting: SettingProgram, chosen: Sequence[Size]) -> None:
    if len(chosen) > 1:
        raise InputError(f"--emit writes one size, not {len(chosen)}. Give one K, one M and one q.")
    if os.path.lexists(path):
        raise InputError(f"{path} exists already. Choose another name, or move it away.")
    if path.suffix != ".py":
        raise InputError(f"--emit writes Python, so end the name in .py, unlike {path}.")
    require_writable(path)
    require_short(setting, params(chosen[0]))


@contextlib.contextmanager
def _status() -> Iterator[Callable[[Size], object]]:
    """On a terminal, show which size is being searched."""
    from rich.console import Console

    with Console(stderr=True).status("") as status:
        yield lambda size: status.update(f"Searching {params(size)}")
