"""Retrievals with several servers, parts and demands, and with any kind of side information."""

import warnings
from itertools import permutations

import attrs
import numpy as np
import pytest

from pirimpl.mpc import mpc
from pirspec import (
    Coins,
    Database,
    DecodingError,
    FormatError,
    InputError,
    Params,
    ProtocolError,
    Query,
    Retrieval,
    SideInformation,
    decode_query,
    encode_query,
    protocol,
    retrieve,
)
from tests.runtime import schemes
from tests.runtime.test_retrieval import database


def listed(arrays):
    return [array.tolist() for array in arrays]


@pytest.mark.parametrize("length", [0, 1, 2, 3, 4, 7])
@pytest.mark.parametrize(
    ("scheme", "q", "known", "N"),
    [
        (schemes.one_part_each, 256, [], 1),
        (schemes.one_part_each, 9, [], 3),
        (schemes.cubed_parts, 5, [], 3),
        (schemes.powers, 7, [2, 0], 1),
    ],
    ids=lambda x: getattr(x, "name", None),
)
def test_several_demands_arrive_in_the_order_asked(scheme, q, known, N, length):
    held = database(q, length=length)
    got = retrieve(scheme, held, held.side_information(known), [3, 1], N=N)
    assert listed(got) == listed([held[3], held[1]])


def test_free_form_parts_are_decoded_without_a_decoder():
    held, scheme = database(5, K=2), attrs.evolve(schemes.cubed_parts, decode=None)
    assert retrieve(scheme, held, held.side_information(), 1, N=2).tolist() == held[1].tolist()


def test_a_list_of_one_gives_a_list_of_one():
    held = database(4)
    for W in ([2], (2,), np.array([2])):
        got = retrieve(schemes.masked, held, held.side_information([]), W, N=2)
        assert listed(got) == [held[2].tolist()]


def test_a_setting_of_ones_own_with_combinations_wanted():
    held = database(7, K=5)
    side = held.side_information([{0: 2, 4: 3}, 1])
    assert listed(side.Y) == [((2 * held[0] + 3 * held[4]) % 7).tolist(), held[1].tolist()]
    got = retrieve(schemes.everything, held, side, [{3: 1, 1: 5}, 3], M=2)
    assert listed(got) == [((held[3] + 5 * held[1]) % 7).tolist(), held[3].tolist()]


def test_each_item_known_meets_its_own_value():
    @protocol(schemes.a_sum_is_wanted)
    def in_the_open(p, user, coins):
        return Query([[(user.W, 1), *user.C.items()]])

    held = database(7, K=5)
    p, items = Params(5, 2, 7), [{0: 2, 4: 3}, 1]
    side = SideInformation(p, items, held.side_information(items).Y)
    total, _ = retrieve(in_the_open, held, side, [{3: 1, 1: 5}, 3])
    assert total.tolist() == ((held[3] + 5 * held[1]) % 7).tolist()


def test_a_row_costs_one_part():
    held = database(256, length=3000)
    retrieval = Retrieval(schemes.one_part_each, held.side_information(), 0, N=3)
    assert [len(held.answer(query)) for query in retrieval.queries] == [38 + 4 * 1000] * 3


def test_known_messages_are_copies():
    shared = np.zeros((2, 3), np.uint8)
    side = Database(2, shared).side_information([1])
    shared[1] = 1
    assert listed(side.Y) == [[0, 0, 0]]


def test_knowing_nothing_can_be_used_again():
    held = database(2)
    side = held.side_information()
    with warnings.catch_warnings(action="error"):
        got = [retrieve(schemes.masked, held, side, W, N=2) for W in range(4)]
    assert listed(got) == listed(held[W] for W in range(4))


def test_the_bytes_hold_only_the_public_sizes_and_the_query():
    held, p = database(7, K=5), Params(5, 2, 7)
    secrets = [([{0: 2, 4: 3}, 1], [{3: 1, 1: 5}, 3]), ([2], [0]), ([], [{1: 1}, 2, 3])]
    sent = {
        Retrieval(schemes.everything, held.side_information(knows), wants, M=2).query
        for knows, wants in secrets
    }
    assert sent == {encode_query(p, Query([[(i, 1)] for i in range(5)]))}


def test_the_order_in_which_a_caller_lists_messages_never_reaches_a_query():
    @protocol("si", takes="D")
    def tells(p, user, coins):
        return Query([[(i, 1)] for i in (*user.wants, *user.knows)])

    held = database(3)
    retrieval = Retrieval(tells, held.side_information([2, 0]), [3, 1])
    assert [row[0][0] for row in decode_query(retrieval.query)[1].rows] == [1, 3, 0, 2]


@pytest.fixture(params=[schemes.all_from_each, schemes.one_part_each], ids=lambda x: x.name)
def exchange(request):
    held = database(5)
    retrieval = Retrieval(request.param, held.side_information(), 1, N=3)
    return retrieval, [held.answer(query) for query in retrieval.queries], held[1].tolist()


def test_answers_may_be_collected_in_any_order(exchange):
    retrieval, answers, wanted = exchange
    for order in permutations(range(3)):
        assert retrieval.decode({n: answers[n] for n in order}).tolist() == wanted


def elsewhere(retrieval, server):
    return database(5).answer(encode_query(retrieval.p, Query([]), server=server))


