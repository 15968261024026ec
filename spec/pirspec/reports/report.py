"""All that one call of ``check`` found."""

from __future__ import annotations

from pathlib import Path

import attrs

from pirspec.reports import storage
from pirspec.reports.files import write_file
from pirspec.reports.result import Result
from pirspec.engines.frame.verdict import Status


@attrs.frozen
class Remark:
    """Something about a protocol that is no verdict."""

    protocol: str
    size: str | None
    message: str


@attrs.frozen(repr=False)
class Report:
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

    def to_json(self) -> str:
        return storage.dumps(self)

    @classmethod
    def from_json(cls, text: str | bytes) -> Report:
        return storage.loads(cls, text)

    def save(self, path: str | Path) -> None:
        write_file(Path(path), self.to_json() + "\n", overwrite=True)

    @classmethod
    def load(cls, path: str | Path) -> Report:
        return storage.read(cls, Path(path))

    def to_html(self) -> str:
        """One self-contained page."""
        from pirspec.reports.page import page

        return page(self)

    def _repr_html_(self) -> str:
        from pirspec.reports.page import fragment

        return fragment(self)

    def __repr__(self) -> str:
        from pirspec.reports.summary import as_text

        return as_text(self)
