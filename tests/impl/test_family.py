"""The protocols around the paper against the definitions in theory/, with no engine between."""

from fractions import Fraction
from itertools import product
from math import ceil

import pytest

from pirimpl.chor import chor
from pirimpl.grs_any import grs_any
from pirimpl.mds import mds
from pirimpl.mpc_servers import mpc_servers
from pirimpl.partition_and_code import partition_and_code
from pirimpl.partition_and_code_servers import partition_and_code_servers
from pirimpl.rsc_servers import rsc_servers
from pirimpl.star_product import star_product
from pirimpl.sun_jafar import sun_jafar
from pirimpl.tian_sun_chen import tian_sun_chen
from pirspec import Coins, Params, theory
from pirspec.model.instance import Instance
from pirspec.model.protocol import claimed_rate
from pirspec.model.query import download
from pirspec.model.setting import program_of
from pirspec.theory.distribution import prior
from pirspec.theory.recoverability import decodes_on, is_recoverable_by_rank


def psi(p, n):
    return 1 / sum(Fraction(1, p.N**k) for k in range(n))


def blocks(p):
    return ceil(p.K / (p.M + 1))


# For each protocol: its name, its setting, the sizes that it claims, and its rate.
CLAIMS = {
    partition_and_code: (
        "partition-and-code",
        "si",
        lambda p: 0 < p.M < p.K and p.N == p.D == 1,
        lambda p: Fraction(1, blocks(p)),
    ),
    mds: (
        "mds",
        "psi",
        lambda p: 0 < p.M <= p.K - p.D and p.N == 1 and (p.q >= p.K or p.M == p.K - 1),
        lambda p: Fraction(p.D, p.K - p.M),
    ),
    grs_any: (
        "grs-any",
        "pcsi-any",
        lambda p: p.M > 0 and 2 <= p.K <= p.q and p.N == p.D == 1 and (p.q, p.M) != (2, 2),
        lambda p: Fraction(1, min(p.K - p.M + 1, p.K - 1)),
    ),
    chor: ("chor", "pir", lambda p: (p.M, p.N, p.D) == (0, 2, 1), lambda p: Fraction(1, 2)),
    star_product: (
        "star-product",
        "pir",
        lambda p: (p.M, p.D) == (0, 1) and p.T < p.N <= p.q,
        lambda p: 1 - Fraction(p.T, p.N),
    ),
    tian_sun_chen: ("tian-sun-chen", "pir", lambda p: (p.M, p.D) == (0, 1), lambda p: psi(p, p.K)),
    sun_jafar: ("sun-jafar", "pir", lambda p: (p.M, p.D) == (0, 1), lambda p: psi(p, p.K)),
    partition_and_code_servers: (
        "partition-and-code-servers",
        "si",
        lambda p: 0 < p.M < p.K and p.D == 1,
        lambda p: psi(p, blocks(p)),
    ),
    mpc_servers: (
        "mpc-servers",
        "csi-i",
        lambda p: 0 < p.M < p.K and p.D == 1,
        lambda p: psi(p, blocks(p)),
    ),
    rsc_servers: (
        "rsc-servers",
        "csi-ii",
        lambda p: p.M >= 2 and p.D == 1 and (p.q >= 3 or p.M <= p.K / 2 + 1),
        lambda p: 1 if p.M in (2, p.K) else Fraction(p.N, p.N + 1),
    ),
}
GRID = [
    Params(K, M, q, N, T, D)
    for K, q, N, T, D in product(range(1, 7), (2, 3, 4, 7), range(1, 5), (1, 2, 3), (1, 2, 3))
    for M in range(K + 1)
    if T <= N and D <= K
]


def label(value):
    return getattr(value, "name", None) or str(value)


def decodes(instance, user, queries, coins):
    X = tuple(coins.element() for _ in range(instance.p.K * instance.L))
    return decodes_on(instance, user, queries, X)


@pytest.mark.parametrize("protocol", CLAIMS, ids=label)
def test_the_sizes_and_rates_claimed_are_exactly_these(protocol):
    name, setting, claims, rate = CLAIMS[protocol]
    assert (protocol.name, protocol.setting) == (name, setting)
    claimed = [p for p in GRID if not protocol.refusal(p)]
    assert claimed == list(filter(claims, GRID))
    assert [claimed_rate(protocol, p) for p in claimed] == list(map(rate, claimed))