@pytest.mark.parametrize(
    ("muddle", "message"),
    [
        (lambda r, a: a[:2], "^server 2's answer is missing"),
        (lambda r, a: a[1:], "^server 0's answer is missing"),
        (lambda r, a: [a[0], None, a[2]], "^server 1's answer is missing"),
        (lambda r, a: {0: a[0], 2: a[2]}, "^server 1's answer is missing"),
        (lambda r, a: a[0], "^server 1's answer is missing, and server 2's"),
        (lambda r, a: [a[0], a[2], a[1]], "^server 2's answer is in the place of server 1's"),
        (lambda r, a: {0: a[1], 1: a[0], 2: a[2]}, "^server 1's answer is in the place of"),
        (lambda r, a: [a[0], a[0], a[2]], "^server 0's .* repeated, and server 1's .* missing"),
        (lambda r, a: [*a, a[1]], "^server 1's answer is repeated"),
        (lambda r, a: [*a, elsewhere(r, 0)], "an answer for server 3"),
        (lambda r, a: [a[0], elsewhere(r, 1), a[2]], "^server 1: .* another query"),
        (lambda r, a: [a[0], a[1], a[2][:-1]], "^server 2: .* cut short"),
        (lambda r, a: [r.queries[0], *a[1:]], "^server 0: this is not an encoded pirspec answer"),
        (
            lambda r, a: [*a[:2], database(5, length=8).answer(r.queries[2])],
            "^server 2 holds messages of 8 symbols",
        ),
    ],
)
def test_a_muddled_answer_names_its_server_and_loses_nothing(exchange, muddle, message):
    retrieval, answers, wanted = exchange
    with pytest.raises(FormatError, match=message):
        retrieval.decode(muddle(retrieval, answers))
    assert retrieval.decode(answers).tolist() == wanted


@pytest.mark.parametrize(
    ("scheme", "knows", "W", "sizes", "message"),
    [
        (schemes.powers, [0, 2], 2, {}, "W lies outside"),
        (schemes.powers, [0], [1, 0], {}, "W = 0 does not"),
        (schemes.powers, [0], [1, 1], {}, "not a message twice"),
        (schemes.powers, [0, 0], 1, {}, "not a message twice"),
        (schemes.powers, [0], [], {}, "wants nothing"),
        (schemes.powers, [0], {1: 1, 2: 1}, {}, "wants 1 whole message, not a combination of 2"),
        (schemes.powers, {0: 1}, 1, {}, "knows 1 whole message, not a combination of 1"),
        (schemes.powers, [0], 1, {"M": 2}, "knows 2 whole messages, not 1"),
        (schemes.powers, [0], 1, {"D": 2}, "wants 2 whole messages, not 1"),
        (schemes.powers, [], 1, {}, "1 <= M"),
        (schemes.powers, [0], 1, {"N": 2}, "for one server"),
        (schemes.powers, 0, 1, {}, r"write \[i\]"),
        (mpc, [0], 1, {}, "knows a combination of 1, not 1 whole"),
        (mpc, [{0: 1}, {1: 1}], 2, {}, "knows a combination of 2, not"),
        (mpc, [{0: 1, 1: 0}], 2, {}, "zero coefficient"),
        (mpc, {0: 1}, [1, 2], {}, "for one demand"),
        (schemes.masked, [0], 1, {"N": 2}, "M must be 0"),
        (schemes.masked, [], 1, {}, "N= gives the number of servers"),
        (schemes.masked, [], 1, {"N": 2, "T": 3}, "T must be"),
        (schemes.masked, [], 1, {"N": 10**9}, "N must be"),
        (schemes.everything, [{0: 1}, 1], [2], {}, "state it, as in M="),
        (attrs.evolve(schemes.everything, takes="D"), [0], [2], {"M": 1}, "state it, as in D="),
    ],
)
def test_a_situation_that_the_setting_does_not_allow_is_refused(scheme, knows, W, sizes, message):
    with pytest.raises(InputError, match=message):
        Retrieval(scheme, database(5).side_information(knows), W, **sizes)


def test_other_wrong_calls():
    held, p = database(5), Params(4, 2, 5)
    coins = Coins.seeded(p.field, 0)
    retrieval = Retrieval(schemes.cubed_parts, held.side_information(), 0, coins, N=2)
    whole = attrs.evolve(schemes.cubed_parts, parts=None)
    short = attrs.evolve(schemes.cubed_parts, decode=lambda p, *_: [p.field.one])
    deaf = attrs.evolve(schemes.masked, function=lambda *_: [Query([[(0, 1)]])] * 2)
    cases = [
        (InputError, r"queries\[n\]", lambda: retrieval.query),
        (InputError, "no server 2", lambda: retrieval.decode({2: b""})),
        (InputError, "free-form", lambda: held.answer(retrieval.queries[0], whole)),
        (InputError, r"side_information\(\[\]\)", lambda: Retrieval(schemes.masked, None, 0)),
        (InputError, "list of as many", lambda: SideInformation(p, [0, 1], [[1]])),
        (InputError, "equally long", lambda: SideInformation(p, [0, 1], [[1], [1, 2]])),
        (ProtocolError, "2 parts", lambda: retrieve(short, held, held.side_information(), 0, N=2)),
        (DecodingError, "determine", lambda: retrieve(deaf, held, held.side_information(), 1, N=2)),
    ]
    for kind, message, call in cases:
        with pytest.raises(kind, match=message):
            call()
