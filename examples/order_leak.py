"""Two protocols that ask for the same sum. One leaks, through the order of its terms alone.

With M = K - 1, one sum of all the messages gives X_W. Putting W at a random place looks like
enough, but user.S arrives sorted, so W is the one index that can be out of order.

    $ pirspec check examples/order_leak.py -K 4 -M 3 -q 3

inserted is refuted, with a query that shows the leak: the server's best guess at W is right 5/8 of
the time, where a blind one is right 1/4. shuffled is proved.
"""

from pirspec import Query, protocol


@protocol("csi-i", applies=lambda p: p.M == p.K - 1)
def inserted(p, user, coins):
    row = [(i, user.C[i]) for i in user.S]
    row.insert(coins.choice(range(p.K)), (user.W, coins.nonzero()))
    return Query([row])


@protocol("csi-i", applies=lambda p: p.M == p.K - 1)
def shuffled(p, user, coins):
    row = [(i, user.C[i]) for i in user.S]
    return Query([coins.shuffled([*row, (user.W, coins.nonzero())])])
