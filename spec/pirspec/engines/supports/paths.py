"""Taking both sides of "is j in S?", and joining what they leave behind into one state."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from pirspec.algebra.field import Element
from pirspec.engines.supports.products import Product, Unseen, either
from pirspec.harness.budget import Budget, HandDown

UNSET = object()
"""In place of a variable or an entry that is not there."""
ONWARD = object()
"""What statements give if they do not return."""


class Split(Unseen):
    """``inside`` if j is in S, and ``outside`` if not. It is of use only once that is known."""

    __slots__ = ("inside", "j", "may_be_unset", "outside")

    def __init__(self, j: int, inside: Any, outside: Any) -> None:
        self.j, self.inside, self.outside = j, inside, outside
        self.may_be_unset: bool = may_be_unset(inside) or may_be_unset(outside)


def may_be_unset(value: Any) -> bool:
    return value is UNSET or (type(value) is Split and value.may_be_unset)


class Running(Unseen):
    """A product that began at the integer 1, and may still be it. It can only scale an element."""

    __slots__ = ("scalar",)

    def __init__(self, scalar: Any) -> None:
        self.scalar = scalar

    def __mul__(self, other: Any) -> Any:
        return self.scalar * other if type(other) in (Element, Product) else NotImplemented

    def __rtruediv__(self, other: Any) -> Any:
        return other / self.scalar if type(other) in (Element, Product) else NotImplemented

    __rmul__ = __mul__


def joined(j: int, inside: Any, outside: Any) -> Any:
    inside = inside.inside if type(inside) is Split and inside.j == j else inside
    outside = outside.outside if type(outside) is Split and outside.j == j else outside
    if inside is outside:
        return inside
    if inside is ONWARD or outside is ONWARD:
        raise HandDown("whether the code returns here depends on the secret")
    a, b = _factor(inside), _factor(outside)
    if not (a and b) or type(a) is type(b) is int:
        return Split(j, inside, outside)
    is_element = type(inside) in (Element, Product) and type(outside) in (Element, Product)
    return either(j, a, b) if is_element else Running(either(j, a, b))


def _factor(value: Any) -> Any:
    if type(value) is Running:
        return value.scalar
    return value if type(value) in (Element, Product) or (type(value) is int and value == 1) else 0


class Paths:
    """The memberships that hold on the current path, and all changes to lists and dicts."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self.known: dict[int, bool] = {}
        self.effects = 0
        """How many draws and changes to the author's lists and dicts there have been."""
        self._before: list[dict[int, tuple[Any, Any]]] = []
        """For each open fork, the containers that were changed, each with a copy from before."""
        self._frozen: dict[int, Any] = {}

    def resolved(self, value: Any) -> Any:
        while type(value) is Split and value.j in self.known:
            value = value.inside if self.known[value.j] else value.outside
        return value

    def cases(self, value: Any, action: Callable[[Any], Any]) -> Any:
        """``action`` on each thing that the value may be. Results and effects are joined."""
        value = self.resolved(value)
        if type(value) is not Split:
            return action(value)
        self._budget.check()
        j, run = value.j, partial(self.cases, value, action)
        (inside, left), (outside, right) = self._side(j, True, run), self._side(j, False, run)
        for key, (container, _) in (left | right).items():
            a, b = (side[key][1] if key in side else container for side in (left, right))
            both: Any
            if type(container) is dict:
                both = {k: joined(j, a.get(k, UNSET), b.get(k, UNSET)) for k in a | b}
            elif len(a) == len(b):
                both = [joined(j, x, y) for x, y in zip(a, b)]
            else:
                raise HandDown("the length of a list depends on the secret. Use a comprehension")
            _fill(self.noted(container), both)
        return joined(j, inside, outside)

    def _side(
        self, j: int, is_inside: bool, run: Callable[[], Any]
    ) -> tuple[Any, dict[int, tuple[Any, Any]]]:
        """The result, and what each changed container came to hold. The changes are undone."""
        self.known[j] = is_inside
        self._before.append({})
        result, after = run(), {}
        del self.known[j]
        for key, (container, before) in self._before.pop().items():
            after[key] = container, container.copy()
            _fill(container, before)
        return result, after

    def when(self, test: Any, action: Callable[[], Any], otherwise: Any = None) -> Any:
        return self.cases(test, lambda holds: action() if holds else otherwise)

    def condition(self, depth: int) -> Any:
        """What has been assumed since ``known`` had this length, as a truth value."""
        holds: Any = True
        for j, is_inside in list(self.known.items())[depth:]:
            holds = Split(j, holds, False) if is_inside else Split(j, False, holds)
        return holds

    def noted(self, container: Any) -> Any:
        """Call before any change to a list or a dict."""
        if self._before and id(container) not in self._before[-1]:
            self._before[-1][id(container)] = container, container.copy()
        return container

    def changing(self, container: Any) -> Any:
        """The same, for the author's own."""
        if id(container) in self._frozen:
            raise HandDown("a list or dict is changed after a loop over it began. Change a copy")
        self.effects += 1
        return self.noted(container)

    def freeze(self, container: Any) -> None:
        """Loops run over copies, which is right only if the original stays as it is."""
        self._frozen[id(container)] = container


def _fill(container: Any, contents: Any) -> None:
    container.clear()
    (container.update if type(container) is dict else container.extend)(contents)
