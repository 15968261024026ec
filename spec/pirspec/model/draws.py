"""The sample space of each kind of coin draw. Every source of coins is built on these.

A space is (kind, a, b), named after the method of ``Coins`` that asks for it:

=========================  ==========================================
("bernoulli", num, den)    True with probability num / den
("choice", n, 0)           a position below n
("shuffled", n, 0)         the n positions, in any order
("subset", n, k)           k of the n positions, in increasing order
("element", q, 0)          an element number
("nonzero", q, excluded)   an element number other than 0 and excluded
("weighted", ws, total)    position i, with probability ws[i] / total
("until", ws, total)       the same, among the outcomes that pass
=========================  ==========================================
"""

from bisect import bisect
from collections.abc import Callable, Iterator
from itertools import accumulate, combinations, permutations
from math import comb, factorial
from random import Random
from typing import Any

Space = tuple[str, Any, int]
Outcome = bool | int | tuple[int, ...]
Source = Callable[[Space], Any]

UNEVEN = ("bernoulli", "weighted", "until")
"""The kinds whose outcomes need not be equally likely."""


def size(space: Space) -> int:
    """How many outcomes can occur."""
    kind, a, b = space
    match kind:
        case "bernoulli":
            return 2 if 0 < a < b else 1
        case "shuffled":
            return factorial(a)
        case "subset":
            return comb(a, b)
        case "nonzero":
            return int(a - 2 if b else a - 1)
        case "weighted" | "until":
            return sum(map(bool, a))
    return int(a)


def outcomes(space: Space) -> Iterator[Outcome]:
    """Every outcome that can occur, once."""
    kind, a, b = space
    match kind:
        case "bernoulli":
            return iter([False] * (a < b) + [True] * (a > 0))
        case "shuffled":
            return permutations(range(a))
        case "subset":
            return combinations(range(a), b)
        case "nonzero":
            return (n for n in range(1, a) if n != b)
        case "weighted" | "until":
            return (i for i, weight in enumerate(a) if weight)
    return iter(range(a))


def chance(space: Space, outcome: Outcome) -> tuple[int, int]:
    """The probability of an outcome, as a numerator and a denominator."""
    kind, a, b = space
    if kind == "bernoulli":
        return a if outcome else b - a, b
    if kind in UNEVEN:
        return a[outcome], b
    return 1, size(space)


def sample(space: Space, random: Random) -> Outcome:
    """An outcome with exactly the probability that :func:`chance` gives it."""
    kind, a, b = space
    match kind:
        case "bernoulli":
            return bool(random.randrange(b) < a)
        case "shuffled":
            return tuple(random.sample(range(a), a))
        case "subset":
            return tuple(sorted(random.sample(range(a), b)))
        case "nonzero":
            n = 1 + random.randrange(size(space))
            return n + 1 if 0 < b <= n else n
        case "weighted" | "until":
            return bisect(list(accumulate(a)), random.randrange(b))
    return random.randrange(a)


def evened(space: Space) -> Space:
    """The space with the same outcomes, each as likely as the others."""
    kind, a, b = space
    if kind == "bernoulli":
        return (kind, 1, 2) if 0 < a < b else space
    return (kind, tuple(min(n, 1) for n in a), size(space)) if kind in UNEVEN else space


def possible(space: Space, outcome: object) -> bool:
    """Whether ``outcome`` is one of :func:`outcomes`."""
    kind, a, b = space
    if kind == "bernoulli":
        return type(outcome) is bool and (a > 0 if outcome else a < b)
    if kind in UNEVEN:
        return type(outcome) is int and 0 <= outcome < len(a) and a[outcome] > 0
    if kind in ("shuffled", "subset"):
        if type(outcome) is not tuple or not all(type(i) is int and 0 <= i < a for i in outcome):
            return False
        if kind == "shuffled":
            return bool(len(outcome) == len(set(outcome)) == a)
        return len(outcome) == b and list(outcome) == sorted(set(outcome))
    return type(outcome) is int and 0 <= outcome < a and (kind != "nonzero" or 0 != outcome != b)
