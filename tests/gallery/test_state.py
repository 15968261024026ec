"""A protocol with a memory is never proved. Where a run can show it, it is refused or refuted."""

import re

import pytest

from pirspec import ProtocolError
from pirspec.conformance import check
from pirspec.engines.decide import decide
from pirspec.engines.frame.case import Case
from pirspec.harness.budget import Budget
from tests.gallery.alone import ENGINES, alone
from tests.gallery.state import MAKERS, SIZE, tires_after_the_check


def each_of(makers):
    return pytest.mark.parametrize("make", makers, ids=lambda make: make.__name__)


def outcome(call):
    """What a call returns, or the message with which it refuses the protocol."""
    try:
        return call()
    except ProtocolError as error:
        return str(error)


def blames_state(message):
    return re.search(r"gallery.\w+\.py:\d+: .*state between calls", message)


@each_of(MAKERS)
@pytest.mark.parametrize("engine", ENGINES)
def test_no_engine_proves_it(make, engine):
    found = outcome(lambda: alone(engine, make(), SIZE))
    if isinstance(found, str):
        assert blames_state(found), found
    else:
        verdicts = found.privacy, found.recoverability
        assert not all(verdict and verdict.status == "proved" for verdict in verdicts)


@each_of([make for make in MAKERS if make is not tires_after_the_check])
def test_check_refuses_or_refutes_it(make):
    found = outcome(lambda: check(make(), K=SIZE.K, M=SIZE.M, q=SIZE.q, timeout=600))
    assert blames_state(found) if isinstance(found, str) else found.exit_status == 1, found


def test_state_that_no_run_shows_leaves_it_only_tested_and_names_the_line():
    faulty = tires_after_the_check()
    findings = decide(Case(faulty, SIZE, faulty.setting), "auto", Budget(600, plan=0.5))
    assert (findings.privacy.status, findings.recoverability.status) == ("tested", "tested")
    note = next(note for note in findings.notes if note.engine == "exhaustive")
    assert "state" in note.reason
    assert "state.py:" in note.place
