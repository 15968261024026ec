"""Faulty protocols with their own answer function."""

from fractions import Fraction
from math import prod

from pirspec import protocol
from tests.gallery.exhibit import PRIVACY, RATE, RECOVERY, fails


def everything(p, query, X):
    return X


@fails(RECOVERY, at=(2, 1, 5))
@protocol("pcsi-i", answer=lambda p, query, X: [x**2 for x in X])
def squares_of_the_messages(p, user, coins):
    """x and -x have the same square."""
    return "squares"


@fails(RECOVERY, at=(2, 1, 3))
@protocol("pcsi-i", answer=lambda p, query, X: [prod(X)])
def product_of_the_messages(p, user, coins):
    """Dividing by the known message works until that message is zero."""
    return "product"


@fails(RECOVERY, at=(2, 1, 5))
@protocol(
    "pcsi-i",
    answer=lambda p, query, X: [x**3 for x in X],
    decode=lambda p, user, query, answer, Y: answer[user.W] ** -3,
)
def cubes_with_the_wrong_root(p, user, coins):
    """The answer determines X_W, but the power -3 does not undo the power 3."""
    return "cubes"


@fails(PRIVACY, at=(3, 1, 3))
@protocol("csi-i", answer=lambda p, pair, X: [X[i] ** 3 for i in pair])
def demand_and_one_decoy(p, user, coins):
    """One decoy leaves the server two candidates, where it had three."""
    return coins.shuffled([user.W, coins.choice([*user.S, *user.rest])])


@fails(PRIVACY, at=(3, 1, 2))
@protocol("csi-i", answer=everything)
def true_for_one(p, user, coins):
    """Python calls True and 1 equal, but they travel as different bytes."""
    return tuple(True if i == user.W else 1 for i in range(p.K))


@fails(PRIVACY, RECOVERY, at=(3, 1, 3))
@protocol("csi-i", answer=lambda p, i, X: [X[i] ** 2])
def square_of_the_demand(p, user, coins):
    """It names W, and still loses the sign."""
    return user.W


@fails(RATE, at=(2, 1, 3))
@protocol(
    "pcsi-i", answer=lambda p, query, X: X if any(X) else [], rate=lambda p: Fraction(2, p.K + 1)
)
def compression_that_saves_too_little(p, user, coins):
    """Sending nothing for the zero database saves nothing, as the silence is an answer too."""
    return None
