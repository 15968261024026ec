"""The comparison can fail: break an engine, and generated programs show it."""

import attrs
import pytest

from pirspec.engines.exhaustive import engine as exhaustive
from pirspec.engines.frame import laws, recovery
from pirspec.engines.indices import engine as indices
from pirspec.engines.indices import reordering, shapes
from pirspec.engines.standins import cosets, symbolic_runs
from tests.generated.agreement import compare
from tests.generated.program import Program, module
from tests.generated.strategies import distinct


@pytest.fixture(scope="module")
def programs():
    return sorted(
        (program for program in distinct(110, 1) if not program.state),
        key=lambda program: -program.mutations,
    )


def caught(programs, complaint, *, containing="", thorough=False):
    trials = (compare(p, thorough=thorough) for p in programs if containing in p.source)
    return any(complaint in line for trial in trials for line in trial.disagreements)


def test_an_engine_that_finds_every_shape_even(monkeypatch, programs):
    monkeypatch.setattr(indices._Indices, "is_even", lambda *_: True)
    assert caught(programs, "indices: privacy is proved, and refuted by enumeration")


def test_an_engine_that_overlooks_the_coefficients(monkeypatch, programs):
    monkeypatch.setattr(symbolic_runs.Coefficients, "law", lambda _: [((), (), 1, 1)])
    monomials = sorted(programs, key=lambda program: program.family != "monomials")
    assert caught(monomials, "coefficients: privacy is proved, and refuted by enumeration")


def test_an_engine_that_takes_recovery_for_granted(monkeypatch, programs):
    monkeypatch.setattr(symbolic_runs, "failure", lambda *_: None)
    monkeypatch.setattr(symbolic_runs, "confirm_recovery", lambda *_: None)
    assert caught(programs, "coefficients: recoverability is proved, and refuted")


def test_right_verdicts_with_wrong_probabilities(monkeypatch, programs):
    labellings = shapes.labellings
    monkeypatch.setattr(shapes, "labellings", lambda layout: 2 * labellings(layout))
    assert caught(programs, "indices: Belief(")


def test_right_verdicts_with_wrong_figures(monkeypatch):
    monkeypatch.setattr(cosets, "disjoint", lambda _: True)
    body = "return Query([[(0, coins.nonzero() ** (1 if user.W else 2))]])"
    program = Program(module("csi-i", body), (2, 1, 5))
    assert caught([program], "coefficients: best_guess is 1, and 3/4 by enumeration")


def test_a_witness_on_which_recovery_does_not_fail(monkeypatch, programs):
    witness = recovery.Miss.witness

    def spoiled(miss, *rest):
        return witness(attrs.evolve(miss, other_database=miss.database), *rest)

    monkeypatch.setattr(recovery.Miss, "witness", spoiled)
    assert caught(programs, "two databases have the same demand")


def test_a_flaw_that_the_cross_check_would_hide(monkeypatch, programs):
    entries = reordering.Listing.entries
    monkeypatch.setattr(reordering.Listing, "entries", lambda *a: entries(*a)[::-1])
    assert caught(programs, "indices: only the cross-check stopped it", containing="shuffled")


def test_an_enumeration_that_drops_the_weights(monkeypatch):
    add = laws.Tally.add
    monkeypatch.setattr(laws.Tally, "add", lambda tally, key, *_: add(tally, key, 1, 1))
    body = "return Query([[(user.W if coins.bernoulli(TINY) else 1 - user.W, 1)]])"
    program = Program(module("csi-i", body), (2, 1, 2))
    assert caught([program], "private is True, and False by definition", thorough=True)


def test_a_proof_of_a_program_that_breaks_the_interface(monkeypatch):
    body = "return Query([[(i, 1)] for i in range(p.K + 1)])"
    program = Program(module("csi-i", body), (2, 1, 2))
    assert not compare(program).disagreements

    def credulous(job):
        job.findings.privacy = exhaustive.ENGINE.private(job.findings.blind_guess)

    monkeypatch.setattr(indices, "decide", credulous)
    assert caught([program], "privacy is proved of a program that breaks the interface")
