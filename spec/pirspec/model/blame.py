"""Turning a failure inside a protocol into a message that points at the author's own line."""

import linecache
import os
import re
import sysconfig
import traceback
from collections.abc import Callable
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

from pirspec.errors import PirspecError, ProtocolError

Site = tuple[str, int]

MISTAKES = (Exception, SystemExit)
"""What a protocol may raise by mistake. Interrupts and the engines' signals are not among them."""

FOLDER = ContextVar("FOLDER", default="")
"""In a worker, the working directory of whoever reads the messages."""

_OURS = str(Path(__file__).parent.parent)
_HINTS: dict[type[BaseException], str] = {
    SystemExit: "A protocol must return its query: remove the sys.exit.",
    IndexError: "Messages and positions are numbered from 0.",
    KeyError: "Check the key: user.C has coefficients only for the indices in user.S.",
    ZeroDivisionError: "Draw with coins.nonzero() what you divide by.",
    RecursionError: "Give the recursion an end.",
}


@cache
def is_ours(filename: str) -> bool:
    return Path(filename).is_relative_to(_OURS)


def _within_packages(filename: str) -> str:
    """An installed file's path from the folder of installed packages, or else nothing."""
    match = re.search(r".*[/\\](?:site|dist)-packages[/\\](.*)", filename)
    return match[1] if match else ""


def _package_of(filename: str) -> str:
    return _within_packages(filename).partition(os.sep)[0]


@cache
def is_stdlib(filename: str) -> bool:
    within = Path(filename).is_relative_to(sysconfig.get_path("stdlib"))
    return filename.startswith("<frozen ") or (within and not _package_of(filename))


@cache
def is_library(filename: str) -> bool:
    """Whether code comes from Python itself or from an installed package."""
    return is_stdlib(filename) or bool(_package_of(filename)) or filename.startswith("<attrs ")


def defined_at(function: Callable[..., Any]) -> Site:
    code = getattr(getattr(function, "func", function), "__code__", None)
    return (code.co_filename, code.co_firstlineno) if code else ("<protocol>", 0)


def authors_site(stack: list[Site], home: Site) -> Site:
    """The innermost of the frames that the protocol's author wrote."""
    package = _package_of(home[0])
    for filename, line in reversed(stack):
        foreign = is_library(filename) and not (package and _package_of(filename) == package)
        if filename == home[0] or not (foreign or is_ours(filename)):
            return filename, line
    return home


def raised_at(error: BaseException, home: Site) -> Site:
    frames = traceback.walk_tb(error.__traceback__)
    return authors_site([(frame.f_code.co_filename, line) for frame, line in frames], home)


def relative(filename: str) -> str:
    """The file's name from the working directory, if it lies below it."""
    path, folder = Path(filename), FOLDER.get() or Path.cwd()
    return str(path.relative_to(folder) if path.is_relative_to(folder) else path)


def place(site: Site) -> str:
    """``file:line``. An installed file goes by its path within the package."""
    return f"{_within_packages(site[0]) or relative(site[0])}:{site[1]}"


def source_line(site: Site) -> str:
    return linecache.getline(*site).strip()


def fault(site: Site, message: str) -> ProtocolError:
    source = source_line(site)
    return ProtocolError(f"{place(site)}: {message}" + (f"\n    {source}" if source else ""))


def explain(error: BaseException, home: Site, hint: str = "") -> ProtocolError:
    """The error for an exception that came out of the author's code."""
    if isinstance(error, ProtocolError):
        return error
    if isinstance(error, PirspecError):
        return fault(raised_at(error, home), str(error))
    hint = hint or _HINTS.get(type(error), "Mend that line, or exclude this size with applies=.")
    return fault(raised_at(error, home), f"raised {type(error).__name__}: {error}. {hint}")


def guarded(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call the author's code, and explain whatever goes wrong in it."""
    try:
        return function(*arguments)
    except MISTAKES as error:
        raise explain(error, defined_at(function)) from None
