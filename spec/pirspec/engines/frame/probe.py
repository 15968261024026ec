"""A few trial runs, which show the engines how large their task is."""

from __future__ import annotations

from random import Random
from typing import Any

from pirspec.engines.frame import runs
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.tree import Descent, draw_limit
from pirspec.engines.frame.verdict import Caution
from pirspec.model.blame import place
from pirspec.model.coins import Coins
from pirspec.model.protocol import make_query
from pirspec.model.user import draw_user

SET_ORDER = (
    "the query may depend on the order of a set. That order can show in which order the members "
    "were added, often only at larger sizes. Use sorted(...) or coins.shuffled(...)"
)


def probe(job: Job, *, finite: bool) -> None:
    """Estimate ``job.leaves`` and ``job.terms``. ``finite`` also looks for an endless tree."""
    case, p, random, limit = job.case, job.case.p, Random(0), draw_limit(job.case.p.K)
    secrets = Coins.seeded(p.field, "probe")
    samples: list[tuple[runs.Recipe, Any]] = []
    leaves = terms = 0
    while len(samples) < 12 and len(samples) * terms < 20_000:
        user, descent = draw_user(case.setting.model, p, secrets), Descent(random, limit)
        query = make_query(case.protocol, p, user, Coins(p.field, descent.draw))
        job.budget.check()
        for site in job.parties.user.lines_that_need_a_sets_order():
            if (caution := Caution(SET_ORDER, place(site))) not in job.findings.warnings:
                job.findings.warnings.append(caution)
        if finite:
            stubborn = Descent(random, limit, stubborn=True)
            make_query(case.protocol, p, user, Coins(p.field, stubborn.draw))
        samples.append((([user], descent.outcomes), query))
        leaves, terms = leaves + descent.leaves, max(terms, runs.size(case, query))
    for recipe, query in samples[:4]:
        runs.require_same(case, recipe, [query])
    job.budget.check()
    job.leaves, job.terms = -(-leaves // len(samples)), terms
