"""One question for an engine: a protocol, a size, and what must stay hidden."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import comb

import attrs

from pirspec.model.coins import Coins
from pirspec.model.params import Params
from pirspec.model.placement import Model
from pirspec.model.protocol import Protocol
from pirspec.model.setting import Setting
from pirspec.model.user import User, draw_user


@attrs.frozen
class Secret:
    """What must stay hidden. S is None under W-privacy."""

    W: int
    S: tuple[int, ...] | None = None
    later_demands: tuple[int, ...] = ()

    @property
    def demands(self) -> tuple[int, ...]:
        return (self.W, *self.later_demands)


@attrs.frozen
class Case:
    """With several rounds, S and C stay the same and each demand is drawn afresh given S."""

    protocol: Protocol
    p: Params
    setting: Setting
    rounds: int = 1
    seed: int = 0

    @property
    def question(self) -> tuple[Params, Setting, int, int]:
        """All but the protocol, which travels to workers in its own way."""
        return self.p, self.setting, self.rounds, self.seed

    @property
    def situations(self) -> int:
        """How many pairs (demands, S) there are. They are equally likely."""
        K, M = self.p.K, self.p.M
        demands = {Model.I: K - M, Model.II: M, Model.ANY: K}[self.setting.model]
        return comb(K, M) * int(demands**self.rounds)

    def secrets(self) -> Iterator[Secret]:
        K, M, model = self.p.K, self.p.M, self.setting.model
        for W, *later in product(range(K), repeat=self.rounds):
            if self.setting.hides_support:
                yield from (Secret(W, S, tuple(later)) for S in model.supports(K, M, W, *later))
            elif model.count_supports(K, M, W, *later):
                yield Secret(W, None, tuple(later))

    def supports(self, secret: Secret) -> Iterator[tuple[int, ...]]:
        """The supports that are possible, and equally likely, given the secret."""
        if secret.S is not None:
            return iter([secret.S])
        return self.setting.model.supports(self.p.K, self.p.M, *secret.demands)

    def weight(self, secret: Secret) -> int:
        """How many of the situations have this secret."""
        if secret.S is not None:
            return 1
        return self.setting.model.count_supports(self.p.K, self.p.M, *secret.demands)

    def prior(self, secret: Secret) -> Fraction:
        return Fraction(self.weight(secret), self.situations)

    @property
    def blind_guess(self) -> Fraction:
        """The prior of the likeliest secret, which asks for one message in every round."""
        return self.prior(Secret(0, () if self.setting.hides_support else None))

    def secret_of(self, user: User) -> Secret:
        """The secret of a user who asks for the same message in every round."""
        S = user.S if self.setting.hides_support else None
        return Secret(user.W, S, (user.W,) * (self.rounds - 1))

    def drawn_secrets(self, count: int) -> list[Secret]:
        """Up to ``count`` different secrets, the same ones every time."""
        coins = Coins.seeded(self.p.field, "secrets")
        users = (draw_user(self.setting.model, self.p, coins) for _ in range(4 * count))
        return list(dict.fromkeys(map(self.secret_of, users)))[:count]
