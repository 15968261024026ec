"""A setting is a program on coins, which draws what the user wants, knows and hides.

That one text is the prior for enumeration, for sampling and for Hypothesis. ``pirspec.settings``
holds the bundled ones.
"""

from __future__ import annotations

import re
import time
from collections.abc import Callable
from enum import StrEnum
from typing import Any, overload

import attrs

from pirspec.errors import InputError
from pirspec.model.blame import defined_at, explain, fault, guarded, name_of
from pirspec.model.coins import Coins
from pirspec.model.params import Params
from pirspec.model.placement import Model
from pirspec.model.situation import Draw, Situation, checked

SettingFunction = Callable[[Params, Coins], Situation]

BUNDLED: dict[str, SettingProgram] = {}
"""The settings that go by a name alone. ``pirspec.settings`` fills this."""


@attrs.frozen(eq=False, repr=False)
class SettingProgram:
    """What :func:`setting` makes of a function. Calling it calls that function."""

    name: str
    function: SettingFunction
    applies: Callable[[Params], object] | None = None
    refuses: Callable[[Params], str | None] | None = None
    declared: float = attrs.field(factory=time.time, init=False)
    """When it was made. A file that is newer may no longer be its source."""

    def __call__(self, p: Params, coins: Coins) -> Situation:
        return self.function(p, coins)

    @property
    def is_bundled(self) -> bool:
        return BUNDLED.get(self.name) is self

    def refusal(self, p: Params) -> str | None:
        """Why the setting does not allow this size, or None if it does."""
        if self.applies is None and self.refuses is None and not 1 <= p.M < p.K:
            return f"{self} needs 1 <= M <= K - 1, and K = {p.K}, M = {p.M} is outside"
        if self.applies is not None and not guarded(self.applies, p):
            return f"the applies= condition of {self} excludes this size"
        reason = guarded(self.refuses, p) if self.refuses is not None else None
        return f"{self} {reason}" if reason else None

    def draw(self, p: Params, coins: Coins) -> Draw:
        """One situation, checked."""
        try:
            situation = self.function(p, coins)
        except BaseException as error:
            raise explain(error, defined_at(self.function)) from None
        try:
            return checked(p, situation)
        except InputError as error:
            site = situation.origin if type(situation) is Situation else defined_at(self.function)
            raise fault(site, str(error)) from None

    def __eq__(self, other: object) -> bool:
        """A bundled setting is equal to its name, as a member of :class:`Setting` is."""
        return self is other or (isinstance(other, str) and self.is_bundled and self.name == other)

    def __hash__(self) -> int:
        return hash(self.name)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return (
            (program_of, (self.name,)) if self.is_bundled else object.__reduce_ex__(self, protocol)
        )

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<setting {self.name}>"


@overload
def setting(function: SettingFunction, /) -> SettingProgram: ...
@overload
def setting(
    *,
    name: str | None = None,
    applies: Callable[[Params], object] | None = None,
    refuses: Callable[[Params], str | None] | None = None,
) -> Callable[[SettingFunction], SettingProgram]: ...
def setting(
    function: SettingFunction | None = None,
    /,
    *,
    name: str | None = None,
    applies: Callable[[Params], object] | None = None,
    refuses: Callable[[Params], str | None] | None = None,
) -> Any:
    """Declare ``function(p, coins) -> Situation`` a setting.

    ``applies(p)`` says which sizes it allows, and ``refuses(p)`` may give the reason against one.
    With neither, M runs from 1 to K - 1.
    """
    for part, value in {"@setting": function, "applies=": applies, "refuses=": refuses}.items():
        if value is not None and not callable(value):
            raise InputError(f"{part} takes a function, not {value!r}. A name goes in name=.")

    def declare(function: SettingFunction) -> SettingProgram:
        return SettingProgram(str(name or name_of(function, "setting")), function, applies, refuses)

    return declare if function is None else declare(function)


class Setting(StrEnum):
    """The names of the paper's four settings, and of the two in its conclusion.

    The paper's spellings are accepted.

    >>> Setting("PIR-CSI--II")
    <Setting.CSI_II: 'csi-ii'>
    """

    PCSI_I = "pcsi-i"
    PCSI_II = "pcsi-ii"
    CSI_I = "csi-i"
    CSI_II = "csi-ii"
    PCSI_ANY = "pcsi-any"
    CSI_ANY = "csi-any"

    @classmethod
    def _missing_(cls, value: object) -> Setting:
        for member in cls:
            if member.value == _spelling(value):
                return member
        raise InputError(f"{value!r} is not a setting. Use one of {', '.join(cls)}.")

    @property
    def model(self) -> Model:
        return Model(self.value.partition("-")[2])

    @property
    def hides_support(self) -> bool:
        """True for (W,S)-privacy, false for W-privacy."""
        return self.value.startswith("pcsi")

    def refusal(self, K: int, M: int) -> str | None:
        """Why M is outside this setting's range, if it is."""
        allowed = self.model.M_range(K)
        if M in allowed:
            return None
        upper = "K - 1" if self.model is Model.I else "K"
        return f"{self} needs {allowed.start} <= M <= {upper}, and K = {K}, M = {M} is outside"


AnySetting = Setting | SettingProgram | str


def _spelling(name: object) -> str:
    return re.sub(r"[-‐‑–—_\s]+", "-", str(name).strip().lower()).removeprefix("pir-")


def program_of(chosen: AnySetting) -> SettingProgram:
    """The program itself, or the bundled one of that name."""
    if isinstance(chosen, SettingProgram):
        return chosen
    if callable(chosen):
        raise InputError(f"{name_of(chosen, 'that')} is not a setting. Put @setting above it.")
    if (found := BUNDLED.get(_spelling(chosen))) is None:
        raise InputError(
            f"{chosen!r} is not a setting. Use one of {', '.join(BUNDLED)}, "
            "or name your own as file.py:name."
        )
    return found


def as_declared(chosen: AnySetting) -> Setting | SettingProgram:
    """The member of :class:`Setting` if it is one of those six, and otherwise the program."""
    program = program_of(chosen)
    return (
        Setting(program.name) if program.is_bundled and program.name in list(Setting) else program
    )
