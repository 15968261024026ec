"""The lines that a test suite needs. Hypothesis is slow to import, so each loads it when called."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from pirspec.conformance.checking import check
from pirspec.conformance.sweep import Request, Sizes
from pirspec.discovery.registry import Entry, Judged, Target, resolve, resolve_setting
from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.model.setting import AnySetting, program_of
from pirspec.reports.report import Report

if TYPE_CHECKING:
    from pirspec.conformance.stateful.machine import RetrievalMachine


def assert_conforms(
    target: Target,
    *,
    K: Sizes = None,
    M: Sizes = None,
    q: Sizes = None,
    N: Sizes = None,
    T: Sizes = None,
    D: Sizes = None,
    setting: AnySetting | None = None,
    timeout: float = 60.0,
    seed: int = 0,
) -> Report:
    """Fail unless every size of the sweep is proved and the state machine finds nothing.

    If sizes or a setting are given, the state machine keeps to the sizes that were checked.
    """
    __tracebackhide__ = True
    from pirspec.conformance.stateful.running import run_seeded

    report = check(
        target, K=K, M=M, q=q, N=N, T=T, D=D, setting=setting, timeout=timeout, seed=seed
    )
    if not report.proved:
        raise AssertionError(repr(report))
    chosen = any(given is not None for given in (K, M, q, N, T, D, setting))
    judged = None if setting is None else resolve_setting(setting)
    for entry in resolve(target):
        own = [r for r in report.results if r.protocol == entry.protocol.name]
        if own:
            sizes = [Params(r.K, r.M, r.q, r.N, r.T, r.D) for r in own] if chosen else None
            run_seeded(_machine(entry, judged, sizes), 25, 20, seed)
    return report


def run_state_machine(
    target: Target, *, examples: int = 25, steps: int = 20, seed: int = 0
) -> Counter[str]:
    """Drive a protocol through interleaved retrievals. Returns how often each rule fired."""
    __tracebackhide__ = True
    from pirspec.conformance.stateful.running import run_seeded

    machines = (_machine(entry, None, None) for entry in resolve(target))
    return sum((run_seeded(machine, examples, steps, seed) for machine in machines), Counter())


def state_machine(
    target: Target,
    *,
    K: Sizes = None,
    M: Sizes = None,
    q: Sizes = None,
    N: Sizes = None,
    T: Sizes = None,
    D: Sizes = None,
    setting: AnySetting | None = None,
) -> type[RetrievalMachine]:
    """A Hypothesis state machine for one protocol. ``TestMine = state_machine(mine).TestCase``.

    Subclass the ``TestCase`` to give it ``settings``, or the machine to add rules and invariants.
    """
    entry, *others = resolve(target)
    if others:
        raise InputError(f"{target} holds several protocols. Name one, as in {entry.target}.")
    judged = None if setting is None else resolve_setting(setting)
    return _machine(entry, judged, None, Request.of(K, M, q, N, T, D))


def _machine(
    entry: Entry,
    judged: Judged | None,
    sizes: Sequence[Params] | None,
    request: Request | None = None,
) -> type[RetrievalMachine]:
    """A class with a name of its own, as Hypothesis keys its examples by name."""
    from pirspec.conformance.stateful.machine import RetrievalMachine
    from pirspec.conformance.stateful.subject import Subject
    from pirspec.conformance.strategies import small_sizes

    protocol = entry.protocol
    program = judged.program if judged else program_of(protocol.setting)
    subject = Subject(entry, judged, sizes or small_sizes(protocol, program, request or Request()))
    title = re.sub(r"\W", "_", f"Retrievals_{protocol.name}")
    return type(title, (RetrievalMachine,), {"subject": subject})
