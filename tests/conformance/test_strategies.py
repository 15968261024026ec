"""The public strategies give only valid values, and reach all the kinds that they promise."""

from fractions import Fraction
from itertools import combinations, permutations

import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

from pirimpl.grs import grs
from pirimpl.half_download import half_download
from pirimpl.mds import mds
from pirimpl.mpc import mpc
from pirimpl.star_product import star_product
from pirimpl.sun_jafar import sun_jafar
from pirspec import GF, InputError, Params, Retrieval, Setting, protocol
from pirspec.conformance import strategies
from pirspec.theory import prior
from tests.gallery.parts import singly
from tests.runtime.schemes import a_sum_is_wanted


def drawn(strategy, examples=100):
    values = []
    settings(max_examples=examples)(given(strategy)(lambda value: values.append(value)))()
    return values


def test_fields_are_prime_and_extended_in_odd_and_even_characteristic():
    kinds = {(f.characteristic == 2, f.degree > 1) for f in drawn(strategies.fields())}
    assert kinds == {(False, False), (False, True), (True, False), (True, True)}


@pytest.mark.parametrize("q", [2, 5, 9])
def test_elements_are_the_field_with_or_without_zero(q):
    field = GF(q)
    assert set(drawn(strategies.elements(field))) == set(field)
    assert set(drawn(strategies.elements(field, nonzero=True))) == set(field) - {field.zero}


def test_params_are_the_sizes_that_the_protocol_claims():
    assert {(p.K, p.M, p.q) for p in drawn(strategies.params(half_download, max_K=3))} == {
        (K, M, q) for K, M in [(2, 2), (3, 2), (3, 3)] for q in (4, 9, 16, 25, 256)
    }
    sizes = drawn(strategies.params(grs))
    assert all(p.M < p.K <= p.q for p in sizes)
    assert {p.K for p in sizes} == {2, 3, 4, 5, 6}


def claiming(applies):
    return protocol("csi-i", name="choosy", applies=applies)(lambda p, *_: singly(range(p.K)))


def test_params_go_beyond_max_K_only_as_far_as_they_must():
    assert {p.K for p in drawn(strategies.params(claiming(lambda p: p.K >= 9)))} == {9}


def test_params_say_so_when_no_size_is_claimed():
    with pytest.raises(InputError, match=r"choosy claims no small size.*applies="):
        strategies.params(claiming(lambda p: False))


def test_params_vary_the_sizes_that_a_protocol_takes_unless_they_are_given():
    assert len({(p.N, p.T) for p in drawn(strategies.params(star_product))}) >= 3
    assert {(p.N, p.T) for p in drawn(strategies.params(star_product, N=5, T=3))} == {(5, 3)}
    assert {p.D for p in drawn(strategies.params(mds))} >= {1, 2}
    assert max(p.K * p.N**p.K for p in drawn(strategies.params(sun_jafar))) <= 64
    assert all(p.M <= p.K - 2 for p in drawn(strategies.params(mpc, setting=a_sum_is_wanted)))


@pytest.mark.parametrize(
    ("setting", "p"),
    [
        *((setting, Params(3, 2, 3)) for setting in ("csi-i", "PIR-PCSI-II", Setting.CSI_ANY)),
        ("pir", Params(4, 0, 2, D=2)),
        ("si", Params(4, 1, 2, D=2)),
        (a_sum_is_wanted, Params(3, 1, 3)),
    ],
    ids=str,
)
def test_users_are_exactly_those_of_the_prior(setting, p):
    everyone = {situation.user for situation in prior(setting, p)}
    assert set(drawn(strategies.users(p, setting), 200)) == everyone


def test_users_refuse_a_size_that_the_setting_does_not_allow():
    with pytest.raises(InputError, match="M must be 0"):
        strategies.users(Params(3, 1, 2), "pir")


DRAWS = {
    "never": (lambda coins: coins.bernoulli(0), {False}),
    "always": (lambda coins: coins.bernoulli(1), {True}),
    "rarely": (lambda coins: coins.bernoulli(Fraction(1, 10**30)), {False, True}),
    "choice": (lambda coins: coins.choice("abc"), set("abc")),
    "shuffled": (lambda coins: tuple(coins.shuffled("abc")), set(permutations("abc"))),
    "subset": (lambda coins: tuple(coins.subset("abcd", 2)), set(combinations("abcd", 2))),
    "element": (lambda coins: int(coins.element()), {0, 1, 2, 3, 4}),
    "nonzero": (lambda coins: int(coins.nonzero()), {1, 2, 3, 4}),
    "but 1": (lambda coins: int(coins.nonzero(excluding=1)), {2, 3, 4}),
    "but 3": (lambda coins: int(coins.nonzero(excluding=GF(5)(3))), {1, 2, 4}),
    "but 4": (lambda coins: int(coins.nonzero(excluding=GF(5)(4))), {1, 2, 3}),
}


@pytest.mark.parametrize("name", DRAWS)
def test_coins_fall_in_every_possible_way_and_no_other(name):
    draw, possible = DRAWS[name]
    assert set(drawn(strategies.coins(GF(5)).map(draw))) == possible


def test_coins_shrink():
    orders = strategies.coins(GF(2)).map(lambda coins: coins.shuffled(range(6)))
    assert find(orders, lambda order: order[-1] != 5) == [0, 1, 2, 3, 5, 4]


def test_databases_have_K_messages_of_each_length():
    databases = drawn(strategies.databases(Params(3, 1, 9), max_length=4), 40)
    assert {(len(database), database.field.q) for database in databases} == {(3, 9)}
    assert {database.length for database in databases} == {1, 2, 3, 4}
    assert {x for database in databases for x in database[0].tolist()} == set(range(9))


@pytest.mark.parametrize("chosen", [mpc, half_download], ids=lambda chosen: chosen.name)
@settings(max_examples=25)
@given(data=st.data())
def test_together_they_make_a_retrieval(chosen, data):
    p = data.draw(strategies.params(chosen))
    database = data.draw(strategies.databases(p))
    user = data.draw(strategies.users(p, chosen.setting))
    side = database.side_information(user.C)
    retrieval = Retrieval(chosen, side, user.W, data.draw(strategies.coins(p.field)))
    assert retrieval.decode(database.answer(retrieval.query)).tolist() == database[user.W].tolist()
