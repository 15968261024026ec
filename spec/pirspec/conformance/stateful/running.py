"""Running a machine under Hypothesis, as a call or as a ``unittest.TestCase``."""

from __future__ import annotations

import unittest
from collections import Counter
from typing import Any, ClassVar

import hypothesis
from hypothesis import HealthCheck, Phase
from hypothesis.errors import Flaky
from hypothesis.stateful import run_state_machine_as_test

from pirspec.algebra.integers import plain
from pirspec.model.blame import UNREPEATABLE, defined_at, fault

Machine = type[Any]
"""A subclass of RetrievalMachine, whose module imports this one."""


def run(machine: Machine, chosen: hypothesis.settings | None) -> None:
    """With these settings, or the active profile's. Only the simplest failure is reported.

    One step may hold a whole proof, so there is no deadline and no health check. The explain phase
    would run the failure hundreds of times more, under a tracer.
    """
    __tracebackhide__ = True
    chosen = chosen or hypothesis.settings()
    settings = hypothesis.settings(
        chosen,
        deadline=None,
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
        phases=[phase for phase in chosen.phases if phase is not Phase.explain],
    )
    try:
        with machine.subject.parties.explaining():
            run_state_machine_as_test(machine, settings=settings)
    except Flaky:
        # Nothing else in the machine can differ between two runs of the same steps.
        raise fault(defined_at(machine.subject.entry.protocol.function), UNREPEATABLE) from None


def run_seeded(machine: Machine, examples: int, steps: int, seed: int) -> Counter[str]:
    """The same run every time. Returns how often each rule fired."""
    __tracebackhide__ = True
    settings = hypothesis.settings(
        max_examples=plain(examples),
        stateful_step_count=plain(steps),
        database=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
    )
    run(hypothesis.seed(plain(seed))(machine), settings)
    return Counter(machine.subject.fired)


def case_for_unittest(machine: Machine) -> type[unittest.TestCase]:
    """What Hypothesis calls ``machine.TestCase``, but going through :func:`run`."""

    class TestCase(unittest.TestCase):
        settings: ClassVar[hypothesis.settings | None] = None

        def runTest(self) -> None:
            __tracebackhide__ = True
            run(machine, self.settings)

        runTest.is_hypothesis_test = True  # type: ignore[attr-defined]

    TestCase.__name__ = TestCase.__qualname__ = f"{machine.__name__}.TestCase"
    return TestCase
