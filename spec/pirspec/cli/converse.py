"""``pirspec converse``: a checked lower bound on the download of every protocol."""

import json
from collections.abc import Sequence
from itertools import product
from pathlib import Path

import click

from pirspec.bounds.finding import (
    DEFAULT_TIMEOUT,
    Bound,
    best_bound,
    for_seconds,
    require_boundable,
)
from pirspec.bounds.guarding import guarded, require_only_coins
from pirspec.cli.arguments import demand_option, require_writable, size_options
from pirspec.cli.saving import saved_first
from pirspec.cli.sheets import one_style
from pirspec.cli.terminal import complain, protected_stdout, say, table
from pirspec.converses import storage
from pirspec.converses.certificate import Certificate
from pirspec.converses.checker import verify
from pirspec.discovery.registry import Judged, resolve_setting
from pirspec.errors import InputError, PirspecError
from pirspec.model.params import Params
from pirspec.model.seconds import seconds
from pirspec.model.setting import SettingProgram

DEFAULT_K = (2, 3, 4, 5)
PATIENCE = 5.0
"""The seconds that one call of a setting's program may take."""
MAX_MESSAGES = 100_000
"""For the sum of K over all sizes, which is about how many steps their proofs have."""

Sizes = tuple[int, ...] | None
Size = tuple[int, int, int | None, int]


@click.command("converse")
@click.argument("name", metavar="SETTING", required=False)
@size_options
@demand_option
@click.option("--scalar-linear", is_flag=True, help="Bound only the scalar-linear protocols.")
@click.option(
    "--timeout",
    type=float,
    default=DEFAULT_TIMEOUT,
    show_default=True,
    metavar="SECONDS",
    help="Time for the game at each size.",
)
@click.option("--json", "as_json", is_flag=True, help="Print only JSON, with the certificates.")
@click.option("--latex", is_flag=True, help="Print the proofs as a LaTeX document.")
@click.option(
    "--output", type=click.Path(path_type=Path), metavar="FILE", help="Save the JSON as well."
)
@click.option(
    "--verify",
    "saved",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Check a saved file instead. This runs any setting file that it names.",
)
def command(
    name: str | None,
    K: Sizes,
    M: Sizes,
    q: Sizes,
    D: Sizes,
    scalar_linear: bool,
    timeout: float,
    as_json: bool,
    latex: bool,
    output: Path | None,
    saved: Path | None,
) -> int:
    """Prove that no protocol for one server downloads less.

    SETTING is a name or file.py:name. Without -q the bound holds over every field. With it, the
    game over that field may give more. One size prints its proof, and several print a table.

    Exit status: 0 every bound is checked; 1 --verify rejects; 2 a wrong call; 3 interrupted.
    """
    if saved is not None:
        if any((name, K, M, q, D, scalar_linear, as_json, latex, output)):
            raise InputError("--verify takes everything from its file. Leave out the rest.")
        return _verify(saved)
    if name is None:
        raise InputError("name a setting, as in: pirspec converse csi-i -K 9 -M 2")
    one_style(None, {"json": as_json, "latex": latex})
    seconds(timeout)
    require_writable(output)
    bounds: list[Bound] = []
    with protected_stdout():
        judged = resolve_setting(name)
        with guarded(judged.program, PATIENCE):
            chosen = _sizes(judged.program, K or DEFAULT_K, M, q, D or (1,))
        try:
            for size in chosen:
                bounds.append(_bound(judged, size, scalar_linear, timeout))
        except KeyboardInterrupt:
            if not bounds:
                raise
    with saved_first({output: lambda: _storable(bounds)}, overwrite=True):
        if as_json:
            click.echo(_json(bounds))
        elif latex or len(bounds) == 1:
            _show_proofs(bounds, judged.program, latex=latex)
        else:
            _show_table(bounds, judged.program)
    if len(bounds) < len(chosen):
        complain("interrupted, so these are the results so far.")
        return 3
    return 0


