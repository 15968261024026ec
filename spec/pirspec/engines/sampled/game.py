"""Playing the servers: shown the secret and a decoy, tell which is which.

The decoy is a second, independent draw from the setting. If the protocol is private, the view is
independent of both, and they are exchangeable, whatever the prior. So whatever rule was learned
from earlier views, each fresh guess is right or wrong with equal chance, or a tie. Given the number
of guesses that are no tie, the right ones are exactly binomial.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from fractions import Fraction
from math import log, sqrt

Pair = tuple[Hashable, Hashable]
"""One feature's value for the secret index and for the decoy."""


class Rule:
    """Prefers the value of a feature that has more often marked the secret."""

    def __init__(self) -> None:
        self._secret: Counter[Hashable] = Counter()
        self._decoy: Counter[Hashable] = Counter()

    def learn(self, pairs: Sequence[Pair]) -> None:
        self._secret.update(secret for secret, _ in pairs)
        self._decoy.update(decoy for _, decoy in pairs)

    def _evidence(self, value: Hashable) -> float:
        """Shrunk towards 0 for rare values, and 0 where chance explains the difference."""
        a, b = self._secret[value], self._decoy[value]
        return (a - b) / (a + b + 2) if (a - b) ** 2 >= a + b else 0.0

    def play(self, pairs: Sequence[Pair]) -> tuple[int, int]:
        """The numbers of right and wrong guesses."""
        gaps = [self._evidence(secret) - self._evidence(decoy) for secret, decoy in pairs]
        return sum(gap > 0 for gap in gaps), sum(gap < 0 for gap in gaps)

    def telling_value(self) -> Hashable:
        return max(self._secret, key=lambda value: self._secret[value] - self._decoy[value])


def p_value(right: int, wrong: int) -> Fraction:
    """The exact chance of at least ``right`` heads in ``right + wrong`` fair tosses.

    >>> p_value(3, 1)
    Fraction(5, 16)
    """
    total, term = 0, 1
    for k in range(wrong + 1):
        total += term
        term = term * (right + wrong - k) // (k + 1)
    return Fraction(total, 2 ** (right + wrong))


def detectable_advantage(trials: int, level: Fraction) -> float:
    """A rule that is right with chance 1/2 + this is caught 99 times in 100 (by Hoeffding).

    That is about a rule which the guesser has learned, from one feature. It is no bound on what a
    server could do with another rule, or with the whole query.
    """
    return min(0.5, round((sqrt(-log(level)) + sqrt(log(100))) / sqrt(2 * trials), 4))
