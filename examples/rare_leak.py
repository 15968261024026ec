"""A leak that no amount of testing would find: the coin of pick_one.py, off by 1e-30.

    $ pirspec check examples/rare_leak.py -K 6 -q 3

Privacy is refuted, by two probabilities that differ by about 1e-30. Verdicts rest on exact
fractions, so no leak is too small.

    $ pirspec check examples/rare_leak.py -K 6 -q 3 --method sampled

Thousands of retrievals find nothing at K = 6. That verdict is called tested, and it is no proof.
So the check goes on to try small sizes exactly, and refutes K = 2.
"""

from fractions import Fraction

from pirspec import Query, protocol


@protocol("csi-ii", applies=lambda p: p.M == 2)
def nearly_pick_one(p, user, coins):
    (partner,) = (i for i in user.S if i != user.W)
    asked = user.W if coins.bernoulli(Fraction(1, p.K) + Fraction(1, 10**30)) else partner
    return Query([[(asked, 1)]])
