"""Where the demand lies, and what must stay hidden."""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum, StrEnum
from itertools import combinations
from math import comb

from pirspec.errors import InputError


class Model(Enum):
    """How W relates to S. In each, all the allowed pairs (W, S) are equally likely."""

    I = "i"
    """W is outside S."""
    II = "ii"
    """W is inside S."""
    ANY = "any"
    """W is independent of S: the open question in the paper's conclusion."""

    def allows(self, W: int, S: tuple[int, ...]) -> bool:
        return self is Model.ANY or (W in S) == (self is Model.II)

    def M_range(self, K: int) -> range:
        """The support sizes of the paper's Table I."""
        return range(2 if self is Model.II else 1, K if self is Model.I else K + 1)

    def supports(self, K: int, M: int, *demands: int) -> Iterator[tuple[int, ...]]:
        """Every S that allows all of the demands."""
        inside, free = self._constraints(K, demands)
        if len(inside) <= M:
            for chosen in combinations(free, M - len(inside)):
                yield tuple(sorted(inside + chosen))

    def count_supports(self, K: int, M: int, *demands: int) -> int:
        inside, free = self._constraints(K, demands)
        return comb(len(free), M - len(inside)) if len(inside) <= M else 0

    def _constraints(self, K: int, demands: tuple[int, ...]) -> tuple[tuple[int, ...], list[int]]:
        fixed = set() if self is Model.ANY else set(demands)
        return tuple(fixed) if self is Model.II else (), [i for i in range(K) if i not in fixed]


class Setting(StrEnum):
    """A privacy condition and a model. The paper's spellings are accepted.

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
        name = re.sub(r"[-‐‑–—_\s]+", "-", str(value).strip().lower()).removeprefix("pir-")
        for setting in cls:
            if setting.value == name:
                return setting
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
