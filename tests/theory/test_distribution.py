import pickle
from fractions import Fraction
from itertools import count, permutations
from types import SimpleNamespace

import pytest

from pirimpl.chor import chor
from pirimpl.download_all import model_any
from pirimpl.grs import grs
from pirimpl.mpc import mpc
from pirimpl.rsc import rsc
from pirimpl.tian_sun_chen import tian_sun_chen
from pirspec import InputError, Params, ProtocolError, Query, Situation, User, protocol, setting
from pirspec.model.instance import Instance
from pirspec.theory import is_private, is_recoverable, measured_rate
from pirspec.theory.distribution import answers, joint, prior, queries, query_marginal
from pirspec.theory.enumeration import MAX_DRAWS, marginal
from tests.theory.variants import free_form, in_the_open, joint_at, last_server_sees

P = Params(3, 1, 5)
USER = User.of(P, 0, {1: 1})


def sent(draw):
    """The distribution of what a free-form protocol sends when it sends its draw."""
    return queries(free_form(lambda p, query, X: X, lambda p, user, coins: draw(coins)), P, USER)


def uniform(*texts):
    return dict.fromkeys(texts, Fraction(1, len(texts)))


@pytest.mark.parametrize(
    ("draw", "expected"),
    [
        (lambda c: 7, {"7": 1}),
        (lambda c: c.bernoulli(Fraction(2, 7)), {"true": Fraction(2, 7), "false": Fraction(5, 7)}),
        (lambda c: (c.bernoulli(0), c.bernoulli(1)), {"[false,true]": 1}),
        (lambda c: c.choice([4, 4, 9]), {"4": Fraction(2, 3), "9": Fraction(1, 3)}),
        (lambda c: "".join(c.subset("abc", 2)), uniform('"ab"', '"ac"', '"bc"')),
        (
            lambda c: "".join(c.shuffled("abc")),
            uniform(*(f'"{"".join(order)}"' for order in permutations("abc"))),
        ),
        (lambda c: int(c.element()), uniform(*"01234")),
        (lambda c: int(c.nonzero(excluding=P.field(3))), uniform(*"124")),
        (
            lambda c: c.choice(range(1 + c.choice(range(3)))),
            {"0": Fraction(11, 18), "1": Fraction(5, 18), "2": Fraction(2, 18)},
        ),
    ],
)
def test_each_draw_has_its_exact_distribution(draw, expected):
    assert sent(draw) == expected


def test_free_form_values_that_python_calls_equal_are_different_views():
    assert len(sent(lambda c: c.choice([1, True, P.field(1)]))) == 3


def test_the_joint_of_case_1_by_hand():
    p = Params(3, 2, 2)
    expected = {}
    for W, other in permutations(range(3), 2):
        user = User.of(p, W, {W: 1, other: 1})
        expected[user, Query([[(W, p.field(1))]])] = Fraction(1, 6) * Fraction(1, 3)
        expected[user, Query([[(other, p.field(1))]])] = Fraction(1, 6) * Fraction(2, 3)
    assert joint(rsc, p) == expected


@pytest.mark.parametrize(
    ("setting", "inside", "pairs"),
    [("pcsi-i", {False}, 12), ("PIR-CSI-II", {True}, 12), (None, {False, True}, 24)],
)
def test_the_prior_is_uniform_on_the_pairs_of_the_setting(setting, inside, pairs):
    users = marginal(joint(model_any, Params(4, 2, 3), setting), lambda pair: pair[0])
    assert {user.W in user.S for user in users} == inside
    assert list(users.values()) == [Fraction(1, pairs * 4)] * (pairs * 4)


def test_the_probabilities_of_the_queries_sum_to_one():
    chances = query_marginal(joint_at(mpc, 4, 1, 3))
    assert list(chances.values()) == [Fraction(1, 96)] * 96  # 4! arrangements, 2² coefficients


def test_answers_cover_every_database():
    p = Params(2, 1, 3)
    served = answers(Instance(mpc, p), Query([[(0, p.field(1)), (1, p.field(2))]]))
    numbers = {tuple(map(int, X)): int(A) for X, ((A,),) in served.items()}
    assert numbers == {(x, y): (x + 2 * y) % 3 for x in range(3) for y in range(3)}


def test_a_free_form_answer_receives_the_query_and_not_its_text():
    chosen = free_form(lambda p, query, X: [X[query[0]]])
    assert all(A == ((X[2],),) for X, A in answers(Instance(chosen, P), "[2]").items())


def test_sizes_that_the_protocol_or_the_setting_refuses():
    with pytest.raises(InputError, match="grs refuses K=4, M=2, q=3"):
        joint(grs, Params(4, 2, 3))
    with pytest.raises(InputError, match=r"pcsi-i needs 1 <= M <= K - 1, and K = 3, M = 3"):
        joint(model_any, Params(3, 3, 2), "pcsi-i")


def test_a_retry_loop_is_refused_at_the_authors_line():
    @protocol("csi-i")
    def retry(p, user, coins):
        while not coins.element():
            pass
        return Query([])

    with pytest.raises(ProtocolError, match=r"(?s)test_distribution.py.*retry loop.*while not"):
        joint(retry, Params(2, 1, 2))


def test_the_limit_on_draws_is_exact():
    assert sent(lambda c: sum(c.bernoulli(1) for _ in range(MAX_DRAWS))) == {str(MAX_DRAWS): 1}
    with pytest.raises(ProtocolError, match=f"more than {MAX_DRAWS} draws"):
        sent(lambda c: sum(c.bernoulli(1) for _ in range(MAX_DRAWS + 1)))


