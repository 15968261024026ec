"""What engines conclude. All but ``Findings`` define part of the report format."""

from enum import StrEnum
from fractions import Fraction

import attrs

from pirspec.algebra.integers import shown
from pirspec.engines.frame.witness import BrokenLemma, FailedRecovery, Guesser, Leak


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
    scalar_linear: bool | None = None
    notes: list[Note] = attrs.Factory(list)
    assumptions: list[Caution] = attrs.Factory(list)
    warnings: list[Caution] = attrs.Factory(list)
    digest: str | None = None
    is_doubted: bool = False
    """Whether a proof was withdrawn, because the code is no function of its arguments."""
    too_large: bool = False
    """Whether the last engine handed down only because of the amount of work."""


@attrs.frozen
class Engine:
    """An engine's name, the ``--method`` that selects it, and its way to state verdicts."""

    name: str
    method: str

    def recovery(self, witness: FailedRecovery | None) -> Recoverability:
        status = Status.REFUTED if witness else Status.PROVED
        return Recoverability(status, self.method, witness, self.name)

    def private(self, blind_guess: Fraction) -> Privacy:
        return Privacy(Status.PROVED, self.method, None, 0.0, blind_guess, blind_guess, self.name)

    def leaks(
        self,
        witness: Leak | BrokenLemma | Guesser,
        blind_guess: Fraction,
        figures: tuple[float, Fraction] | None = None,
    ) -> Privacy:
        # Rounded, so that the order of summation does not show in a report.
        bits, best = (max(0.0, round(figures[0], 12)), figures[1]) if figures else (None, None)
        return Privacy(Status.REFUTED, self.method, witness, bits, best, blind_guess, self.name)
