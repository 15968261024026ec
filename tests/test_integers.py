"""Integers of any length, and of any type."""

import json
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pirimpl.mpc import mpc
from pirspec import (
    GF,
    Coins,
    Database,
    FormatError,
    InputError,
    Params,
    Query,
    SideInformation,
    decode_query,
    encode_query,
    protocol,
    retrieve,
    theory,
)
from pirspec.algebra import integers
from pirspec.conformance import Report, check, replay, strategies
from pirspec.model import freeform
from pirspec.reports.text import brief
from pirspec.search import search

HUGE = 10**5000
P = Params(2, 1, 3)


@pytest.fixture
def digit_limit():
    before = sys.get_int_max_str_digits()
    yield sys.set_int_max_str_digits
    sys.set_int_max_str_digits(before)


@pytest.mark.parametrize("limit", [640, 4300])
@pytest.mark.parametrize("digits", [0, 599, 600, 641, 4300, 9000])
def test_long_integers_are_written_as_python_would_without_its_limit(digit_limit, limit, digits):
    n = 10**digits
    query = n, [1 - n, -n, True, None, 'é"', b"x", P.field(2)], Query([[(0, P.field(1))]])
    digit_limit(0)
    expected = freeform.to_text(P, query)
    readable = freeform.readable(expected)
    digit_limit(limit)
    assert (freeform.to_text(P, query), freeform.readable(expected)) == (expected, readable)
    assert decode_query(encode_query(P, query, free_form=True)) == (P, query)
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize("text", ["0{}", "[{}", "{}.0", "+{}", '{{"element":{}}}', "[{}, 1]"])
def test_a_malformed_text_with_a_long_integer_is_refused(text):
    with pytest.raises(FormatError):
        freeform.from_text(P, text.format("7" * 5000))


def everything(function):
    return protocol("csi-i", answer=lambda p, query, X: X, applies=lambda p: p.K == 2)(function)


def test_a_long_query_is_proved_and_retrieves():
    padded = everything(lambda p, user, coins: HUGE + int(coins.element()))
    assert check(padded, K=2, M=1, q=3).proved
    database = Database(3, [[1], [2]])
    assert retrieve(padded, database, database.side_information({0: 1}), 1).tolist() == [2]


def rare(p, user, coins):
    return user.W if coins.bernoulli(Fraction(1, HUGE)) else None


@pytest.mark.parametrize(
    ("function", "method", "shown"),
    [
        (lambda p, user, coins: HUGE + user.W, "auto", "1000000000"),
        (
            lambda p, user, coins: [HUGE * (i == user.W) for i in range(2)],
            "sampled",
            "a guesser was right",
        ),
        (rare, "auto", "~1e-5000"),
    ],
)
def test_a_leak_with_long_integers_is_told_stored_and_replayed(function, method, shown, unhurried):
    leaky = everything(function)
    report = check(leaky, K=2, M=1, q=2, method=method, timeout=5)
    assert report.exit_status == 1
    assert shown in repr(report)
    assert "leaks W" in report.to_html()
    assert "refuted" in repr(report.results)
    assert Report.from_json(report.to_json()) == report
    assert [item.outcome for item in replay(report, leaky)] == ["still failing"]


def test_a_long_feature_can_be_printed():
    from pirspec.engines.sampled.features import Sighting

    assert "(5,001 digits)" in str(Sighting([HUGE, 1], None, 2).features(0))


def test_a_long_coin_outcome(cli, write, unhurried):
    write("""
    @protocol("csi-i", answer=lambda p, query, X: X[:query % 1], applies=lambda p: p.K == 9)
    def nonce(p, user, coins):
        return coins.choice(range(10**5000))
    """)
    outcome = cli("check mine.py -K 9 -M 1 -q 2 --timeout 1 --output r.json --html r.html")
    assert (outcome.exit_code, " digits)" in outcome.stdout) == (1, True)
    witness = Report.load("r.json").results[0].recoverability.witness
    assert integers.to_digits(witness.run.coins[0].outcome) == witness.query.text
    with open("r.json") as file:  # Python's own reader, with its limit
        stored = json.load(file)["results"][0]["recoverability"]["witness"]
    assert stored["run"]["coins"][0]["outcome"] == witness.query.text
    assert "The same witness" in cli("replay r.json --timeout 1").stdout


