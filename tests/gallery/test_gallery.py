"""Every exhibit, through each engine on its own and through check."""

from functools import cache

import pytest

from pirspec.conformance import Report, check
from tests.gallery import EXHIBITS
from tests.gallery.alone import ENGINES, alone
from tests.gallery.exhibit import PRIVACY, RATE, RECOVERY
from tests.gallery.oracle import assert_agrees, truth

each_exhibit = pytest.mark.parametrize("exhibit", EXHIBITS, ids=str)


@cache
def found(engine, exhibit):
    return alone(engine, exhibit.protocol, exhibit.p)


def test_the_gallery_is_large_and_explained():
    assert sum(bool(exhibit.fails) for exhibit in EXHIBITS) >= 30
    assert sum(not exhibit.fails for exhibit in EXHIBITS) >= 10
    assert len({str(exhibit) for exhibit in EXHIBITS}) == len(EXHIBITS)
    assert all(exhibit.protocol.function.__doc__ for exhibit in EXHIBITS)


@each_exhibit
def test_the_label_follows_from_the_definitions(exhibit):
    protocol, p = exhibit.protocol, exhibit.p
    true = truth(protocol, p)
    holding = {
        PRIVACY: true.private,
        RECOVERY: true.recoverable,
        RATE: protocol.rate is None or protocol.rate(p) <= true.rate,
    }
    assert {name for name, holds in holding.items() if not holds} == exhibit.fails


@each_exhibit
def test_no_engine_contradicts_the_definitions(exhibit):
    for engine in ENGINES:
        findings = found(engine, exhibit)
        verdicts = findings.privacy, findings.recoverability
        assert_agrees(exhibit.protocol, exhibit.p, *verdicts, findings.download)
        assert not any("ran out" in note.reason for note in findings.notes)
        assert all(verdict.engine == engine for verdict in verdicts if verdict)
        assert all(verdicts) or findings.notes, f"{engine} handed down without a reason"


@each_exhibit
def test_enumeration_decides_everything_and_sampling_proves_nothing(exhibit):
    exact, sampled = found("exhaustive", exhibit), found("sampled", exhibit)
    assert {exact.privacy.status, exact.recoverability.status} <= {"proved", "refuted"}
    assert None not in (exact.privacy.leakage_bits, exact.privacy.best_guess, exact.download)
    assert {sampled.privacy.status, sampled.recoverability.status} <= {"tested", "refuted"}


@each_exhibit
def test_check_finds_just_what_the_label_says(exhibit):
    protocol, p = exhibit.protocol, exhibit.p
    report = check(protocol, **exhibit.sizes, timeout=600)
    (result,) = report.results
    for name in (PRIVACY, RECOVERY):
        assert getattr(result, name).status == ("refuted" if name in exhibit.fails else "proved")
    assert result.rate.below_claim == (RATE in exhibit.fails)
    assert report.exit_status == (1 if exhibit.fails else 0)
    assert result.rate.value == truth(protocol, p).rate
    assert_agrees(protocol, p, result.privacy, result.recoverability, None)
    assert Report.from_json(report.to_json()) == report
    assert protocol.name in repr(report)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("name", [PRIVACY, RECOVERY])
def test_no_engine_passes_by_handing_everything_down(engine, name):
    verdicts = [getattr(found(engine, exhibit), name) for exhibit in EXHIBITS]
    statuses = [verdict.status for verdict in verdicts if verdict]
    assert statuses.count("refuted") >= 8
    assert statuses.count("tested" if engine == "sampled" else "proved") >= 8
