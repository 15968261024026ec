"""``pirspec run``."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import click

from pirspec.cli.arguments import require_writable
from pirspec.cli.run_choices import choose_size
from pirspec.cli.run_files import list_files, on_files
from pirspec.cli.saving import saved_first
from pirspec.cli.terminal import protected_stdout, say
from pirspec.cli.walkthrough import Stage, on_symbols
from pirspec.conformance.sweep import Request
from pirspec.discovery.registry import resolve, resolve_setting
from pirspec.errors import InputError
from pirspec.model.setting import program_of

_PATH = click.Path(path_type=Path)


@click.command("run")
@click.argument("target", metavar="PROTOCOL")
@click.option("-K", "K", type=int, help="Messages.")
@click.option("-M", "M", type=int, help="Messages in the side information.")
@click.option("-q", "q", type=int, help="Field size.")
@click.option("-N", "N", type=int, help="Servers.")
@click.option("-T", "T", type=int, help="Servers that may collude.")
@click.option("-D", "D", type=int, help="Demands.")
@click.option("--setting", help="Draw the user from this setting: a name or file.py:name.")
@click.option(
    "-W",
    "--want",
    metavar="INDEX|NAME",
    multiple=True,
    help="The message or file to retrieve. Repeat it for several.",
)
@click.option("--length", default=4, show_default=True, help="Symbols in each random message.")
@click.option("--files", type=_PATH, metavar="DIR", help="Use this folder's files as the messages.")
@click.option("--output", type=_PATH, help="Save the retrieved file. For several, name a folder.")
@click.option("--seed", type=int, help="Repeatable coins in place of the operating system's.")
def command(
    target: str,
    K: int | None,
    M: int | None,
    q: int | None,
    N: int | None,
    T: int | None,
    D: int | None,
    setting: str | None,
    want: tuple[str, ...],
    length: int,
    files: Path | None,
    output: Path | None,
    seed: int | None,
) -> int:
    """Walk through one retrieval, step by step.

    Exit status: 0 all that was wanted arrived intact, 1 it did not, 2 a wrong call.
    """
    if output and not files:
        raise InputError("--output saves a retrieved file, so it needs --files.")
    with protected_stdout():
        first, *others = resolve(target)
        if others:
            raise InputError(f"{target} holds several protocols. Name one, as in {first.target}.")
        paths = list_files(files) if files else []
        if files and K not in (None, len(paths)):
            raise InputError(f"{files} holds {len(paths)} files, not {K}. Leave -K out.")
        judged = None if setting is None else resolve_setting(setting)
        program = judged.program if judged else program_of(first.protocol.setting)
        named = _demands(want, [path.name for path in paths])
        if D is None and len(named) > 1 and (program.is_bundled or "D" in first.protocol.takes):
            D = len(named)
        fields = (256, 65_536) if files and q is None else q
        p = choose_size(first.protocol, program, Request.of(len(paths) or K, M, fields, N, T, D))
        stage = Stage(first.parties(setting=judged), program, p, named, seed)
        is_folder = len(stage.user.wants) > 1
        _require_place(output, is_folder)
        walk = on_files(stage, paths) if files else on_symbols(stage, length)
    retrieved = {
        output / name if is_folder else output: partial(_ready, content, output, is_folder)
        for name, content in walk.contents.items()
        if output and walk.correct
    }
    with saved_first(retrieved, overwrite=False) as saved:
        say("\n".join(walk.lines))
        if saved:
            say(f"Saved {'in' if is_folder else 'as'} {output}.")
    return 0 if walk.correct else 1


def _demands(wanted: Sequence[str], names: list[str]) -> list[int]:
    demands = []
    for want in wanted:
        if not (want in names or (want.isdecimal() and len(want) < 10)):
            raise InputError(f"{want!r} is neither a message's number, from 0, nor a file's name.")
        demands.append(names.index(want) if want in names else int(want))
    return list(dict.fromkeys(demands))


def _require_place(output: Path | None, is_folder: bool) -> None:
    if not (is_folder and output and os.path.isdir(output)):
        require_writable(output)
    if is_folder and output and os.path.isfile(output):
        raise InputError(f"several files are wanted, and {output} is a file. Name a folder.")


def _ready(content: bytes, output: Path, is_folder: bool) -> bytes:
    """The content, once its folder exists."""
    try:
        if is_folder:
            output.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make {output}: {error.strerror}. Choose another place.") from None
    return content
