"""Mistakes about the field."""

from pirspec import Query, protocol
from tests.gallery.exhibit import PRIVACY, RECOVERY, fails
from tests.gallery.parts import outside, partition, reed_solomon


def multipliers(p, user, coins):
    return [coins.nonzero() for _ in outside(p, user)]


@fails(PRIVACY, RECOVERY, at=(4, 2, 3))
@protocol("pcsi-i")
def more_points_than_elements(p, user, coins):
    """The points wrap round, so messages 0 and 3 share one and cannot be separated."""
    points = [p.field(j % p.q) for j in range(p.K)]
    return reed_solomon(p, user, multipliers(p, user, coins), points)


@fails(PRIVACY, at=(3, 1, 3))
@protocol("pcsi-i")
def points_follow_the_demand(p, user, coins):
    """Any distinct points give recovery, but here the point 0 is always W's."""
    points = [p.field((j - user.W) % p.K) for j in range(p.K)]
    return reed_solomon(p, user, multipliers(p, user, coins), points)


@fails(RECOVERY, at=(3, 1, 4))
@protocol("pcsi-i")
def integers_modulo_four(p, user, coins):
    """The second row is multiplied out modulo 4, and in GF(4) 2 * 2 is 3, not 0."""
    first = reed_solomon(p, user, multipliers(p, user, coins)).rows[0]
    return Query([first, [(j, p.field(int(v) * j % p.q)) for j, v in first]])


@fails(PRIVACY, at=(2, 1, 5))
@protocol("csi-i")
def squared_coefficient(p, user, coins):
    """Squares are only half of the nonzero elements of GF(5)."""
    return partition(p, user, coins, c_W=coins.nonzero() ** 2)


@fails(RECOVERY, at=(3, 3, 4))
@protocol("csi-ii")
def negation_in_characteristic_two(p, user, coins):
    """-c_W is c_W, so the answer is Y again."""
    return Query([[(i, -c if i == user.W else c) for i, c in user.C.items()]])


@fails(RECOVERY, at=(3, 3, 5))
@protocol("pcsi-ii")
def new_coefficient_may_be_the_old(p, user, coins):
    """One time in four, the answer is Y again."""
    return Query([[(i, coins.nonzero() if i == user.W else c) for i, c in user.C.items()]])


@fails(RECOVERY, at=(3, 2, 3))
@protocol("csi-i")
def side_information_taken_for_a_plain_sum(p, user, coins):
    """Y cancels only if its coefficients happen to be equal."""
    return Query([[(i, 1) for i in range(p.K)]])


@fails(RECOVERY, at=(2, 2, 9))
@protocol("pcsi-ii")
def traces_with_a_factor_from_the_subfield(p, user, coins):
    """Tr(2Z) is 2 Tr(Z), so the user gets the same half of X_W twice."""
    rows = [[(i, p.field(2) * c if i == user.W else c)] for i, c in user.C.items()]
    return Query(rows, subfield=3)
