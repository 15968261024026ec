import warnings
from random import Random

import attrs
import pytest

import pirspec
from pirimpl.grs import grs
from pirimpl.half_download import half_download
from pirimpl.mpc import mpc
from pirspec import (
    Database,
    DecodingError,
    FormatError,
    InputError,
    ProtocolError,
    Query,
    Retrieval,
    ReuseWarning,
    protocol,
    retrieve,
)


def database(q, K=4, length=9):
    random = Random(q)
    return Database(q, [[random.randrange(q) for _ in range(length)] for _ in range(K)])


def sparse_answer(p, query, X):
    """Shorter where the symbols are zero."""
    return [] if not any(X) else [x**3 for x in X]


cubes = protocol("pcsi-i", answer=sparse_answer)(lambda p, user, coins: "all")
by_numbers = attrs.evolve(
    mpc, decode=lambda p, user, query, A, Y: p.field(int(mpc.decode(p, user, query, A, Y)))
)


@pytest.mark.parametrize("own_decoder", [True, False])
@pytest.mark.parametrize(
    ("scheme", "q", "W"),
    [
        (grs, 5, 0),
        (mpc, 256, 3),
        (mpc, 65537, 0),
        (half_download, 9, 1),
        (by_numbers, 4, 0),
        (cubes, 2, 3),
    ],
)
def test_the_demand_arrives(scheme, q, W, own_decoder):
    scheme, held = (
        scheme if own_decoder else attrs.evolve(scheme, decode=None),
        database(q, length=40),
    )
    side = held.side_information({1: 1, 2: q - 1})
    assert retrieve(scheme, held, side, W).tolist() == held[W].tolist()


def test_half_download_sends_half_the_bytes():
    held = database(256, length=1000)
    retrieval = Retrieval(half_download, held.side_information({0: 7, 1: 9}), 0)
    assert 2000 < len(held.answer(retrieval.query)) < 2040


def test_side_information_warns_on_its_second_use_only():
    held = database(5)
    side = held.side_information({1: 1, 2: 3})
    with warnings.catch_warnings(action="error"):
        retrieve(grs, held, side, 0)
        retrieve(grs, held, held.side_information({1: 2, 3: 3}), 0)
    for again in (lambda: retrieve(grs, held, side, 3), lambda: Retrieval(grs, side, 3)):
        with pytest.warns(ReuseWarning, match="one query") as caught:
            again()
        assert caught[0].filename == __file__


def test_protocols_that_cannot_decode_say_so():
    held = database(3)
    useless = protocol("csi-i")(lambda p, user, coins: Query([]))
    silent = attrs.evolve(cubes, answer=lambda p, query, X: [])
    for scheme in (useless, silent):
        with pytest.raises(DecodingError):
            retrieve(scheme, held, held.side_information({1: 1}), 0)
    raising = attrs.evolve(mpc, decode=lambda p, user, query, A, Y: A[9])
    with pytest.raises(ProtocolError, match=r"test_retrieval\.py:\d+: raised IndexError"):
        retrieve(raising, held, held.side_information({1: 1}), 0)


def test_mismatches_are_refused():
    held = database(5)

    def start(scheme=grs, W=0, source=held):
        return Retrieval(scheme, source.side_information({1: 1}), W)

    first, other = start(), start(mpc)
    cases = [
        (InputError, "outside", lambda: start(W=1)),
        (InputError, "evaluation points", lambda: start(source=database(3))),
        (InputError, "4 messages over GF.5.", lambda: database(7).answer(first.query)),
        (InputError, "free-form", lambda: held.answer(start(cubes).query)),
        (
            InputError,
            "decode=",
            lambda: retrieve(cubes, big := database(256), big.side_information({1: 1}), 0),
        ),
        (InputError, "equally long", lambda: Database(2, [[0], [0, 1]])),
        (FormatError, "another query", lambda: first.decode(held.answer(other.query))),
        (
            FormatError,
            "of 2 symbols",
            lambda: first.decode(database(5, length=2).answer(first.query)),
        ),
        (ValueError, "read-only", lambda: held[0].fill(0)),
        (AttributeError, "no attribute", lambda: pirspec.nothing),
    ]
    for kind, message, call in cases:
        with pytest.raises(kind, match=message):
            call()
