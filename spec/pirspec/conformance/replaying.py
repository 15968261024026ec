"""Running a report's witnesses again, against the protocol as it is now."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import attrs

from pirspec.conformance.checking import check
from pirspec.conformance.identity import Finder, is_namesake
from pirspec.discovery.modules import is_file, split_target
from pirspec.discovery.registry import Entry, Judged, Target
from pirspec.engines.frame.verdict import Status
from pirspec.errors import InputError
from pirspec.reports.explanation import headline
from pirspec.reports.report import Report
from pirspec.reports.result import Result
from pirspec.reports.summary import smallest_failures
from pirspec.reports.text import printable


@attrs.frozen
class Replayed:
    """What became of one refuted result."""

    before: Result
    outcome: Literal["fixed", "still failing", "undecided"]
    detail: str
    after: Result | None

    def __str__(self) -> str:
        return f"{self.outcome}: {headline(self.before)}. {self.detail}"


def replay(
    report: Report | str | Path,
    target: Target | None = None,
    *,
    folder: str | Path | None = None,
    timeout: float = 60.0,
) -> list[Replayed]:
    """Decide each refuted size again. This runs the code that the report names, or ``target``.

    A witness that merely stops showing is no mend, since the coins may have moved. So ``fixed``
    needs a proof at that size, or that the protocol no longer claims the size. Files are looked for
    in ``folder``, and then in the working directory and beside the report.
    """
    nearby = [Path()]
    if not isinstance(report, Report):
        nearby.append(Path(report).parent)
        report = Report.load(report)
    finder = Finder(report, Path(folder) if folder else None, nearby)
    loaded: dict[object, Entry] = {}
    replayed = []
    for result in report.failures:
        key = result.protocol, result.target
        entry = loaded[key] = loaded.get(key) or finder.find(result, target)
        item = _again(result, entry, finder.setting(result, entry), timeout)
        if not is_namesake(result, entry):
            judged = entry.target or entry.protocol.name
            if item.after is None:
                raise InputError(
                    f"{judged} does not claim {result.size}, so it cannot stand in for "
                    f"{result.protocol}. Name a protocol that does."
                )
            item = attrs.evolve(item, detail=f"{item.detail} This judges {judged} in its place.")
        replayed.append(item)
    return replayed


def _again(before: Result, entry: Entry, setting: Judged | None, timeout: float) -> Replayed:
    judged = setting.program if setting else entry.protocol.setting
    if reason := entry.protocol.refusal(before.params, judged):
        return Replayed(before, "fixed", f"It no longer claims this size: {reason}.", None)
    sampled = any(
        v.witness and v.method == "sampled" for v in (before.privacy, before.recoverability)
    )
    for method in ("sampled", "auto") if sampled else ("auto",):
        after = check(
            entry,
            K=before.K,
            M=before.M,
            q=before.q,
            N=before.N,
            T=before.T,
            D=before.D,
            setting=setting,
            rounds=before.rounds,
            seed=before.seed,
            method=method,
            timeout=timeout,
        ).results[0]
        after = attrs.evolve(after, target=entry.target, setting_target=before.setting_target)
        if after.status is Status.REFUTED:
            same = _evidence(after) == _evidence(before)
            detail = "The same witness shows it." if same else f"Now {headline(after)}."
            return Replayed(before, "still failing", detail, after)
    settled = (
        (not before.privacy.witness or after.privacy.status is Status.PROVED)
        and (not before.recoverability.witness or after.recoverability.status is Status.PROVED)
        and (not before.rate.below_claim or after.rate.value is not None)
    )
    if settled:
        trusted = "".join(f" That assumes that {x.message}." for x in after.assumptions)
        return Replayed(before, "fixed", f"What failed is now proved.{trusted}", after)
    return Replayed(
        before, "undecided", f"It does not show, but is not proved. {after.advice}", after
    )


def _evidence(result: Result) -> list[object]:
    """The witnesses, less the line numbers that any edit moves."""
    witnesses = result.privacy.witness, result.recoverability.witness
    kept = [
        w and attrs.asdict(w, filter=lambda f, _: f.name not in ("place", "source"))
        for w in witnesses
    ]
    return [*kept, result.rate.below_claim]


def assert_fixed(
    report: Report | str | Path, target: Target | None = None, *, folder: str | Path | None = None
) -> None:
    """A regression test: fail unless all that the report refutes is fixed."""
    __tracebackhide__ = True
    replayed = replay(report, target, folder=folder)
    if not replayed:
        raise InputError("the report refutes nothing, so this test could never fail.")
    if unfixed := [item for item in replayed if item.outcome != "fixed"]:
        now = Report(tuple(item.after for item in unfixed if item.after))
        raise AssertionError(printable("\n".join(map(str, unfixed))) + f"\n\n{now!r}")


def pinned_test(replayed: Sequence[Replayed], path: Path) -> str:
    """The source of a test at ``path`` that holds the smallest witnesses itself."""
    results = []
    for item in replayed:
        target = _from_folder((item.after or item.before).target or "", path.parent)
        judged = item.before.setting_target and _from_folder(
            item.before.setting_target, path.parent
        )
        results.append(attrs.evolve(item.before, target=target, setting_target=judged))
    text = Report(tuple(smallest_failures(Report(tuple(results))))).to_json()
    pieces = textwrap.wrap(text, 80, drop_whitespace=False, break_on_hyphens=False)
    return _PINNED.format("\n".join(f"    {piece!r}" for piece in pieces))


def _from_folder(target: str, folder: Path) -> str:
    where, name = split_target(target)
    if is_file(where):
        where = Path(os.path.relpath(where, folder)).as_posix()
    return f"{where}:{name}" if name else where


_PINNED = '''"""A failure that pirspec found, and that must not come back."""

from pathlib import Path

from pirspec.conformance import Report, assert_fixed

WITNESSES = (
{}
)


def test_witnesses_stay_fixed():
    assert_fixed(Report.from_json(WITNESSES), folder=Path(__file__).parent)
'''
