"""Confirming an engine's verdicts by other means, in this process and on the untouched code.

Each function hands down if it cannot confirm, and the verdict is then withdrawn.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence

import attrs

from pirspec.engines.coefficients import engine as coefficients
from pirspec.engines.exhaustive import engine as exhaustive
from pirspec.engines.frame import real_runs
from pirspec.engines.frame.case import seen_by
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.priors import Listed
from pirspec.engines.frame.recovery import Recovery
from pirspec.engines.frame.survey import decide_by_secret
from pirspec.engines.frame.verdict import Caution, Findings
from pirspec.engines.frame.witness import BrokenLemma, FailedRecovery, Guesser, Leak
from pirspec.engines.indices import engine as indices
from pirspec.engines.jobs import job_for
from pirspec.engines.sampled import engine as sampled
from pirspec.errors import ProtocolError
from pirspec.harness.budget import Budget, HandDown
from pirspec.harness.copies import QUIET
from pirspec.model.blame import UNREPEATABLE, fault
from pirspec.model.instance import Queries, Sent
from pirspec.model.params import Params

_UNCONFIRMED = "it found a failure that does not show when the code is run again in one process"
_DISAGREEMENT = "an engine that does not rewrite the code disagrees with it at {}"
_NO_SECOND_OPINION = "rewriting the code changed nothing: no size was small enough to confirm that"

_CHEAP_RUNS = 2_000
_SMALL_SIZES = 3
_CHEAP_SECONDS = 0.004, 0.5
"""What a second opinion may cost by the engines' estimates: usually, and if there is no other."""


def witness(job: Job, found: Leak | FailedRecovery | BrokenLemma | Guesser, engine: str) -> None:
    if isinstance(found, Guesser):
        if job.workers is not None:
            again = attrs.evolve(job, workers=None, findings=Findings())
            sampled.decide(again)
            _require(
                again.findings.privacy is not None and again.findings.privacy.witness is not None
            )
        return
    recipe = real_runs.recipe_of(job.case, found.run)
    sent = real_runs.replay(job.case, recipe) or []
    if isinstance(found, FailedRecovery):
        _require(
            [real_runs.seen(x) for queries in sent for x in queries]
            == [found.query, *found.other_queries]
        )
        _failure(job, found, recipe, sent[0])
    elif isinstance(found, BrokenLemma):
        _require([real_runs.seen(queries[0]) for queries in sent] == [found.query])
    else:
        seen = seen_by(found.servers, sent)
        _require(list(map(real_runs.seen, seen)) == [found.query, *found.later_queries])
        if engine != exhaustive.ENGINE.name:
            _probabilities(job, found, seen)


def _probabilities(job: Job, found: Leak, seen: Sequence[Sent]) -> None:
    """By enumeration, where that is cheap."""
    enumeration, symmetry = exhaustive.Exhaustive(job, recover=False), job.case.symmetry
    prior, coalition = enumeration.prior, job.case.coalitions.index(found.servers)
    for belief in found.secrets:
        is_listed = isinstance(prior, Listed)
        if (
            prior.size * job.leaves**job.case.rounds * (1 if is_listed else belief.prior)
            > _CHEAP_RUNS
        ):
            return
        if not is_listed:
            members = [belief.secret]
        elif belief.secret.hidden is None:
            assert symmetry is not None
            users = ((x, next(prior.situations(x))[0][0]) for x in prior.secrets())
            members = [x for x, user in users if symmetry.secret_of(user) == belief.secret]
        else:
            members = [x for x in prior.secrets() if belief.secret in prior.parts(x)]
        chances = (
            prior.weight(x) * enumeration.chance(enumeration.survey(x).laws[coalition], seen)
            for x in members
        )
        _require(sum(chances) == belief.probability * sum(map(prior.weight, members)))


def _require(condition: bool) -> None:
    if not condition:
        raise HandDown(_UNCONFIRMED)


