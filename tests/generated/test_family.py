"""Under generated settings, with several servers and parts, the engines agree with the theory."""

from collections import Counter

import pytest

from pirspec.engines.frame.case import Case
from tests.gallery.alone import ENGINES, alone
from tests.gallery.oracle import verify
from tests.generated import family
from tests.generated.program import loaded
from tests.generated.reference import against_theory

COUNT = 60
FIGURES = "best_guess", "blind_guess", "likelihood_ratio"


def compared(seed):
    """Each engine's verdicts on one program, once they are held to the definitions."""
    source, p, rounds, kinds = family.program(seed)
    with loaded(source) as protocol:
        found = {
            name: alone(name, protocol, p, rounds=rounds)
            for name in ENGINES
            if name != "sampled" or seed % 6 == 0
        }
        truth = found["exhaustive"]
        assert list(against_theory(Case(protocol, p, protocol.setting, rounds), truth)) == [], (
            p,
            source,
        )
        for findings in found.values():
            assert findings.download in (None, truth.download), (p, source)
            for part in ("privacy", "recoverability"):
                verdict = getattr(findings, part)
                if verdict and verdict.status != "tested":
                    assert verdict.status == getattr(truth, part).status, (p, source)
                if verdict and verdict.witness:
                    verify(protocol, p, verdict.witness)
            for name in FIGURES if findings.privacy else ():
                assert getattr(findings.privacy, name) in (None, getattr(truth.privacy, name)), (
                    p,
                    source,
                )
    return kinds, found


@pytest.fixture(scope="module")
def trials():
    return [compared(seed) for seed in range(COUNT)]


def test_both_general_engines_decide_a_fair_share_both_ways(trials):
    for engine in ("exhaustive", "symbolic coefficients"):
        for part in ("privacy", "recoverability"):
            verdicts = (getattr(found[engine], part) for _, found in trials)
            counts = Counter(verdict.status for verdict in verdicts if verdict)
            assert min(counts["proved"], counts["refuted"]) >= COUNT // 8, (engine, part, counts)


def test_every_kind_is_written(trials):
    written = {kind for kinds, _ in trials for kind in kinds}
    assert written >= {
        *family.WANTS,
        *family.KNOWS,
        *family.HIDES,
        *family.SCHEMES,
        "parts",
        "traces",
    }
