"""Several servers, and masks that are added: chor, star-product and their near misses."""

from itertools import product

from pirimpl.chor import chor
from pirimpl.star_product import star_product
from pirspec import Query, protocol
from tests.gallery.exhibit import PRIVACY, RECOVERY, fails, holds

two_servers = protocol("pir", takes="N", applies=lambda p: p.N == 2)
in_parts = protocol("pir", takes="NT", parts=lambda p: p.N - p.T, applies=lambda p: p.T < p.N)


def shifted(user, mask):
    """Chor's queries. Sound for a uniform mask."""
    second = [(i, c + 1 if i == user.W else c) for i, c in enumerate(mask)]
    return [Query([enumerate(mask)]), Query([second])]


def polynomials(p, draw, length):
    return {(i, k): [draw() for _ in range(length)] for i in range(p.K) for k in range(p.N - p.T)}


def starred(p, user, masks):
    """The star-product queries. Sound for uniform polynomials with T coefficients, if q >= N."""
    queries = []
    for j in range(p.N):
        point = p.field(j % p.q)
        noise = [(x, sum(c * point**d for d, c in enumerate(f))) for x, f in masks.items()]
        queries.append(Query([[(x, c + 1 if x == (user.W, j) else c) for x, c in noise]]))
    return queries


holds(at=(2, 0, 3), N=2)(chor)
holds(at=(2, 0, 3), N=3, T=2)(star_product)


@fails(PRIVACY, at=(2, 0, 3), N=2)
@two_servers
def nonzero_mask(p, user, coins):
    """Only the demand's entry can be zero, and only at the second server."""
    return shifted(user, [coins.nonzero() for _ in range(p.K)])


@fails(PRIVACY, at=(3, 0, 2), N=2)
@two_servers
def zero_vector_redrawn(p, user, coins):
    """The second server never gets the unit vector of W."""
    return shifted(user, coins.choice([v for v in product(p.field, repeat=p.K) if any(v)]))


@fails(PRIVACY, at=(3, 0, 2), N=2)
@two_servers
def mask_used_twice(p, user, coins):
    """The first and the last entry differ exactly when one of them is the demand's."""
    mask = [coins.element() for _ in range(p.K - 1)]
    return shifted(user, [*mask, mask[0]])


@holds(at=(2, 0, 2), N=2)
@two_servers
def one_bit_for_two_messages(p, user, coins):
    """The mask is used twice, but in GF(2) either demand gives (0, 1) or (1, 0) on a fair coin."""
    return shifted(user, [coins.element()] * p.K)


@fails(PRIVACY, at=(2, 0, 2), N=2, T=2)
@two_servers
def both_servers_collude(p, user, coins):
    """Their two vectors differ at W alone."""
    return chor(p, user, coins)


@fails(RECOVERY, at=(2, 0, 2), N=2)
@two_servers
def a_mask_for_each_server(p, user, coins):
    """Two independent masks do not cancel."""
    return [chor(p, user, coins)[n] for n in range(2)]


@fails(RECOVERY, at=(2, 0, 3), N=2)
@protocol("pir", takes="N", decode=lambda p, user, queries, A, Y: A[0][0] - A[1][0])
def answers_swapped(p, user, coins):
    """The decoder returns -X_W, which is right in characteristic 2 only."""
    return chor(p, user, coins)


@fails(PRIVACY, at=(2, 0, 3), N=3)
@in_parts
def nonzero_polynomials(p, user, coins):
    """A zero can stand only where 1 was added. The last server, which adds none, learns nothing."""
    return starred(p, user, polynomials(p, coins.nonzero, p.T))


@fails(PRIVACY, at=(2, 0, 3), N=3, T=2)
@in_parts
def degree_too_low(p, user, coins):
    """T - 1 coefficients hide from T - 1 servers. T of them can cancel the noise."""
    return starred(p, user, polynomials(p, coins.element, p.T - 1))


@fails(RECOVERY, at=(2, 0, 2), N=2)
@in_parts
def degree_too_high(p, user, coins):
    """The T answers that hold only noise cannot fix T + 1 coefficients."""
    return starred(p, user, polynomials(p, coins.element, p.T + 1))


@fails(PRIVACY, at=(2, 0, 3), N=3)
@in_parts
def one_polynomial_for_all_parts(p, user, coins):
    """The demand is the one message whose parts have different coefficients."""
    shared = [[coins.element() for _ in range(p.T)] for _ in range(p.K)]
    return starred(p, user, {(i, k): shared[i] for i in range(p.K) for k in range(p.N - p.T)})


@fails(PRIVACY, at=(2, 0, 2), N=3, T=2)
@in_parts
def more_servers_than_points(p, user, coins):
    """Servers 0 and 2 share a point, and so their noise. The other two pairs learn nothing."""
    return starred(p, user, polynomials(p, coins.element, p.T))


@fails(RECOVERY, at=(2, 0, 2), N=3)
@protocol(
    "pir",
    takes="N",
    parts=lambda p: p.N - 1,
    decode=lambda p, user, queries, A, Y: [A[0][0] - A[-1][0]] * (p.N - 1),
)
def first_part_for_every_part(p, user, coins):
    """Every part is determined, and the decoder gets only part 0 right."""
    return starred(p, user, polynomials(p, coins.element, 1))


@fails(PRIVACY, at=(2, 0, 2), N=2)
@protocol("pir", takes="N", answer=lambda p, asked, X: [X[i] ** 2 for i in asked])
def own_answer_with_a_telling_spare(p, user, coins):
    """The first server is asked for everything, but the spare one is asked for W alone."""
    return [list(range(p.K)), [user.W]]
