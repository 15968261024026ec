"""A protocol: a function from the user's secret and coins to a query, and its optional parts."""

import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import attrs

from pirspec.algebra.integers import plain, shown
from pirspec.errors import InputError
from pirspec.model.blame import defined_at, fault, guarded, name_of
from pirspec.model.coins import Coins
from pirspec.model.params import MAX_PARTS, MAX_SYMBOLS, Params
from pirspec.model.setting import AnySetting, Setting, SettingProgram, as_declared, program_of
from pirspec.model.user import User

QueryFunction = Callable[[Params, User, Coins], Any]
Decoder = Callable[[Params, User, Any, Any, Any], Any]
AnswerFunction = Callable[[Params, Any, Any], Any]


def _letters(takes: object) -> str:
    if not isinstance(takes, str) or not set(takes) <= set("NTD"):
        raise InputError(f'takes= is some of the letters N, T and D, as in "NT", not {takes!r}.')
    if "T" in takes and "N" not in takes:
        raise InputError('only several servers can collude, so T needs N. Write takes="NT".')
    return "".join(letter for letter in "NTD" if letter in takes)


@attrs.frozen
class Protocol:
    """What :func:`protocol` makes of a function. Calling it calls that function."""

    name: str
    setting: Setting | SettingProgram = attrs.field(converter=as_declared)
    function: QueryFunction
    applies: Callable[[Params], object] | None = None
    refuses: Callable[[Params], str | None] | None = None
    decode: Decoder | None = None
    answer: AnswerFunction | None = None
    rate: Callable[[Params], Fraction | int] | None = None
    takes: str = attrs.field(default="", converter=_letters)
    parts: Callable[[Params], int] | None = None
    declared: float = attrs.field(factory=time.time, init=False, eq=False, repr=False)
    """When it was made. A file that is newer may no longer be its source."""

    def __call__(self, p: Params, user: User, coins: Coins) -> Any:
        return self.function(p, user, coins)

    def refusal(self, p: Params, setting: AnySetting | None = None) -> str | None:
        """Why the protocol does not claim this size, in its own setting or another, or else None.

        Any protocol for several servers may be judged against collusion, so T is never the reason.
        """
        if reason := program_of(self.setting if setting is None else setting).refusal(p):
            return reason
        return self.own_refusal(p)

    def own_refusal(self, p: Params) -> str | None:
        """As :meth:`refusal`, whatever the setting."""
        for letter, thing in (("N", "server"), ("D", "demand")):
            if getattr(p, letter) > 1 and letter not in self.takes:
                return f'it is for one {thing}. One for several says takes="{letter}"'
        if self.applies is not None and not guarded(self.applies, p):
            return "its applies= condition excludes this size"
        if self.refuses is not None and (reason := guarded(self.refuses, p)):
            return str(reason)
        if (L := part_count(self, p) or 1) > MAX_PARTS or p.K * L > MAX_SYMBOLS:
            return (
                f"it cuts each message into {shown(L)} parts. The limit is {MAX_PARTS:,}, "
                f"and {MAX_SYMBOLS:,} in all K messages"
            )
        return None


def protocol(
    setting: AnySetting,
    *,
    name: str | None = None,
    applies: Callable[[Params], object] | None = None,
    refuses: Callable[[Params], str | None] | None = None,
    decode: Decoder | None = None,
    answer: AnswerFunction | None = None,
    rate: Callable[[Params], Fraction | int] | None = None,
    takes: str = "",
    parts: Callable[[Params], int] | None = None,
) -> Callable[[QueryFunction], Protocol]:
    """Declare ``function(p, user, coins) -> Query`` a protocol for a setting.

    ``applies(p)`` says which sizes it claims, and ``refuses(p)`` may give the reason against one.
    ``rate(p)`` is the rate that it claims. ``decode(p, user, query, answer, Y)`` replaces solving
    the linear system, and ``answer(p, query, X)`` replaces the server's sums. Both work on one
    symbol of each message, or of each part.

    ``takes`` says which of N, T and D it claims. If it takes N, it returns a list of N queries.
    With ``parts(p)`` = L, messages are cut into L parts, and each index is a pair (message, part).
    """
    if callable(setting) and not isinstance(setting, SettingProgram):
        raise InputError(
            '@protocol needs a setting, as in @protocol("csi-i"). '
            "A function that is a setting of your own needs @setting above it."
        )
    chosen, letters = as_declared(setting), _letters(takes)
    given = {"applies": applies, "refuses": refuses, "decode": decode, "answer": answer}
    for part, value in (*given.items(), ("rate", rate), ("parts", parts)):
        if value is not None and not callable(value):
            raise InputError(f"{part}= takes a function, such as lambda p: ..., not {value!r}.")

    def declare(function: QueryFunction) -> Protocol:
        title = str(name or name_of(function, "protocol"))
        optional = applies, refuses, decode, answer, rate, letters, parts
        return Protocol(title, chosen, function, *optional)

    return declare


def require_size(protocol: Protocol, p: Params, setting: AnySetting | None = None) -> None:
    if reason := protocol.refusal(p, setting):
        raise InputError(f"{protocol.name} refuses {p}: {reason}.")


def part_count(protocol: Protocol, p: Params) -> int | None:
    """L, or None for a protocol that leaves messages whole."""
    if protocol.parts is None:
        return None
    L: int = plain(guarded(protocol.parts, p))
    if type(L) is not int or L < 1:
        message = f"parts= gives {shown(L)} at {p}. Return a whole number, of at least 1."
        raise fault(defined_at(protocol.parts), message)
    return L


def claimed_rate(protocol: Protocol, p: Params) -> Fraction | None:
    if protocol.rate is None:
        return None
    rate = guarded(protocol.rate, p)
    if not isinstance(rate, Fraction | int) or rate <= 0:
        message = f"the claimed rate is {rate!r}. Return a positive Fraction, never a float."
        raise fault(defined_at(protocol.rate), message)
    return Fraction(rate)
