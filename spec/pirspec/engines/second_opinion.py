"""Holding an engine for masks to enumeration, at the smallest size that the protocol claims.

Enumeration grows fastest with the field and the servers here, so those are made small too.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from itertools import islice, product

import attrs

from pirspec.engines.exhaustive.engine import Exhaustive
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.probe import probe
from pirspec.engines.frame.survey import decide_by_secret
from pirspec.engines.frame.verdict import Caution, Findings
from pirspec.engines.jobs import job_for
from pirspec.errors import ProtocolError
from pirspec.harness.budget import Budget, HandDown
from pirspec.model.params import Params

_DISAGREEMENT = "enumeration disagrees with it at {}"
_NONE = "leaving the masks undrawn changed nothing: no size was small enough to confirm that"
_CHEAP_SECONDS = 0.2
"""By the engines' estimates."""
_SIZES_TRIED = 6


def require(job: Job, decide: Callable[[Job], None]) -> None:
    """Hands down if they disagree. What is found holds for all the sizes of one check."""
    memo, key = job.parties.memo, ("smallest size", decide, job.case.p.D)
    if key not in memo:
        with job.parties.returning_to(job.case.p, job.budget):
            sizes = islice(_small_sizes(job), _SIZES_TRIED)
            opinions = ((p, _agrees_at(job, p, decide)) for p in sizes)
            memo[key] = next((x for x in opinions if x[1] is not None), (None, None))
    p, agrees = memo[key]
    if agrees is None:
        job.findings.assumptions.append(Caution(_NONE))
    elif not agrees:
        raise HandDown(_DISAGREEMENT.format(p))


def _small_sizes(job: Job) -> Iterator[Params]:
    large, protocol, setting = job.case.p, job.parties.public, job.parties.public_setting
    servers = [(N, T) for N in (2, 3, large.N) for T in (1, large.T)] if large.N > 1 else [(1, 1)]
    for K, (N, T), q, M in product(
        range(large.D + 1, large.D + 4),
        dict.fromkeys(servers),
        dict.fromkeys((2, 3, 4, 5, large.q)),
        range(3),
    ):
        if T <= N and M <= K:
            p = attrs.evolve(large, K=K, M=M, q=q, N=N, T=T)
            with contextlib.suppress(ProtocolError):
                if not (setting.refusal(p) or protocol.own_refusal(p)):
                    yield p


def _agrees_at(job: Job, p: Params, decide: Callable[[Job], None]) -> bool | None:
    """Whether the engine and enumeration give the same verdicts. None if either gives none."""
    budget = Budget(job.budget.left(), plan=_CHEAP_SECONDS)
    try:
        ours = job_for(attrs.evolve(job.case, p=p, rounds=1), budget, job.parties)
        probe(ours, finite=True)
        theirs = attrs.evolve(ours, findings=Findings())
        decide_by_secret(theirs, Exhaustive, all_or_nothing=True)
        decide(ours)
    except (HandDown, ProtocolError):
        return None
    a, b = ours.findings, theirs.findings
    pairs = (a.privacy, b.privacy), (a.recoverability, b.recoverability)
    same = [x.status == y.status for x, y in pairs if x and y]
    return all(same) and a.download in (None, b.download) if same else None
