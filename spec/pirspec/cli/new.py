"""``pirspec new``."""

import shlex
from pathlib import Path

import click

from pirspec.cli.scaffold import create
from pirspec.cli.terminal import protected_stdout, say
from pirspec.discovery.registry import resolve_setting
from pirspec.model.setting import BUNDLED

_FOLDER = click.Path(path_type=Path)


@click.command("new")
@click.argument("name")
@click.option("--setting", required=True, help=f"One of {', '.join(BUNDLED)}, or file.py:name.")
@click.option("--into", type=_FOLDER, default=".", metavar="DIR", help="Where the protocol goes.")
@click.option("--tests", type=_FOLDER, metavar="DIR", help="Where its test goes, if elsewhere.")
def command(name: str, setting: str, into: Path, tests: Path | None) -> None:
    """Write a small working protocol and its test."""
    with protected_stdout():
        judged = resolve_setting(setting)
    source, test = create(name, judged, into, tests or into)
    say(f"Wrote {source} and {test}. Next:")
    say(f"    pirspec check {shlex.quote(str(source))}")
    say(f"    pytest {shlex.quote(str(test))}")
