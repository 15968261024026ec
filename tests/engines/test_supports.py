"""The symbolic-support engine, held to the engines that run the code itself."""

from pathlib import Path

import pytest

from pirspec import Params
from pirspec.conformance import check
from pirspec.discovery.registry import resolve
from pirspec.engines.decide import decide
from pirspec.engines.frame.case import Case
from pirspec.engines.jobs import job_for
from pirspec.engines.supports import engine as supports
from pirspec.errors import ProtocolError
from pirspec.harness.budget import Budget, HandDown

PROGRAM = """
import math

def at(p, roots, j):
    return math.prod((p.field(j) - p.field(i) for i in roots), start=p.field(1))

def horner(p, poly, j):
    total = 0
    for c in poly[::-1]:
        total = total * p.field(j) + c
    return total

def expanded(p, roots):
    poly = [p.field(1)]
    for i in roots:
        new = [p.field(0)] * (len(poly) + 1)
        for k, c in enumerate(poly):
            new[k] -= c * p.field(i)
            new[k + 1] += {shifted}
        poly = new
    return poly

def decode(p, user, query, answer, Y):
    poly = expanded(p, user.rest)
    total = sum(c * a for c, a in zip(poly, answer))
    return ({difference}) / (query.rows[0][user.W][1] * horner(p, poly, user.W) - {own})

@protocol("{setting}", decode={decode})
def mine(p, user, coins):
    K, W, S, F, c = p.K, user.W, user.S, p.field, dict(user.C)
    {first}
    {multipliers}
    {last}
    return Query([[(j, v[j] * {point} ** i) for j in {columns}] for i in range({height})])
"""
USUAL = {
    "setting": "pcsi-i",
    "decode": "None",
    "shifted": "c",
    "difference": "total - Y",
    "own": "0",
    "first": "",
    "multipliers": "v = [c[j] / {divisor} if j in S else {free} for j in range(K)]",
    "divisor": "at(p, user.rest, j)",
    "free": "coins.nonzero()",
    "last": "",
    "point": "F(j)",
    "columns": "range(K)",
    "height": "len(user.rest) + 1",
}
HORNER = {"first": "poly = expanded(p, user.rest)", "divisor": "horner(p, poly, j)"}
MODIFIED = {"setting": "pcsi-ii", "first": "c[W] = coins.nonzero(excluding=c[W])"}
APPENDED = """v = []
    for j in range(K):
        if j not in S:
            v.append(coins.nonzero())
            continue
        d = 1
        for i in range(K):
            if i != W and i not in S:
                d *= F(j) - F(i)
        v.append(c[j] / d)"""
FILLED = """v = [None] * K
    for j, c_j in user.C.items():
        v[j] = c_j / at(p, set(range(K)) - {{W, *S}}, j)
    for j in [W, *user.rest]:
        v[j] = coins.nonzero()
    assert all(x != 0 for x in v)"""
IN_A_DICT = """v = {{j: c[j] / at(p, user.rest, j) for j in S}}
    for j in range(K):
        if j not in v:
            v[j] = coins.nonzero()"""

SOUND = {
    "product": {},
    "horner": HORNER,
    "decoded": {**HORNER, "decode": "decode"},
    "appended": {"multipliers": APPENDED},
    "filled": {"multipliers": FILLED},
    "in a dict": {"multipliers": IN_A_DICT},
    "inverse draws": {"free": "1 / coins.nonzero()"},
    "modified": MODIFIED,
    "modified, decoded": {**MODIFIED, "decode": "decode", "own": "user.C[user.W]"},
}
LEAKING = {
    "ones": {"free": "F(1)"},
    "one at one index": {"free": "(coins.nonzero() if j != 2 else F(1))"},
    "one for one S": {"last": "if 0 in S and 2 in S and W == 1: v[1] = F(1)"},
    "short range": {"free": "F(coins.choice(range(1, 3)))"},
    "never one": {"free": "coins.nonzero(excluding=1)"},
    "squares": {"free": "coins.nonzero() ** 2"},
    "may be zero": {"free": "coins.element()"},
    "shared draw": {"first": "u = coins.nonzero()", "free": "u"},
    "cancelled draw": {"first": "u = coins.nonzero()", "last": "v[W] = u / u"},
    "copied through an alias": {"last": "w = v\n    if 0 in S: w[1] = v[2]"},
    "points by W": {"point": "F((j + W) % K)"},
    "points by S": {"point": "(F(j) if 0 in S else F(K - 1 - j))"},
    "columns by S": {"columns": "[*S, W, *user.rest]"},
    "columns by insertion": {"multipliers": IN_A_DICT, "columns": "v"},
    "rows by S": {"height": "K - p.M + (1 if 1 in S else 0)"},
    "early return": {"last": "if 1 in S and W == 0: return Query([[(0, 1)]])"},
}
UNRECOVERABLE = {
    "repeated points": {"point": "F(j // 2)"},
    "a row too few": {"height": "len(user.rest)"},
    "a row too few, decoded": {"height": "len(user.rest)", "decode": "decode"},
    "no divisor": {"divisor": "F(1)"},
    "wrong at one index": {"divisor": "(at(p, user.rest, j) * F(2 if j == 3 else 1))"},
    "any c": {**MODIFIED, "first": "c[W] = coins.nonzero()"},
    "the same c": {**MODIFIED, "first": ""},
    "without Y": {"decode": "decode", "difference": "total"},
    "wrong scale": {"decode": "decode", "difference": "F(2) * (total - Y)"},
    "wrong late coefficient": {"decode": "decode", "shifted": "c * F(2 if k == 1 else 1)"},
}
RAISING = {
    "a root in S": {"divisor": "at(p, [i for i in range(K) if i != W], j)"},
    "a root that may be in S": {"divisor": "at(p, [0, *user.rest], j)"},
    "at a root": {**HORNER, "free": "coins.nonzero() / horner(p, poly, j)"},
    "a missing key": {"last": "c[0]"},
    "an unset variable": {"last": "if 0 in S: x = 1\n    x"},
    "a false assertion": {"last": "assert not (0 in S and 3 in S)"},
    "a spent iterator": {"last": "z = zip(v)\n    if 0 in S: list(z)\n    list(z)[0]"},
    "a shadowed global": {"last": "if 0 in S: at\n    if K < 0: from math import prod as at"},
}
SIZES = [Params(5, 2, 5), Params(5, 3, 8)]


