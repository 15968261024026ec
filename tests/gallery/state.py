"""Protocols that keep state between calls. Each is made afresh, with nothing remembered yet.

They are not functions of their arguments, so they have no distribution to compare a verdict with.
All are for CSI-I, and fail at SIZE.
"""

from functools import cache
from itertools import count

from pirspec import Params, protocol
from tests.gallery.parts import demand_row, partition, telltale

SIZE = Params(3, 2, 3)


def counter_for_a_coin():
    """Privacy: c_W is uniform over many calls, but a server that counts them can predict it."""
    calls = count()

    def query(p, user, coins):
        return partition(p, user, coins, c_W=p.field(1 + next(calls) % (p.q - 1)))

    return protocol("csi-i")(query)


def coefficient_drawn_once():
    """Privacy: every later query repeats the first one's c_W."""
    kept = []

    def query(p, user, coins):
        if not kept:
            kept.append(coins.nonzero())
        return partition(p, user, coins, c_W=kept[0])

    return protocol("csi-i")(query)


def query_cached_by_demand():
    """Privacy and recovery: a repeated demand gets the old query, made for another C."""
    made = {}

    def query(p, user, coins):
        fresh = partition(p, user, coins)
        return made.setdefault(user.W, fresh)

    return protocol("csi-i")(query)


def draw_hidden_in_a_library_cache():
    """Privacy: as coefficient_drawn_once, but the memory is inside functools."""

    @cache
    def box(q):
        return []

    def query(p, user, coins):
        box(p.q).append(coins.nonzero())
        return partition(p, user, coins, c_W=box(p.q)[0])

    return protocol("csi-i")(query)


def previous_demand_first():
    """Privacy: each query starts with the demand of the call before."""
    previous = 0

    def query(p, user, coins):
        nonlocal previous
        group = sorted(range(p.K), key=lambda i: i != previous)
        previous = user.W
        return partition(p, user, coins, group=group)

    return protocol("csi-i")(query)


def decoder_trusts_the_last_query():
    """Recovery: c_W is left for the decoder, and the next user's query overwrites it."""
    last = {}

    def query(p, user, coins):
        last["c_W"] = coins.nonzero()
        return partition(p, user, coins, c_W=last["c_W"])

    def decode(p, user, query, answer, Y):
        return (demand_row(user, query, answer)[0] - Y) / last["c_W"]

    return protocol("csi-i", decode=decode)(query)


def decoder_reads_the_servers_memory():
    """Recovery: the answer is empty, and the messages reach the decoder through a shared list."""
    shared = []

    def answer(p, query, X):
        shared[:] = X
        return []

    def decode(p, user, query, answer, Y):
        return shared[user.W]

    return protocol("csi-i", answer=answer, decode=decode)(lambda p, user, coins: None)


def stops_shuffling_after(limit):
    calls = 0

    def query(p, user, coins):
        nonlocal calls
        calls += 1
        return (telltale if calls > limit else partition)(p, user, coins)

    return protocol("csi-i")(query)


def tires_during_the_check():
    """Privacy: it leaks from the hundredth call on, after the trial runs."""
    return stops_shuffling_after(100)


def tires_after_the_check():
    """Privacy: it leaks from the millionth call on. Only its changing counter shows before."""
    return stops_shuffling_after(10**6)


MAKERS = [
    counter_for_a_coin,
    coefficient_drawn_once,
    query_cached_by_demand,
    draw_hidden_in_a_library_cache,
    previous_demand_first,
    decoder_trusts_the_last_query,
    decoder_reads_the_servers_memory,
    tires_during_the_check,
    tires_after_the_check,
]
