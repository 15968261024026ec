"""Users and situations: what a setting may return, and what a protocol can read of it."""

import pickle

import pytest

from pirspec import InputError, Params, Situation, User
from pirspec.model.situation import checked

P = Params(5, 2, 5)
F = P.field


def user(wants, knows):
    return checked(P, Situation(wants, knows, hide=0)).user


def test_the_parts_of_a_user():
    mixed = user([3, {4: F(2), 0: 1}], [{2: F(3), 0: F(4)}, 1])
    assert mixed.wants == (3, {0: F(1), 4: F(2)})
    assert list(mixed.knows[0]) == [0, 2]
    assert (mixed.S, mixed.rest, mixed.W, mixed.C) == ((0, 1, 2), (), 3, {0: F(4), 2: F(3)})
    assert pickle.loads(pickle.dumps(mixed)) == mixed != user([3], [1])
    assert repr(user([3], [{0: 1, 1: F(2)}])) == "User(wants X3; knows X0 + 2·X1)"


def test_the_papers_user_has_wants_and_knows_too():
    paper = User.of(P, 3, {1: 2, 0: 1})
    assert (paper.wants, paper.knows, paper.rest) == ((3,), ({0: F(1), 1: F(2)},), (2, 4))
    assert paper == user([3], [{0: 1, 1: F(2)}]) == User(3, (0, 1), paper.C, (2, 4))
    assert len({paper, user([3], [{0: 1, 1: F(2)}])}) == 1


@pytest.mark.parametrize(("name", "instead"), [("W", "user.wants"), ("C", "user.knows")])
def test_what_is_not_there_says_what_to_use(name, instead):
    with pytest.raises(InputError, match=instead):
        getattr(user([0, 1], [2, 3]), name)
    assert not hasattr(user([0, 1], [2, 3]), name)


def test_equal_secrets_are_equal_values():
    def hidden(**given):
        return checked(P, Situation([0], **given)).hidden

    assert (
        hidden(hide=[1, {3, 2}]) == hidden(hide=(1, frozenset([2, 3]))) != hidden(hide=(1, (2, 3)))
    )
    assert hidden(hide_each=[True, F(2)]) == (True, F(2))


@pytest.mark.parametrize(
    ("made", "message"),
    [
        (lambda: Situation([], hide=0), "wants nothing"),
        (lambda: Situation(0, hide=0), "takes a list"),
        (lambda: Situation([0], {1: 1}, hide=0), "takes a list"),
        (lambda: Situation([5], hide=0), "from 0 to 4"),
        (lambda: Situation([1.0], hide=0), "no message 1.0"),
        (lambda: Situation([0], [[1, 2]], hide=0), "knows=S"),
        (lambda: Situation([0], [{1: 2}], hide=0), r"p.field\(2\)"),
        (lambda: Situation([0], [{1: 0.5}], hide=0), "not an element"),
        (lambda: Situation([0]), "nothing is hidden"),
        (lambda: Situation([0], hide_each=[]), "nothing is hidden"),
        (lambda: Situation([0], hide=0, hide_each=[0]), "not both"),
        (lambda: Situation([0], hide=(0, 0.5)), "float"),
        (lambda: [0], "returned a list"),
    ],
)
def test_a_faulty_situation_is_refused(made, message):
    with pytest.raises(InputError, match=message):
        checked(P, made())


@pytest.mark.parametrize("sizes", [{"N": 0}, {"N": 65}, {"T": 2}, {"D": 6}, {"D": 0}, {"N": 2.0}])
def test_sizes_have_limits(sizes):
    with pytest.raises(InputError, match=f"{next(iter(sizes))} must be a whole number from 1 to"):
        Params(5, 2, 5, **sizes)
