"""Turning what the engines found into a result, beside the capacity."""

from __future__ import annotations

from math import ceil

import attrs

from pirspec.engines.frame.case import Case
from pirspec.engines.frame.verdict import Findings, Privacy, Recoverability, Status
from pirspec.errors import ProtocolError
from pirspec.model.protocol import claimed_rate
from pirspec.model.setting import Setting, as_declared
from pirspec.reports.result import Rate, Result
from pirspec.theory.capacity import capacity_at

_LONGEST_WAIT = 86_400


def conclude(
    case: Case,
    method: str,
    target: str | None,
    findings: Findings,
    setting_target: str | None = None,
) -> Result:
    p, setting = case.p, as_declared(case.setting)
    result = Result(
        case.protocol.name,
        setting if isinstance(setting, Setting) else setting.name,
        p.K,
        p.M,
        p.q,
        findings.recoverability or Recoverability(Status.UNKNOWN, method),
        findings.privacy or Privacy(Status.UNKNOWN, method, blind_guess=findings.blind_guess),
        _rate(case, findings),
        case.rounds,
        case.seed,
        target,
        tuple(findings.notes),
        digest=findings.digest,
        assumptions=tuple(findings.assumptions),
        warnings=tuple(findings.warnings),
        N=p.N,
        T=p.T,
        D=p.D,
        parts=case.instance.parts,
        own_setting=not case.setting.is_bundled,
        setting_target=None if case.setting.is_bundled else setting_target,
    )
    _require_possible(case, result)
    if {result.recoverability.status, result.privacy.status} <= {Status.PROVED, Status.REFUTED}:
        return result
    return attrs.evolve(result, advice=_advice(method, findings))


def _advice(method: str, findings: Findings) -> str:
    """More time or more workers is advised only where that would do."""
    if findings.is_doubted:
        return "Mend the line that the notes name."
    if method == "sampled":
        return "Sampling never proves. Try --method auto."
    also = "" if method == "auto" else " Or try --method auto."
    if any("time ran out" in note.reason or note.engine == "workers" for note in findings.notes):
        return f"Try a smaller size, a longer --timeout or --jobs.{also}"
    # The estimates are hopeful, and an engine gets only a share of the time.
    seconds = None if findings.least_seconds is None else ceil(4 * findings.least_seconds)
    if seconds is not None and seconds <= _LONGEST_WAIT:
        return f"Try --timeout {max(seconds, 1)}, less with --jobs, or a smaller size.{also}"
    mend = ", or mend the line that the notes name" * any(note.place for note in findings.notes)
    return f"More time would not help. Try a smaller size{mend}.{also}"


def _require_possible(case: Case, result: Result) -> None:
    """No private, recoverable protocol beats a converse. If one seems to, a proof is wrong."""
    rate, verdicts = result.rate, {result.recoverability.status, result.privacy.status}
    is_linear = bool(rate.scalar_linear)
    bound = capacity_at(case.setting, case.p, scalar_linear=is_linear)
    if verdicts != {Status.PROVED} or not rate.value or not bound:
        return
    if rate.value <= bound.value or not bound.binds(scalar_linear=is_linear):
        return
    trusted = "; ".join(assumption.message for assumption in result.assumptions)
    unless = f", unless one of these assumptions is false: {trusted}" if trusted else ""
    raise ProtocolError(
        f"the engines proved it private and recoverable at rate {rate.value}, and the converse "
        f"({bound.source}) allows {bound.value} at most. So there is no verdict. This is "
        f"pirspec's fault{unless}. Please report it, with the protocol."
    )


def _rate(case: Case, findings: Findings) -> Rate:
    general = capacity_at(case.setting, case.p, scalar_linear=False)
    bound = capacity_at(case.setting, case.p, scalar_linear=bool(findings.scalar_linear))
    value = findings.wanted / findings.download if findings.download else None
    return Rate(
        value,
        bound.value if bound else None,
        value == bound.value if value and bound else None,
        findings.scalar_linear,
        general.value if general else None,
        bound.source if bound else None,
        claimed_rate(case.protocol, case.p),
    )
