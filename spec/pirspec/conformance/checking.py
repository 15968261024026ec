"""``check``: deciding protocols over a sweep of sizes."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Generator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from pirspec.conformance.conversing import compare, with_converse
from pirspec.conformance.options import Options
from pirspec.conformance.smaller import small_failure
from pirspec.conformance.sweep import QUICK, QUICK_FOR_ALL, Request, Sizes, plan
from pirspec.discovery.registry import Entry, Judged, Target, registered, resolve, resolve_setting
from pirspec.engines.decide import EXACT, decide
from pirspec.engines.frame.case import Case
from pirspec.engines.frame.job import case_in, question
from pirspec.engines.frame.verdict import Findings, Note, Status
from pirspec.errors import InputError, ProtocolError
from pirspec.harness.budget import Budget, HandDown
from pirspec.harness.origins import FromSource
from pirspec.harness.parties import Parties
from pirspec.harness.watchdog import watched
from pirspec.harness.workers import Lost, Workers, pack, unpacked
from pirspec.model.blame import defined_at, fault
from pirspec.model.params import Params
from pirspec.model.setting import AnySetting, Setting, SettingProgram, as_declared
from pirspec.reports.concluding import conclude
from pirspec.reports.contents import Remark
from pirspec.reports.report import Report
from pirspec.reports.result import Result

if TYPE_CHECKING:
    from concurrent.futures import Executor

Progress = Callable[[str, float], None]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a check. ``report`` holds the results so far."""

    def __init__(self, report: Report) -> None:
        super().__init__("the results so far are in this exception's .report")
        self.report = report


def check(
    *targets: Target | Entry,
    K: Sizes = None,
    M: Sizes = None,
    q: Sizes = None,
    N: Sizes = None,
    T: Sizes = None,
    D: Sizes = None,
    setting: AnySetting | Path | Judged | None = None,
    method: str = "auto",
    timeout: float = 60.0,
    seed: int = 0,
    rounds: int = 1,
    jobs: int | None = None,
    executor: Executor | None = None,
) -> Report:
    """Decide recoverability and privacy, and measure the rate, at each size.

    A target is a protocol, a registered name, ``module:name``, ``file.py:name`` or ``file.py``.
    None means every registered protocol. ``setting`` is named in the same ways. ``timeout`` is per
    size. A protocol or a setting that breaks the interface raises ProtocolError.
    """
    options = Options(method, timeout, seed, rounds, jobs)
    return Checker(options, executor).run(targets, Request.of(K, M, q, N, T, D), setting or None)


@attrs.frozen
class _Task:
    entry: Entry
    parties: Parties
    case: Case
    quick: float | None
    """If the sweep may leave it out: the seconds that it may need, by the engines' estimates."""


