"""Turning a failure inside a protocol into a message that points at the author's own line."""

import dis
import errno
import inspect
import linecache
import os
import re
import signal
import sysconfig
import traceback
from collections.abc import Callable
from contextvars import ContextVar
from functools import cache, partial
from pathlib import Path
from types import CodeType, FrameType, FunctionType, MethodType, TracebackType
from typing import Any

from pirspec.errors import PirspecError, ProtocolError, Signal

Site = tuple[str, int]

MISTAKES = (Exception, SystemExit)
"""What a protocol may raise by mistake. Whoever catches these calls ``pass_on`` or ``explain``."""

UNREPEATABLE = (
    "the same arguments and coins gave a different result the second time. A protocol must keep "
    "no state between calls or between its steps, and take all its randomness from coins."
)

FOLDER = ContextVar("FOLDER", default="")
"""In a worker, the working directory of whoever reads the messages."""

_OURS = Path(__file__).resolve().parent.parent
# Homebrew's Python, for one, reaches its standard library through a symbolic link.
_STDLIB = Path(os.__file__).resolve().parent, Path(sysconfig.get_path("stdlib")).resolve()
_HINTS: dict[type[BaseException], str] = {
    SystemExit: "A protocol must return its query: remove the sys.exit.",
    IndexError: "Messages and positions are numbered from 0.",
    KeyError: "Check the key: user.C has coefficients only for the indices in user.S.",
    ZeroDivisionError: "Draw with coins.nonzero() what you divide by.",
    RecursionError: "Give the recursion an end.",
}


@cache
def is_ours(filename: str) -> bool:
    return os.path.isabs(filename) and Path(filename).resolve().is_relative_to(_OURS)


def within_packages(filename: str) -> str:
    """An installed file's path from the folder of installed packages, or else nothing."""
    match = re.search(r".*[/\\](?:site|dist)-packages[/\\](.*)", filename)
    return match[1] if match else ""


def _package_of(filename: str) -> str:
    return within_packages(filename).partition(os.sep)[0]


@cache
def is_stdlib(filename: str) -> bool:
    path = Path(filename)
    within = path.is_absolute() and any(map(path.parent.resolve().is_relative_to, _STDLIB))
    return filename.startswith("<frozen ") or (within and not _package_of(filename))


@cache
def is_library(filename: str) -> bool:
    """Whether code comes from Python itself or from an installed package."""
    return is_stdlib(filename) or bool(_package_of(filename)) or filename.startswith("<attrs ")


def code_of(function: Any) -> CodeType | None:
    """The code that calling it starts in, found without running any of the author's."""
    for _ in range(16):
        kind = type(function)
        wrapped = inspect.getattr_static(function, "__wrapped__", None)
        if kind is FunctionType and (wrapped is None or not _is_foreign(function.__code__)):
            code: CodeType = function.__code__
            return code
        if kind is MethodType:
            function = function.__func__
        elif kind is partial:
            function = function.func
        elif callable(wrapped):
            function = wrapped
        elif type(function := inspect.getattr_static(kind, "__call__", None)) is not FunctionType:
            break
    return None


def name_of(function: Any, otherwise: str) -> str:
    has_name = inspect.getattr_static(function, "__name__", None) is not None
    return str(function.__name__) if has_name else otherwise


def _is_foreign(code: CodeType) -> bool:
    return is_ours(code.co_filename) or is_stdlib(code.co_filename)


def defined_at(function: Any) -> Site:
    code = code_of(function) if callable(function) else None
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
    return f"{within_packages(site[0]) or relative(site[0])}:{site[1]}"


def source_line(site: Site) -> str:
    return linecache.getline(*site).strip()


def fault(site: Site, message: str) -> ProtocolError:
    source = source_line(site)
    return ProtocolError(f"{place(site)}: {message}" + (f"\n    {source}" if source else ""))


def pass_on(error: BaseException) -> None:
    """Raise the exception again, unless the author's code caused it.

    A test runner's timeout, a debugger or a closed pipe can raise in the middle of any line.
    """
    if isinstance(error, Signal | KeyboardInterrupt):
        raise error
    entries = []
    entry = error.__traceback__
    while entry is not None:
        entries.append(entry)
        entry = entry.tb_next
    handlers = {code_of(x) for x in map(signal.getsignal, signal.valid_signals()) if callable(x)}
    from_outside = any(
        entry.tb_frame.f_code in handlers or is_debugger(entry.tb_frame) for entry in entries
    )
    if from_outside or is_lost_output(error):
        raise error
    if not isinstance(error, MISTAKES) and not (entries and _is_authors_raise(entries[-1])):
        raise error


def is_lost_output(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.EPIPE, errno.ENOSPC)


def _is_authors_raise(entry: TracebackType) -> bool:
    code = entry.tb_frame.f_code
    is_raise = dis.opname[code.co_code[entry.tb_lasti]] == "RAISE_VARARGS"
    return is_raise and not is_library(code.co_filename)


def is_debugger(frame: FrameType) -> bool:
    name = str(frame.f_globals.get("__name__"))
    return name in ("bdb", "pdb") or name.startswith(("_pydevd", "pydevd", "debugpy"))


def explain(error: BaseException, home: Site, hint: str = "") -> ProtocolError:
    """The error for an exception that came out of the author's code."""
    pass_on(error)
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
    except BaseException as error:
        raise explain(error, defined_at(function)) from None
