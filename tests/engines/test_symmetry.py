"""The short description of a prior is the one that listing it gives, or there is none."""

from collections import Counter
from fractions import Fraction
from itertools import combinations, product

import pytest

from pirspec import Params, Query, protocol
from pirspec.engines.frame.case import Case
from pirspec.engines.indices import symmetry as recogniser
from pirspec.engines.indices.symmetry import HidesEach
from pirspec.engines.jobs import job_for
from pirspec.harness.budget import Budget
from pirspec.model.setting import BUNDLED
from pirspec.theory.distribution import prior
from tests.generated.program import loaded

SOURCE = """\
from fractions import Fraction
from pirspec import Query, Situation, protocol, setting

@setting
def own(p, coins):
    S = coins.subset(range(p.K), p.M)
    outside = [i for i in range(p.K) if i not in S]
    W = coins.choice(outside)
    wants, knows, hide, each = [W], S, W, None
    {}
    return Situation(wants, knows, hide, hide_each=each)

@protocol(own)
def generated(p, user, coins):
    return Query([[(i, 1)] for i in range(p.K)])
"""
P = Params(5, 2, 3)


@protocol("si", takes="D")
def asks_nothing(p, user, coins):
    return Query([])


def job_in(setting, p, scheme=asks_nothing):
    return job_for(Case(scheme, p, setting), Budget(600))


def assert_describes(job, setting):
    p, each = job.case.p, isinstance(job.asymmetry, HidesEach)
    symmetry = job.asymmetry.symmetry if each else job.case.symmetry
    described = [
        symmetry.user(wants, S, C)
        for wants in combinations(range(p.K), symmetry.D)
        for S in symmetry.model.supports(p.K, symmetry.M, *wants)
        for C in product(list(p.field)[1:], repeat=symmetry.M * symmetry.coded)
    ]
    listed, users = prior(setting, p), Counter()
    for draw, chance in listed.items():
        users[draw.user] += chance
    assert users == dict.fromkeys(described, Fraction(1, len(described)))
    if each:
        assert job.case.symmetry is None, "the other engines would hide the demands jointly"
        assert all(x.hidden == tuple(i in x.user.wants for i in range(p.K)) for x in listed)
    else:
        pairs = {(x.hidden, symmetry.secret_of(x.user)) for x in listed}
        assert len(pairs) == len(dict(pairs)) == len({secret for _, secret in pairs})
        assert symmetry.blind_guess(1) == Fraction(1, len(pairs))


@pytest.mark.parametrize("name", BUNDLED)
def test_each_bundled_setting_is_described_as_it_is_listed(name):
    setting = BUNDLED[name]
    sizes = product((2, 3, 4), range(5), (2, 3), (1, 2))
    every = (Params(K, M, q, D=D) for K, M, q, D in sizes if M <= K)
    allowed = [p for p in every if not setting.refusal(p)]
    assert len(allowed) >= 10
    for p in allowed:
        assert_describes(job_in(setting, p), setting)


@pytest.mark.parametrize(
    "change",
    [
        "pass",
        "hide = S, [W]",
        "knows = []",
        "knows = coins.subset(S, 1); hide = W, knows",
        "wants = hide = coins.subset(S, 1)",
        "knows = [{i: coins.nonzero() * p.field(2) for i in S}]",
        "hide, each = None, [i in wants for i in range(p.K)]",
    ],
)
def test_so_is_a_symmetric_setting_of_ones_own(change):
    with loaded(SOURCE.format(change)) as scheme:
        assert_describes(job_in(scheme.setting, P, scheme), scheme.setting)


LOPSIDED = {
    "a favourite": "wants = hide = [coins.choice([*outside, outside[0]])]",
    "the first outside": "wants = hide = [outside[0]]",
    "a fixed demand": "wants = hide = [0]",
    "never the last": "wants = hide = [coins.choice(range(p.K - 1))]",
    "inside half the time": "wants = hide = [S[0] if coins.bernoulli(Fraction(1, 2)) else W]",
    "inside too often": "wants = hide = [coins.choice(coins.choice([S, outside]))]",
    "S by position": "knows = [i for i in range(p.K) if i != W][: p.M]",
    "demands in any order": "wants = hide = coins.shuffled(coins.subset(outside, 2))",
    "S in reverse": "knows = S[::-1]",
    "fixed coefficients": "knows = [{i: 1 for i in S}]",
    "one coefficient for all": "c = coins.nonzero(); knows = [{i: c for i in S}]",
    "squares": "knows = [{i: coins.nonzero() ** 2 for i in S}]",
    "coefficients that may be 0": "knows = [{i: coins.element() for i in S}]",
    "coefficients other than 1": "knows = [{i: coins.nonzero(excluding=1) for i in S}]",
    "two combinations": "knows = [{i: coins.nonzero() for i in S} for _ in range(2)]",
    "a wanted sum": "wants = [{W: 1, S[0]: 1}]",
    "S alone is hidden": "hide = S",
    "a part of S is hidden": "hide = W, S[0]",
    "a coefficient is hidden": "c = coins.nonzero(); knows = [{S[0]: c}]; hide = W, c",
    "the parity is hidden": "hide = W % 2",
    "one message is hidden": "hide = 0 in wants",
    "W and S each": "hide, each = None, [W, S]",
    "each known message": "hide, each = None, [i in S for i in range(p.K)]",
    "each but the last": "hide, each = None, [i in wants for i in range(p.K - 1)]",
    "weights": "wants = hide = [coins.weighted(outside, range(1, len(outside) + 1))]",
    "drawn again": "hide = coins.until(lambda: coins.choice(S + [W]), lambda i: i in S)",
    "a look at one message": "knows = [] if 2 in wants else S",
    "a look by identity": "knows = [] if (2 in wants) is True else S",
}


@pytest.mark.parametrize("q", [3, 5])
@pytest.mark.parametrize("name", LOPSIDED)
def test_a_lopsided_setting_has_no_description(name, q):
    with loaded(SOURCE.format(LOPSIDED[name])) as scheme:
        job = job_in(scheme.setting, Params(5, 2, q), scheme)
    assert job.case.symmetry is None
    assert not isinstance(job.asymmetry, HidesEach)
    assert "differently" not in job.asymmetry.reason, "only the replay stood in the way"


def test_the_replay_catches_a_mistake_of_the_rewritten_setting(monkeypatch):
    def everyone(hooks, values, test, *reads):
        return list(hooks.world.family(frozenset(values)).tokens)

    monkeypatch.setattr(recogniser._SettingHooks, "select", everyone)
    with loaded(SOURCE.format("pass")) as scheme:
        job = job_in(scheme.setting, P, scheme)
    assert job.case.symmetry is None
    assert "behaves differently" in job.asymmetry.reason
