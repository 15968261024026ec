"""Priors that treat all messages alike, described in a few words so that they need no listing.

No setting declares such a description. ``indices.symmetry`` derives it from the setting's program.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product
from math import comb
from typing import Any

import attrs

from pirspec.engines.frame.secret import Secret
from pirspec.model.params import Params
from pirspec.model.placement import Model
from pirspec.model.user import User


@attrs.frozen
class Symmetry:
    """S is a uniform set of M messages, and the D demands are uniform where ``model`` puts them.

    The user knows the messages of S whole, or if ``coded`` one combination of them, with uniform
    nonzero coefficients. The demands are hidden, and with ``hides_support`` so is S.
    """

    p: Params
    model: Model
    coded: bool
    hides_support: bool
    M: int
    D: int

    def situations(self, rounds: int) -> int:
        """How many ways there are to choose S and the demands. They are equally likely."""
        K, M = self.p.K, self.M
        room = {Model.I: K - M, Model.II: M, Model.ANY: K}[self.model]
        return comb(K, M) * int(comb(room, self.D) ** rounds)

    def secret(self, demands: Sequence[Sequence[int]], S: tuple[int, ...] | None) -> Secret:
        W, *later = (wants[0] if self.D == 1 else tuple(wants) for wants in demands)
        return Secret(W, S if self.hides_support else None, tuple(later))

    def secret_of(self, user: Any, rounds: int = 1) -> Secret:
        """The secret of a user who has the same demands in every round."""
        return self.secret([user.wants] * rounds, user.S)

    def secrets(self, rounds: int) -> Iterator[Secret]:
        for demands in product(combinations(range(self.p.K), self.D), repeat=rounds):
            secret = self.secret(demands, None)
            if self.hides_support:
                yield from (self.secret(demands, S) for S in self.supports(secret))
            elif self.weight(secret):
                yield secret

    def supports(self, secret: Secret) -> Iterator[tuple[int, ...]]:
        """The supports that are possible, and equally likely, given the secret."""
        if secret.S is not None:
            return iter([secret.S])
        return self.model.supports(self.p.K, self.M, *sum(secret.demands, ()))

    def weight(self, secret: Secret) -> int:
        """How many of the situations have this secret."""
        if secret.S is not None:
            return 1
        return self.model.count_supports(self.p.K, self.M, *sum(secret.demands, ()))

    def blind_guess(self, rounds: int) -> Fraction:
        """The prior of the likeliest secret, which has the same demands in every round."""
        likeliest = self.secret([range(self.D)] * rounds, ())
        return Fraction(self.weight(likeliest), self.situations(rounds))

    def user(self, wants: Sequence[int], S: Sequence[int], C: Sequence[Any]) -> User:
        """``C`` has the coefficients of S in order, if there are any."""
        return User.trusted(self.p.K, wants, [dict(zip(S, C))] if self.coded else S)
