"""A whole protocol in five lines, and it is sound.

The user knows a combination of X_W and one other message, so either of the two gives X_W. Asking
for W itself with probability exactly 1/K makes every index equally likely to be the demand.

    $ pirspec check examples/pick_one.py -K 6 -q 3

Recovery and privacy are both proved, at rate 1, which is the capacity. Change the probability to
Fraction(1, 2) and the same command refutes privacy.
"""

from fractions import Fraction

from pirspec import Query, protocol


@protocol("csi-ii", applies=lambda p: p.M == 2)
def pick_one(p, user, coins):
    (partner,) = (i for i in user.S if i != user.W)
    asked = user.W if coins.bernoulli(Fraction(1, p.K)) else partner
    return Query([[(asked, 1)]])