@pytest.fixture
def program(write):
    def program(changes):
        parts = USUAL | changes
        parts["multipliers"] = parts["multipliers"].format(**parts)
        return str(Path(write(PROGRAM.format(**parts))).resolve())

    return program


def both(target, p):
    """What this engine finds with nothing to confirm it, and a way to ask the others."""
    (entry,) = resolve(target)
    parties = entry.parties()
    case = Case(parties.public, p, parties.public_setting)
    job = job_for(case, Budget(60), parties)
    try:
        supports.prove(job)
    except HandDown:
        assert job.findings.privacy is job.findings.recoverability is None
    return job.findings, lambda method: decide(case, method, Budget(60), parties=entry.parties())


@pytest.fixture
def unconfirmed(monkeypatch):
    """Without replays, so that the argument itself is on trial."""
    monkeypatch.setattr(supports._Run, "cross_check", lambda _: ())
    monkeypatch.setattr(supports, "confirm_recovery", lambda *_: None)


@pytest.mark.parametrize("name", SOUND)
def test_common_styles_are_proved_as_the_other_engines_prove_them(program, name):
    target = program(SOUND[name])
    for p, method in [*((p, "symbolic") for p in SIZES), (Params(3, 2, 4), "exhaustive")]:
        ours, others = both(target, p)
        theirs = others(method)
        assert ours.privacy.status == theirs.privacy.status == "proved"
        assert theirs.recoverability.status == "proved"
        assert ours.download == theirs.download
        assert ours.recoverability or p.K - p.M == 1  # with no roots it may be left open


@pytest.mark.parametrize("name", LEAKING)
def test_a_leak_is_never_proved_private(program, unconfirmed, name):
    ours, others = both(program(LEAKING[name]), Params(4, 2, 5))
    assert ours.privacy is None
    assert others("exact").privacy.status == "refuted"


@pytest.mark.parametrize("name", UNRECOVERABLE)
def test_a_failure_is_never_proved_to_recover(program, unconfirmed, name):
    ours, others = both(program(UNRECOVERABLE[name]), Params(5, 2, 5))
    theirs = others("exact")
    assert (ours.recoverability, theirs.recoverability.status) == (None, "refuted")
    assert ours.privacy.status == theirs.privacy.status == "proved"


@pytest.mark.parametrize("name", RAISING)
def test_code_that_raises_for_some_secret_is_never_proved(program, unconfirmed, name):
    ours, others = both(program(RAISING[name]), Params(4, 2, 5))
    assert ours.privacy is None
    with pytest.raises(ProtocolError):
        others("exhaustive")


def test_a_misreading_of_the_source_is_caught_by_the_replay(program, monkeypatch):
    monkeypatch.setattr("pirspec.engines.supports.paths.either", lambda j, inside, outside: inside)
    assert both(program({}), SIZES[0])[0].privacy is None


@pytest.mark.parametrize("target", ["grs", "modified-grs"])
def test_the_bundled_codes_are_proved_beyond_enumeration(target):
    (result,) = check(target, K=17, M=8, q=17).results
    assert (result.status, result.rate.optimal) == ("proved", True)
    assert result.privacy.engine == result.recoverability.engine == supports.ENGINE.name
    assert not result.assumptions
