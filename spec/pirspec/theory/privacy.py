"""(W,S)-privacy and W-privacy (Section II-C), as predicates on a joint distribution.

The paper conditions on whether W is in S. Here the model's prior has done that already.
"""

from collections.abc import Hashable
from fractions import Fraction

from pirspec.model.setting import Setting
from pirspec.model.user import User
from pirspec.theory.distribution import Joint, View, marginal, query_marginal
from pirspec.theory.entropy import Bits, mutual_information


def secret(setting: Setting | str, user: User) -> Hashable:
    """What the server must not learn: (W, S) in PIR-PCSI, and W in PIR-CSI."""
    return (user.W, user.S) if Setting(setting).hides_support else user.W


def is_private(joint: Joint, setting: Setting | str) -> bool:
    """The posterior form: P(secret | Q) = P(secret), for every secret and every query sent."""
    both = _secret_and_query(joint, setting)
    before = _prior(joint, setting)
    return all(
        both.get((value, query), 0) / P_query == P_secret
        for query, P_query in query_marginal(joint).items()
        for value, P_secret in before.items()
    )


def is_private_by_information(joint: Joint, setting: Setting | str) -> bool:
    """The mutual-information form: I(secret; Q) = 0."""
    return leakage(joint, setting) == 0


def leakage(joint: Joint, setting: Setting | str) -> Bits:
    """I(secret; Q), exactly."""
    return mutual_information(_secret_and_query(joint, setting))


def leakage_bits(joint: Joint, setting: Setting | str) -> float:
    """I(secret; Q) as a float, for display only."""
    return float(leakage(joint, setting))


def best_guess(joint: Joint, setting: Setting | str) -> Fraction:
    """The chance that a server which names the likeliest secret for each query is right."""
    likeliest: dict[View, Fraction] = {}
    for (_, query), chance in _secret_and_query(joint, setting).items():
        likeliest[query] = max(chance, likeliest.get(query, chance))
    return sum(likeliest.values(), Fraction(0))


def blind_guess(joint: Joint, setting: Setting | str) -> Fraction:
    """The same chance for a server that does not look at the query."""
    return max(_prior(joint, setting).values())


def _prior(joint: Joint, setting: Setting | str) -> dict[Hashable, Fraction]:
    return marginal(joint, lambda pair: secret(setting, pair[0]))


def _secret_and_query(
    joint: Joint, setting: Setting | str
) -> dict[tuple[Hashable, View], Fraction]:
    return marginal(joint, lambda pair: (secret(setting, pair[0]), pair[1]))
