"""A large size that fails or stays undecided leads to a small failure, over the named field."""

import pytest

from pirspec.conformance import check
from tests.harness.programs import partition


@pytest.fixture(autouse=True)
def look_at_smaller_sizes(no_look_at_smaller_sizes, unhurried, monkeypatch):
    monkeypatch.setattr("pirspec.conformance.smaller.MAX_SECONDS", 600)


def drawing(coefficient):
    return partition().replace("coins.nonzero()", f"p.field(coins.choice({coefficient}))")


@pytest.mark.parametrize(
    ("q", "coefficient"),
    [
        (32, "range(1, min(p.q, 31))"),
        (17, "range(1, min(p.q, 16))"),
        (27, "range(1 + p.q // 27, p.q)"),
    ],
)
def test_a_fault_that_needs_the_named_field(write, q, coefficient):
    report = check(write(drawing(coefficient)), K=60, M=5, q=q, method="exhaustive")
    assert [(x.K, x.q, x.status) for x in report.results] == [(60, q, "unknown"), (2, q, "refuted")]


def test_a_large_witness_comes_with_a_small_one(write):
    report = check(write(drawing("range(1, min(p.q, 9))")), K=40, M=1, q=64)
    assert (report.results[0].status, report.smaller[0].K) == ("refuted", 2)


def test_a_fault_that_starts_above_the_small_sizes(write):
    own = "[user.W, *coins.shuffled(user.S)] if p.K > 8 else coins.shuffled([user.W, *user.S])"
    write(partition().replace("coins.shuffled([user.W, *user.S])", own))
    assert check("mine.py", K=60, M=2, q=2).smaller[0].K == 9
