"""The ``pirspec`` command. Each subcommand is the ``command`` of the module of its name.

A subcommand returns its exit status, or None for 0. That is the only way to status 1, which means
refuted. Python, Click and Rich all use 1 for their own failures, so none of those may get through.
"""

import atexit
import gc
import importlib
import sys
import traceback
from collections.abc import Sequence
from typing import Any

import click

from pirspec.cli import streams
from pirspec.cli.terminal import complain
from pirspec.errors import PirspecError

__all__ = ["main"]

_COMMANDS = ("check", "list", "new", "run", "replay", "search", "capacity", "converse")
_ERROR, _UNDECIDED = 2, 3
_OBJECTS_PER_COLLECTION = 15_000


class _Commands(click.Group):
    """Imports a subcommand only when it is called, and gives every ending its exit status."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = "listing" if cmd_name == "list" else cmd_name  # which would shadow the builtin
        command: click.Command = importlib.import_module(f"pirspec.cli.{module}").command
        return command

    def invoke(self, ctx: click.Context) -> object:
        # Caught here already, as Click's main would take an EOFError for Ctrl-C.
        try:
            return super().invoke(ctx)
        except click.exceptions.Exit:  # --help
            raise
        except BaseException as error:
            return _explained(error)

    def main(  # type: ignore[override]
        self,
        args: Sequence[str] | None = None,
        prog_name: str | None = None,
        complete_var: str | None = None,
        standalone_mode: bool = True,
        **extra: Any,
    ) -> None:
        if args is None and standalone_mode:  # the process is ours
            _collect_garbage_less()
        with streams.forgiving() as loss:
            try:
                status = super().main(args, prog_name, complete_var, False, **extra) or 0
            except SystemExit as stop:  # from shell completion
                status = _ERROR if stop.code else 0
            except BaseException as error:
                status = _explained(error)
            if cause := loss():
                complain(f"cannot write to standard output: {cause.strerror}. Send it elsewhere.")
                status = _ERROR
        if status or standalone_mode:
            sys.exit(status)


def _collect_garbage_less() -> None:
    """Looking for it during the imports, and again at exit, takes a quarter of a short check."""
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)


def _explained(error: BaseException) -> int:
    """Say what ended a command early, and return the exit status for it."""
    if isinstance(error, KeyboardInterrupt | click.Abort) or _is_debuggers_quit(error):
        complain("interrupted.")
        return _UNDECIDED
    if isinstance(error, click.ClickException):
        error.show()
    elif isinstance(error, PirspecError):
        complain(str(error))
    else:
        complain(
            "pirspec crashed. This is a fault in pirspec, and no verdict on any protocol. "
            f"Please report it, with this traceback:\n{''.join(traceback.format_exception(error))}"
        )
    return _ERROR


def _is_debuggers_quit(error: BaseException) -> bool:
    """The debugger raises BdbQuit, or from Python 3.14 on calls sys.exit(1)."""
    from bdb import BdbQuit

    modules = (
        frame.f_globals.get("__name__") for frame, _ in traceback.walk_tb(error.__traceback__)
    )
    return isinstance(error, BdbQuit) or (isinstance(error, SystemExit) and "pdb" in modules)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="pirspec")
def main() -> None:
    """Check protocols for single-server PIR with coded side information."""
