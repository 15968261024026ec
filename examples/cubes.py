"""A protocol that is not linear: the server returns the cube of a sum.

With answer=, the query can be any plain data, and recovery is decided by trying every database.
No decoder is given, so the question is whether the answer and Y determine X_W.

    $ pirspec check examples/cubes.py -K 2 -M 1 -q 4,5

Over GF(5) every element has one cube root, and the protocol is proved. Over GF(4) every nonzero
cube is 1, so recovery is refuted, by two databases that look the same to the user. Privacy is
proved in both.
"""

from pirspec import protocol


def cube_of_the_sum(p, weights, X):
    return [sum(weight * x for weight, x in zip(weights, X)) ** 3]


@protocol("csi-i", applies=lambda p: p.M == p.K - 1, answer=cube_of_the_sum)
def cubes(p, user, coins):
    return [coins.nonzero() if i == user.W else user.C[i] for i in range(p.K)]
