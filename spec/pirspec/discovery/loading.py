"""Running the top level of users' code, with every failure explained."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from typing import TypeVar

from pirspec.harness.budget import Budget
from pirspec.harness.watchdog import watched
from pirspec.model.blame import explain, fault, is_ours, is_stdlib

T = TypeVar("T")

LOADING_SECONDS = 30.0


class _AnyFile:
    """The files in which a module that is being loaded could be at fault."""

    def __contains__(self, filename: object) -> bool:
        return not (is_ours(str(filename)) or is_stdlib(str(filename)))


def guarded_import(load: Callable[[], T], filename: str, patience: float = 0.0) -> T:
    """A top level may take ``patience`` seconds, or LOADING_SECONDS if that is more."""
    try:
        with watched(Budget.unlimited(max(patience, LOADING_SECONDS)), _AnyFile(), 0):
            return load()
    except SyntaxError as error:
        site = error.filename or filename, error.lineno or 1
        raise fault(site, f"syntax error: {error.msg}. Mend the file.") from None
    except BaseException as error:
        files = (frame.f_code.co_filename for frame, _ in traceback.walk_tb(error.__traceback__))
        home = next((file for file in files if file in _AnyFile()), filename)
        raise explain(error, (home, 1), "Mend the file, so that it can be imported.") from None
