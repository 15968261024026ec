"""What a check says beside the converses."""

import json
from fractions import Fraction

import pytest

from pirspec import Params, ProtocolError
from pirspec.bounds.settling import bound_beside
from pirspec.conformance import Report, check, conversing
from pirspec.model.setting import BUNDLED
from pirspec.search import search

SHORT = """
    @protocol("csi-i")
    def short(p, user, coins):
        others = coins.shuffled(user.rest)
        rows = [[(i, coins.nonzero()) for i in others]]
        return Query([*rows, sorted([(user.W, coins.nonzero()), *user.C.items()])])
"""

OWN = """
    from pirspec import Situation, setting

    @setting
    def neighbour(p, coins):
        W = coins.choice(range(p.K))
        return Situation(wants=[W], knows=[(W + 1) % p.K], hide=W)

    @protocol(neighbour)
    def chain(p, user, coins):
        return Query([[(i, 1), (i + 1, 1)] for i in range(p.K - 1)])

    @protocol(neighbour)
    def ends(p, user, coins):
        return Query([[(user.W, 1)]])
"""


def test_a_protocol_that_meets_the_game_settles_its_field(cli, write):
    write(search("csi-ii", 4, 4, 2).source())
    text = cli("check mine.py -K 4 -M 4 -q 2").stdout
    assert "1/3 = capacity over the field" in text
    assert "The capacity over GF(2) is settled at K=4, M=4, q=2" in text


def test_a_protocol_above_the_bound_settles_nothing():
    report = check("download-all-i", K=4, M=2, q=2)
    (result,) = report.results
    assert (result.rate.least_download, result.rate.settled) == (3, False)
    assert "settled" not in str(report)


def test_a_quick_sweep_plays_no_game(monkeypatch, write):
    monkeypatch.setattr("pirspec.bounds.finding.Solver", lambda *_: pytest.fail("a game began"))
    bound_beside.cache_clear()
    report = check(write(search("csi-ii", 4, 4, 2).source()))
    assert [(r.rate.least_download, r.rate.settled) for r in report.results] == [(1, False)]


def test_a_short_query_names_a_secret_at_a_large_size(write):
    report = check(write(SHORT), K=60, M=3, q=5, method="symbolic")
    short = report.results[0].short_query
    assert (short.download, short.least) == (2, 15)
    assert short.secret.W in [i for i, _ in short.query.rows[0]]
    assert f"That query rules out W={short.secret.W}:" in str(report)
    assert Report.from_json(report.to_json()) == report


def test_both_in_a_setting_of_ones_own(write):
    report = check(write(OWN), K=4, M=1, q=2)
    chain, ends = report.results
    assert (chain.rate.value, chain.rate.settled, chain.short_query) == (Fraction(1, 3), True, None)
    assert int(ends.short_query.secret.hidden) != ends.short_query.query.rows[0][0][0]


def test_a_proof_below_a_checked_converse_is_no_verdict(monkeypatch):
    too_high = bound_beside(BUNDLED["pir"], Params(4, 0, 2), 4)
    monkeypatch.setattr(conversing, "bound_beside", lambda *_: too_high)
    with pytest.raises(ProtocolError, match="pirspec's fault"):
        check("mpc", K=4, M=1, q=2)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("csi-ii -K 5 -M 5 -q 2", ("checked", "1/4", "settled")),
        ("pcsi-i -K 4 -M 2 -q 2", ("checked", "1/3", "open")),
        ("csi-i -K 90 -M 2 -q 2", ("checked", "1/30", "claimed")),
        ("si -K 5 -M 1 -D 2 -q 2", ("cited", "1/2", "settled")),
        ("pir -K 2 -N 2 -q 2", ("cited", None, None)),
        ("csi-any -K 3 -M 1 -q 2", (None, None, None)),
    ],
)
def test_capacity_says_what_is_checked_and_what_is_settled(line, expected, cli):
    (entry,) = json.loads(cli(f"capacity {line} --json").stdout)["results"]
    assert (entry["proof"], entry["field_capacity_at_most"], entry["field_capacity"]) == expected
