"""The bundled protocols against the plain definitions in theory/, with no engine between."""

from fractions import Fraction
from math import ceil
from random import Random

import pytest

from pirimpl.download_all import model_any, model_i, model_ii
from pirimpl.grs import grs
from pirimpl.half_download import beta, half_download
from pirimpl.modified_grs import modified_grs
from pirimpl.mpc import mpc
from pirimpl.rsc import rsc, rsc_case_3
from pirspec import Coins, Params, Query, User
from pirspec.model.instance import Instance
from pirspec.model.protocol import claimed_rate
from pirspec.model.query import download
from pirspec.model.setting import program_of
from pirspec.theory import achieves_capacity, is_private, measured_rate
from pirspec.theory.linearity import is_scalar_linear
from pirspec.theory.recoverability import decodes_on, is_recoverable_by_rank
from tests.theory.variants import joint_at

FIELDS = (2, 3, 4, 5, 7, 8, 9, 16, 25, 27)

# For each protocol: its name, its setting, the (K, M, q) that it claims, and its download.
CLAIMS = {
    grs: ("grs", "pcsi-i", lambda K, M, q: M < K <= q, lambda K, M: K - M),
    modified_grs: (
        "modified-grs",
        "pcsi-ii",
        lambda K, M, q: M >= 2 and q >= max(K, 3),
        lambda K, M: K - M + 1,
    ),
    mpc: ("mpc", "csi-i", lambda K, M, q: M < K, lambda K, M: ceil(K / (M + 1))),
    rsc: (
        "rsc",
        "csi-ii",
        lambda K, M, q: M >= 2 and (q >= 3 or M <= K / 2 + 1),
        lambda K, M: 1 if M in (2, K) else 2,
    ),
    rsc_case_3: (
        "rsc-case-3",
        "csi-ii",
        lambda K, M, q: max(3, (K + 1) / 2) <= M < K and q >= 3,
        lambda K, M: 2,
    ),
    half_download: (
        "half-download",
        "pcsi-ii",
        lambda K, M, q: M >= 2 and q in (4, 9, 16, 25),
        lambda K, M: Fraction(K, 2),
    ),
    model_i: ("download-all-i", "pcsi-i", lambda K, M, q: M < K, lambda K, M: K),
    model_ii: ("download-all-ii", "pcsi-ii", lambda K, M, q: M >= 2, lambda K, M: K),
    model_any: ("download-all-any", "pcsi-any", lambda K, M, q: True, lambda K, M: K),
}
GRID = [Params(K, M, q) for K in range(1, 10) for M in range(1, K + 1) for q in FIELDS]


def label(value):
    return getattr(value, "name", None) or str(value)


def decodes(protocol, p, user, query, X):
    return decodes_on(Instance(protocol, p), user, query, tuple(X))


@pytest.mark.parametrize("protocol", CLAIMS, ids=label)
def test_the_sizes_claimed_are_exactly_these(protocol):
    name, setting, claims, _ = CLAIMS[protocol]
    assert (protocol.name, protocol.setting) == (name, setting)
    assert [p for p in GRID if not protocol.refusal(p)] == [
        p for p in GRID if claims(p.K, p.M, p.q)
    ]


@pytest.mark.parametrize("protocol", CLAIMS, ids=label)
def test_every_claimed_size_decodes_at_the_claimed_rate(protocol):
    random, size = Random(0), CLAIMS[protocol][3]
    for p in (p for p in GRID if not protocol.refusal(p)):
        assert claimed_rate(protocol, p) == 1 / Fraction(size(p.K, p.M))
        coins = Coins.seeded(p.field, str(p))
        for _ in range(3):
            user = program_of(protocol.setting).draw(p, coins).user
            (query,) = Instance(protocol, p).queries(user, coins)
            assert download(p.field, query) == size(p.K, p.M)
            assert decodes(protocol, p, user, query, random.choices(list(p.field), k=p.K))


