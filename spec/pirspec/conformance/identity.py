"""Which of today's protocols is the one that a report refuted.

A name is not enough, since all the protocols that one factory makes share theirs. So a protocol is
known by the variable in the report's target. Where there is doubt, the call is refused: a wrong
guess could call a leak fixed.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import attrs

from pirspec.discovery.modules import is_file, split_target
from pirspec.discovery.registry import Entry, Judged, Target, resolve, resolve_setting
from pirspec.errors import InputError
from pirspec.model.protocol import Protocol
from pirspec.model.setting import program_of
from pirspec.reports.report import Report
from pirspec.reports.result import Result


def _where(target: str | None) -> str:
    return split_target(target or "")[0]


def _variable(target: str | None) -> str:
    """Empty for a registered name, and for a protocol that has no target."""
    return split_target(target or "")[1]


def _label(result: Result) -> str:
    return _variable(result.target) or result.protocol


def is_namesake(result: Result, entry: Entry) -> bool:
    """Whether they have the same variable, or where one has none, the same name."""
    then, now = _variable(result.target), _variable(entry.target)
    return then == now if then and now else result.protocol == entry.protocol.name


def _held_by(where: str, variable: str) -> Entry | None:
    """The protocol in this variable of a file or module, if there is one."""
    try:
        entries = resolve(f"{where}:{variable}")
    except InputError:
        return None
    return next((entry for entry in entries if _variable(entry.target) == variable), None)


@attrs.frozen
class Finder:
    """A report's files are looked for in ``folder``, and failing that in each of ``nearby``."""

    report: Report
    folder: Path | None
    nearby: Sequence[Path]

    def find(self, result: Result, target: Target | None) -> Entry:
        """The refuted protocol: in ``target``, or else where the report says that it is."""
        if target is None:
            return self._in_place(result)
        entry = self._within(result, target)
        if not self._is_at(result, entry):
            self._require_no_rival(result, entry)
        return entry

    def _in_place(self, result: Result) -> Entry:
        if result.target is None:
            raise InputError(
                f"the report does not say where {result.protocol} is. Name its target."
            )
        where, variable = split_target(result.target)
        where = self._located(where)
        for entry in resolve(f"{where}:{variable}" if variable else where):
            if not variable or _variable(entry.target) == variable:
                return entry
        raise _absent(where, result)

    def setting(self, result: Result, entry: Entry) -> Judged | None:
        """The setting that the result was judged under. None stands for the protocol's own."""
        if not result.own_setting:
            return resolve_setting(str(result.setting))
        if result.setting_target is not None:
            where, variable = split_target(result.setting_target)
            return resolve_setting(f"{self._located(where)}:{variable}")
        own = program_of(entry.protocol.setting)
        if own.is_bundled or own.name != result.setting:
            raise InputError(
                f"the report judges {result.protocol} under {result.setting}, and does not say "
                "where that setting is. Check it again, naming the setting as file.py:name."
            )
        return None

    def _located(self, where: str) -> str:
        if not is_file(where):
            return where
        files = self._files(where)
        if not files:
            raise InputError(f"cannot find {where}. Run this from its folder, or name the target.")
        if len(files) > 1:
            raise InputError(
                f"{where} could be {files[0]} or {files[1]}. Name the one that was checked."
            )
        return str(files[0])

    def _files(self, where: str) -> list[Path]:
        """The different files that a path in the report could mean."""
        for spelling in (where, where.replace("\\", "/")):  # the second for a report from Windows
            for folders in ([self.folder] if self.folder else [], self.nearby):
                paths = [folder / spelling for folder in folders]
                found = {path.resolve(): path for path in paths[::-1] if os.path.isfile(path)}
                if found:
                    return list(found.values())
        return []

    def _within(self, result: Result, target: Target) -> Entry:
        """The namesake in the target, or else the one protocol that was named in its place."""
        entries = resolve(target)
        namesakes = [entry for entry in entries if is_namesake(result, entry)]
        if len(namesakes) == 1:
            return namesakes[0]
        if namesakes:
            choices = ", ".join(str(entry.target) for entry in namesakes)
            raise InputError(
                f"{target} has several protocols {result.protocol!r}. Name one: {choices}."
            )
        entry, variable = entries[0], _variable(result.target)
        where = _where(entry.target)
        if isinstance(target, Protocol):
            original = getattr(target.function, "__globals__", {}).get(variable)
            if entry.target and type(original) is Protocol and original is not target:
                raise _another(entry, result)
            return entry
        whole_file = is_file(str(target))
        # A file's list of protocols leaves out those that it imports, and second names.
        if variable and _variable(entry.target) and (held := _held_by(where, variable)):
            if whole_file:
                return held
            raise _another(entry, result)
        # What is left in a file may be the refuted protocol renamed, or just its neighbour.
        related = self._is_in(result, where) or entry.protocol.name == result.protocol
        if len(entries) > 1 or (whole_file and related):
            raise _absent(str(target), result)
        return resolve(target)[0]  # again, since looking for the variable loaded the file anew

    def _is_in(self, result: Result, where: str) -> bool:
        then = _where(result.target)
        if is_file(then) and is_file(where):
            return Path(where).resolve() in [path.resolve() for path in self._files(then)]
        return bool(then) and then == where

    def _is_at(self, result: Result, entry: Entry) -> bool:
        """Whether the report's target leads to this very protocol."""
        same_variable = _variable(result.target) == _variable(entry.target)
        return same_variable and self._is_in(result, _where(entry.target))

    def _require_no_rival(self, result: Result, entry: Entry) -> None:
        """Refuse if the entry could as well stand for another protocol of the report."""
        results, failures = self.report.results, self.report.failures
        others = [r for r in results if (r.protocol, r.target) != (result.protocol, result.target)]
        refuted = [other for other in others if other in failures]
        namesakes = [other for other in others if is_namesake(other, entry)]
        if not is_namesake(result, entry) and (refuted or namesakes):
            raise _absent(entry.target or entry.protocol.name, result)
        rivals = [other for other in namesakes if other in refuted or self._is_at(other, entry)]
        # Protocols with one name and no target differ only in that each has its own results.
        repeats = Counter((r.protocol, r.target, r.setting, r.size) for r in results)
        if rivals or repeats[result.protocol, result.target, result.setting, result.size] > 1:
            raise InputError(
                f"the report holds several protocols called {_label(result)}, so it is not clear "
                f"which one {entry.target or 'the target'} stands for. Check each on its own."
            )


def _absent(where: str, result: Result) -> InputError:
    return InputError(
        f"{where} has no protocol {_label(result)!r}, which the report refutes. If it was renamed "
        "or moved, name it in full, as in file.py:name, for a report that refutes it alone."
    )


def _another(entry: Entry, result: Result) -> InputError:
    return InputError(
        f"{entry.target} has no protocol {_label(result)!r}, which the report refutes. It is "
        f"another protocol of the same file. Name {_where(entry.target)}:{_label(result)}."
    )
