"""Coins that give coefficients out as unknowns, and remember how to make the run concrete."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NoReturn

from pirspec.algebra.field import Element
from pirspec.engines.standins.scalars import Term, Unknowns, value
from pirspec.harness.budget import HandDown
from pirspec.model import draws
from pirspec.model.coins import Coins


class SymbolicCoins(Coins):
    def __init__(self, unknowns: Unknowns) -> None:
        super().__init__(unknowns.field, self._logged)
        self._unknowns = unknowns
        self._log: list[tuple[Any, Any]] = []
        """Each draw that real coins would make: its space and its outcome. Either may be a function
        that gives it, once everything is pinned and labelled."""
        self._is_trying = False
        """Within ``until``, which tries every outcome, the coins act as real ones."""

    def _real_kind(self) -> type:
        return Coins

    def _passing(self, draw: Callable[[], Any], condition: Callable[[Any], object]) -> list[Any]:
        before, logged, self._is_trying = self._is_trying, len(self._log), True
        try:
            passing = super()._passing(draw, condition)
        finally:
            self._is_trying = before
        if len(self._log) != logged:  # a subclass gave a stand-in out, which stands for one run
            raise HandDown(
                "this draw cannot be followed inside coins.until. Draw from the allowed values at "
                "once, with coins.choice or coins.subset"
            )
        return passing

    def _logged(self, space: draws.Space) -> Any:
        self._log.append((space, self._unknowns.draw(space)))
        return self._log[-1][1]

    def _given(self, kind: str, scalar: Any, excluding: Any = 0) -> Any:
        q = self._field.q
        self._log.append((lambda: (kind, q, int(value(excluding))), lambda: int(value(scalar))))
        return scalar

    def nonzero(self, excluding: Any = None) -> Any:
        if self._is_trying:
            return super().nonzero(value(excluding))
        if type(excluding) is not Term:
            excluding = self._field.coerce(0 if excluding is None else excluding)
        if not excluding:
            return self._given("nonzero", self._unknowns.fresh())
        if self._field.q == 2:
            return super().nonzero(excluding)  # which refuses
        return self._given("nonzero", excluding * self._unknowns.fresh(not_one=True), excluding)

    def element(self) -> Any:
        if self._is_trying:
            return super().element()
        zero = self._unknowns.draw(("bernoulli", 1, self._field.q))
        return self._given("element", self._field.zero if zero else self._unknowns.fresh())

    def choice(self, items: Iterable[Any]) -> Any:
        """A choice among all the nonzero elements, or all but one, is an unknown too."""
        if self._is_trying:
            return super().choice(items)
        field = self._field
        pool: Any = items if type(items) is range else list(items)
        if type(pool) is list and 3 < field.q and field.q - 2 <= len(pool) < field.q:
            numbers = [x.number if type(x) is Element and x.field is field else 0 for x in pool]
            missing = set(range(1, field.q)).difference(numbers)
            if len(missing) + len(pool) == field.q - 1:
                drawn = self.nonzero(field(missing.pop()) if missing else None)
                self._log[-1] = ("choice", len(pool), 0), lambda: numbers.index(int(drawn))
                return drawn
        return super().choice(pool)

    def __repr__(self) -> NoReturn:
        raise HandDown("the coins are printed. Leave them out of the text")


def outcomes_of(coins: SymbolicCoins) -> list[Any]:
    """What real coins must do to repeat the run. This pins every unknown that they drew."""
    return [outcome() if callable(outcome) else outcome for _, outcome in coins._log]


def spaces_of(coins: SymbolicCoins) -> list[draws.Space]:
    """What real coins must be asked for. Call it while the unknowns are pinned."""
    return [space() if callable(space) else space for space, _ in coins._log]
