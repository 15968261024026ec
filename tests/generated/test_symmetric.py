"""In every setting that it follows, the index engine agrees with enumeration and the theory."""

from collections import Counter

import pytest

from tests.gallery.alone import alone, unconfirmed
from tests.gallery.oracle import verify
from tests.generated import symmetric
from tests.generated.program import loaded

COUNT = 150
PARTS = "privacy", "recoverability"
EXACT = "best_guess", "blind_guess", "likelihood_ratio"
BITS = "leakage_bits", "maximal_leakage_bits"


def compared(seed):
    source, p, kinds = symmetric.program(seed)
    where = seed, p, kinds
    with loaded(source) as protocol:
        found, truth = unconfirmed(protocol, p), alone("exhaustive", protocol, p)
        assert not any("differently" in note.reason for note in found.notes), where
        for part in PARTS:
            if verdict := getattr(found, part):
                assert verdict.status == getattr(truth, part).status, where
                if verdict.witness:
                    verify(protocol, p, verdict.witness)
    if found.download is not None:
        for name in ("download", "wanted", "scalar_linear"):
            assert getattr(found, name) == getattr(truth, name), (name, where)
    for name in (*EXACT, *BITS) if found.privacy else ():
        true = getattr(truth.privacy, name)
        expected = pytest.approx(true, abs=1e-9) if name in BITS else true
        assert getattr(found.privacy, name) in (None, expected), (name, where)
    return kinds, p, found


@pytest.fixture(scope="module")
def trials():
    return [compared(seed) for seed in range(COUNT)]


FEATURES = {
    "no side information": lambda kinds, p: p.M == 0,
    "whole messages": lambda kinds, p: kinds[0] in ("si", "psi"),
    "own settings": lambda kinds, p: kinds[0] in ("demands first", "maybe known"),
    "demands": lambda kinds, p: p.D > 1,
    "servers": lambda kinds, p: p.N > p.T,
    "collusion": lambda kinds, p: p.T > 1,
    "parts": lambda kinds, p: "parts" in symmetric.SENDING[kinds[2]][0],
    "decoders": lambda kinds, p: kinds[3] is not None,
}


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("part", PARTS)
def test_it_proves_and_refutes_with_each_feature(trials, feature, part):
    verdicts = [getattr(found, part) for kinds, p, found in trials if FEATURES[feature](kinds, p)]
    counts = Counter(verdict.status for verdict in verdicts if verdict)
    assert min(counts["proved"], counts["refuted"]) >= 1, counts


def test_every_kind_is_written(trials):
    tables = symmetric.SETTINGS, symmetric.ROWS, symmetric.SENDING, symmetric.DECODERS
    assert {kind for kinds, _, _ in trials for kind in kinds} >= set().union(*tables)
