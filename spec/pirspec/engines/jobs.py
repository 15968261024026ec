"""Setting a case up for the engines."""

from __future__ import annotations

import attrs

from pirspec.engines.frame.case import Case
from pirspec.engines.frame.job import Job
from pirspec.engines.indices.symmetry import symmetry_of
from pirspec.harness.budget import Budget, HandDown
from pirspec.harness.parties import Parties
from pirspec.harness.watchdog import watched


def job_for(case: Case, budget: Budget, parties: Parties | None = None) -> Job:
    """A job whose case has its setting's symmetry, if there is one that can be shown."""
    job = Job.of(attrs.evolve(case, symmetry=None), budget, parties)
    try:
        with watched(Budget.unlimited(budget.patience), job.parties.files, 0):
            job.case = attrs.evolve(job.case, symmetry=symmetry_of(job))
    except HandDown as why:
        job.asymmetry = why.with_traceback(None)
    else:
        assert job.case.symmetry is not None
        job.findings.blind_guess = job.case.symmetry.blind_guess(case.rounds)
    return job
