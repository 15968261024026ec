"""Faults that sampling would miss, and that one instance taken for all would hide."""

from fractions import Fraction

from pirspec import Query, protocol
from tests.gallery.exhibit import PRIVACY, RECOVERY, fails
from tests.gallery.parts import partition, telltale

TINY = Fraction(1, 10**30)


@fails(PRIVACY, at=(4, 1, 2))
@protocol("csi-i")
def leaks_for_one_index(p, user, coins):
    """Only the last message leads its row whenever it is the demand."""
    return (telltale if user.W == p.K - 1 else partition)(p, user, coins)


@fails(PRIVACY, at=(4, 1, 2))
@protocol("csi-i")
def leaks_for_one_support(p, user, coins):
    """Only a user whose support starts at message 2 gives anything away."""
    return (telltale if user.S[0] == 2 else partition)(p, user, coins)


@fails(PRIVACY, at=(2, 1, 16))
@protocol("csi-i")
def leaks_for_one_known_coefficient(p, user, coins):
    """One value of one coefficient in C switches the shuffle off."""
    return (telltale if user.C[user.S[0]] == p.field(11) else partition)(p, user, coins)


@fails(PRIVACY, at=(2, 1, 16))
@protocol("csi-i")
def leaks_for_one_drawn_coefficient(p, user, coins):
    """c_W is never 11, which it replaces by 1."""
    c = coins.nonzero()
    return partition(p, user, coins, c_W=p.field(1) if c == p.field(11) else c)


@fails(PRIVACY, at=(3, 2, 3))
@protocol("csi-i")
def leaks_once_in_1e30(p, user, coins):
    """No float can tell these distributions from equal ones."""
    return (telltale if coins.bernoulli(TINY) else partition)(p, user, coins)


@fails(PRIVACY, at=(4, 2, 3))
@protocol("csi-ii")
def coin_off_by_1e30(p, user, coins):
    """The coin must be exactly 1/K."""
    (other,) = (i for i in user.S if i != user.W)
    return Query([[(user.W if coins.bernoulli(Fraction(1, p.K) + TINY) else other, 1)]])


@fails(RECOVERY, at=(3, 2, 3))
@protocol("csi-i")
def gives_up_once_in_1e30(p, user, coins):
    """The empty query hides everything and recovers nothing."""
    return Query([]) if coins.bernoulli(TINY) else partition(p, user, coins)
