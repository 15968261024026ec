"""Privacy (Section II-C) in any setting, against any T servers, over any number of rounds.

It asks that what T servers see together is independent of each hidden value. The paper's
(W,S)-privacy and W-privacy are the cases of one server and one round. Each measure of a leak is the
largest over the sets of servers and the hidden values. ``setting`` defaults to the joint's own.
"""

import math
from collections.abc import Hashable, Iterator
from fractions import Fraction
from itertools import product

from pirspec.algebra.integers import plain
from pirspec.model.params import check_size
from pirspec.model.setting import AnySetting
from pirspec.model.situation import SharedKnowledge
from pirspec.theory.distribution import AnyJoint, checked
from pirspec.theory.entropy import Bits, log2, mutual_information
from pirspec.theory.enumeration import collect, given_first, marginal
from pirspec.theory.views import coalitions, hidden_given_user, view

Pairs = dict[tuple[Hashable, Hashable], Fraction]
"""P(secret, view)."""

MAX_ROUNDS = 16


def secrets_and_views(joint: AnyJoint, setting: AnySetting | None, rounds: int) -> Iterator[Pairs]:
    """P(secret, view), for each set of T servers and each hidden value.

    The rounds share what the user knows, and given that they are independent draws from the joint.
    The secret and the view are tuples, with an entry for each round.
    """
    check_size("rounds", rounds := plain(rounds), 1, MAX_ROUNDS)
    joint = checked(joint)
    hidden = hidden_given_user(joint, setting)
    knowledge = SharedKnowledge()
    outcomes = [
        (knowledge.key(user) if rounds > 1 else None, values, asked, chance * share)
        for (user, asked), chance in joint.items()
        for values, share in hidden[user].items()
    ]
    P_knows = collect((knows, chance) for knows, _, _, chance in outcomes)
    for servers, j in product(coalitions(joint.p), range(len(outcomes[0][1]))):
        one_round = collect(
            ((knows, (values[j], view(asked, servers, joint.p))), chance)
            for knows, values, asked, chance in outcomes
        )
        yield collect(
            ((secret, seen), math.prod((law[pair] for pair in each), start=P_knows[knows]))
            for knows, law in given_first(one_round).items()
            for each in product(law, repeat=rounds)
            for secret, seen in [zip(*each)]
        )


def is_private(joint: AnyJoint, setting: AnySetting | None = None, rounds: int = 1) -> bool:
    """Every secret gives the view the same law, so that P(secret | view) = P(secret).

    The mutual-information form is ``leakage(...) == 0``.
    """
    return likelihood_ratio(joint, setting, rounds) == 1


def leakage(joint: AnyJoint, setting: AnySetting | None = None, rounds: int = 1) -> Bits:
    """I(secret; view), exactly."""
    return max(map(mutual_information, secrets_and_views(joint, setting, rounds)))


def leakage_bits(joint: AnyJoint, setting: AnySetting | None = None, rounds: int = 1) -> float:
    """I(secret; view) as a float, for display only."""
    return float(leakage(joint, setting, rounds))


def best_guess(joint: AnyJoint, setting: AnySetting | None = None, rounds: int = 1) -> Fraction:
    """The chance that servers which name the likeliest secret for each view are right."""
    return max(map(_sum_of_largest, _to_guess(joint, setting, rounds)))


def blind_guess(joint: AnyJoint, setting: AnySetting | None = None, rounds: int = 1) -> Fraction:
    """The same chance for servers that do not look."""
    return max(map(_likeliest, _to_guess(joint, setting, rounds)))


def _likeliest(pairs: Pairs) -> Fraction:
    return max(marginal(pairs, lambda pair: pair[0]).values())


def _to_guess(joint: AnyJoint, setting: AnySetting | None, rounds: int) -> list[Pairs]:
    """A hidden value that never varies is left out, unless none varies."""
    every = list(secrets_and_views(joint, setting, rounds))
    return [pairs for pairs in every if _likeliest(pairs) < 1] or every


def likelihood_ratio(
    joint: AnyJoint, setting: AnySetting | None = None, rounds: int = 1
) -> Fraction | float:
    """The largest P(view | one secret) / P(view | another): a Fraction, or ``math.inf``.

    Its logarithm is the ε of differential privacy.
    """
    largest = Fraction(1)
    for pairs in secrets_and_views(joint, setting, rounds):
        laws = given_first(pairs).values()
        for seen in {seen for _, seen in pairs}:
            chances = [law.get(seen, Fraction(0)) for law in laws]
            if not all(chances):
                return math.inf
            largest = max(largest, max(chances) / min(chances))
    return largest


def maximal_leakage(joint: AnyJoint, setting: AnySetting | None = None, rounds: int = 1) -> Bits:
    """log2 of the sum, over the views, of the largest P(view | secret), exactly."""
    total = max(
        _sum_of_largest(
            {(x, seen): P for x, law in given_first(pairs).items() for seen, P in law.items()}
        )
        for pairs in secrets_and_views(joint, setting, rounds)
    )
    return log2(total.numerator) - log2(total.denominator)


def _sum_of_largest(weights: Pairs) -> Fraction:
    """The sum, over the views, of the largest weight that any secret has with it."""
    largest: dict[Hashable, Fraction] = {}
    for (_, seen), weight in weights.items():
        largest[seen] = max(weight, largest.get(seen, weight))
    return sum(largest.values(), Fraction(0))
