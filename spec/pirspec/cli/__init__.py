"""The ``pirspec`` command. Each subcommand is the ``command`` of the module of its name."""

import importlib
import sys

import click

from pirspec.cli.terminal import complain
from pirspec.errors import PirspecError

__all__ = ["main"]

_COMMANDS = ("check", "list", "new", "run", "replay", "search", "capacity")


class _Commands(click.Group):
    """Imports a subcommand only when it is called, and turns our errors into exit status 2."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = "listing" if cmd_name == "list" else cmd_name  # which would shadow the builtin
        command: click.Command = importlib.import_module(f"pirspec.cli.{module}").command
        return command

    def invoke(self, ctx: click.Context) -> object:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except PirspecError as error:
            complain(str(error))
            ctx.exit(2)
        except KeyboardInterrupt:
            # Click would exit with 1, which here means "refuted".
            complain("interrupted.")
            ctx.exit(3)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="pirspec")
def main() -> None:
    """Check protocols for single-server PIR with coded side information."""