class Checker:
    """With ``keep_going``, one broken protocol is recorded and the others are still checked.

    ``spare`` workers are ones that nobody asked for. They only save time: what they cannot do is
    done in this process.
    """

    def __init__(
        self,
        options: Options,
        executor: Executor | None = None,
        *,
        keep_going: bool = False,
        spare: Workers | None = None,
        progress: Progress = lambda label, fraction: None,
    ) -> None:
        self.options, self.keep_going, self.progress = options, keep_going, progress
        width = options.jobs or getattr(executor, "_max_workers", None) or os.cpu_count() or 1
        parallel = executor is not None or (options.jobs or 1) > 1
        self.workers = Workers(width, executor) if parallel else None
        self.spare = spare
        self.results: list[Result] = []
        self.smaller: list[Result] = []
        self.skipped: list[Remark] = []
        self.errors: list[Remark] = []

    def run(
        self,
        targets: Sequence[Target | Entry],
        request: Request,
        setting: AnySetting | Path | Judged | None = None,
    ) -> Report:
        self.is_for_all = not targets
        self.quick = QUICK if targets else QUICK_FOR_ALL
        self.patience = Budget(self.options.timeout).patience
        try:
            self.judged = None if setting is None else resolve_setting(setting, self.patience)
            entries = self._entries(targets)
            plans = [self._plan(entry, request) for entry in entries]
            if not any(plans) and not self.errors:
                reasons = list(dict.fromkeys(f"{r.protocol}: {r.message}." for r in self.skipped))
                raise InputError("\n".join(["nothing to check at these sizes.", *reasons[:9]]))
            self._decide_all([tasks for tasks in plans if tasks], request)
        except KeyboardInterrupt:
            raise Interrupted(self._report(interrupted=True)) from None
        finally:
            for workers in filter(None, (self.workers, self.spare)):
                workers.close()
        return self._report(interrupted=False)

    def _report(self, *, interrupted: bool) -> Report:
        return Report(
            tuple(self.results),
            tuple(self.smaller),
            tuple(self.skipped),
            tuple(self.errors),
            interrupted,
        )

    def _entries(self, targets: Sequence[Target | Entry]) -> list[Entry]:
        if targets:
            resolved = ([x] if isinstance(x, Entry) else resolve(x, self.patience) for x in targets)
            return list({id(x.protocol): x for entries in resolved for x in entries}.values())
        entries, problems = registered()
        self.errors += [Remark("an installed package", None, problem) for problem in problems]
        if self.judged is None:
            return entries
        setting = as_declared(self.judged.program)
        own = [entry for entry in entries if entry.protocol.setting is setting]
        if not own and isinstance(setting, Setting):
            others = [e for e in entries if isinstance(e.protocol.setting, Setting)]
            return [e for e in others if Setting(str(e.protocol.setting)).model is setting.model]
        if not own:
            raise InputError(
                f"no protocol is registered for {setting}. Name one to judge under it."
            )
        return own

    def _plan(self, entry: Entry, request: Request) -> list[_Task]:
        options = self.options
        try:
            parties = entry.parties(self.patience, self.judged)
            setting = parties.public_setting
            with watched(Budget.unlimited(self.patience), parties.files, 0):
                sizes, refused = plan(parties.public, setting, request)
        except ProtocolError as error:
            self._broken(entry, None, error)
            return []
        self.skipped += refused if request.K else refused[:1]
        cases = (Case(parties.public, x.p, setting, options.rounds, options.seed) for x in sizes)
        return [
            _Task(entry, parties, case, self.quick if is_optional else None)
            for case, size in zip(cases, sizes)
            for is_optional in [size.optional or self._is_unasked(size.p, request)]
        ]

    def _is_unasked(self, p: Params, request: Request) -> bool:
        """Several servers, where the call names neither a protocol nor a number of servers."""
        return self.is_for_all and p.N > 1 and not (request.N or request.T)

    def _broken(self, entry: Entry, size: str | None, error: ProtocolError) -> None:
        if not self.keep_going:
            at = f" at {size}" if size else ""
            raise ProtocolError(f"{entry.protocol.name}{at}: {error}") from None
        self.errors.append(Remark(entry.protocol.name, size, str(error)))

    def _decide_all(self, plans: list[list[_Task]], request: Request) -> None:
        self._total, self._done = sum(map(len, plans)), 0
        for tasks in plans:
            first = len(self.results)
            if self._decide(tasks):
                self._decide_named(tasks, request, first)
            own, setting = self.results[first:], tasks[0].case.setting
            if own and not setting.is_bundled and all(x.privacy.blind_guess == 1 for x in own):
                del self.results[first:]
                self._broken(tasks[0].entry, None, _hides_nothing(setting))
                continue
            if small := small_failure(tasks[0].parties, own, self.options.timeout):
                explains = any(result.status is Status.REFUTED for result in own)
                (self.smaller if explains else self.results).append(small)

    def _decide_named(self, tasks: list[_Task], request: Request, first: int) -> None:
        """The sweep may leave sizes out, but not all, nor all with a value that was named."""
        named = [letter for letter in "KMqNTD" if getattr(request, letter)]
        for task in tasks:
            p, done = task.case.p, self.results[first:]
            if self._is_unasked(p, request) or _left_out(task) not in self.skipped:
                continue
            if not done or any(all(getattr(r, x) != getattr(p, x) for r in done) for x in named):
                self.skipped.remove(_left_out(task))
                if not self._decide([attrs.evolve(task, quick=None)]):
                    return

    def _decide(self, tasks: list[_Task]) -> bool:
        """Record a result for each of one protocol's sizes. False if the protocol is broken."""
        too_large: list[Params] = []
        with contextlib.closing(self._findings(tasks, too_large)) as found:
            for task in tasks:
                try:
                    findings = next(found)
                    result = conclude(
                        task.case,
                        self.options.method,
                        task.entry.target,
                        findings,
                        self.judged.target if self.judged else None,
                    )
                    result = with_converse(result, findings)
                except ProtocolError as error:
                    self._broken(task.entry, str(task.case.p), error)
                    return False
                self._done += 1
                self._show(task, 0)
                is_unsettled = result.status is Status.UNKNOWN and findings.too_large
                if task.quick and (is_unsettled or _is_beyond(task, too_large)):
                    too_large.append(task.case.p)
                    self.skipped.append(_left_out(task))
                else:
                    self.results.append(result)
        return True

    def _findings(
        self, tasks: list[_Task], too_large: list[Params]
    ) -> Generator[Findings, None, None]:
        """Workers take whole sizes if there are enough to go round, and otherwise share each."""
        options, parties = self.options, tasks[0].parties
        workers = self.workers or (self.spare if isinstance(parties.origin, FromSource) else None)
        done = 0
        if workers is not None and len(tasks) >= 2 * workers.width:
            packed = pack(parties)
            jobs = ((packed, question(task.case), task.quick, options) for task in tasks)
            for findings in workers.map(_decide_packed, jobs, options.timeout):
                lost = isinstance(findings, Lost)
                if lost and workers is self.spare:
                    workers.close()
                    self.spare = None
                    break
                done += 1
                yield Findings(notes=[Note("workers", findings.reason)]) if lost else findings
        for task in tasks[done:]:
            self._show(task, 0)
            if _is_beyond(task, too_large):
                yield Findings()
                continue
            show = partial(self._show, task)
            yield _decide(task.case, task.quick, options, parties, show, self.workers)

    def _show(self, task: _Task, fraction: float) -> None:
        label = f"{task.case.protocol.name} at {task.case.p}"
        self.progress(label, min(1.0, (self._done + fraction) / self._total))


