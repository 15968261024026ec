"""Draws with the wrong distribution."""

from fractions import Fraction

from pirspec import Query, protocol
from tests.gallery.exhibit import PRIVACY, RECOVERY, fails
from tests.gallery.parts import outside, partition, reed_solomon


@fails(PRIVACY, at=(3, 1, 4))
@protocol("pcsi-i")
def multipliers_never_one(p, user, coins):
    """1 is needlessly excluded, so a multiplier of 1 belongs to S."""
    return reed_solomon(p, user, [coins.nonzero(excluding=1) for _ in outside(p, user)])


@fails(PRIVACY, at=(3, 2, 4))
@protocol("csi-i")
def coefficient_avoids_a_neighbour(p, user, coins):
    """c_W never repeats the first coefficient of S, while those of S may repeat each other."""
    return partition(p, user, coins, c_W=coins.nonzero(excluding=user.C[user.S[0]]))


@fails(PRIVACY, at=(2, 1, 9))
@protocol("csi-i")
def sampler_stays_in_the_prime_field(p, user, coins):
    """A coefficient outside GF(3) cannot be the demand's."""
    c_W = p.field(coins.choice(range(1, p.field.characteristic)))
    return partition(p, user, coins, c_W=c_W)


@fails(PRIVACY, at=(2, 1, 4))
@protocol("csi-i")
def modulo_bias(p, user, coins):
    """Four random bits do not split evenly into three residues."""
    return partition(p, user, coins, c_W=p.field(1 + coins.choice(range(16)) % (p.q - 1)))


@fails(PRIVACY, at=(3, 1, 4))
@protocol("pcsi-i")
def multipliers_without_replacement(p, user, coins):
    """Of two equal multipliers, one must belong to S."""
    numbers = coins.shuffled(coins.subset(range(1, p.q), p.K - p.M))
    return reed_solomon(p, user, [p.field(n) for n in numbers])


@fails(PRIVACY, at=(3, 1, 4))
@protocol("pcsi-i")
def one_multiplier_used_twice(p, user, coins):
    """The multiplier that differs from the others belongs to S."""
    return reed_solomon(p, user, [coins.nonzero()] * (p.K - p.M))


@fails(PRIVACY, at=(3, 1, 3))
@protocol("pcsi-i")
def multipliers_fixed_at_one(p, user, coins):
    """Any multiplier other than 1 belongs to S."""
    return reed_solomon(p, user, [p.field(1)] * (p.K - p.M))


@fails(PRIVACY, RECOVERY, at=(3, 2, 3))
@protocol("csi-i")
def coefficient_may_be_zero(p, user, coins):
    """A zero drops X_W from its sum, and only the demand can have one."""
    return partition(p, user, coins, c_W=coins.element())


@fails(PRIVACY, at=(4, 1, 3))
@protocol("csi-i")
def decoy_rows_of_ones(p, user, coins):
    """A row with any other coefficient holds the demand."""
    real = coins.shuffled([(user.W, coins.nonzero()), *user.C.items()])
    return Query(coins.shuffled([real, [(i, 1) for i in coins.shuffled(user.rest)]]))


@fails(PRIVACY, at=(3, 2, 2))
@protocol("csi-i")
def shuffle_moves_every_item(p, user, coins):
    """Each swap avoids the item's own place, so W is never first."""
    group = [user.W, *user.S]
    for k in range(len(group) - 1, 0, -1):
        j = coins.choice(range(k))
        group[k], group[j] = group[j], group[k]
    return partition(p, user, coins, group=group)


@fails(PRIVACY, at=(3, 2, 2))
@protocol("csi-i")
def shuffle_swaps_with_any_item(p, user, coins):
    """27 equally likely sequences of swaps cannot give 6 equally likely orders."""
    group = [user.W, *user.S]
    for k in range(len(group)):
        j = coins.choice(range(len(group)))
        group[k], group[j] = group[j], group[k]
    return partition(p, user, coins, group=group)


@fails(PRIVACY, at=(4, 2, 3))
@protocol("csi-ii")
def selection_with_a_fair_coin(p, user, coins):
    """The index asked for is the demand half of the time, where privacy needs 1/K."""
    (other,) = (i for i in user.S if i != user.W)
    return Query([[(user.W if coins.bernoulli(Fraction(1, 2)) else other, 1)]])


@fails(PRIVACY, at=(4, 2, 3))
@protocol("csi-ii")
def selection_never_of_the_demand(p, user, coins):
    """Never naming the demand rules one index out."""
    return Query([[(i, 1) for i in user.S if i != user.W]])


# One kind of shipped fault has no exhibit: a privacy test that compares a constant with itself. It
# is a fault of a test and not of a protocol. Its counterpart here is that every label in the
# gallery is confirmed from the definitions, and that both verdicts occur.
