"""The engines for sums and for labels agree with enumeration, and a fault in either would show."""

from collections import Counter
from functools import cache

import pytest

from pirspec.engines import second_opinion
from pirspec.engines.labels import decoders
from pirspec.engines.labels.engine import Labels
from pirspec.engines.standins import symbolic_runs
from pirspec.engines.sums import engine, subspaces
from tests.gallery.alone import alone
from tests.gallery.oracle import verify
from tests.generated import masked
from tests.generated.program import loaded

SUMS, LABELS = "symbolic sums", "symbolic labels"
PROGRAMS = {SUMS: masked.sums, LABELS: masked.labels}
SEEDS = range(80)
PARTS = "privacy", "recoverability"
FIGURES = "leakage_bits", "best_guess", "blind_guess", "likelihood_ratio", "maximal_leakage_bits"


@pytest.fixture(autouse=True)
def _without_a_second_opinion(monkeypatch):
    """It would hide the very faults that are looked for here."""
    monkeypatch.setattr(second_opinion, "require", lambda job, decide: None)


@cache
def enumerated(name, seed):
    source, p, _ = PROGRAMS[name](seed)
    with loaded(source) as protocol:
        return alone("exhaustive", protocol, p)


def compared(name, seed):
    """The engine's findings, and the names of those that enumeration contradicts."""
    source, p, _ = PROGRAMS[name](seed)
    truth, wrong = enumerated(name, seed), []
    with loaded(source) as protocol:
        found = alone(name, protocol, p)
        for part in PARTS:
            if verdict := getattr(found, part):
                wrong += [part] * (verdict.status != getattr(truth, part).status)
                if verdict.witness:
                    verify(protocol, p, verdict.witness)
    figures = [(found, truth, x) for x in ("download", "scalar_linear")]
    figures += [(found.privacy, truth.privacy, x) for x in FIGURES if found.privacy]
    for ours, theirs, figure in figures:
        expected = getattr(theirs, figure)
        expected = pytest.approx(expected, abs=1e-9) if type(expected) is float else expected
        wrong += [figure] * (getattr(ours, figure) not in (None, expected))
    return found, wrong


@pytest.mark.parametrize("name", PROGRAMS)
def test_each_engine_agrees_with_enumeration_and_decides_a_fair_share_both_ways(name):
    counts = Counter()
    for seed in SEEDS:
        found, wrong = compared(name, seed)
        assert not wrong, PROGRAMS[name](seed)[:2]
        assert not any("behaves differently" in note.reason for note in found.notes), seed
        counts.update((part, x.status) for part in PARTS if (x := getattr(found, part)))
        counts["figures"] += bool(found.privacy and found.privacy.leakage_bits)
    assert len(counts) == 5
    assert min(counts.values()) >= len(SEEDS) // 10, counts


def test_every_kind_is_written():
    written = {kind for write in PROGRAMS.values() for seed in SEEDS for kind in write(seed)[2]}
    tables = [table for name, table in vars(masked).items() if name.isupper() and name[0] != "_"]
    assert written >= {kind for table in tables for kind in table}


_relations, _key = subspaces.relations, Labels.key
SABOTAGE = {
    "nonzero masks are taken for uniform": (
        SUMS,
        subspaces,
        "relations",
        lambda field, entries, uniform: _relations(field, entries, range(1, 1000)),
    ),
    "relations are forgotten": (SUMS, subspaces, "relations", lambda *_: ()),
    "masks are taken to cancel": (
        SUMS,
        engine,
        "_expanded",
        lambda row: [(i, c) for i, x in row for j, c in engine.terms_of(x).items() if not j],
    ),
    "patterns are forgotten": (LABELS, Labels, "key", lambda *given: (_key(*given)[0], ())),
    "the order of the parts is not checked": (
        LABELS,
        decoders,
        "_by_slot",
        lambda values, shuffle: values[0]._values if shuffle else values,
    ),
}


@pytest.mark.parametrize("fault", SABOTAGE)
def test_the_comparison_shows_a_false_proof(fault, monkeypatch):
    name, *patch = SABOTAGE[fault]
    monkeypatch.setattr(*patch)
    monkeypatch.setattr(symbolic_runs, "confirm_recovery", lambda *_: None)
    trials = (compared(name, seed) for seed in SEEDS)
    assert any(
        getattr(found, part).status == "proved"
        for found, wrong in trials
        for part in set(PARTS).intersection(wrong)
    )