def _hides_nothing(setting: SettingProgram) -> ProtocolError:
    return fault(
        defined_at(setting.function),
        f"nothing is hidden: what {setting} hides has only one value at these sizes, so every "
        "protocol would be private. Hide something that its coins draw, as in hide=W.",
    )


def _is_beyond(task: _Task, too_large: list[Params]) -> bool:
    """Whether the sweep has left out a size with fewer messages that is otherwise the same."""
    p = task.case.p
    return bool(task.quick) and any(
        x.K < p.K and (x.M, x.q, x.N, x.T, x.D) == (p.M, p.q, p.N, p.T, p.D) for x in too_large
    )


def _left_out(task: _Task) -> Remark:
    message = "too large for the quick sweep. Name -K, -M and -q to check it"
    return Remark(task.case.protocol.name, str(task.case.p), message)


def _decide(
    case: Case,
    quick: float | None,
    options: Options,
    parties: Parties,
    progress: Callable[[float], None] | None = None,
    workers: Workers | None = None,
) -> Findings:
    method, scale = options.method, 6 if options.method == "sampled" else 1
    timeout = min(options.timeout, 1e9)
    budget = Budget(timeout, progress, quick and quick * scale)
    if quick:
        findings = decide(case, EXACT if method == "auto" else method, budget, parties=parties)
    else:
        findings = decide(case, method, budget, workers, parties)
    compare(case, parties, findings, timeout, quick=bool(quick))
    return findings


def _decide_packed(
    packed: bytes, asked: Any, quick: float | None, options: Options
) -> Findings | Lost:
    try:
        with unpacked(packed) as parties:
            return _decide(case_in(parties, asked), quick, options, parties)
    except HandDown as why:
        return Lost(why.reason)