@pytest.mark.parametrize("protocol", CLAIMS, ids=label)
def test_every_claimed_size_decodes(protocol):
    for p in (p for p in GRID if not protocol.refusal(p) and (p.T == 1 or "T" in protocol.takes)):
        instance, coins = Instance(protocol, p), Coins.seeded(p.field, str(p))
        for _ in range(4 if instance.L < 100 else 0):
            user = program_of(protocol.setting).draw(p, coins).user
            assert decodes(instance, user, instance.queries(user, coins), coins)


@pytest.mark.parametrize(
    ("protocol", "size", "reason"),
    [
        (mds, (5, 2, 4), "it needs K = 5 distinct evaluation points"),
        (mds, (5, 4, 5, 1, 1, 2), "psi needs 1 <= M <= K - 2"),
        (grs_any, (1, 1, 3), "the user knows the only message already"),
        (grs_any, (2, 2, 2), "it needs a nonzero c other than c_W"),
        (grs_any, (4, 1, 3), "it needs K = 4 distinct evaluation points"),
        (chor, (3, 0, 2, 3), "it is for two servers"),
        (star_product, (2, 0, 3, 2, 2), "it needs a server outside the T that collude"),
        (star_product, (2, 0, 3, 4, 2), "it needs N = 4 distinct evaluation points"),
        (sun_jafar, (17, 0, 2, 2), "it cuts each message into 131072 parts"),
        (rsc_servers, (5, 4, 2, 2), "cases 3 and 4 need a nonzero c other than c_W"),
    ],
    ids=label,
)
def test_a_refusal_gives_its_reason(protocol, size, reason):
    assert protocol.refusal(Params(*size)).startswith(reason)


@pytest.mark.parametrize(
    ("protocol", "size"),
    [
        *((partition_and_code, size) for size in [(2, 1, 3), (4, 1, 2), (4, 2, 2)]),
        *((mds, size) for size in [(4, 3, 2), (4, 2, 4), (4, 1, 5, 1, 1, 3)]),
        *((grs_any, size) for size in [(2, 1, 2), (2, 2, 3), (3, 1, 3), (3, 3, 4)]),
        *((chor, size) for size in [(1, 0, 2, 2), (2, 0, 4, 2)]),
        *((star_product, size) for size in [(3, 0, 2, 2), (2, 0, 3, 3), (1, 0, 4, 4, 2)]),
        *((tian_sun_chen, size) for size in [(3, 0, 2), (1, 0, 2, 3), (4, 0, 3, 2), (2, 0, 2, 5)]),
        *((sun_jafar, size) for size in [(3, 0, 2), (1, 0, 3, 3)]),
        *((partition_and_code_servers, size) for size in [(3, 1, 2), (3, 2, 2, 3), (4, 2, 3, 2)]),
        *((mpc_servers, size) for size in [(3, 1, 3), (2, 1, 3, 4), (3, 1, 3, 3)]),
        *((rsc_servers, size) for size in [(4, 3, 2), (4, 3, 2, 3), (5, 4, 3, 2)]),  # two rows
        *((rsc_servers, size) for size in [(3, 2, 2, 2), (3, 3, 3, 3)]),  # one row
    ],
    ids=label,
)
def test_each_is_private_and_recovers_at_its_rate(protocol, size):
    p = Params(*size)
    joint, instance, coins = (
        theory.joint(protocol, p),
        Instance(protocol, p),
        Coins.seeded(p.field, 0),
    )
    assert theory.is_private(joint)
    assert is_recoverable_by_rank(p, joint)
    assert all(decodes(instance, user, queries, coins) for user, queries in joint)
    assert theory.measured_rate(protocol, p, joint) == claimed_rate(protocol, p)


@pytest.mark.parametrize(("K", "N"), [(3, 2), (5, 2), (2, 4), (3, 3), (4, 3)])
def test_sun_jafar_beyond_enumeration(K, N):
    """Each server sees the same sets of messages for every demand, and no part twice.

    As the parts of each message are shuffled, that makes the view uniform whatever the demand.
    """
    p = Params(K, 0, 2, N)
    instance, coins, patterns = Instance(sun_jafar, p), Coins.seeded(p.field, 0), set()
    for situation in prior("pir", p):
        queries = instance.queries(situation.user, coins)
        assert sum(download(p.field, query, instance.L) for query in queries) == 1 / psi(p, K)
        for query in queries:
            terms = [term for row in query.rows for term in row]
            assert len(dict(terms)) == len(terms)
            patterns.add(tuple(tuple((i, c) for (i, _), c in row) for row in query.rows))
    assert len(patterns) == 1
