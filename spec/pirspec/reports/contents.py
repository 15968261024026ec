"""All that one call of ``check`` found, as data. ``report`` stores and renders it."""

from __future__ import annotations

import attrs

from pirspec.engines.frame.verdict import Status
from pirspec.reports.result import Result


@attrs.frozen
class Remark:
    """Something about a protocol that is no verdict."""

    protocol: str
    size: str | None
    message: str


@attrs.frozen(repr=False)
class Contents:
    results: tuple[Result, ...]
    smaller: tuple[Result, ...] = ()
    """Failures at small sizes that were not asked for, to explain those at large ones."""
    skipped: tuple[Remark, ...] = ()
    errors: tuple[Remark, ...] = ()
    interrupted: bool = False

    @property
    def proved(self) -> bool:
        """Whether something was checked, and all of it was proved."""
        return self.exit_status == 0

    @property
    def failures(self) -> list[Result]:
        """The refuted results, smallest first."""
        refuted = (r for r in (*self.results, *self.smaller) if r.status is Status.REFUTED)
        return sorted(refuted, key=lambda r: (r.K, r.M, r.q))

    @property
    def exit_status(self) -> int:
        """0 all proved; 1 something refuted; 2 an error or nothing checked; 3 not all proved."""
        if self.errors or not (self.results or self.interrupted):
            return 2
        if self.failures:
            return 1
        undecided = any(result.status is not Status.PROVED for result in self.results)
        return 3 if undecided or self.interrupted else 0

    def __bool__(self) -> bool:
        """So that ``assert check(...)`` can fail."""
        return self.proved
