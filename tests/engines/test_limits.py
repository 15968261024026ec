"""Running out of time or memory gives unknown, and keeps a refutation that was already found."""

import functools
import gc
import logging
import sys

import pytest

from pirimpl.mpc import mpc
from pirspec import Params, Query, Setting, protocol
from pirspec.conformance import check
from pirspec.engines.decide import decide
from pirspec.engines.frame import laws
from pirspec.engines.frame.case import Case
from pirspec.harness.budget import Budget


def stopping_at(share):
    """A budget that runs out once this share of the work is done."""

    def progress(fraction):
        budget.cancelled = fraction >= share

    budget = Budget(60, progress)
    return budget


@pytest.mark.parametrize("method", ["auto", "exhaustive", "symbolic"])
def test_nothing_is_proved_from_part_of_the_work(method):
    findings = decide(Case(mpc, Params(5, 2, 3), Setting.CSI_I), method, stopping_at(0.5))
    assert (findings.privacy, findings.recoverability, findings.download) == (None, None, None)
    assert findings.notes[0].reason == "the time ran out"


def test_a_leak_survives_the_deadline_without_its_figures():
    findings = decide(Case(mpc, Params(5, 2, 3), Setting.PCSI_I), "exhaustive", stopping_at(0.5))
    assert (findings.privacy.status, findings.privacy.leakage_bits) == ("refuted", None)
    assert findings.recoverability is None


def test_no_time_at_all():
    assert check(mpc, K=5, M=2, q=3, timeout=1e-9).results[0].status == "unknown"


@pytest.mark.parametrize("method", ["exhaustive", "symbolic"])
def test_the_memory_limit(monkeypatch, method):
    monkeypatch.setattr(laws, "MAX_STORED_BYTES", 1000)
    (result,) = check(mpc, K=5, M=2, q=3, method=method).results
    assert result.privacy.status == "unknown"
    assert "memory limit" in result.notes[-1].reason


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux reports the memory in use")
@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_protocol_that_fills_the_memory_is_stopped(monkeypatch, request):
    """Signals then arrive mostly in the collector's callbacks, where no exception may be raised."""
    callback = functools.partial(logging.getLogger("collector").debug, "%s %s")
    gc.callbacks.append(callback)
    request.addfinalizer(lambda: gc.callbacks.remove(callback))

    @protocol("csi-i")
    def hungry(p, user, coins):
        return Query([[(0, 1)] * 10**5 for _ in range(10**9)])

    monkeypatch.setattr("pirspec.harness.budget.MAX_GROWTH_BYTES", 30_000_000)
    (result,) = check(hungry, K=1000, M=1, q=2, timeout=20, method="exhaustive").results
    assert (result.status, result.notes[0].reason) == ("unknown", "the memory ran out")


def test_privacy_is_decided_where_recovery_needs_too_many_databases(
    unhurried, no_look_at_smaller_sizes
):
    everything = protocol("csi-i", answer=lambda p, query, X: X)(lambda p, user, coins: None)
    inspecting = protocol("csi-i", decode=lambda p, user, query, A, Y: p.field(int(A[user.W])))(
        lambda p, user, coins: Query([[(i, 1)] for i in range(p.K)])
    )
    for scheme in (everything, inspecting):
        small, large = check(scheme, K=[4, 19], M=1, q=2, timeout=4).results
        assert small.status == "proved"
        assert (large.privacy.status, large.recoverability.status) == ("proved", "tested")