def _bound(judged: Judged, size: Size, scalar_linear: bool, timeout: float) -> Bound:
    (K, M, q, D), program = size, judged.program
    with guarded(program, PATIENCE):
        require_only_coins(program, Params(K, M, q or 2, D=D))
        return best_bound(
            program,
            *size,
            scalar_linear=scalar_linear,
            limit=for_seconds(timeout),
            target=judged.target,
        )


def _sizes(
    program: SettingProgram, Ks: Sequence[int], Ms: Sizes, qs: Sizes, Ds: Sequence[int]
) -> list[Size]:
    """The combinations that the setting allows. Without ``Ms``, every M."""
    found: list[Size] = []
    fields: Sequence[int | None] = qs or [None]
    messages = tried = 0
    for q, D, K in product(fields, Ds, Ks):
        for M in range(K + 1) if Ms is None else Ms:
            tried += 1
            if max(M, D) <= K and not program.refusal(Params(K, M, q or 2, D=D)):
                require_boundable(program, K, M, q, D)
                found.append((K, M, q, D))
                messages += K
            if messages > MAX_MESSAGES or len(found) > storage.MAX_RESULTS or tried > MAX_MESSAGES:
                raise InputError("that is too many sizes for one call. Narrow K, M, q or D.")
    if not found:
        require_boundable(program, max(Ks), min(Ms or [1]), fields[0], min(Ds))
    return found


def _json(bounds: Sequence[Bound]) -> str:
    results = [
        storage.to_entry(bound.certificate) | {"source": bound.source, "solved": _solved(bound)}
        for bound in bounds
    ]
    return json.dumps({"format": storage.FORMAT, "results": results}, separators=(",", ":"))


def _solved(bound: Bound) -> bool | None:
    return None if bound.certificate.q is None else not bound.unfinished


def _storable(bounds: Sequence[Bound]) -> str:
    if len(text := _json(bounds) + "\n") > storage.MAX_BYTES:
        raise InputError("the file would be too long for --verify. Save fewer sizes at a time.")
    return text


def _show_proofs(bounds: Sequence[Bound], program: SettingProgram, *, latex: bool) -> None:
    from pirspec.cli import proofs  # which loads SymPy

    with protected_stdout():
        text = proofs.as_latex(bounds, program) if latex else proofs.as_text(bounds[0], program)
    say(text)


def _show_table(bounds: Sequence[Bound], program: SettingProgram) -> None:
    table(
        ["setting", "K", "M", "q", "D", "download at least", "by"],
        (
            [program, c.K, c.M, c.q or "any", c.D, c.download, b.source + " *" * bool(b.unfinished)]
            for b in bounds
            for c in [b.certificate]
        ),
    )
    kind = "scalar-linear protocols" if bounds[0].certificate.scalar_linear else "all protocols"
    say(f"\nEach bound is checked, for {kind}. Give one size to see its proof.")
    for reason in dict.fromkeys(bound.unfinished for bound in bounds if bound.unfinished):
        say(f"* More may hold over that field: {reason}.")


def _verify(path: Path) -> int:
    try:
        with path.open("rb") as file:
            data = file.read(storage.MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Name a saved file.") from None
    place = str(path)
    try:
        for number, entry in enumerate(storage.entries(data), 1):
            place = f"result {number} of {path}"
            c = storage.from_entry(entry)
            with protected_stdout():
                program = resolve_setting(c.setting).program
                with guarded(program, PATIENCE):
                    verify(c, program)
                    require_only_coins(program, Params(c.K, c.M, c.q or 2, D=c.D))
            say(f"accepted: {_claim(c)}")
    except PirspecError as error:
        say(f"rejected: {place}: {str(error)[:1000]}")
        return 1
    return 0


def _claim(c: Certificate) -> str:
    sizes = f"K={c.K}, M={c.M}" + f", D={c.D}" * (c.D > 1)
    field = "every field" if c.q is None else f"GF({c.q})"
    kind = "scalar-linear " * c.scalar_linear
    return f"{c.setting} at {sizes} over {field}: {kind}download >= {c.download}"
