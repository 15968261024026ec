"""The answer for one protocol at one size. These classes define part of the report format."""

from __future__ import annotations

from fractions import Fraction

import attrs

from pirspec.algebra.integers import shown
from pirspec.engines.frame.case import Case
from pirspec.engines.frame.verdict import Caution, Findings, Note, Privacy, Recoverability, Status
from pirspec.errors import ProtocolError
from pirspec.model.protocol import claimed_rate
from pirspec.model.setting import Setting
from pirspec.theory.capacity import achieves_capacity, capacity, scalar_linear_capacity


@attrs.frozen
class Rate:
    """One message over the expected download. A figure that is not known exactly is None."""

    value: Fraction | None = attrs.field(repr=shown)
    capacity: Fraction | None
    """The scalar-linear capacity for a scalar-linear protocol, and otherwise the general one."""
    optimal: bool | None
    scalar_linear: bool | None = None
    general_capacity: Fraction | None = None
    source: str | None = None
    claimed: Fraction | None = attrs.field(default=None, repr=shown)

    @property
    def below_claim(self) -> bool:
        return self.value is not None and self.claimed is not None and self.value < self.claimed


@attrs.frozen
class Result:
    protocol: str
    setting: Setting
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
        return f"K={self.K}, M={self.M}, q={self.q}{rounds}"


def conclude(case: Case, method: str, target: str | None, findings: Findings) -> Result:
    p, blind = case.p, case.blind_guess
    recoverability = findings.recoverability or Recoverability(Status.UNKNOWN, method)
    privacy = findings.privacy or Privacy(Status.UNKNOWN, method, blind_guess=blind)
    result = Result(
        case.protocol.name,
        case.setting,
        p.K,
        p.M,
        p.q,
        recoverability,
        privacy,
        _rate(case, findings),
        case.rounds,
        case.seed,
        target,
        tuple(findings.notes),
        digest=findings.digest,
        assumptions=tuple(findings.assumptions),
        warnings=tuple(findings.warnings),
    )
    _require_possible(result)
    if {recoverability.status, privacy.status} <= {Status.PROVED, Status.REFUTED}:
        return result
    if findings.is_doubted:
        return attrs.evolve(result, advice="Mend the line that the notes name.")
    last = "--jobs" if method == "auto" else "--method auto"
    return attrs.evolve(result, advice=f"Try a smaller size, a longer --timeout or {last}.")


def _require_possible(result: Result) -> None:
    """No private, recoverable protocol beats a converse. If one seems to, a proof is wrong."""
    rate, verdicts = result.rate, {result.recoverability.status, result.privacy.status}
    if (
        verdicts != {Status.PROVED}
        or not rate.value
        or not rate.capacity
        or rate.value <= rate.capacity
    ):
        return
    trusted = "; ".join(assumption.message for assumption in result.assumptions)
    unless = f", unless one of these assumptions is false: {trusted}" if trusted else ""
    raise ProtocolError(
        f"the engines proved it private and recoverable at rate {rate.value}, and the converse "
        f"({rate.source}) allows {rate.capacity} at most. So there is no verdict. This is "
        f"pirspec's fault{unless}. "
        "Please report it, with the protocol."
    )


def _rate(case: Case, findings: Findings) -> Rate:
    size, scalar_linear = (case.setting, case.p.K, case.p.M), findings.scalar_linear
    general = capacity(*size)
    bound = scalar_linear_capacity(*size) if scalar_linear else general
    value = 1 / findings.download if findings.download else None
    optimal = None
    if value is not None and bound is not None:
        optimal = achieves_capacity(*size, value, scalar_linear=bool(scalar_linear))
    return Rate(
        value,
        bound.value if bound else None,
        optimal,
        scalar_linear,
        general.value if general else None,
        bound.source if bound else None,
        claimed_rate(case.protocol, case.p),
    )
