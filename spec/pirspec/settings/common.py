"""What the bundled settings share."""

from collections.abc import Callable, Sequence

from pirspec.model.params import Params
from pirspec.model.setting import BUNDLED, SettingFunction, SettingProgram, setting


def outside(p: Params, S: Sequence[int]) -> list[int]:
    """The indices that are not in S."""
    inside = set(S)
    return [i for i in range(p.K) if i not in inside]


def bundled(
    name: str, refuses: Callable[[Params], str | None]
) -> Callable[[SettingFunction], SettingProgram]:
    """As ``@setting``, and from then on it goes by its name."""

    def declare(function: SettingFunction) -> SettingProgram:
        return BUNDLED.setdefault(name, setting(name=name, refuses=refuses)(function))

    return declare


def room_outside(p: Params) -> str | None:
    """There is side information, and the demands fit outside it."""
    return _unless(1 <= p.M <= p.K - p.D, f"1 <= M <= K - {p.D}", p)


def one_demand(least_M: int) -> Callable[[Params], str | None]:
    """The demand may lie in S, which has ``least_M`` members or more."""

    def refuses(p: Params) -> str | None:
        if p.D > 1:
            return "has one demand, so D must be 1"
        return _unless(least_M <= p.M <= p.K, f"{least_M} <= M <= K", p)

    return refuses


def _unless(holds: bool, condition: str, p: Params) -> str | None:
    return None if holds else f"needs {condition}, and K = {p.K}, M = {p.M} is outside"
