"""The one door through which randomness enters a protocol."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from random import Random, SystemRandom
from typing import Any, TypeVar

from pirspec.algebra.field import Element, Field
from pirspec.algebra.integers import plain, shown
from pirspec.errors import InputError
from pirspec.model import draws

T = TypeVar("T")


class Coins:
    """Random choices. Get coins from :meth:`system`, :meth:`seeded` or :meth:`recorded`."""

    def __init__(self, field: Field, source: draws.Source) -> None:
        self._field = field
        self._draw = source

    @staticmethod
    def system(field: Field) -> Coins:
        """The operating system's randomness, for real use."""
        return Coins(field, partial(draws.sample, random=SystemRandom()))

    @staticmethod
    def seeded(field: Field, seed: int | str) -> Coins:
        """Repeatable coins, for tests. Whoever knows the seed knows the secret."""
        return Coins(field, partial(draws.sample, random=Random(plain(seed))))

    @staticmethod
    def recorded(field: Field, outcomes: Iterable[Any]) -> Coins:
        """Coins that fall as listed, one outcome per draw.

        An outcome is a bool for ``bernoulli``, a position for ``choice``, a list of positions for
        ``shuffled`` and ``subset``, and an element number for ``element`` and ``nonzero``.
        """
        return Coins(field, Tape(map(_plain_outcome, outcomes)))

    def bernoulli(self, probability: Fraction | int) -> bool:
        """True with the given probability: a Fraction, 0 or 1."""
        if not isinstance(probability, Fraction | int):
            raise InputError(
                f"the probability {probability!r} is a {type(probability).__name__}, which is not "
                "exact. Write Fraction(a, b), from the fractions module, in place of a / b."
            )
        a, b = int(probability.numerator), int(probability.denominator)
        if not 0 <= a <= b:
            given = shown(a) if b == 1 else f"{shown(a)}/{shown(b)}"
            raise InputError(f"a probability must lie between 0 and 1, not {given}.")
        return bool(self._draw(("bernoulli", a, b)))

    def choice(self, items: Iterable[T]) -> T:
        """One item, uniformly."""
        pool: Sequence[Any] = items if type(items) is range else list(items)
        if not pool:
            raise InputError("coins.choice was given nothing to choose from. Handle that case.")
        # len() overflows on a range as long as 10**30.
        count = pool.index(pool[-1]) + 1 if type(pool) is range else len(pool)
        item: T = pool[self._draw(("choice", count, 0))]
        return item

    def shuffled(self, items: Iterable[T]) -> list[T]:
        """A new list of the items, in uniformly random order."""
        pool = list(items)
        return [pool[i] for i in self._draw(("shuffled", len(pool), 0))]

    def subset(self, items: Iterable[T], k: int) -> list[T]:
        """k of the items, uniformly chosen, in their given order."""
        pool, k = list(items), operator.index(k)
        if not 0 <= k <= len(pool):
            raise InputError(
                f"coins.subset cannot take {k} of {len(pool)} items. "
                "Ask for fewer, or exclude this size with applies=."
            )
        return [pool[i] for i in self._draw(("subset", len(pool), k))]

    def element(self) -> Element:
        """A uniform field element."""
        return self._field(self._draw(("element", self._field.q, 0)))

    def nonzero(self, excluding: Element | int | None = None) -> Element:
        """A uniform nonzero field element, other than ``excluding``."""
        field = self._field
        excluded = 0 if excluding is None else int(field.coerce(excluding))
        if excluded and field.q == 2:
            raise InputError(
                "GF(2) has no nonzero element other than 1. "
                "Exclude it with applies=lambda p: p.q >= 3."
            )
        return field(self._draw(("nonzero", field.q, excluded)))


def source_of(coins: Coins) -> draws.Source:
    return coins._draw


def _plain_outcome(outcome: Any) -> Any:
    """With NumPy's integers and arrays as Python's own."""
    outcome = outcome.tolist() if hasattr(outcome, "tolist") else outcome
    return tuple(map(plain, outcome)) if isinstance(outcome, list | tuple) else plain(outcome)


class Tape:
    """A source that plays recorded outcomes back. With ``spaces``, only to the very same draws."""

    def __init__(
        self, outcomes: Iterable[Any], spaces: Iterable[draws.Space] | None = None
    ) -> None:
        self.left = [tuple(o) if isinstance(o, list) else o for o in outcomes][::-1]
        self.spaces = None if spaces is None else iter(spaces)
        self.mismatched = False

    def __call__(self, space: draws.Space) -> Any:
        if self.left and (
            draws.possible(space, self.left[-1])
            if self.spaces is None
            else space == next(self.spaces)
        ):
            return self.left.pop()
        self.mismatched = True
        if not self.left:
            raise InputError(f"the recorded coins ran out at coins.{space[0]}. Record more.")
        raise InputError(
            f"the recorded {shown(self.left[-1])} is no outcome of this coins.{space[0]}."
        )
