"""Looking for a small failure, where a large size has failed or stayed undecided."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import attrs

from pirspec.conformance.sweep import QUICK, SMALL_K, Request, plan
from pirspec.engines.decide import EXACT, decide
from pirspec.engines.frame.case import Case
from pirspec.engines.frame.verdict import Status
from pirspec.errors import ProtocolError
from pirspec.harness.budget import Budget
from pirspec.harness.parties import Parties
from pirspec.harness.watchdog import watched
from pirspec.model.params import Params
from pirspec.reports.concluding import conclude
from pirspec.reports.result import Result

MAX_SECONDS = 5.0


def small_failure(parties: Parties, results: list[Result], timeout: float) -> Result | None:
    """The first refutation among smaller sizes, within a quarter of the timeout."""
    refuted = [result for result in results if result.status is Status.REFUTED]
    unproved = refuted or [result for result in results if result.status is not Status.PROVED]
    if not unproved or (refuted and refuted[0].K <= SMALL_K[-1]):
        return None
    large, done = unproved[0], {result.params for result in results}
    effort = Budget(min(timeout / 4, MAX_SECONDS))
    case = Case(parties.public, large.params, parties.public_setting, large.rounds, large.seed)
    with contextlib.suppress(ProtocolError):
        for p in _sizes(parties, case, sorted({result.q for result in unproved})[:4]):
            if effort.left() <= 0 or (p.K > SMALL_K[-1] and not refuted):
                break
            if p.K >= large.K or p in done:
                continue
            small = attrs.evolve(case, p=p)
            # Past the small sizes, a failure that only samples showed may need them again.
            method = "auto" if refuted and p.K > SMALL_K[-1] else EXACT
            with contextlib.suppress(ProtocolError):  # at a size that nobody asked about
                findings = decide(small, method, Budget(effort.left(), plan=QUICK), parties=parties)
                result = conclude(small, "auto", large.target, findings, large.setting_target)
                if result.status is Status.REFUTED:
                    return result
    return None


def _sizes(parties: Parties, large: Case, fields: list[int]) -> Iterator[Params]:
    """The usual sweep with the named fields added, and then a ladder up to the large size.

    Some faults need the very field, such as a range that is one short of GF(256).
    """

    def planned(request: Request) -> list[Params]:
        request = attrs.evolve(request, N=(large.p.N,), T=(large.p.T,), D=(large.p.D,))
        with watched(Budget.unlimited(), parties.files, 0):
            return [size.p for size in plan(parties.public, large.setting, request)[0]]

    small = {*planned(Request()), *planned(Request(q=tuple(fields)))}
    yield from sorted(small, key=lambda p: (p.K, p.M, p.q))
    K, M = large.p.K, large.p.M
    for k in (*range(SMALL_K[-1] + 1, 13), *(2**n * m for n in range(3, 13) for m in (2, 3))):
        if k < K:
            Ms = {M, max(min(M, 1), k * M // K), k - (K - M)}
            sizes = Request((k,), tuple(sorted(m for m in Ms if m >= min(M, 1))), (large.p.q,))
            yield from planned(sizes)
