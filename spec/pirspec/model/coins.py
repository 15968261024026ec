"""The one door through which randomness enters a protocol."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from math import gcd, lcm
from random import Random, SystemRandom
from typing import Any, TypeVar

from pirspec.algebra.field import Element, Field
from pirspec.algebra.integers import plain, shown
from pirspec.errors import InputError
from pirspec.model import draws
from pirspec.model.conditioning import every_run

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

        An outcome is a bool for ``bernoulli``, a position for ``choice`` and ``weighted``, a list
        of positions for ``shuffled`` and ``subset``, and an element number for ``element`` and
        ``nonzero``. For ``until`` it is a position among the outcomes that pass the condition.
        """
        return Coins(field, Tape(map(_plain_outcome, outcomes)))

    def bernoulli(self, probability: Fraction | int) -> bool:
        """True with the given probability: a Fraction, 0 or 1."""
        _require_exact(probability, "probability")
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

    def weighted(self, items: Iterable[T], weights: Iterable[Fraction | int]) -> T:
        """One item, with probability in proportion to its weight: an integer or a Fraction."""
        if isinstance(weights, Mapping):
            raise InputError("coins.weighted takes a list of weights. For a dict, give d.values().")
        pool, shares = list(items), [_plain_outcome(weight) for weight in weights]
        for share in shares:
            _require_exact(share, "weight")
        if len(pool) != len(shares):
            raise InputError(
                f"coins.weighted was given {len(pool)} items and {len(shares)} weights. "
                "Give one weight for each item."
            )
        if not any(shares) or min(shares) < 0:
            raise InputError("coins.weighted needs a positive weight, and no negative one.")
        return pool[self._position("weighted", shares)]

    def until(self, draw: Callable[[], T], condition: Callable[[T], object]) -> T:
        """What ``draw()`` gives, if it is made again until ``condition`` holds of the result.

        Both are run once for every outcome of these coins, so they should change nothing.
        """
        if not (callable(draw) and callable(condition)):
            raise InputError(
                "coins.until takes two functions, as in "
                "coins.until(lambda: coins.choice(xs), lambda x: x != y)."
            )
        passing = self._passing(draw, condition)
        if not passing:
            raise InputError(
                "the condition of coins.until holds for no outcome of its draw, so it would draw "
                "for ever. Handle that case, or exclude this size with applies=."
            )
        return passing[self._position("until", [chance for _, chance in passing])][0]

    def _passing(
        self, draw: Callable[[], T], condition: Callable[[T], object]
    ) -> list[tuple[T, Fraction]]:
        def attempt(source: draws.Source) -> tuple[T, bool]:
            self._draw = source
            result = draw()
            return result, bool(condition(result))

        own = self._draw
        try:
            return [(result, chance) for (result, passes), chance in every_run(attempt) if passes]
        finally:
            self._draw = own

    def _position(self, kind: str, shares: Sequence[Fraction | int]) -> int:
        scale = lcm(*(share.denominator for share in shares))
        whole = [int(share.numerator) * (scale // share.denominator) for share in shares]
        common = gcd(*whole)
        position: int = self._draw((kind, tuple(n // common for n in whole), sum(whole) // common))
        return position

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


def _require_exact(number: object, what: str) -> None:
    if not isinstance(number, Fraction | int):
        raise InputError(
            f"the {what} {number!r} is a {type(number).__name__}, which is not exact. "
            "Write Fraction(a, b), from the fractions module, in place of a / b."
        )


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
