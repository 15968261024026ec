"""One call of one step, kept so that it can be made again in another copy of the code."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

from pirspec.algebra.forms import Form, terms_of
from pirspec.errors import InputError
from pirspec.model import draws, freeform
from pirspec.model.blame import MISTAKES, pass_on
from pirspec.model.coins import Coins, Tape
from pirspec.model.query import Query

_QUERY_POSITION = {"answer": 1, "decode": 2}


class Call:
    def __init__(self, step: str, arguments: tuple[Any, ...], *, free_form: bool) -> None:
        """``step`` is one of ``origins.STEPS``."""
        self.step, self.arguments, self.free_form = step, arguments, free_form
        self.spaces: list[draws.Space] = []
        self.outcomes: list[draws.Outcome] = []
        # A step may change the lists in a free-form query, so each call gets its own.
        is_given = free_form and step in _QUERY_POSITION
        self.text = (
            freeform.to_text(arguments[0], arguments[_QUERY_POSITION[step]]) if is_given else None
        )
        self.result: Any = None

    @property
    def kind(self) -> Hashable:
        """What most sets one call apart from another: the demand, or for a server the query."""
        return self.text if self.step == "answer" else self.arguments[1].W

    def settled(self, result: Any) -> Any:
        """An answer that is a generator has not run yet."""
        return tuple(result) if self.step == "answer" and isinstance(result, Iterator) else result

    def again(self, function: Callable[..., Any]) -> bool:
        """Make the call on this function. True if it draws and returns the same as at first."""
        arguments, tape = list(self.arguments), Tape(self.outcomes, self.spaces)
        if self.step == "function":
            arguments[2] = Coins(arguments[0].field, tape)
        elif self.text is not None:
            arguments[_QUERY_POSITION[self.step]] = freeform.from_text(arguments[0], self.text)
        try:
            seen = self.as_seen(self.settled(function(*arguments)))
        except MISTAKES as error:
            pass_on(error)
            return False
        return not (tape.left or tape.mismatched) and bool(seen == self.result)

    def as_seen(self, result: Any) -> Any:
        """What matters in a result. If it breaks the interface, the caller will say so."""
        if self.step == "decode":
            return terms_of(result) if type(result) is Form else result
        if self.step == "answer":
            return tuple(result) if isinstance(result, Iterable) else None
        try:
            return (
                freeform.to_text(self.arguments[0], result)
                if self.free_form
                else result
                if type(result) is Query
                else None
            )
        except InputError:
            return None
