"""The paper's five worked examples, replayed through the bundled code.

Every index here is one less than the paper's.
"""

from itertools import product

from pirimpl._codes import vanishing
from pirimpl.grs import grs
from pirimpl.modified_grs import modified_grs
from pirimpl.mpc import blocks, mpc
from pirimpl.rsc import rsc
from pirspec import Coins, Params, User
from pirspec.model.coins import Tape
from pirspec.model.instance import Instance


def replay(protocol, p, C, outcomes, rows, answer):
    """The user who wants message 0 sends these rows, gets this answer, and decodes."""
    instance, user, tape = Instance(protocol, p), User.of(p, 0, C), Tape(outcomes)
    (query,) = instance.queries(user, Coins(p.field, tape))
    assert not tape.left
    assert (query,) == instance.queries(user, Coins.recorded(p.field, outcomes))
    assert query.subfield is None
    assert [[(i, int(c)) for i, c in row] for row in query.rows] == [list(row) for row in rows]
    for x in product(range(p.q), repeat=p.K):
        A = instance.answer(query, tuple(map(p.field, x)))
        assert [int(symbol) for symbol in A] == [n % p.q for n in answer(x)]
        Y = p.field(sum(c * x[i] for i, c in C.items()) % p.q)
        assert protocol.decode(p, user, query, A, Y) == p.field(x[0])


def test_example_1_grs():
    p = Params(4, 2, 5)
    assert [int(c) for c in vanishing(p, [3])] == [2, 1]
    replay(
        grs,
        p,
        C={1: 1, 2: 1},
        outcomes=[1, 2],
        rows=[enumerate([1, 2, 4, 2]), enumerate([0, 2, 3, 1])],
        answer=lambda x: [x[0] + 2 * x[1] + 4 * x[2] + 2 * x[3], 2 * x[1] + 3 * x[2] + x[3]],
    )


def test_example_2_modified_grs():
    p = Params(4, 2, 5)
    assert [int(c) for c in vanishing(p, [2, 3])] == [1, 0, 1]
    replay(
        modified_grs,
        p,
        C={0: 1, 1: 1},
        outcomes=[4, 1, 3],
        rows=[enumerate([4, 3, 1, 3]), enumerate([0, 3, 2, 4]), enumerate([0, 3, 4, 2])],
        answer=lambda x: [
            4 * x[0] + 3 * x[1] + x[2] + 3 * x[3],
            3 * x[1] + 2 * x[2] + 4 * x[3],
            3 * x[1] + 4 * x[2] + 2 * x[3],
        ],
    )


def test_example_3_mpc():
    assert blocks(5, 2) == ((0, 1, 2), (3, 4, 0))
    replay(
        mpc,
        Params(5, 2, 3),
        C={1: 1, 2: 2},
        outcomes=[3, [1, 0], [0, 1], 2],  # j*, the order of S, the order of the rest, c_W
        rows=[zip([1, 3, 4], [2, 2, 1]), zip([0, 2, 1], [2, 2, 1])],
        answer=lambda x: [2 * x[1] + 2 * x[3] + x[4], 2 * x[0] + 2 * x[2] + x[1]],
    )


def test_example_4_rsc_case_1():
    p, C = Params(6, 2, 3), {0: 2, 1: 1}
    replay(rsc, p, C, outcomes=[False], rows=[[(1, 1)]], answer=lambda x: [x[1]])
    replay(rsc, p, C, outcomes=[True], rows=[[(0, 1)]], answer=lambda x: [x[0]])


def test_example_5_rsc_case_2():
    replay(
        rsc,
        Params(6, 3, 3),
        C={0: 2, 1: 1, 2: 2},
        outcomes=[True, [0], [1, 0]],  # r = M - 2, the first index outside S, the rows swapped
        rows=[zip([0, 3], [1, 2]), zip([1, 2], [1, 2])],
        answer=lambda x: [x[0] + 2 * x[3], x[1] + 2 * x[2]],
    )
