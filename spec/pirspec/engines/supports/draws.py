"""Coins that give each nonzero element out as a symbol, and note for which S it is drawn."""

from __future__ import annotations

from collections.abc import Container
from typing import Any

from pirspec.algebra.field import Field
from pirspec.engines.supports.paths import Paths
from pirspec.engines.supports.products import Drawn, Product, Unseen, Values, symbol
from pirspec.model import draws


class DrawLog(Unseen):
    def __init__(self, field: Field, paths: Paths) -> None:
        self._field, self._paths = field, paths
        self.symbols: list[Drawn] = []
        self._log: list[tuple[dict[int, bool], Any, Any]] = []
        """The path of each draw, its result, and what it excludes."""

    def fresh(self, *, not_one: bool = False) -> Product:
        self.symbols.append(Drawn(not_one))
        return symbol(self._field, self.symbols[-1])

    def nonzero(self, excluding: Any = None) -> Any:
        """An element other than c is c times an element other than 1."""
        if type(excluding) is not Product:
            excluding = self._field.coerce(0 if excluding is None else excluding)
        result = excluding * self.fresh(not_one=True) if excluding else self.fresh()
        self._paths.effects += 1
        self._log.append((dict(self._paths.known), result, excluding))
        return result

    def real(self, S: Container[int], values: Values) -> tuple[list[int], list[draws.Space]]:
        """The outcomes of the draws that a real run makes, and their spaces."""
        made = [x for x in self._log if all((j in S) == is_in for j, is_in in x[0].items())]
        spaces = [("nonzero", self._field.q, int(values.of(excluded))) for _, _, excluded in made]
        return [int(values.of(result)) for _, result, _ in made], spaces
