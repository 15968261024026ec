"""A setting in which message 0 is three times as popular as each other message outside S.

Any protocol can be judged under it. MPC hides W by making it look like its side information, which
works only while all the messages are alike.

    $ pirspec check mpc --setting examples/popular.py:popular -K 4 -M 1 -q 3

Privacy is refuted, and 0.025 bits leak. The query of GRS is the same whatever W and S are, so no
prior can spoil it.

    $ pirspec check grs --setting examples/popular.py:popular -K 4 -M 1 -q 4

Privacy is proved: the server's best guess is right 9/20 of the time, and so is a blind one.
"""

from pirspec import Situation, setting


@setting
def popular(p, coins):
    S = coins.subset(range(p.K), p.M)
    tickets = [i for i in (0, 0, *range(p.K)) if i not in S]
    W = coins.choice(tickets)
    return Situation(wants=[W], knows=[{i: coins.nonzero() for i in S}], hide=W)
