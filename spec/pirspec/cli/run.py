"""``pirspec run``."""

from pathlib import Path

import click

from pirspec.cli import walkthrough
from pirspec.cli.arguments import require_writable
from pirspec.cli.saving import saved_first
from pirspec.cli.terminal import protected_stdout, say
from pirspec.conformance.sweep import Request
from pirspec.discovery.registry import resolve
from pirspec.errors import InputError

_PATH = click.Path(path_type=Path)


@click.command("run")
@click.argument("target", metavar="PROTOCOL")
@click.option("-K", "K", type=int, help="Messages.")
@click.option("-M", "M", type=int, help="Messages in the side information.")
@click.option("-q", "q", type=int, help="Field size.")
@click.option("-W", "--want", metavar="INDEX|NAME", help="The message or file to retrieve.")
@click.option("--length", default=4, show_default=True, help="Symbols in each random message.")
@click.option("--files", type=_PATH, metavar="DIR", help="Use this folder's files as the messages.")
@click.option("--output", type=_PATH, metavar="FILE", help="Save the retrieved file.")
@click.option("--seed", type=int, help="Repeatable coins in place of the operating system's.")
def command(
    target: str,
    K: int | None,
    M: int | None,
    q: int | None,
    want: str | None,
    length: int,
    files: Path | None,
    output: Path | None,
    seed: int | None,
) -> int:
    """Walk through one retrieval, step by step.

    Exit status: 0 the message arrived intact, 1 it did not, 2 a wrong call.
    """
    require_writable(output)
    if output and not files:
        raise InputError("--output saves a retrieved file, so it needs --files.")
    with protected_stdout():
        first, *others = resolve(target)
        if others:
            raise InputError(f"{target} holds several protocols. Name one, as in {first.target}.")
        paths = walkthrough.list_files(files) if files else []
        if files and K not in (None, len(paths)):
            raise InputError(f"{files} holds {len(paths)} files, not {K}. Leave -K out.")
        request = Request.of(len(paths) or K, M, (256, 65_536) if files and q is None else q)
        p = walkthrough.choose_size(first.protocol, request)
        W = _demand(want, [path.name for path in paths])
        if files:
            walk = walkthrough.on_files(first.parties(), p, paths, W, seed)
        else:
            walk = walkthrough.on_symbols(first.parties(), p, W, length, seed)
    retrieved = {output: lambda: walk.content or b""} if walk.correct else {}
    with saved_first(retrieved, overwrite=False) as saved:
        say("\n".join(walk.lines))
        if saved:
            say(f"Saved as {output}.")
    return 0 if walk.correct else 1


def _demand(want: str | None, names: list[str]) -> int | None:
    if want is None:
        return None
    if want in names:
        return names.index(want)
    if not (want.isdecimal() and len(want) < 10):
        raise InputError(f"{want!r} is neither a message's number, from 0, nor a file's name.")
    return int(want)
