"""One call of one step, kept so that it can be made again in another copy of the code."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

from pirspec.algebra.forms import Form, terms_of
from pirspec.errors import InputError
from pirspec.model import draws, freeform
from pirspec.model.blame import MISTAKES, pass_on
from pirspec.model.coins import Coins, Tape
from pirspec.model.params import Params
from pirspec.model.query import Query
from pirspec.model.setting import SettingProgram, program_of
from pirspec.model.situation import checked

_QUERY_POSITION = {"answer": 1, "decode": 2}


def step_of(copy: Any, step: str) -> Callable[..., Any]:
    """One of ``origins.STEPS`` of a protocol, or with "setting" the function of its setting."""
    function: Callable[..., Any] = (
        setting_of(copy).function if step == "setting" else getattr(copy, step)
    )
    return function


def setting_of(copy: Any) -> SettingProgram:
    return copy if isinstance(copy, SettingProgram) else program_of(copy.setting)


def asked_about(copy: Any, step: str, p: Params) -> Any:
    """The copy, once it has been asked whether it claims the size, as in a real retrieval."""
    if step == "setting":
        setting_of(copy).refusal(p)
    else:
        copy.own_refusal(p)
    return copy


class Call:
    def __init__(self, step: str, arguments: tuple[Any, ...], *, free_form: bool) -> None:
        self.step, self.arguments, self.free_form = step, arguments, free_form
        self.p: Params = arguments[0]
        self.takes_coins = step not in _QUERY_POSITION
        """If so, they are the last argument."""
        self.spaces: list[draws.Space] = []
        self.outcomes: list[draws.Outcome] = []
        # A step may change the lists in a free-form query, so each call gets its own.
        is_given = free_form and not self.takes_coins
        self.text = freeform.to_text(self.p, arguments[_QUERY_POSITION[step]]) if is_given else None
        self.result: Any = None

    @property
    def kind(self) -> Hashable:
        """What most sets one call apart from another."""
        if self.step == "setting":
            return tuple(self.outcomes[:1])
        return self.text if self.step == "answer" else repr(self.arguments[1].wants)

    @property
    def is_formal(self) -> bool:
        """Whether a decoder is given formal symbols."""
        return self.step == "decode" and _holds_forms(self.arguments[3:])

    def settled(self, result: Any) -> Any:
        """An answer or a decoding that is a generator has not run yet."""
        return (
            tuple(result) if not self.takes_coins and issubclass(type(result), Iterator) else result
        )

    def again(self, function: Callable[..., Any]) -> bool:
        """Make the call on this function. True if it draws and returns the same as at first."""
        arguments, tape = list(self.arguments), Tape(self.outcomes, self.spaces)
        if self.takes_coins:
            arguments[-1] = Coins(self.p.field, tape)
        elif self.text is not None:
            arguments[_QUERY_POSITION[self.step]] = freeform.from_text(self.p, self.text)
        try:
            seen = self.as_seen(self.settled(function(*arguments)))
        except MISTAKES as error:
            pass_on(error)
            return False
        return not (tape.left or tape.mismatched) and bool(seen == self.result)

    def as_seen(self, result: Any) -> Any:
        """What matters in a result. If it breaks the interface, the caller will say so."""
        try:
            if self.step == "setting":
                return checked(self.p, result)
            if self.step == "function" and self.free_form:
                return freeform.to_text(self.p, result)
        except InputError:
            return None
        if self.step == "answer":
            return tuple(result) if isinstance(result, Iterable) else None
        if issubclass(type(result), list | tuple) or type(result).__name__ == "ndarray":
            return [self.as_seen(part) for part in result]
        if self.step == "function":
            return result if type(result) is Query else None
        return terms_of(result) if type(result) is Form else result


def _holds_forms(value: Any) -> bool:
    return any(map(_holds_forms, value)) if type(value) is tuple else type(value) is Form
