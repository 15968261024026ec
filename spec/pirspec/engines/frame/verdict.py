"""What engines conclude. All but ``Findings`` define part of the report format."""

from enum import StrEnum
from fractions import Fraction
from math import log2
from typing import Literal

import attrs

from pirspec.algebra.integers import shown
from pirspec.engines.frame.laws import Leakage
from pirspec.engines.frame.witness import BrokenLemma, FailedRecovery, Guesser, Leak, ShortQuery


class Status(StrEnum):
    PROVED = "proved"
    """Holds for every secret, coin outcome and database at this size, in exact arithmetic."""
    REFUTED = "refuted"
    """Fails, with a witness."""
    TESTED = "tested"
    """Samples found nothing."""
    UNKNOWN = "unknown"
    """No engine could decide it. The notes say why."""


@attrs.frozen
class Recoverability:
    status: Status
    method: str
    witness: FailedRecovery | None = None
    engine: str | None = None


@attrs.frozen
class Privacy:
    status: Status
    method: str
    witness: Leak | BrokenLemma | Guesser | None = None
    leakage_bits: float | None = None
    best_guess: Fraction | None = attrs.field(default=None, repr=shown)
    blind_guess: Fraction | None = attrs.field(default=None, repr=shown)
    engine: str | None = None
    detectable_advantage: float | None = None
    likelihood_ratio: Fraction | Literal["inf"] | None = attrs.field(default=None, repr=shown)
    maximal_leakage_bits: float | None = None


@attrs.frozen
class Note:
    """Why an engine left something undecided, and the protocol's line that made it, if one did."""

    engine: str
    reason: str
    place: str | None = None


@attrs.frozen
class Caution:
    """An assumption or a warning, and the protocol's line that gives cause for it."""

    message: str
    place: str | None = None


@attrs.define
class Findings:
    """What is known so far. An engine fills in each part as soon as it is certain."""

    recoverability: Recoverability | None = None
    privacy: Privacy | None = None
    download: Fraction | None = None
    """The expected download from all the servers, in messages."""
    wanted: Fraction = Fraction(1)
    """The expected number of wanted items."""
    least_download: Fraction | None = None
    short_query: ShortQuery | None = None
    blind_guess: Fraction | None = None
    scalar_linear: bool | None = None
    notes: list[Note] = attrs.Factory(list)
    assumptions: list[Caution] = attrs.Factory(list)
    warnings: list[Caution] = attrs.Factory(list)
    digest: str | None = None
    is_doubted: bool = False
    """Whether a proof was withdrawn, because the code is no function of its arguments."""
    too_large: bool = False
    """Whether the last engine handed down only because of the amount of work."""
    least_seconds: float | None = None
    """The least time in which any exact engine hoped to finish, if one made an estimate."""


@attrs.frozen
class Engine:
    """An engine's name, the ``--method`` that selects it, and its way to state verdicts."""

    name: str
    method: str

    def recovers(self) -> Recoverability:
        return Recoverability(Status.PROVED, self.method, None, self.name)

    def does_not_recover(self, witness: FailedRecovery) -> Recoverability:
        return Recoverability(Status.REFUTED, self.method, witness, self.name)

    def private(self, blind_guess: Fraction) -> Privacy:
        nothing = Leakage(0.0, blind_guess, Fraction(1), Fraction(1))
        return self._privacy(Status.PROVED, None, blind_guess, nothing)

    def leaks(
        self,
        witness: Leak | BrokenLemma | Guesser,
        blind_guess: Fraction | None,
        leakage: Leakage | None = None,
    ) -> Privacy:
        return self._privacy(Status.REFUTED, witness, blind_guess, leakage)

    def _privacy(
        self,
        status: Status,
        witness: Leak | BrokenLemma | Guesser | None,
        blind_guess: Fraction | None,
        leakage: Leakage | None,
    ) -> Privacy:
        verdict = Privacy(status, self.method, witness, blind_guess=blind_guess, engine=self.name)
        if leakage is None:
            return verdict
        ratio, gain = leakage.likelihood_ratio, leakage.maximal_gain
        # Rounded, so that the order of summation does not show in a report.
        return attrs.evolve(
            verdict,
            leakage_bits=max(0.0, round(leakage.bits, 12)),
            best_guess=leakage.best_guess,
            likelihood_ratio=ratio if isinstance(ratio, Fraction) else "inf",
            maximal_leakage_bits=round(log2(gain.numerator) - log2(gain.denominator), 12),
        )
