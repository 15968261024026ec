"""Coins that give coefficients out as unknowns, and remember how to make the run concrete."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NoReturn

from pirspec.algebra.field import Element
from pirspec.engines.budget import HandDown
from pirspec.engines.symbolic.scalars import Term, Unknowns, value
from pirspec.model import draws
from pirspec.model.coins import Coins


class SymbolicCoins(Coins):
    def __init__(self, unknowns: Unknowns) -> None:
        super().__init__(unknowns.field, self._logged)
        self._unknowns = unknowns
        self._log: list[Any] = []
        """Per draw: its outcome, or a function that gives the outcome once all is pinned."""

    def _logged(self, space: draws.Space) -> Any:
        self._log.append(self._unknowns.draw(space))
        return self._log[-1]

    def _outcomes(self) -> list[draws.Outcome]:
        """What real coins must do to repeat this run. It pins every unknown that they drew."""
        return [entry() if callable(entry) else entry for entry in self._log]

    def _given(self, scalar: Any) -> Any:
        self._log.append(lambda: int(value(scalar)))
        return scalar

    def nonzero(self, excluding: Any = None) -> Any:
        if type(excluding) is not Term:
            excluding = self._field.coerce(0 if excluding is None else excluding)
        if not excluding:
            return self._given(self._unknowns.fresh())
        if self._field.q == 2:
            return super().nonzero(excluding)  # which refuses
        return self._given(excluding * self._unknowns.fresh(not_one=True))

    def element(self) -> Any:
        zero = self._unknowns.draw(("bernoulli", 1, self._field.q))
        return self._given(self._field.zero if zero else self._unknowns.fresh())

    def choice(self, items: Iterable[Any]) -> Any:
        """A choice among all the nonzero elements, or all but one, is an unknown too."""
        field = self._field
        pool: Any = items if type(items) is range else list(items)
        if type(pool) is list and 3 < field.q and field.q - 2 <= len(pool) < field.q:
            plain = all(type(x) is Element and x.field is field and x for x in pool)
            if plain and len(set(pool)) == len(pool):
                drawn = self.nonzero(next((x for x in field if x and x not in pool), None))
                self._log[-1] = lambda: pool.index(value(drawn))
                return drawn
        return super().choice(pool)

    def __repr__(self) -> NoReturn:
        raise HandDown("the coins are printed")
