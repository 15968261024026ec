"""Rare faults at sizes beyond enumeration, where only a symbolic engine could claim a proof."""

import pytest

from pirspec import Params, protocol
from tests.gallery import EXHIBITS, labels, masks, rare, sound, stand_ins, uncoded
from tests.gallery.alone import ENGINES, FOR_MASKS, alone
from tests.gallery.oracle import replayed
from tests.gallery.parts import partition, telltale

LARGE = Params(12, 3, 256)
HIDDEN = [
    exhibit
    for exhibit in EXHIBITS
    if exhibit.protocol.function.__module__ in (rare.__name__, stand_ins.__name__)
    and exhibit.protocol.setting == "csi-i"
]


def test_the_scheme_that_they_spoil_is_proved_there():
    findings = alone("symbolic indices", sound.partition_into_equal_parts, LARGE)
    assert (findings.privacy.status, findings.recoverability.status) == ("proved", "proved")


@pytest.mark.parametrize("exhibit", HIDDEN, ids=str)
@pytest.mark.parametrize("engine", ["symbolic indices", "symbolic coefficients"])
def test_a_hidden_fault_is_never_proved(exhibit, engine):
    findings = alone(engine, exhibit.protocol, LARGE, plan=0.2)
    (name,) = exhibit.fails
    verdict = getattr(findings, name)
    assert verdict.status == "refuted" if verdict else findings.notes


@pytest.mark.parametrize(
    ("faulty", "p"),
    [(rare.leaks_once_in_1e30, LARGE), (rare.coin_off_by_1e30, Params(64, 2, 256))],
    ids=["order", "coin"],
)
def test_a_leak_of_1e30_is_refuted_exactly(faulty, p):
    verdict = alone("symbolic indices", faulty, p).privacy
    high, low = (belief.probability for belief in verdict.witness.secrets)
    assert 0 < (high - low) / high < 1e-27
    replayed(faulty, p, verdict.witness.run, verdict.witness.query)


@protocol("csi-i")
def one_of_1e30_tickets(p, user, coins):
    return (partition if coins.choice(range(10**30)) != 7**30 else telltale)(p, user, coins)


@pytest.mark.parametrize("engine", ["symbolic indices", "symbolic coefficients", "exhaustive"])
def test_a_draw_too_wide_to_enumerate_is_not_proved(engine):
    findings = alone(engine, one_of_1e30_tickets, Params(3, 2, 3))
    assert findings.privacy is None
    assert "it would take" in findings.notes[0].reason


@pytest.mark.parametrize(
    ("faulty", "p"),
    [
        (masks.nonzero_mask, Params(64, 0, 256, N=2)),
        (masks.mask_used_twice, Params(64, 0, 2, N=2)),
        (masks.nonzero_polynomials, Params(8, 0, 256, N=5, T=2)),
        (masks.degree_too_low, Params(8, 0, 256, N=5, T=2)),
        (masks.one_polynomial_for_all_parts, Params(8, 0, 256, N=5, T=2)),
        (labels.sums_ordered_by_the_demand, Params(3, 0, 2, N=3)),
        (uncoded.unfair_blocks, Params(40, 6, 256)),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_a_near_miss_of_the_family_is_never_proved(faulty, p):
    for engine in (name for name in ENGINES if name.startswith("symbolic")):
        findings = alone(engine, faulty, p, plan=0.2)
        if findings.privacy:
            assert findings.privacy.status == "refuted"
        else:
            assert findings.notes or engine in FOR_MASKS
