"""The lines that a test suite needs."""

from __future__ import annotations

from collections import Counter

from pirspec.conformance.checking import check
from pirspec.conformance.sweep import Sizes
from pirspec.discovery.registry import Target, resolve
from pirspec.model.params import Params
from pirspec.model.setting import Setting
from pirspec.reports.report import Report


def assert_conforms(
    target: Target,
    *,
    K: Sizes = None,
    M: Sizes = None,
    q: Sizes = None,
    setting: Setting | str | None = None,
    timeout: float = 60.0,
    seed: int = 0,
) -> Report:
    """Fail unless every size of the sweep is proved and the state machine finds nothing.

    If sizes or a setting are given, the state machine keeps to the sizes that were checked.
    """
    __tracebackhide__ = True
    from hypothesis.strategies import sampled_from

    from pirspec.conformance.machine import machine_for, run_machine

    report = check(target, K=K, M=M, q=q, setting=setting, timeout=timeout, seed=seed)
    if not report.proved:
        raise AssertionError(repr(report))
    chosen = any(given is not None for given in (K, M, q, setting))
    for entry in resolve(target):
        own = [r for r in report.results if r.protocol == entry.protocol.name]
        if own:
            sizes = sampled_from([Params(r.K, r.M, r.q) for r in own]) if chosen else None
            run_machine(machine_for(entry, own[0].setting, sizes), 25, 20, seed)
    return report


def run_state_machine(
    target: Target, *, examples: int = 25, steps: int = 20, seed: int = 0
) -> Counter[str]:
    """Drive a protocol through interleaved retrievals. Returns how often each rule fired."""
    __tracebackhide__ = True
    from pirspec.conformance.machine import machine_for, run_machine

    machines = (machine_for(entry) for entry in resolve(target))
    return sum((run_machine(machine, examples, steps, seed) for machine in machines), Counter())
