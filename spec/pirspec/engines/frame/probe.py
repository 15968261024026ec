"""A few trial runs, which show the engines how large their task is."""

from __future__ import annotations

from random import Random
from typing import Any

from pirspec.engines.frame import real_runs
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.tree import Descent, draw_limit, recording
from pirspec.engines.frame.verdict import Caution
from pirspec.model.blame import place
from pirspec.model.coins import Coins, source_of

SET_ORDER = (
    "the query may depend on the order of a set. That order can show in which order the members "
    "were added, often only at larger sizes. Use sorted(...) or coins.shuffled(...)"
)


def probe(job: Job, *, finite: bool) -> None:
    """Estimate ``job.leaves`` and ``job.terms``. ``finite`` also looks for an endless tree."""
    case, p, random = job.case, job.case.p, Random(0)
    limit = draw_limit(p.K * case.instance.L)
    secrets = source_of(Coins.seeded(p.field, "probe"))
    samples: list[tuple[real_runs.Recipe, Any]] = []
    leaves = terms = 0
    while len(samples) < 12 and len(samples) * terms < 20_000:
        user, descent = (
            case.setting.draw(p, Coins(p.field, recording(secrets, [], p.K))).user,
            Descent(random, limit),
        )
        queries = case.instance.queries(user, Coins(p.field, descent.draw))
        job.budget.check()
        for site in job.parties.user.lines_that_need_a_sets_order():
            if (caution := Caution(SET_ORDER, place(site))) not in job.findings.warnings:
                job.findings.warnings.append(caution)
        if finite:
            stubborn = Descent(random, limit, stubborn=True)
            case.instance.queries(user, Coins(p.field, stubborn.draw))
            case.setting.draw(p, Coins(p.field, Descent(random, limit, stubborn=True).draw))
        job.spaces.update(descent.spaces)
        samples.append((real_runs.Recipe([user], descent.outcomes), queries))
        leaves, terms = leaves + descent.leaves, max(terms, real_runs.size(queries))
    for recipe, queries in samples[:4]:
        real_runs.require_same(case, recipe, [queries])
    job.budget.check()
    job.leaves, job.terms = -(-leaves // len(samples)), terms
