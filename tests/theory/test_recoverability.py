from fractions import Fraction
from random import Random

import attrs
import pytest

from pirimpl.grs import grs
from pirimpl.half_download import half_download
from pirimpl.modified_grs import modified_grs
from pirimpl.mpc import mpc
from pirimpl.rsc import rsc
from pirspec import Coins, InputError, Params, Query, Situation, User, protocol, setting
from pirspec.model.decoding import solve
from pirspec.model.instance import Instance
from pirspec.model.registered import as_protocol
from pirspec.model.setting import program_of
from pirspec.theory.distribution import answers
from pirspec.theory.entropy import log2
from pirspec.theory.recoverability import (
    decodes_correctly,
    decodes_on,
    demand_entropy,
    determines_demand,
    doubt,
    is_recoverable,
    is_recoverable_by_rank,
)
from tests.theory import variants
from tests.theory.variants import joint_at


@pytest.mark.parametrize(
    ("chosen", "size", "recovers"),
    [
        (grs, (3, 1, 3), True),
        (modified_grs, (3, 2, 3), True),
        (mpc, (3, 1, 3), True),
        (rsc, (4, 3, 2), True),
        (half_download, (2, 2, 4), True),
        (variants.fair_coin, (3, 2, 3), True),
        (variants.modified_grs_any_c, (3, 2, 3), False),
        (variants.first_message, (3, 1, 2), False),
    ],
)
def test_the_entropy_and_rank_forms_agree(chosen, size, recovers):
    p, joint = Params(*size), joint_at(chosen, *size)
    assert is_recoverable(chosen, p, joint) is is_recoverable_by_rank(p, joint) is recovers


def test_the_doubt_left_is_the_chance_of_failing_times_a_message():
    def left(chosen, *size):
        return demand_entropy(chosen, Params(*size), joint_at(chosen, *size))

    assert left(variants.first_message, 3, 1, 2) == Fraction(2, 3)
    assert left(variants.modified_grs_any_c, 3, 2, 3) == Fraction(1, 2) * log2(3)
    assert left(variants.squares, 2, 1, 5) == Fraction(4, 5)  # the sign of a nonzero message


def test_a_free_form_protocol_is_decided_by_its_databases():
    p = Params(2, 1, 5)
    assert is_recoverable(variants.cubes, p, joint_at(variants.cubes, 2, 1, 5))
    assert not is_recoverable(variants.squares, p, joint_at(variants.squares, 2, 1, 5))
    with pytest.raises(InputError, match="a rank needs a Query, not a str"):
        is_recoverable_by_rank(p, joint_at(variants.cubes, 2, 1, 5))


def drawn(K, q, subfield, times):
    """Users and queries, with zeros, repeats and empty rows among them."""
    random = Random(f"{K} {q} {subfield}")
    for _ in range(times):
        p = Params(K, random.randint(1, K), q)
        user, _ = program_of("csi-any").draw(p, Coins.seeded(p.field, random.getrandbits(32)))
        height = random.randint(0, K * (len(p.field.trace_steps(subfield or q))) + 1)
        rows = [
            [(random.randrange(K), p.field(random.randrange(q))) for _ in range(width)]
            for width in random.choices([0, 1, 1, 2, 2, 3], k=height)
        ]
        yield p, user, Query(rows, subfield)


@pytest.mark.parametrize(
    ("K", "q", "subfield"),
    [(4, 2, None), (3, 3, None), (3, 4, None), (3, 4, 2), (2, 4, 4), (2, 8, 2), (2, 9, 3)],
)
def test_the_rank_agrees_with_trying_every_database(K, q, subfield):
    seen = set()
    for p, user, query in drawn(K, q, subfield, 40):
        determined = determines_demand(p, user, query)
        instance = Instance(grs, p)
        assert determined == (doubt(instance, user, answers(instance, query)) == 0), (user, query)
        seen.add(determined)
    assert seen == {True, False}


@pytest.mark.parametrize(
    ("K", "q", "subfield"),
    [(5, 2, None), (4, 7, None), (4, 4, 2), (3, 9, 3), (3, 16, 4), (3, 16, 2), (2, 27, 3)],
)
def test_the_default_decoder_succeeds_exactly_when_the_rank_says(K, q, subfield):
    seen = set()
    for p, user, query in drawn(K, q, subfield, 100):
        determined = determines_demand(p, user, query)
        weights = solve(p.field, [[(user.W, p.field.one)]], [list(user.C.items())], [query])
        assert (weights is not None) == determined, (user, query)
        seen.add(determined)
    assert seen == {True, False}


def without_last_row(chosen):
    """The last server is asked for one row fewer."""

    def function(p, user, coins):
        made = chosen(p, user, coins)
        if type(made) is Query:
            return Query(made.rows[:-1])
        return [*made[:-1], Query(made[-1].rows[:-1])]

    return attrs.evolve(chosen, function=function)


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("mpc", (3, 1, 2)),
        ("chor", (2, 0, 3, 2)),
        ("tian-sun-chen", (2, 0, 2, 3)),
        ("mds", (3, 1, 3, 1, 1, 2)),
        ("mpc-servers", (3, 1, 2, 3)),
    ],
)
def test_recovery_takes_every_server_part_and_demand(name, size):
    p, sound = Params(*size), as_protocol(name)
    for chosen in (sound, without_last_row(sound)):
        joint = joint_at(chosen, *size)
        assert is_recoverable(chosen, p, joint) is (chosen is sound)
        assert is_recoverable_by_rank(p, joint) is (chosen is sound)
        assert decodes_correctly(chosen, p, joint) is (chosen is sound)


@pytest.mark.parametrize(("asked", "recovers"), [(0, True), (1, False)])
def test_what_is_wanted_may_be_a_combination(asked, recovers):
    @setting
    def a_sum(p, coins):
        return Situation(wants=[{0: 1, 1: 1}], knows=[1], hide=0)

    chosen, p = protocol(a_sum)(lambda p, user, coins: Query([[(asked, 1)]])), Params(2, 1, 3)
    joint = joint_at(chosen, 2, 1, 3)
    assert is_recoverable(chosen, p, joint) is is_recoverable_by_rank(p, joint) is recovers
    assert decodes_correctly(chosen, p, joint) is recovers


@pytest.mark.parametrize(
    ("decode", "right_on"),
    [
        (lambda p, user, query, A, Y: A[0], {0, 1, 2}),
        (lambda p, user, query, A, Y: A[0] * A[0], {0, 1}),
        (lambda p, user, query, A, Y: A[0] * A[0] / A[0], {1, 2}),
        (lambda p, user, query, A, Y: 0, {0}),
        (lambda p, user, query, A, Y: [A[0], A[0]], set()),
        (lambda p, user, query, A, Y: None, set()),
    ],
)
def test_a_recoverable_protocol_may_still_decode_wrongly(decode, right_on):
    chosen, p = attrs.evolve(variants.in_the_open, decode=decode), Params(2, 1, 3)
    joint, case = joint_at(chosen, 2, 1, 3), (User.of(p, 0, {1: 1}), Query([[(0, p.field.one)]]))
    assert is_recoverable(chosen, p, joint)
    assert decodes_correctly(chosen, p, joint) is (len(right_on) == 3)
    assert {int(x) for x in p.field if decodes_on(Instance(chosen, p), *case, (x, x))} == right_on
    with pytest.raises(InputError, match="in_the_open has no decode="):
        decodes_on(Instance(variants.in_the_open, p), *case, (p.field.one, p.field.one))
