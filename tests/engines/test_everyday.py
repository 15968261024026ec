"""Everyday Python is proved, its near misses are not, and notes say what to change."""

import re
from fractions import Fraction

import pytest

from pirspec import Params, Query, protocol
from pirspec.conformance import check
from pirspec.reports.summary import remark_lines
from tests.engines import transcriptions
from tests.gallery import masks
from tests.gallery.alone import alone
from tests.harness.programs import line_of, partition

SIZES = {
    "grs": (5, 2),
    "modified": (5, 3),
    "mpc": (20, 5),
    "rsc1": (64, 2),
    "rsc2": (30, 6),
    "rsc3": (16, 11),
    "rsc4": (12, 12),
}


@pytest.mark.parametrize("style", ["plain", "pythonic", "matrix"])
@pytest.mark.parametrize("name", SIZES)
def test_each_transcription_is_proved(name, style):
    K, M = SIZES[name]
    target = getattr(transcriptions, f"{name}_{style}")
    (result,) = check(target, K=K, M=M, q=256, method="symbolic").results
    assert (result.status, result.rate.optimal) == ("proved", True)
    # Only enumeration can confirm a set of unknown elements, and over GF(256) no size is small.
    assert len(result.assumptions) == (target is transcriptions.rsc4_pythonic)


def sorted_groups(coefficients=lambda c, own, user: [c[i] for i in own], order=sorted):
    @protocol("csi-i", applies=lambda p: p.K % (p.M + 1) == 0)
    def groups(p, user, coins):
        own, others = sorted([user.W, *user.S]), coins.shuffled(user.rest)
        V = coefficients({**user.C, user.W: coins.nonzero()}, own, user)
        rows = [order(others[k : k + p.M + 1]) for k in range(0, len(others), p.M + 1)]
        rows.insert(coins.choice(range(len(rows) + 1)), own)
        return Query([zip(row, V) for row in rows])

    return groups


def test_sorted_groups_are_proved():
    assert check(sorted_groups(), K=60, M=5, q=256, method="symbolic").proved


def dense(fill):
    @protocol("csi-i", applies=lambda p: p.M == p.K - 1)
    def one_row(p, user, coins):
        row = [0] * p.K
        for i, c in coins.shuffled({**user.C, user.W: coins.nonzero()}.items()):
            row[i] = c
        return Query(fill(row, user))

    return one_row


@protocol("csi-ii", applies=lambda p: p.M == 2)
def dense_for_the_demand_only(p, user, coins):
    """Its sparse form is the paper's case 1, which is private."""
    i = coins.weighted([user.W, *(i for i in user.S if i != user.W)], [1, p.K - 1])
    row = [0] * p.K
    row[i] = 1
    return Query.from_matrix([row]) if i == user.W else Query([[(i, 1)]])


@pytest.mark.parametrize(
    ("target", "M"),
    [
        (sorted_groups(order=list), 2),
        (sorted_groups(lambda c, own, user: [c[user.W] for _ in own]), 2),
        (sorted_groups(lambda c, own, user: [c[i] for i in own[::-1]]), 2),
        (dense(lambda row, user: [enumerate(row[::-1])]), 5),
        (dense(lambda row, user: [enumerate(row), [(user.W, 0)]]), 5),
        (dense_for_the_demand_only, 2),
    ],
)
def test_near_misses_are_refuted(target, M, monkeypatch):
    """The index engine gets no second opinion here."""
    monkeypatch.setattr("pirspec.engines.confirming.rewriting", lambda job: None)
    assert check(target, K=6, M=M, q=3, method="symbolic").results[0].status == "refuted"


@pytest.mark.parametrize(
    ("top", "step", "mend"),
    [
        ("", "assert type(user.W) is int", "Use isinstance"),
        ("", "assert user.W + 1", "Do no arithmetic"),
        ("", "assert len({*user.C.values()})", "Keep coefficients in a list"),
        ("", "assert [j for j in range(3) if j != user.W]", "loop over user.S"),
        ("", "assert user.W << 1 or True", "Do no arithmetic"),
        ("import numpy as np", "np.empty(3)", "NumPy functions that"),
        ("import numpy as np", "bytes(np.array([coins.nonzero()]))", "also bytes. Leave one"),
        ("import numpy as np", "np.array([1], dtype='S8')", "also bytes. Leave one"),
    ],
)
def test_a_note_names_the_line_and_the_mend(write, top, step, mend):
    report = check(write(partition(top, step)), K=4, M=1, q=5, method="symbolic")
    note, text = report.results[0].notes[0], "\n".join(remark_lines(report, verbose=True))
    assert mend in note.reason
    assert note.place == line_of(step)
    assert note.reason in text
    assert not re.search("hand(ed|s)? down|stand-in|token", text)


@protocol("si")
def shuffles_its_rows(p, user, coins):
    blocks = [[user.W, *user.S], *([i] for i in user.rest)]
    return Query([[(i, 1) for i in block] for block in coins.shuffled(blocks)])


@masks.two_servers
def flips_coins(p, user, coins):
    mask = [coins.element()] + [int(coins.bernoulli(Fraction(1, 2))) for _ in range(1, p.K)]
    return [Query([enumerate(mask)]), Query([[*enumerate(mask), (user.W, 1)]])]


@pytest.mark.parametrize(
    ("engine", "target", "p", "line", "mend"),
    [
        ("symbolic indices", shuffles_its_rows, Params(30, 1, 2), 3, "rows in a fixed order"),
        ("symbolic sums", flips_coins, Params(60, 0, 2, N=2), 2, "draw with coins.element()"),
    ],
)
def test_too_many_runs_are_put_down_to_the_draw_that_makes_them(engine, target, p, line, mend):
    (note,) = alone(engine, target, p).notes
    assert re.match("it would take about .* runs, to try each outcome of this coins", note.reason)
    assert mend in note.reason
    assert note.place.endswith(f":{target.function.__code__.co_firstlineno + line}")
