"""A protocol that hides each demand on its own, and does not hide them together.

The messages are put in pairs, and each demand is paired with a known message.

    $ pirspec check examples/pairs.py -K 6 -M 2 -D 2 -q 2

Individual privacy is proved: each message is wanted with probability 1/3, whatever the query. The
rate is 2/3, where mds, which hides the demands jointly, has 1/2.

    $ pirspec check examples/pairs.py -K 6 -M 2 -D 2 -q 2 --setting si

Joint privacy is refuted. Two demands never share a pair, which rules out 3 of their 15 sets.
"""

from pirspec import Query, protocol


@protocol("si-individual", takes="D", applies=lambda p: p.M == p.D and p.K % 2 == 0)
def pairs(p, user, coins):
    others = coins.shuffled(user.rest)
    paired = [*zip(user.wants, coins.shuffled(user.S)), *zip(others[::2], others[1::2])]
    return Query([(i, 1) for i in sorted(pair)] for pair in coins.shuffled(paired))
