"""The four entropy inequalities that proofs use, each derived from the basic ones.

An expression is a sum of joint entropies of variables, which have one letter each. A rule is right
if what it claims to be at least 0 is, term for term, the sum of what it assumes to be at least 0
and of basic inequalities I(a; b | c) >= 0.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import attrs


@attrs.frozen
class Entropies:
    """The coefficient of the joint entropy of each set of variables."""

    terms: Mapping[frozenset[str], int]

    def __add__(self, other: Entropies) -> Entropies:
        total = Counter(self.terms)
        total.update(other.terms)
        return Entropies({variables: n for variables, n in total.items() if n and variables})

    def __neg__(self) -> Entropies:
        return Entropies({variables: -n for variables, n in self.terms.items()})

    def __sub__(self, other: Entropies) -> Entropies:
        return self + -other


def H(a: str, given: str = "") -> Entropies:
    return Entropies({frozenset(a + given): 1}) - Entropies({frozenset(given): 1})


def I(a: str, b: str, given: str = "") -> Entropies:  # noqa: E743
    return H(a, given) - H(a, b + given)


@attrs.frozen
class Rule:
    claims: Entropies
    assumes: tuple[Entropies, ...]
    basic: tuple[tuple[str, str, str], ...]
    """Each (a, b, c) is I(a; b | c). With b equal to a, that is H(a | c)."""

    def is_derived(self) -> bool:
        parts = [*self.assumes, *(I(*three) for three in self.basic)]
        return sum(parts, Entropies({})) == self.claims


RULES: Mapping[str, Rule] = {
    # H(A | G) >= H(A | G, Y).
    "conditioning": Rule(H("A", "G") - H("A", "GY"), assumes=(), basic=(("A", "Y", "G"),)),
    # If A and Y determine X, then H(A | G) >= H(X | Y, G) + H(A | G, Y, X).
    "peeling": Rule(
        H("A", "G") - H("X", "YG") - H("A", "GYX"),
        assumes=(-H("X", "AY"),),
        basic=(("A", "Y", "G"), ("X", "G", "AY")),
    ),
    # If U and V are independent given G, then H(A | G, U) + H(A | G, V) >= H(A | G).
    "sharing": Rule(
        H("A", "GU") + H("A", "GV") - H("A", "G"),
        assumes=(-I("U", "V", "G"),),
        basic=(("U", "V", "AG"), ("A", "A", "GUV")),
    ),
    # If A and Y determine X, and H(X | A) >= H(Y), then A and X determine Y.
    "exchange": Rule(
        -H("Y", "AX"),
        assumes=(-H("X", "AY"), H("X", "A") - H("Y")),
        basic=(("Y", "A", ""),),
    ),
}
