"""Arguments that several subcommands take."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from pirspec.algebra.construction import MAX_Q, factor_order, prime_power
from pirspec.errors import InputError
from pirspec.model.params import MAX_K, MAX_N

Command = TypeVar("Command", bound=Callable[..., Any])


def parse_sizes(name: str, text: str) -> tuple[int, ...]:
    """Read ``5``, ``3..7`` or ``3,5,8``. A range of q means the prime powers in it.

    >>> parse_sizes("q", "2..7,16")
    (2, 3, 4, 5, 7, 16)
    """
    least, limit = int(name != "M"), {"q": MAX_Q, "N": MAX_N, "T": MAX_N}.get(name, MAX_K)
    sizes: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,99})\s*(?:\.\.\s*([0-9]{1,99})\s*)?", part)
        if not match:
            raise InputError(f"-{name} cannot read {part!r}. Write 5, 3..7 or 3,5,8.")
        low, high = int(match[1]), int(match[2] or match[1])
        if low > high:
            raise InputError(f"-{name} {part} runs backwards. Write {high}..{low}.")
        if name == "q" and low == high:
            factor_order(low)
        if low < least or high > limit:
            raise InputError(
                f"-{name} {part} is out of range: {name} runs from {least} to {limit}."
            )
        sizes += [n for n in range(low, high + 1) if name != "q" or prime_power(n)]
    if not sizes:
        raise InputError(f"-q {text} holds no prime power. Use 2, 3, 4, 5, 7, 8, 9, 11, ...")
    return tuple(sorted(set(sizes)))


def size_options(command: Command) -> Command:
    """Add -K, -M and -q. The command receives K, M and q as tuples, or None where left out."""
    meanings = {"K": "Messages", "M": "Messages in the side information", "q": "Field size"}
    return _with_sizes(command, meanings)


def family_options(command: Command) -> Command:
    """Add -N, -T and -D, in the same way."""
    return _with_sizes(command, {"N": "Servers", "T": "Servers that collude", "D": "Demands"})


def demand_option(command: Command) -> Command:
    """Add -D alone, for what is only about one server."""
    return _with_sizes(command, {"D": "Demands"})


def _with_sizes(command: Command, meanings: dict[str, str]) -> Command:
    for name, meaning in reversed(meanings.items()):
        command = click.option(
            f"-{name}",
            name,
            metavar="SIZES",
            help=f"{meaning}: 5, 3..7 or 3,5,8.",
            callback=lambda _, option, text: (
                None if text is None else parse_sizes(option.name, text)
            ),
        )(command)
    return command


def require_writable(path: Path | None) -> None:
    """Refuse an output file before the work that would fill it is done."""
    try:
        misplaced = path is not None and (path.is_dir() or not path.parent.is_dir())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Choose another place.") from None
    if misplaced:
        raise InputError(f"cannot write {path}. Name a file in a folder that exists.")