def test_state_that_changes_a_draw_is_refused():
    sizes = count(2)
    cause_and_fix = r": the same coins led to a different draw\. Take all randomness from coins"
    with pytest.raises(ProtocolError, match=cause_and_fix):
        sent(lambda c: c.choice(range(next(sizes))))


def test_with_several_servers_the_key_holds_each_query():
    p = Params(1, 0, 2, N=2)
    user, zero, one = User.of(p, 0), *(Query([[(0, c)]]) for c in p.field)
    assert joint(chor, p) == dict.fromkeys([(user, (zero, one)), (user, (one, zero))], 0.5)


def test_a_registered_name_stands_for_its_protocol():
    p = Params(3, 1, 2)
    assert joint("mpc", p) == joint(mpc, p)
    assert is_recoverable("mpc", p, joint("mpc", p))
    assert measured_rate("download_all_i", p, joint("download-all-i", p)) == Fraction(1, 3)
    with pytest.raises(InputError, match=r"no protocol is registered as 'mcp'\. Did you mean mpc"):
        joint("mcp", p)
    with pytest.raises(InputError, match=r"is no protocol\. Decorate it"):
        joint(mpc.function, p)


def test_a_joint_prints_as_the_paper_writes_it():
    assert repr(joint_at(in_the_open, 2, 1, 3)).splitlines()[:3] == [
        "csi-i at K=2, M=1, q=3:",
        "P(W = 1; Y = X0; Q = [X1]) = 1/4",
        "P(W = 1; Y = 2·X0; Q = [X1]) = 1/4",
    ]
    assert "P(W = 0; Q0 = []; Q1 = [X0[0]]) = 1/8" in str(joint_at(tian_sun_chen, 2, 0, 2, 2))
    assert "P(W = {1, 2}; Y = X0; Q = [" in str(joint("mds", Params(3, 1, 3, D=2)))
    assert "] traced to GF(2))" in str(joint("half-download", Params(2, 2, 4)))
    assert "Q = null)" in str(joint(free_form(lambda p, query, X: X), Params(2, 1, 2)))
    long = joint_at(mpc, 4, 1, 3)
    assert str(long).splitlines()[25:] == [f"... and {len(long) - 24} more"]


def test_a_joint_is_still_a_dict():
    law = joint_at(mpc, 3, 1, 2)
    assert is_private(pickle.loads(pickle.dumps(law)))
    assert is_private(dict(law), "csi-i")
    assert measured_rate(mpc, Params(3, 1, 2), dict(law)) == Fraction(1, 2)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda law: dict(list(law.items())[1:]), "sum to 5/6, not to 1"),
        (lambda law: {}, "sum to 0"),
        (lambda law: dict(zip(law, [2, -1])), "a negative one"),
        (lambda law: list(law), "a list is no joint"),
        (lambda law: dict(joint_at(last_server_sees, 3, 0, 2, 2)), "only for one server"),
        (lambda law: dict.fromkeys([*law, (USER, ""), (USER, "1")], 1 / 8), "several sizes"),
    ],
)
def test_what_is_no_distribution_is_refused(spoil, message):
    spoilt = spoil(joint_at(in_the_open, 3, 1, 2))
    with pytest.raises(InputError, match=message):
        is_private(spoilt, "csi-i")
    with pytest.raises(InputError, match=message):
        is_recoverable(in_the_open, Params(3, 1, 2), spoilt)


@pytest.mark.parametrize("kind", [lambda law: law, dict])
@pytest.mark.parametrize("size", [(4, 1, 2), (3, 2, 2), (3, 1, 3)])
def test_a_joint_of_another_size_is_refused(kind, size):
    with pytest.raises(InputError, match="belongs to K=3, M=1, q=2, not to K="):
        measured_rate(mpc, Params(*size), kind(joint_at(mpc, 3, 1, 2)))


def test_a_joint_whose_queries_the_protocol_cannot_answer_is_refused():
    with pytest.raises(InputError, match="the joint is not of chor"):
        is_recoverable(chor, Params(2, 0, 2, 2), joint_at(tian_sun_chen, 2, 0, 2, 2))


def test_a_setting_must_hide_as_many_values_each_time():
    @setting
    def ragged(p, coins):
        W = coins.choice(range(2))
        return Situation(wants=[W], hide_each=[W] * (W + 1))

    with pytest.raises(ProtocolError, match=r"test_distribution.py.*hidden values varies"):
        prior(ragged, Params(2, 1, 2))
    with pytest.raises(InputError, match="ragged needs 1 <= M <= K - 1"):
        prior(ragged, Params(2, 2, 2))


def test_a_broken_package_hides_no_other_and_takes_no_name(monkeypatch):
    def point(value, load, owner="other"):
        about = {"name": "x", "value": value, "module": value, "attr": None}
        return SimpleNamespace(**about, load=load, dist=SimpleNamespace(name=owner))

    points = [
        point("a", lambda: protocol("csi-i", name="mpc")(in_the_open.function)),
        point("b", lambda: 1 / 0),
        point("c", lambda: 7),
        point("z", lambda: mpc, "pirspec"),
    ]
    monkeypatch.setattr("importlib.metadata.entry_points", lambda group: points)
    assert joint("mpc", Params(3, 1, 2)) == joint_at(mpc, 3, 1, 2)
    with pytest.raises(InputError, match=r"(?s)'mpc' is taken.*b is broken.*c names neither"):
        joint("grs", P)
