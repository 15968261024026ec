"""``pirspec capacity``: the best possible rates, as formulas, values or a picture."""

from pathlib import Path

import click

from pirspec.cli import capacity_formats as formats
from pirspec.cli import capacity_tables as capacities
from pirspec.cli.arguments import family_options, require_writable, size_options
from pirspec.cli.capacity_plot import picture
from pirspec.cli.saving import saved_first
from pirspec.cli.sheets import one_style
from pirspec.cli.terminal import protected_stdout
from pirspec.errors import InputError
from pirspec.model.setting import BUNDLED, Setting, program_of
from pirspec.reports.text import printable

PLOT_K = 16
Sizes = tuple[int, ...] | None


@click.command()
@click.argument("setting", required=False)
@size_options
@family_options
@click.option(
    "--format",
    "style",
    type=click.Choice(["table", "json", "csv", "latex"], case_sensitive=False),
    help="How to print. The default is a table.",
)
@click.option("--json", is_flag=True, help="Short for --format json.")
@click.option("--csv", is_flag=True, help="Short for --format csv.")
@click.option("--latex", is_flag=True, help="Short for --format latex.")
@click.option(
    "--plot",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help=f"Also draw download against M, at one K ({PLOT_K} by default): .png, .svg or .pdf.",
)
def command(
    setting: str | None,
    K: Sizes,
    M: Sizes,
    q: Sizes,
    N: Sizes,
    T: Sizes,
    D: Sizes,
    style: str | None,
    plot: Path | None,
    **shorthands: bool,
) -> None:
    """Show the best possible rates, and their sources.

    Without -K, the formulas. With it, exact values. With -q too, the registered protocol that
    claims the highest rate over that field. SETTING is a bundled one, by default the paper's four.
    """
    style = one_style(style, shorthands)
    settings = capacities.PAPER_SETTINGS if setting is None else (_bundled(setting),)
    families = capacities.families(N, T, D)
    wide = bool(N or T or D) or settings[0] not in list(Setting)
    require_writable(plot)
    for letter, sizes in zip("KNTD", (K, N, T, D)):
        if plot and sizes and len(sizes) > 1:
            raise InputError(
                f"--plot draws one {letter}, and {len(sizes)} were given. "
                f"Write -{letter} {sizes[-1]}."
            )
    if K or M or q:
        with protected_stdout():
            rows, problems = capacities.values(settings, K, M, q, families)
        for problem in problems:
            click.echo(f"warning: {printable(problem)}", err=True)
        sheet = formats.of_values(rows, wide=wide)
    else:
        wanted = None if wide and not (N or T or D) else families
        sheet = formats.of_formulas(capacities.formulas(settings, wanted), wide=wide)
    files = {}
    if plot:
        size = K[0] if K else PLOT_K
        image = picture(capacities.curves(settings, size, families[0]), size, plot.suffix)
        files[plot] = lambda: image
    with saved_first(files, overwrite=True):
        formats.show(sheet, style)


def _bundled(name: str) -> str:
    if ":" in name or name.lower().endswith(".py"):
        raise InputError(
            f"{name!r} is a setting of your own, and capacities are known only for the bundled "
            f"ones: {', '.join(BUNDLED)}. To measure a protocol's rate in it, run pirspec check."
        )
    return program_of(name).name
