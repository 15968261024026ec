"""Checking protocols. The Hypothesis strategies are in :mod:`pirspec.conformance.strategies`."""

from pirspec.conformance.asserting import assert_conforms, run_state_machine, state_machine
from pirspec.conformance.checking import Interrupted, check
from pirspec.conformance.replaying import Replayed, assert_fixed, replay
from pirspec.engines.frame.verdict import Status
from pirspec.reports.report import Report
from pirspec.reports.result import Result

__all__ = [
    "Interrupted",
    "Replayed",
    "Report",
    "Result",
    "Status",
    "assert_conforms",
    "assert_fixed",
    "check",
    "replay",
    "run_state_machine",
    "state_machine",
]