def _failure(job: Job, found: FailedRecovery, recipe: real_runs.Recipe, queries: Queries) -> None:
    field, user = job.case.p.field, recipe.user
    databases = [tuple(map(field, X)) for X in (found.database, found.other_database) if X]
    _require(Recovery(job).miss_among(user, queries, databases) is not None)
    if changed := job.parties.changed:
        # If it works with all the steps in one copy, then state is the cause, and the better news.
        undivided = attrs.evolve(job.case, protocol=job.parties.origin.load(QUIET))
        undivided.protocol.own_refusal(job.case.p)
        for queries in real_runs.replay(undivided, recipe) or []:
            if not Recovery(attrs.evolve(job, case=undivided)).miss_among(user, queries, databases):
                raise fault(changed[1], UNREPEATABLE)


def rewriting(job: Job, decide: Callable[[Job], None] = indices.decide) -> None:
    """Hold an engine to one that runs the code as it is: here, or at the smallest sizes."""
    usual, generous = _CHEAP_SECONDS
    if _agrees(job, job.findings, usual):
        return
    with job.parties.returning_to(job.case.p, job.budget):
        agreed = 0
        for claimed_only in (True, False):
            for p in _small_sizes(job, claimed_only=claimed_only):
                if _agrees_at(job, p, usual if agreed else generous, decide):
                    agreed += 1
                    if agreed == _SMALL_SIZES:
                        break
                elif agreed:
                    break
            if agreed:
                return
    job.findings.assumptions.append(Caution(_NO_SECOND_OPINION))


def _small_sizes(job: Job, *, claimed_only: bool) -> Iterator[Params]:
    """For each small K, the M that is most like this one, as cases go by where M lies."""
    large, protocol, setting = job.case.p, job.parties.public, job.parties.public_setting
    for K in range(max(2, large.D), min(large.K, 13)):
        if large.M <= 2 or large.K - large.M <= 1:
            like: float = large.M if large.M <= 2 else K - (large.K - large.M)
        else:
            like = min(max(3, K * large.M / large.K), K - 1)
        for M in sorted(range(K + 1), key=lambda M: abs(M - like)):
            p = attrs.evolve(large, K=K, M=M)
            with contextlib.suppress(ProtocolError):
                if not (setting.refusal(p) or (claimed_only and protocol.own_refusal(p))):
                    yield p
                    break


def _agrees_at(job: Job, p: Params, seconds: float, decide: Callable[[Job], None]) -> bool:
    key = "second opinion", p, seconds, decide
    if key not in job.parties.memo:
        budget = Budget(job.budget.left(), plan=_CHEAP_SECONDS[1])
        try:
            small = job_for(attrs.evolve(job.case, p=p), budget, job.parties)
            small.leaves, small.terms = job.leaves, min(job.terms, 2 * p.K)
            decide(small)
        except (HandDown, ProtocolError):
            agrees = False
        else:
            agrees = _agrees(small, small.findings, seconds)
        job.parties.memo[key] = agrees
    return bool(job.parties.memo[key])


def _agrees(job: Job, found: Findings, seconds: float) -> bool:
    """False if it would take longer than ``seconds`` to tell."""
    for surveyor in (coefficients.SymbolicCoefficients, exhaustive.Exhaustive):
        other = attrs.evolve(
            job, budget=Budget(job.budget.left(), plan=seconds), workers=None, findings=Findings()
        )
        if not other.budget.affords(
            30 * (job.case.symmetry.situations(1) if job.case.symmetry else 1)
        ):
            return False
        try:
            decide_by_secret(other, surveyor, all_or_nothing=True)
        except HandDown:
            continue
        except ProtocolError:
            raise HandDown(_DISAGREEMENT.format(job.case.p)) from None
        theirs = other.findings
        pairs = [(found.privacy, theirs.privacy), (found.recoverability, theirs.recoverability)]
        differ = any(a and b and a.status != b.status for a, b in pairs)
        if differ or theirs.download not in (None, found.download):
            raise HandDown(_DISAGREEMENT.format(job.case.p))
        if all(b for a, b in pairs if a):
            return True
    return False
