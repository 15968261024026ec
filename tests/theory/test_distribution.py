from fractions import Fraction
from itertools import count, permutations

import pytest

from pirimpl.download_all import model_any
from pirimpl.grs import grs
from pirimpl.mpc import mpc
from pirimpl.rsc import rsc
from pirspec import InputError, Params, ProtocolError, Query, User, protocol
from pirspec.theory.distribution import (
    MAX_DRAWS,
    answers,
    databases,
    joint,
    marginal,
    queries,
    query_marginal,
)
from tests.theory.variants import free_form, joint_at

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
    served = answers(mpc, p, Query([[(0, p.field(1)), (1, p.field(2))]]))
    numbers = {tuple(map(int, X)): int(A) for X, (A,) in served.items()}
    assert numbers == {(x, y): (x + 2 * y) % 3 for x in range(3) for y in range(3)}
    assert list(served) == list(databases(p))


def test_a_free_form_answer_receives_the_query_and_not_its_text():
    chosen = free_form(lambda p, query, X: [X[query[0]]])
    assert all(A == (X[2],) for X, A in answers(chosen, P, "[2]").items())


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
