"""Every exhibit, through each engine on its own and through check."""

from functools import cache

import pytest

from pirimpl.chor import chor
from pirimpl.mds import mds
from pirimpl.partition_and_code import partition_and_code
from pirspec import Params
from pirspec.conformance import Report, check
from pirspec.model.instance import Instance
from pirspec.model.setting import program_of
from pirspec.theory.distribution import prior
from tests.gallery import EXHIBITS, masks, own_settings
from tests.gallery.alone import ENGINES, FOR_MASKS, alone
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
        is_silent = engine in FOR_MASKS and not any(verdicts)
        assert all(verdicts) or findings.notes or is_silent, f"{engine} gave no reason"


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


# The support engine never refutes, and tests/engines/test_supports.py has what it must prove.
@pytest.mark.parametrize("engine", [name for name in ENGINES if name != "symbolic supports"])
@pytest.mark.parametrize("name", [PRIVACY, RECOVERY])
def test_no_engine_passes_by_handing_everything_down(engine, name):
    verdicts = [getattr(found(engine, exhibit), name) for exhibit in EXHIBITS]
    statuses = [verdict.status for verdict in verdicts if verdict]
    least = 1 if engine in FOR_MASKS else 8  # few exhibits have their masks: see test_masked.py
    assert statuses.count("refuted") >= least
    assert statuses.count("tested" if engine == "sampled" else "proved") >= least


FEATURES = {
    "servers": lambda exhibit: exhibit.p.N > 1,
    "collusion": lambda exhibit: exhibit.p.T > 1,
    "parts": lambda exhibit: Instance(exhibit.protocol, exhibit.p).L > 1,
    "demands": lambda exhibit: exhibit.p.D > 1,
    "hide_each": lambda exhibit: (
        len(next(iter(prior(exhibit.protocol.setting, exhibit.p))).hidden) > 1
    ),
    "own setting": lambda exhibit: not program_of(exhibit.protocol.setting).is_bundled,
}


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("engine", ["symbolic coefficients", "exhaustive"])
def test_the_general_engines_prove_and_refute_with_each_feature(engine, feature):
    verdicts = [found(engine, exhibit).privacy for exhibit in filter(FEATURES[feature], EXHIBITS)]
    assert {verdict.status for verdict in verdicts if verdict} == {"proved", "refuted"}


@pytest.mark.parametrize(
    ("protocol", "p", "is_private"),
    [
        (chor, Params(2, 0, 2, N=2), True),
        (masks.degree_too_low, Params(2, 0, 2, N=3, T=2), False),
        (partition_and_code, Params(3, 1, 2), False),
        (mds, Params(4, 1, 4, D=2), True),
        (own_settings.grs_with_a_favourite, Params(3, 1, 3), False),
        (own_settings.shows_the_parity_of_the_bits, Params(4, 0, 2), True),
        (own_settings.shows_the_second_bit, Params(4, 0, 2), False),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_no_engine_contradicts_the_definitions_over_two_rounds(protocol, p, is_private):
    assert truth(protocol, p, 2).private == is_private
    for engine in ENGINES:
        findings = alone(engine, protocol, p, rounds=2)
        assert findings.privacy or engine != "exhaustive"
        assert_agrees(protocol, p, findings.privacy, findings.recoverability, None, rounds=2)
