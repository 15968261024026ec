"""A protocol: a function from the user's secret and coins to a query, and its optional parts."""

import inspect
import time
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import attrs

from pirspec.algebra.field import Element
from pirspec.errors import InputError
from pirspec.model import freeform
from pirspec.model.blame import MISTAKES, defined_at, explain, fault, guarded, pass_on
from pirspec.model.coins import Coins
from pirspec.model.params import Params
from pirspec.model.query import Query, linear_answer, validated
from pirspec.model.setting import Setting
from pirspec.model.user import User

QueryFunction = Callable[[Params, User, Coins], Any]
Decoder = Callable[[Params, User, Any, Sequence[Element], Element], Element]
AnswerFunction = Callable[[Params, Any, Sequence[Element]], Sequence[Element]]


@attrs.frozen
class Protocol:
    """What :func:`protocol` makes of a function. Calling it calls that function."""

    name: str
    setting: Setting = attrs.field(converter=Setting)
    function: QueryFunction
    applies: Callable[[Params], object] | None = None
    refuses: Callable[[Params], str | None] | None = None
    decode: Decoder | None = None
    answer: AnswerFunction | None = None
    rate: Callable[[Params], Fraction | int] | None = None
    declared: float = attrs.field(factory=time.time, init=False, eq=False, repr=False)
    """When it was made. A file that is newer may no longer be its source."""

    def __call__(self, p: Params, user: User, coins: Coins) -> Any:
        return self.function(p, user, coins)

    def refusal(self, p: Params) -> str | None:
        """Why the protocol does not claim this size, or None if it does."""
        if reason := self.setting.refusal(p.K, p.M):
            return reason
        if self.applies is not None and not guarded(self.applies, p):
            return "its applies= condition excludes this size"
        reason = guarded(self.refuses, p) if self.refuses is not None else None
        return str(reason) if reason else None


def protocol(
    setting: Setting | str,
    *,
    name: str | None = None,
    applies: Callable[[Params], object] | None = None,
    refuses: Callable[[Params], str | None] | None = None,
    decode: Decoder | None = None,
    answer: AnswerFunction | None = None,
    rate: Callable[[Params], Fraction | int] | None = None,
) -> Callable[[QueryFunction], Protocol]:
    """Declare ``function(p, user, coins) -> Query`` a protocol for a setting.

    ``applies(p)`` says which sizes it claims, and ``refuses(p)`` may give the reason against one.
    ``rate(p)`` is the rate that it claims. ``decode(p, user, query, answer, Y)`` replaces solving
    the linear system, and ``answer(p, query, X)`` replaces the server's sums. Both work on one
    symbol of each message.
    """
    if callable(setting):
        raise InputError('@protocol needs a setting, as in @protocol("csi-i").')
    chosen = Setting(setting)
    parts = {"applies": applies, "refuses": refuses, "decode": decode, "answer": answer}
    for part, value in (*parts.items(), ("rate", rate)):
        if value is not None and not callable(value):
            raise InputError(f"{part}= takes a function, such as lambda p: ..., not {value!r}.")

    def declare(function: QueryFunction) -> Protocol:
        has_name = inspect.getattr_static(function, "__name__", None) is not None
        title = str(name or (function.__name__ if has_name else "protocol"))
        return Protocol(title, chosen, function, applies, refuses, decode, answer, rate)

    return declare


def require_size(protocol: Protocol, p: Params) -> None:
    if reason := protocol.refusal(p):
        raise InputError(f"{protocol.name} refuses {p}: {reason}.")


def claimed_rate(protocol: Protocol, p: Params) -> Fraction | None:
    if protocol.rate is None:
        return None
    rate = guarded(protocol.rate, p)
    if not isinstance(rate, Fraction | int) or rate <= 0:
        message = f"the claimed rate is {rate!r}. Return a positive Fraction, never a float."
        raise fault(defined_at(protocol.rate), message)
    return Fraction(rate)


def make_query(protocol: Protocol, p: Params, user: User, coins: Coins) -> Any:
    """Step 1, by the user: the query, checked, exactly as the server will receive it."""
    try:
        query = protocol.function(p, user, coins)
    except BaseException as error:
        raise explain(error, defined_at(protocol.function)) from None
    try:
        return validated(p, query) if protocol.answer is None else as_received(protocol, p, query)
    except InputError as error:
        site = query._origin if type(query) is Query else defined_at(protocol.function)
        raise fault(site, str(error)) from None


def as_received(protocol: Protocol, p: Params, query: Any) -> Any:
    """A free-form query is copied for each use, so that no step writes to another through it."""
    return query if protocol.answer is None else freeform.from_text(p, freeform.to_text(p, query))


def answer_symbols(
    protocol: Protocol, p: Params, query: Any, X: Sequence[Element]
) -> tuple[Element, ...]:
    """Step 2, by the server, on one symbol of each message."""
    if protocol.answer is None:
        return linear_answer(p.field, query, X)
    answer = guarded(protocol.answer, p, as_received(protocol, p, query), tuple(X))
    try:
        return tuple(map(p.field.coerce, answer))
    except MISTAKES as error:
        pass_on(error)
        message = f"answer= must return a list of field elements: {error}"
        raise fault(defined_at(protocol.answer), message) from None
