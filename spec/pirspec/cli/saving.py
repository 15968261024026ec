"""Saving files before anything is printed, so that neither can cost the other."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TypeVar

from pirspec.errors import InputError
from pirspec.reports.files import write_file

AskedFor = TypeVar("AskedFor", bound=Path | None)


@contextlib.contextmanager
def saved_first(
    contents: Mapping[AskedFor, Callable[[], str | bytes]], *, overwrite: bool
) -> Iterator[bool]:
    """Try every file, run the block, and only then raise what went wrong with the files.

    A path of None was not asked for. Yields whether there were files, and all were saved.
    """
    asked = {path: content for path, content in contents.items() if path is not None}
    failures: list[Exception] = []
    for path, content in asked.items():
        try:
            write_file(path, content(), overwrite=overwrite)
        except Exception as error:
            failures.append(error)
    yield bool(asked) and not failures
    if not all(isinstance(failure, InputError) for failure in failures):
        raise ExceptionGroup("a file was not saved", failures)
    if failures:
        raise InputError("\n".join(map(str, failures)))
