"""``pirspec list``."""

import json

import click

from pirspec.cli import terminal
from pirspec.discovery.registry import registered
from pirspec.reports.text import printable


@click.command("list")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else.")
def command(as_json: bool) -> None:
    """List the registered protocols."""
    with terminal.protected_stdout():
        entries, problems = registered()
    columns = "protocol", "setting", "module", "summary"
    rows = [
        (
            entry.protocol.name,
            str(entry.protocol.setting),
            getattr(entry.protocol.function, "__module__", ""),
            (entry.protocol.function.__doc__ or "").strip().partition("\n")[0],
        )
        for entry in entries
    ]
    if as_json:
        click.echo(json.dumps({"format": 1, "results": [dict(zip(columns, row)) for row in rows]}))
    else:
        terminal.table(columns, rows)
    for problem in problems:
        click.echo(f"warning: {printable(problem)}", err=True)
