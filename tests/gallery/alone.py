"""Running one engine, with no other before or after it."""

from unittest import mock

from pirspec.engines import decide as deciding
from pirspec.engines.frame.case import Case
from pirspec.engines.frame.probe import probe
from pirspec.engines.indices import engine as indices
from pirspec.engines.jobs import job_for
from pirspec.engines.supports import engine as supports
from pirspec.harness.budget import Budget, HandDown

ENGINES = {step[0].name: step for step in deciding._ENGINES}
ENGINES[supports.ENGINE.name] = supports.ENGINE, supports.prove, 1.0  # at small sizes too
FOR_MASKS = {engine.name for engine in deciding._FOR_MASKS}
"""These say nothing of a protocol that does not have their kind of mask."""


def alone(name, protocol, p, plan=None, rounds=1):
    """The engine's findings. ``plan`` limits its work, and the deadline is never the limit."""
    if plan is None:
        plan = 0.1 if name == "sampled" else 60
    step, case = ENGINES[name], Case(protocol, p, protocol.setting, rounds)
    with mock.patch.object(deciding, "_ENGINES", (step,)):
        return deciding.decide(case, step[0].method, Budget(600, plan=plan))


def unconfirmed(protocol, p):
    """What the index engine itself says. In a check, a second opinion would withdraw a mistake."""
    job = job_for(Case(protocol, p, protocol.setting), Budget(600))
    probe(job, finite=True)
    try:
        indices.decide(job)
    except HandDown as why:
        job.note(indices.ENGINE, why)
    return job.findings