def test_a_tiny_probability_is_not_shown_as_zero():
    assert brief(Fraction(1, 3 * 10**1_000_100)) == "~3.33e-1000101"


@pytest.mark.parametrize(
    "call",
    [
        lambda: GF(HUGE),
        lambda: Params(HUGE, 1, 2),
        lambda: Params(2, -HUGE, 2),
        lambda: check(mpc, seed=HUGE),
        lambda: check(mpc, rounds=HUGE),
        lambda: check(mpc, timeout=-HUGE),
        lambda: encode_query(P, Query([[(HUGE, 1)]])),
        lambda: Coins.seeded(P.field, 0).bernoulli(Fraction(HUGE, 3)),
        lambda: Coins.recorded(P.field, [HUGE]).element(),
    ],
)
def test_a_refusal_can_show_a_long_integer(call):
    with pytest.raises(InputError, match="5,001 digits"):
        call()


class Whole:
    def __init__(self, number):
        self.number = number

    def __index__(self):
        return self.number


KINDS = pytest.mark.parametrize("n", [np.int64, np.uint8, np.array, Whole])


@KINDS
def test_a_check_takes_any_integer_and_reports_plain_ones(n):
    def report(n):
        options = {"seed": n(3), "rounds": n(1), "jobs": n(1), "timeout": n(60)}
        return check(mpc, K=[n(3), n(4)], M=n(1), q=n(2), **options)

    assert report(n).to_json() == report(int).to_json()


def test_sizes_may_be_arrays_and_a_timeout_any_number():
    report = check(mpc, K=np.arange(3, 6), M=np.array([1]), q=2, timeout=np.float32(60))
    assert [(type(r.K), r.K) for r in report.results] == [(int, 3), (int, 4), (int, 5)]


@KINDS
def test_the_model_takes_any_integer(n):
    assert GF(n(4)) is GF(4)
    assert repr(Params(n(3), n(1), n(4))) == "Params(K=3, M=1, q=4)"
    database = Database(n(4), [[1], [2], [3]])
    index = np.int64(1) if n is np.array else n(1)  # an array can be no key
    side = database.side_information({index: n(2)})
    assert SideInformation(side.p, {index: n(2)}, side.Y).C == side.C == {1: GF(4)(2)}
    assert retrieve(mpc, database, side, n(2)).tolist() == database[n(2)].tolist() == [3]
    assert Query([], subfield=n(2)) == Query([], subfield=2)
    draws = [Coins.seeded(GF(4), seed).shuffled(range(20)) for seed in (n(7), 7)]
    assert draws[0] == draws[1]
    coins = Coins.recorded(GF(4), [n(1), [n(1), n(0)], np.array([1, 0])])
    assert [coins.choice("ab"), *coins.shuffled("ab"), *coins.shuffled("ab")] == list("bbaba")


@KINDS
def test_search_and_theory_take_any_integer(n):
    found = search("pcsi-i", n(4), n(2), n(3), timeout=n(60))
    assert json.dumps(found.to_json()) == json.dumps(search("pcsi-i", 4, 2, 3).to_json())
    assert theory.theorem_3(n(200), n(99)) == Fraction(1, 2)
    for predicate in (theory.achieves_capacity, theory.respects_converse):
        assert predicate("pcsi-ii", n(250), n(200), Fraction(1, 51), scalar_linear=False) is True
        assert predicate("pcsi-ii", n(250), n(200), n(1), scalar_linear=False) is False


@given(st.data())
def test_strategies_take_any_integer(data):
    p = data.draw(strategies.params(mpc, max_K=np.int64(3)))
    assert data.draw(strategies.databases(p, max_length=np.int64(1))).length == 1


@pytest.mark.parametrize("wrong", [True, np.True_, np.array(True), "3", np.array([[3]])], ids=repr)
@pytest.mark.parametrize("name", ["K", "M", "q", "seed", "rounds", "jobs", "timeout"])
def test_what_is_no_integer_is_still_refused(name, wrong):
    with pytest.raises(InputError, match=name):
        check(mpc, **{"K": 3, "M": 1, "q": 2, name: wrong})


@pytest.mark.parametrize("wrong", [3.0, np.float64(3), np.array(3.0), [3]], ids=repr)
def test_a_whole_float_is_no_size(wrong):
    for call in (GF, lambda K: Params(K, 1, 2), lambda K: theory.theorem_1(K, 1)):
        with pytest.raises(InputError):
            call(wrong)
