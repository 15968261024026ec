"""What the user knows and the server does not: (W, S, C), and its prior."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from types import MappingProxyType
from typing import Any

import attrs

from pirspec.algebra.field import Element
from pirspec.algebra.integers import plain
from pirspec.errors import InputError
from pirspec.model.coins import Coins
from pirspec.model.params import Params
from pirspec.model.setting import Model


@attrs.frozen(auto_detect=True)
class User:
    """The demand index W, the support S with its coefficients C, and the other indices."""

    W: int
    S: tuple[int, ...]
    C: Mapping[int, Element]
    rest: tuple[int, ...]

    def __hash__(self) -> int:
        return hash((self.W, *self.C.items()))

    @classmethod
    def of(cls, p: Params, W: int, C: Mapping[int, Element | int]) -> User:
        """The user who wants W and knows the combination C, given as elements or their numbers."""
        W, C = plain(W), {plain(i): c for i, c in C.items()}
        for index in (W, *C):
            if type(index) is not int or not 0 <= index < p.K:
                raise InputError(f"there is no message {index!r}: they run from 0 to {p.K - 1}.")
        coefficients = {i: p.field(C[i]) for i in sorted(C)}
        if len(C) != p.M or not all(coefficients.values()):
            raise InputError(f"side information needs exactly M = {p.M} nonzero coefficients.")
        return cls.trusted(p.K, W, coefficients)

    @classmethod
    def trusted(cls, K: int, W: int, C: dict[int, Any]) -> User:
        """As :meth:`of`, unchecked, for a C whose keys are in increasing order.

        ``W + 0`` is a new object, so that ``is`` on a large index acts alike for every caller.
        """
        rest = tuple([i for i in range(K) if i != W and i not in C])
        return cls(W + 0, tuple(C), MappingProxyType(C), rest)


def side_symbol(p: Params, user: User, X: Sequence[Element]) -> Element:
    """Y, on one symbol of each message."""
    return sum((c * X[i] for i, c in user.C.items()), p.field.zero)


def users(p: Params, W: int, S: tuple[int, ...]) -> Iterator[User]:
    """The user (W, S, C) for every C."""
    for C in product(list(p.field)[1:], repeat=p.M):
        yield User.trusted(p.K, W, dict(zip(S, C)))


def prior(model: Model, p: Params) -> Iterator[tuple[User, Fraction]]:
    """Every (W, S, C) with its probability: S and C uniform, and W uniform given S."""
    weight = Fraction(1, p.K * model.count_supports(p.K, p.M, 0) * (p.q - 1) ** p.M)
    for W in range(p.K):
        for S in model.supports(p.K, p.M, W):
            for user in users(p, W, S):
                yield user, weight


def draw_user(model: Model, p: Params, coins: Coins) -> User:
    """One draw from :func:`prior`."""
    S = tuple(coins.subset(range(p.K), p.M))
    inside = set(S)
    W = coins.choice(
        [i for i in range(p.K) if model is Model.ANY or (i in inside) == (model is Model.II)]
    )
    return User.trusted(p.K, W, {i: coins.nonzero() for i in S})
