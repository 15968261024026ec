"""Sound queries with a wrong decoder or a wrong claim."""

from fractions import Fraction

from pirspec import Query, protocol
from tests.gallery.exhibit import RATE, RECOVERY, fails
from tests.gallery.parts import demand_row, partition, singly


def decoding_partition(decode):
    """Partition-and-Code, under the name and the docstring of its decoder."""

    def function(p, user, coins):
        return partition(p, user, coins)

    function.__doc__ = decode.__doc__
    return protocol("csi-i", name=decode.__name__, decode=decode)(function)


@fails(RECOVERY, at=(2, 1, 3))
@decoding_partition
def forgets_to_divide(p, user, query, answer, Y):
    """Subtracting Y leaves c_W X_W."""
    return demand_row(user, query, answer)[0] - Y


@fails(RECOVERY, at=(2, 1, 3))
@decoding_partition
def adds_the_side_information(p, user, query, answer, Y):
    """That cancels Y in characteristic 2 only."""
    A, c = demand_row(user, query, answer)
    return (A + Y) / c


@fails(RECOVERY, at=(4, 1, 2))
@decoding_partition
def reads_the_first_row(p, user, query, answer, Y):
    """The rows were shuffled."""
    return (answer[0] - Y) / demand_row(user, query, answer)[1]


@fails(RECOVERY, at=(2, 1, 4))
@decoding_partition
def subtracts_as_integers(p, user, query, answer, Y):
    """GF(4) subtracts digit by digit, with no borrow."""
    A, c = demand_row(user, query, answer)
    return p.field((int(A) - int(Y)) % p.q) / c


@fails(RECOVERY, at=(2, 1, 4))
@decoding_partition
def returns_the_square(p, user, query, answer, Y):
    """Squaring is additive in GF(4) and fixes 0 and 1, so it is right on databases of those."""
    A, c = demand_row(user, query, answer)
    return ((A - Y) / c) ** 2


@fails(RECOVERY, at=(2, 1, 5))
@decoding_partition
def wrong_on_one_input(p, user, query, answer, Y):
    """It slips on one pair (A, Y), which no database with a single nonzero entry need give."""
    A, c = demand_row(user, query, answer)
    return Y if (A, Y) == (p.field(2), p.field(4)) else (A - Y) / c


@fails(RECOVERY, at=(2, 1, 3))
@decoding_partition
def divides_by_the_side_information(p, user, query, answer, Y):
    """The formula is right wherever it is defined, but Y can be zero."""
    A, c = demand_row(user, query, answer)
    return (A / Y - 1) * Y / c


@fails(RECOVERY, at=(3, 1, 2))
@protocol("pcsi-i", decode=lambda p, user, query, answer, Y: answer[user.W - 1])
def decoder_counts_from_one(p, user, coins):
    """Python takes index -1 without complaint."""
    return singly(range(p.K))


@fails(RECOVERY, at=(3, 2, 2))
@protocol("pcsi-i")
def asks_for_nothing(p, user, coins):
    """An empty query is as private as can be."""
    return Query([])


@fails(RATE, at=(3, 1, 2))
@protocol("pcsi-i", rate=lambda p: Fraction(1, p.K - p.M))
def claims_capacity_and_takes_everything(p, user, coins):
    """It downloads K messages and claims K - M."""
    return singly(range(p.K))


@fails(RATE, at=(3, 2, 3))
@protocol("csi-i", rate=lambda p: 1)
def claims_its_best_case(p, user, coins):
    """One time in a thousand it repeats its row, and the rate is an average."""
    rows = partition(p, user, coins).rows
    return Query(rows * 2 if coins.bernoulli(Fraction(1, 1000)) else rows)
