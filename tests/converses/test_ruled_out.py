"""Whatever is named is unserved, and a query below a converse always has something named."""

from random import Random

import pytest

from pirimpl.grs import grs
from pirspec import GF, Coins, Params, Query, User
from pirspec.bounds.finding import best_bound
from pirspec.bounds.ruled_out import Hidden, Unserved, ruled_out
from pirspec.converses.secrets import secrets_of
from pirspec.model.decoding import solve
from pirspec.model.query import download
from pirspec.model.setting import BUNDLED
from tests.converses.cells import cells


def random_query(random, p, rows, L=1, subfield=None, density=0.7):
    indices = [(i, k) if L > 1 else i for i in range(p.K) for k in range(L)]
    return Query(
        [
            [(i, p.field(random.randrange(1, p.q))) for i in indices if random.random() < density]
            for _ in range(rows)
        ],
        subfield,
    )


def is_served(p, query, L, user):
    def sums(items):
        terms = [[(x, p.field.one)] if isinstance(x, int) else list(x.items()) for x in items]
        return [[((i, k) if L > 1 else i, c) for i, c in t] for t in terms for k in range(L)]

    return solve(p.field, sums(user.wants), sums(user.knows), [query], track=False) is not None


@pytest.mark.parametrize("name", BUNDLED)
@pytest.mark.parametrize(
    ("K", "q", "L", "subfield"), [(5, 2, 1, None), (4, 3, 1, None), (4, 2, 2, None), (3, 4, 1, 2)]
)
def test_against_the_decoder(name, K, q, L, subfield):
    random = Random(name)
    for program, p in cells([K], (q,), (1, 2), [name]):
        draws = secrets_of(program, p)
        bound = best_bound(program, p.K, p.M, D=p.D).download
        for rows in range(K * L * (2 if subfield else 1)):
            query = random_query(random, p, rows, L, subfield, random.choice([0.4, 0.7, 1]))
            found = ruled_out(program, p, query, L)
            assert found is not None or download(p.field, query, L) >= bound
            if isinstance(found, Hidden):
                users = [draws.examples[need].user for need in draws.allowed[found]]
            else:
                every = [draw.user for draw in draws.examples.values()]
                users = [
                    u for u in every if found and found.W in u.wants and found.S in (None, u.S)
                ]
            assert not any(is_served(p, query, L, user) for user in users)


@pytest.mark.parametrize(
    ("name", "K", "M", "rows"),
    [
        ("csi-i", 1000, 30, 32),
        ("si", 200, 3, 49),
        ("pcsi-i", 100, 30, 69),
        ("pcsi-any", 100, 30, 70),
        ("pcsi-ii", 100, 10, 90),
        ("csi-ii", 1000, 30, 1),
    ],
)
def test_at_sizes_that_cannot_be_enumerated(name, K, M, rows):
    p = Params(K, M, 256)
    assert isinstance(ruled_out(BUNDLED[name], p, random_query(Random(0), p, rows)), Unserved)


@pytest.mark.parametrize("weight", range(21))
def test_one_row_never_serves_all_of_model_ii(weight):
    row = [(i, GF(3).one) for i in range(weight)]
    W, _ = ruled_out(BUNDLED["csi-ii"], Params(20, 7, 3), Query([row]))
    assert (weight, W < weight) not in [(1, True), (6, False), (7, True)]


def test_with_parts_at_a_size_that_cannot_be_enumerated():
    p = Params(21, 4, 3)
    query = random_query(Random(0), p, 20, L=2, density=0.1)
    assert isinstance(ruled_out(BUNDLED["pcsi-ii"], p, query, 2), Unserved)


def test_the_coefficients_that_a_query_serves_depend_on_the_query():
    """Lemma 1 names one C* for the random Q, and only each value of Q has one."""
    p = Params(3, 2, 3)
    users = [User.of(p, 2, {0: 1, 1: c}) for c in (1, 2)]
    queries = [grs(p, user, Coins.seeded(p.field, 0)) for user in users]
    served = [[is_served(p, query, 1, user) for user in users] for query in queries]
    assert served == [[True, False], [False, True]]
