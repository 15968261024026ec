"""Partition-and-Code on coded side information, which is private only where M + 1 divides K.

The messages are cut into parts of M + 1, and one part is W with S. If some are left over, their
part is too short to be that one, and the server can cross them out.

    $ pirspec check examples/short_part.py -K 5,6 -M 2 -q 3

K = 6 is proved. K = 5 is refuted: the server's best guess at W is right 1/3 of the time, where a
blind one is right 1/5. The bundled mpc mends this by filling the last part up with repeats.
"""

from pirspec import Query, protocol


@protocol("csi-i")
def partition_and_code(p, user, coins):
    own, others = coins.shuffled([user.W, *user.S]), coins.shuffled(user.rest)
    parts = [others[start : start + p.M + 1] for start in range(0, len(others), p.M + 1)]
    coefficients = [coins.nonzero() if i == user.W else user.C[i] for i in own]
    return Query([zip(part, coefficients) for part in coins.shuffled([own, *parts])])
