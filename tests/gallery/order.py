"""Queries whose arrangement says more than their sums do."""

from fractions import Fraction

from pirspec import Query, protocol
from tests.gallery.exhibit import PRIVACY, fails
from tests.gallery.parts import coefficients, cut, outside, partition, singly, telltale


@fails(PRIVACY, at=(3, 2, 3))
@protocol("csi-i")
def demand_first(p, user, coins):
    """The order of the output is that of the input, with W in front."""
    return telltale(p, user, coins)


@fails(PRIVACY, at=(3, 2, 3))
@protocol("csi-i")
def support_left_sorted(p, user, coins):
    """W takes a random place, but it is the one index that can break the increasing order."""
    k = coins.choice(range(p.M + 1))
    return partition(p, user, coins, group=[*user.S[:k], user.W, *user.S[k:]])


@fails(PRIVACY, at=(4, 1, 3))
@protocol("csi-i")
def rest_left_sorted(p, user, coins):
    """Only the demand's row can be out of order."""
    return partition(p, user, coins, others=user.rest)


@fails(PRIVACY, at=(4, 1, 3))
@protocol("csi-i")
def rows_left_unshuffled(p, user, coins):
    """The demand is always in the first row."""
    group = coins.shuffled([user.W, *user.S])
    V = coefficients(user, group, coins.nonzero())
    return Query([zip(block, V) for block in [group, *cut(p, coins.shuffled(user.rest))]])


@fails(PRIVACY, at=(3, 2, 2))
@protocol("csi-i")
def rotation_for_a_shuffle(p, user, coins):
    """W's place is uniform, but the cyclic order of the row survives."""
    group, k = [user.W, *user.S], coins.choice(range(p.M + 1))
    return partition(p, user, coins, group=group[k:] + group[:k])


@fails(PRIVACY, at=(3, 1, 2))
@protocol("pcsi-i")
def dictionary_order(p, user, coins):
    """It asks for everything, in the order in which the keys were inserted."""
    return singly(dict.fromkeys([*user.S, *range(p.K)]))


@fails(PRIVACY, at=(3, 1, 2))
@protocol("csi-i")
def set_order_of_offsets(p, user, coins):
    """Offsets of 8-byte messages collide in a small set, where the first to come keeps the slot."""
    offsets = {8 * i for i in [user.W, *user.S, *user.rest]}
    return singly([offset // 8 for offset in offsets])


@fails(PRIVACY, at=(9, 8, 2))
@protocol("csi-i", applies=lambda p: p.K > 8)
def set_order_of_indices(p, user, coins):
    """The spare row is a uniform pair, in a set. That looks sorted, unless 8 came in before 0."""
    if coins.bernoulli(Fraction(2, p.K)):
        pair = {user.W, coins.choice(user.S)}
    else:
        pair = set(coins.subset(user.S, 2))
    return Query([*singly(range(p.K)).rows, [(i, 1) for i in pair]])


@fails(PRIVACY, at=(3, 1, 3))
@protocol("pcsi-i")
def zeros_mark_the_support(p, user, coins):
    """A term with coefficient zero changes no sum, but the server reads it."""
    return Query([[(i, 1), (i, 0)] if i in user.S else [(i, 1)] for i in range(p.K)])


@fails(PRIVACY, at=(3, 1, 2))
@protocol("csi-i")
def demand_asked_twice(p, user, coins):
    """Shuffling does not hide a repeat."""
    return singly(coins.shuffled([user.W, *range(p.K)]))


@fails(PRIVACY, at=(3, 1, 2))
@protocol("pcsi-i")
def skips_what_it_knows(p, user, coins):
    """The message that is not asked for is the side information."""
    return singly(outside(p, user))


@fails(PRIVACY, at=(5, 2, 2))
@protocol("csi-i")
def partition_with_a_short_part(p, user, coins):
    """The original Partition-and-Code. The part of fewer than M + 1 messages cannot hold W."""
    return partition(p, user, coins)


@fails(PRIVACY, at=(4, 1, 2))
@protocol("pcsi-i")
def partition_claims_to_hide_the_support(p, user, coins):
    """W is hidden, but S always shares its row."""
    return partition(p, user, coins)
