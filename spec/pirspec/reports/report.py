"""All that one call of ``check`` found."""

from __future__ import annotations

from pathlib import Path

import attrs

from pirspec.reports import storage
from pirspec.reports.contents import Contents
from pirspec.reports.files import write_file
from pirspec.reports.page import fragment, page
from pirspec.reports.summary import as_text


@attrs.frozen(repr=False)
class Report(Contents):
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
        return page(self)

    def _repr_html_(self) -> str:
        return fragment(self)

    def __repr__(self) -> str:
        return as_text(self)
