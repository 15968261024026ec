"""Setting what the engines found beside a checked converse."""

import contextlib
from fractions import Fraction
from math import floor

import attrs

from pirspec.bounds.finding import best_bound
from pirspec.bounds.settling import STEPS, bound_beside
from pirspec.engines.frame import real_runs
from pirspec.engines.frame.case import Case
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.secret import Secret, as_text
from pirspec.engines.frame.verdict import Findings, Status
from pirspec.engines.frame.witness import ShortQuery
from pirspec.errors import ProtocolError
from pirspec.harness.budget import Budget, HandDown, OutOfTime
from pirspec.harness.parties import Parties
from pirspec.model.coins import Coins
from pirspec.model.query import Query, download
from pirspec.reports.result import Result

_QUERIES = 30
_TERMS = 20_000


def compare(
    case: Case, parties: Parties, findings: Findings, timeout: float, *, quick: bool
) -> None:
    """Add the bound to the findings, or a query that is below it. A quick sweep plays no game."""
    if case.p.N > 1 or case.rounds > 1:
        return
    steps = 0 if quick else STEPS
    verdicts = findings.privacy, findings.recoverability
    if all(verdict and verdict.status is Status.PROVED for verdict in verdicts):
        if findings.download is not None:
            bound = bound_beside(case.setting, case.p, findings.download, steps)
            findings.least_download = bound.download if bound else None
    elif case.instance.is_linear:
        with contextlib.suppress(OutOfTime, HandDown):
            job = Job.of(case, Budget(timeout), parties)
            with job.watched():
                findings.short_query = _short_query(job, case, steps)


def with_converse(result: Result, findings: Findings) -> Result:
    least = findings.least_download
    if least and findings.download is not None and findings.download < least:
        raise ProtocolError(
            f"the engines proved it at a download of {findings.download}, and a checked converse "
            f"demands {least}. So there is no verdict. This is pirspec's fault. Please report it."
        )
    settled = bool(least) and least == findings.download
    rate = attrs.evolve(result.rate, least_download=least, settled=settled)
    return attrs.evolve(result, rate=rate, short_query=findings.short_query)


def _short_query(job: Job, public: Case, steps: int) -> ShortQuery | None:
    """The converses hold for each query on its own, so the shortest of a few is tried."""
    from pirspec.bounds.ruled_out import Hidden, ruled_out  # it brings NumPy, which is slow to load

    p, instance, setting = job.case.p, job.case.instance, public.setting
    coins, terms = Coins.seeded(p.field, "short query"), 0
    queries: list[Query] = []
    while len(queries) < _QUERIES and terms < _TERMS:
        (query,) = instance.queries(job.case.setting.draw(p, coins).user, coins)
        assert isinstance(query, Query)
        queries.append(query)
        terms += real_runs.size((query,))
    query = min(queries, key=lambda query: download(p.field, query))
    length = download(p.field, query, instance.L)
    bound = bound_beside(setting, p, floor(length) + 1, steps)
    least = bound.download if bound else Fraction(0)
    if setting.is_bundled and length == len(query.rows):  # whole sums of whole messages
        least = max(least, best_bound(setting, p.K, p.M, D=p.D, scalar_linear=True).download)
    found = ruled_out(setting, p, query, instance.L, job.budget.check) if length < least else None
    if found is None:
        return None
    if isinstance(found, Hidden):
        secret = Secret(None, hidden=as_text(found.value), position=found.position or None)
    else:
        secret = Secret(found.W, found.S)
    return ShortQuery(real_runs.seen(query), length, least, secret)
