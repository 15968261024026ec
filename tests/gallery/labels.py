"""Several servers, and parts picked at random: tian-sun-chen, sun-jafar and near misses."""

from pirimpl.sun_jafar import sun_jafar
from pirimpl.tian_sun_chen import tian_sun_chen
from pirspec import Query, protocol
from tests.gallery.exhibit import PRIVACY, RATE, RECOVERY, fails, holds


def numbered(**options):
    return protocol("pir", takes="N", parts=lambda p: p.N - 1, **options)


def picked(p, user, numbers):
    """The queries of Tian, Sun and Chen. Sound for independent uniform numbers modulo N."""
    queries = []
    for n in range(p.N):
        picks = [(i, (k + n) % p.N if i == user.W else k) for i, k in enumerate(numbers)]
        terms = [((i, k - 1), 1) for i, k in picks if k]
        queries.append(Query([terms] if terms else []))
    return queries


holds(at=(2, 0, 2), N=3)(tian_sun_chen)


@fails(PRIVACY, at=(2, 0, 2), N=3)
@numbered()
def numbers_never_zero(p, user, coins):
    """Then the demand is the only message that a sum can leave out."""
    return picked(p, user, [coins.choice(range(1, p.N)) for _ in range(p.K)])


@fails(PRIVACY, at=(2, 0, 2), N=3)
@numbered()
def one_number_for_all(p, user, coins):
    """At server 1 the demand's number is one more than the other."""
    return picked(p, user, [coins.choice(range(p.N))] * p.K)


@holds(at=(2, 0, 2), N=3)
@numbered()
def servers_shuffled_instead(p, user, coins):
    """The demand's number starts at 0, but each server is as likely to get any of the queries."""
    numbers = [0 if i == user.W else coins.choice(range(p.N)) for i in range(p.K)]
    return coins.shuffled(picked(p, user, numbers))


@fails(RATE, at=(2, 0, 2), N=3)
@numbered(rate=tian_sun_chen.rate)
def pays_for_the_empty_sum(p, user, coins):
    """A row with no terms is still answered, and skipping it is all the gain over (N - 1)/N."""
    return [Query(query.rows or [[]]) for query in tian_sun_chen(p, user, coins)]


@fails(RECOVERY, at=(2, 0, 2), N=3)
@numbered(decode=lambda p, user, queries, A, Y: [sum(x) - sum(A[0], p.field(0)) for x in A[1:]])
def takes_server_0_for_the_plain_one(p, user, coins):
    """Which server's sum leaves W out depends on the demand's number."""
    return tian_sun_chen(p, user, coins)


four_parts = protocol("pir", takes="N", parts=lambda p: 4, applies=lambda p: p.K == p.N == 2)


def crossed(user, a, b):
    """Sun and Jafar for K = N = 2, on these parts of the demand and of the other message.

    Sound if ``a`` lists four parts and ``b`` two, each uniformly and with none twice.
    """
    other = 0 if user.W == 1 else 1
    queries = []
    for n in range(2):
        singles = sorted([(user.W, a[n]), (other, b[n])])
        both = sorted([(user.W, a[2 + n]), (other, b[1 - n])])
        queries.append(Query([*([(x, 1)] for x in singles), [(x, 1) for x in both]]))
    return queries


@fails(PRIVACY, at=(2, 0, 2), N=2)
@protocol("pir", takes="N", parts=sun_jafar.parts)
def sums_ordered_by_the_demand(p, user, coins):
    """The sums are the right ones, but those that hold W come first."""
    return [
        Query(sorted(query.rows, key=lambda row: all(i != user.W for (i, _), _ in row)))
        for query in sun_jafar(p, user, coins)
    ]


@fails(PRIVACY, at=(2, 0, 2), N=2)
@four_parts
def only_the_demand_is_shuffled(p, user, coins):
    """Parts 2 and 3 are never asked of the other message."""
    return crossed(user, coins.shuffled(range(4)), range(2))


@fails(PRIVACY, at=(2, 0, 2), N=2)
@four_parts
def known_part_from_the_same_server(p, user, coins):
    """The message of which a server sees one part twice is not the demand."""
    return crossed(user, coins.shuffled(range(4)), [coins.choice(range(4))] * 2)


@holds(at=(2, 0, 2), N=2)
@four_parts
def one_shuffle_for_both_messages(p, user, coins):
    """With two messages, each server sees the pattern x, x, y + z whichever is wanted."""
    order = coins.shuffled(range(4))
    return crossed(user, order, order)


@fails(RECOVERY, at=(2, 0, 2), N=2)
@four_parts
def a_part_fetched_twice(p, user, coins):
    """Each server's view is as above, but the two sums hold the same part of W, and miss one."""
    order = coins.shuffled(range(4))
    return crossed(user, [*order[:3], order[2]], order)