@pytest.mark.parametrize(
    ("protocol", "size", "reason"),
    [
        (grs, (5, 2, 4), "it needs K = 5 distinct evaluation points, so q must be at least 5"),
        (modified_grs, (4, 2, 3), "it needs K = 4 distinct evaluation points, so q must be at"),
        (modified_grs, (2, 2, 2), "it needs a nonzero c other than c_W, so q must be at least 3"),
        (rsc, (5, 4, 2), "cases 3 and 4 need a nonzero c other than c_W, so q must be at least 3"),
        (rsc, (3, 3, 2), "cases 3 and 4 need a nonzero c other than c_W, so q must be at least 3"),
        (rsc_case_3, (5, 3, 2), "cases 3 and 4 need a nonzero c other than c_W"),
        (rsc_case_3, (3, 2, 3), "its applies= condition excludes this size"),
        (half_download, (4, 2, 8), "it needs a subfield of half the bits, so q must be a square"),
        (mpc, (3, 3, 2), "csi-i needs 1 <= M <= K - 1"),
        (model_i, (3, 3, 2), "pcsi-i needs 1 <= M <= K - 1"),
        (model_ii, (3, 1, 2), "pcsi-ii needs 2 <= M <= K"),
    ],
    ids=label,
)
def test_a_refusal_gives_its_reason(protocol, size, reason):
    assert protocol.refusal(Params(*size)).startswith(reason)


def sound(protocol, size):
    """Assert privacy, recovery and the claimed rate exactly, and return the rate."""
    p, joint, random = Params(*size), joint_at(protocol, *size), Random(0)
    assert is_private(joint, protocol.setting)
    elements = list(p.field)
    assert all(
        decodes(protocol, p, user, query, random.choices(elements, k=p.K)) for user, query in joint
    )
    rate = measured_rate(protocol, p, joint)
    assert rate == claimed_rate(protocol, p)
    return rate


@pytest.mark.parametrize(
    ("protocol", "size"),
    [
        *((grs, size) for size in [(2, 1, 2), (3, 1, 3), (3, 2, 4), (4, 1, 4), (4, 2, 5)]),
        *((modified_grs, size) for size in [(2, 2, 3), (3, 2, 4), (3, 3, 5), (4, 3, 4)]),
        *((mpc, size) for size in [(2, 1, 2), (3, 1, 4), (4, 1, 3), (4, 3, 3), (5, 2, 3)]),
        *((rsc, size) for size in [(2, 2, 2), (3, 2, 2), (5, 2, 4)]),  # case 1
        *((rsc, size) for size in [(4, 3, 3), (5, 3, 3), (6, 4, 2), (7, 3, 2)]),  # case 2
        *((rsc, size) for size in [(5, 4, 3), (3, 3, 4), (4, 4, 3)]),  # cases 3 and 4
        *((rsc_case_3, size) for size in [(4, 3, 3), (5, 3, 3)]),  # where cases 2 and 3 overlap
    ],
    ids=label,
)
def test_the_papers_protocols_are_private_recoverable_and_optimal(protocol, size):
    p, joint = Params(*size), joint_at(protocol, *size)
    rate = sound(protocol, size)
    assert is_recoverable_by_rank(p, joint)
    assert is_scalar_linear(protocol, p, joint)
    assert achieves_capacity(protocol.setting, p.K, p.M, rate, scalar_linear=True)


@pytest.mark.parametrize("size", [(4, 2, 4), (5, 2, 4), (3, 2, 9)], ids=label)
def test_half_download_reaches_the_capacity(size):
    rate = sound(half_download, size)
    assert rate == Fraction(2, size[0])
    assert achieves_capacity("pcsi-ii", *size[:2], rate, scalar_linear=False)


@pytest.mark.parametrize(("q", "s"), [(4, 2), (9, 3), (16, 4), (64, 8), (81, 9), (625, 25)])
def test_beta_lies_outside_the_subfield(q, s):
    element = beta(Params(2, 2, q))
    assert element**s != element


@pytest.mark.parametrize("protocol", [model_i, model_ii, model_any], ids=label)
def test_the_baseline_downloads_every_message(protocol):
    assert sound(protocol, (3, 2, 3)) == Fraction(1, 3)


def test_rsc_takes_case_2_where_the_cases_overlap():
    widths = {
        protocol: {len(row) for _, query in joint_at(protocol, 4, 3, 3) for row in query.rows}
        for protocol in (rsc, rsc_case_3)
    }
    assert widths == {rsc: {2}, rsc_case_3: {3}}


@pytest.mark.parametrize(
    ("protocol", "W", "message"),
    [(mpc, 2, "^the query leaves the demand out$"), (rsc, 0, "^no row .* side information$")],
    ids=label,
)
def test_a_decoder_refuses_a_query_that_is_not_its_own(protocol, W, message):
    p = Params(4, 2, 3)
    user, one = User.of(p, W, {0: 1, 1: 1}), p.field(1)
    with pytest.raises(ValueError, match=message):
        protocol.decode(p, user, Query([[(3, one)]]), [one], one)
