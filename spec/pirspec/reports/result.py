"""The answer for one protocol at one size. These classes define part of the report format."""

from __future__ import annotations

from fractions import Fraction

import attrs

from pirspec.algebra.integers import shown
from pirspec.engines.frame.verdict import Caution, Note, Privacy, Recoverability, Status
from pirspec.engines.frame.witness import ShortQuery
from pirspec.model.params import Params
from pirspec.model.setting import Setting


@attrs.frozen
class Rate:
    """The wanted items over the expected download. A figure not known exactly is None."""

    value: Fraction | None = attrs.field(repr=shown)
    capacity: Fraction | None
    """The scalar-linear capacity for a scalar-linear protocol, and otherwise the general one."""
    optimal: bool | None
    scalar_linear: bool | None = None
    general_capacity: Fraction | None = None
    source: str | None = None
    claimed: Fraction | None = attrs.field(default=None, repr=shown)
    least_download: Fraction | None = None
    """For a proved protocol with one server: a checked bound for all protocols over its field."""
    settled: bool = False
    """Whether its download meets that bound, so that its rate is the capacity over the field."""

    @property
    def below_claim(self) -> bool:
        return self.value is not None and self.claimed is not None and self.value < self.claimed


@attrs.frozen
class Result:
    protocol: str
    setting: Setting | str
    """A name, which for the six of :class:`Setting` is that member."""
    K: int
    M: int
    q: int
    recoverability: Recoverability
    privacy: Privacy
    rate: Rate
    rounds: int = 1
    seed: int = 0
    target: str | None = None
    notes: tuple[Note, ...] = ()
    advice: str | None = None
    digest: str | None = None
    """Of the source that was checked."""
    assumptions: tuple[Caution, ...] = ()
    """What ``proved`` takes on trust here, beyond what it always does."""
    warnings: tuple[Caution, ...] = ()
    N: int = 1
    T: int = 1
    D: int = 1
    parts: int | None = None
    own_setting: bool = False
    """Whether the setting is a user's own, whatever its name."""
    setting_target: str | None = None
    """Where to find such a setting, unless it came with the protocol."""
    short_query: ShortQuery | None = None

    @property
    def status(self) -> Status:
        """The worst of the two verdicts. A rate below the protocol's own claim refutes it too."""
        both = self.recoverability.status, self.privacy.status
        if self.rate.below_claim:
            return Status.REFUTED
        worst_first = Status.REFUTED, Status.UNKNOWN, Status.TESTED, Status.PROVED
        return next(status for status in worst_first if status in both)

    @property
    def size(self) -> str:
        rounds = f", {self.rounds} rounds" if self.rounds > 1 else ""
        family = (f", {name}={n}" for name, n in zip("NTD", (self.N, self.T, self.D)) if n != 1)
        return f"K={self.K}, M={self.M}, q={self.q}{''.join(family)}{rounds}"

    @property
    def params(self) -> Params:
        return Params(self.K, self.M, self.q, self.N, self.T, self.D)

    @property
    def hides_support(self) -> bool:
        """Whether the setting is a bundled one that hides S as well as the demands."""
        return not self.own_setting and self.setting in ("pcsi-i", "pcsi-ii", "pcsi-any", "psi")
