"""Protocols that look like faulty ones and are not."""

from fractions import Fraction
from functools import cache

from pirspec import Query, protocol
from tests.gallery.exhibit import holds
from tests.gallery.parts import demand_row, outside, partition, reed_solomon, singly, telltale


@holds(at=(4, 1, 3))
@protocol("csi-i")
def partition_into_equal_parts(p, user, coins):
    """The original Partition-and-Code is private where M + 1 divides K."""
    return partition(p, user, coins)


@holds(at=(3, 1, 4))
@protocol("pcsi-i")
def points_in_reverse(p, user, coins):
    """Any distinct points will do that do not depend on the secret."""
    points = [p.field(p.q - 1 - j) for j in range(p.K)]
    return reed_solomon(p, user, [coins.nonzero() for _ in outside(p, user)], points)


@holds(at=(3, 2, 3))
@protocol("csi-i")
def sorted_and_never_shuffled(p, user, coins):
    """Sorting forgets the order of the input as well as shuffling does."""
    return partition(p, user, coins, group=sorted({user.W, *user.S}))


@holds(at=(3, 2, 3))
@protocol("csi-i")
def sorted_by_coefficient(p, user, coins):
    """Whatever is done to a private query without looking at the secret keeps it private."""
    rows = partition(p, user, coins).rows
    return Query([sorted(row, key=lambda term: int(term[1])) for row in rows])


@holds(at=(3, 2, 2))
@protocol("csi-i")
def shuffle_by_swaps(p, user, coins):
    """Each swap may leave its item in place, which makes the order uniform."""
    group = [user.W, *user.S]
    for k in range(len(group) - 1, 0, -1):
        j = coins.choice(range(k + 1))
        group[k], group[j] = group[j], group[k]
    return partition(p, user, coins, group=group)


@holds(at=(3, 2, 3))
@protocol("csi-i")
def rotation_of_a_shuffle(p, user, coins):
    """W starts in front, but S is shuffled before the row is rotated."""
    group, k = [user.W, *coins.shuffled(user.S)], coins.choice(range(p.M + 1))
    return partition(p, user, coins, group=group[k:] + group[:k])


@holds(at=(2, 1, 5))
@protocol("csi-i")
def cubed_coefficient(p, user, coins):
    """Cubing permutes GF(5)."""
    return partition(p, user, coins, c_W=coins.nonzero() ** 3)


@holds(at=(3, 2, 4))
@protocol("csi-i")
def coefficient_made_from_a_known_one(p, user, coins):
    """A uniform factor hides what it multiplies."""
    return partition(p, user, coins, c_W=user.C[user.S[0]] * coins.nonzero())


@holds(at=(2, 1, 5))
@protocol("csi-i")
def modulo_without_bias(p, user, coins):
    """Four random bits split evenly into four residues."""
    return partition(p, user, coins, c_W=p.field(1 + coins.choice(range(16)) % (p.q - 1)))


@holds(at=(2, 1, 5))
@protocol("csi-i")
def excluded_value_put_back(p, user, coins):
    """The value that one branch excludes is the other's, with just the missing probability."""
    known = user.C[user.S[0]]
    c_W = known if coins.bernoulli(Fraction(1, p.q - 1)) else coins.nonzero(excluding=known)
    return partition(p, user, coins, c_W=c_W)


@holds(at=(3, 1, 2))
@protocol("pcsi-i")
def offset_from_the_demand(p, user, coins):
    """W plus a uniform offset is uniform."""
    start = user.W + coins.choice(range(p.K))
    return singly([(start + k) % p.K for k in range(p.K)])


@holds(at=(2, 1, 3))
@protocol("csi-i")
def two_leaks_that_cancel(p, user, coins):
    """W is first or last on a fair coin, and a row of two has no other place."""
    rows = telltale(p, user, coins).rows
    return Query(rows if coins.bernoulli(Fraction(1, 2)) else [row[::-1] for row in rows])


@holds(at=(3, 2, 3))
@protocol("csi-i")
def everything_once_in_1e30(p, user, coins):
    """The rare branch is private too."""
    if coins.bernoulli(Fraction(1, 10**30)):
        return singly(range(p.K))
    return partition(p, user, coins)


@holds(at=(3, 2, 3))
@protocol("csi-i")
def branches_on_the_demand(p, user, coins):
    """One demand takes another path, to the same distribution."""
    group = coins.shuffled([user.W, *user.S])
    return partition(p, user, coins, group=group[::-1] if user.W in {2} else group)


@holds(at=(3, 2, 3))
@protocol("csi-i", rate=lambda p: Fraction(1, 3))
def padded_and_modest(p, user, coins):
    """Zeros and repeats that ignore the secret are harmless, and so is beating one's claim."""
    (row,) = partition(p, user, coins).rows
    return Query([[*row, (0, 0)], row])


@holds(at=(3, 2, 3))
@protocol("csi-i")
def exception_as_a_branch(p, user, coins):
    """The handler only supplies the demand's coefficient."""
    row = []
    for i in range(p.K):
        try:
            row.append((i, user.C[i]))
        except KeyError:
            row.append((i, coins.nonzero()))
    return Query([row])


@cache
def every_message(K):
    return singly(range(K))


@holds(at=(3, 1, 2))
@protocol("pcsi-i")
def cached_by_size(p, user, coins):
    """What outlives the call depends on K alone."""
    return every_message(p.K)


def with_a_short_cut(p, user, query, answer, Y):
    A, c = demand_row(user, query, answer)
    return p.field(0) if A == Y else (A - Y) / c


@holds(at=(2, 1, 4))
@protocol("csi-i", decode=with_a_short_cut)
def decoder_that_branches(p, user, coins):
    """The decoder looks at the messages, and both of its branches are right."""
    return partition(p, user, coins)


@holds(at=(2, 1, 5))
@protocol("csi-i", answer=lambda p, row, X: [sum(c * X[i] for i, c in row) ** 3])
def cube_of_the_sum(p, user, coins):
    """The answer is not linear, but a cube in GF(5) has one root."""
    return partition(p, user, coins).rows[0]
