"""Spreading a protocol of a user's own over several servers."""

from fractions import Fraction

import attrs
import pytest

from pirimpl.chor import chor
from pirimpl.half_download import half_download
from pirimpl.mpc import mpc
from pirimpl.servers import spread
from pirspec import InputError, Params, ProtocolError, Query, Situation, protocol, setting, theory
from pirspec.model.protocol import claimed_rate
from pirspec.theory.recoverability import decodes_correctly


def sound_rate(chosen, p):
    joint = theory.joint(chosen, p)
    assert theory.is_private(joint)
    assert decodes_correctly(chosen, p, joint)
    return theory.measured_rate(chosen, p, joint)


def everything(p, user, coins):
    return Query([[(i, 1)] for i in range(p.K)])


def test_a_bare_protocol_gets_a_name_and_keeps_its_sizes():
    several = spread(protocol("pir", applies=lambda p: p.K == 2)(everything))
    assert (several.name, several.decode, several.rate) == ("everything-servers", None, None)
    assert spread(mpc, name="other").name == "other"
    assert several.refusal(Params(3, 0, 2, N=3)) == "its applies= condition excludes this size"
    assert sound_rate(several, Params(2, 0, 2, N=3)) == Fraction(3, 4)


@setting
def a_message_and_a_sum(p, coins):
    W, i, j = coins.shuffled(range(3))
    return Situation(wants=[W], knows=[i, {j: coins.nonzero()}], hide=W)


@pytest.mark.parametrize("N", [1, 2])
def test_the_decoder_gets_mixed_side_information_part_by_part(N):
    def decode(p, user, query, answer, Y):
        ((_, c),) = user.knows[1].items()
        return answer[0] - Y[0] - Y[1] / c

    @protocol(a_message_and_a_sum, decode=decode)
    def total(p, user, coins):
        return Query([[(i, 1) for i in range(p.K)]])

    assert sound_rate(spread(total), Params(3, 2, 3, N)) == 1


def test_a_number_of_rows_that_varies_gives_at_least_the_claim():
    @protocol("pir", rate=lambda p: Fraction(2, 5))
    def padded(p, user, coins):
        rows = everything(p, user, coins).rows
        return Query([*rows, rows[0]] if coins.bernoulli(Fraction(1, 2)) else rows)

    p = Params(2, 0, 2, N=2)
    assert claimed_rate(spread(padded), p) == Fraction(4, 7)
    assert sound_rate(spread(padded), p) == Fraction(8, 13)


def test_traces_stay_traces():
    """With M = K = 2 the user needs both of its rows, so one is not enough."""
    p, several = Params(2, 2, 4, N=2), spread(attrs.evolve(half_download, decode=None))
    joint = theory.joint(several, p)
    assert {query.subfield for _, queries in joint for query in queries} == {2}
    assert theory.is_private(joint)
    assert not decodes_correctly(several, p, joint)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (everything, "spread takes a protocol.*Put @protocol above it"),
        (chor, 'chor has takes="N", so it cannot be spread'),
        (protocol("pir", parts=lambda p: 1)(everything), "everything has parts="),
        (protocol("pir", answer=lambda p, query, X: X)(everything), "everything has answer="),
    ],
)
def test_what_cannot_be_spread_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        spread(given)


@pytest.mark.parametrize("number", [-1, 2, None])
def test_the_needed_row_must_exist(number):
    with pytest.raises(
        ProtocolError, match=f"needed gave {number}. Return a row's number, below 2"
    ):
        theory.joint(spread(mpc, lambda p, user, query: number), Params(3, 1, 2, N=2))
