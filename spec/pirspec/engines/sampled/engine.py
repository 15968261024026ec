"""The sampled engine: real retrievals, in batches. It can refute, and never proves.

A guesser is tested on each batch before it learns from it, so every test is on fresh queries.
``game`` says why that bounds the chance of a false alarm.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, islice, product
from typing import Any

import attrs

from pirspec.engines.frame import real_runs
from pirspec.engines.frame.case import Servers
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.recovery import Miss, Recovery
from pirspec.engines.frame.tree import recording
from pirspec.engines.frame.verdict import Engine, Privacy, Recoverability, Status
from pirspec.engines.frame.witness import BrokenLemma, FailedRecovery, Guesser
from pirspec.engines.sampled import game, lemmas
from pirspec.engines.sampled.contests import MAX_TARGETS, Features, contests
from pirspec.engines.sampled.features import FEATURES, Sighting
from pirspec.harness.budget import HandDown, OutOfTime
from pirspec.model import draws, freeform
from pirspec.model.coins import Coins, source_of
from pirspec.model.instance import Queries, Sent
from pirspec.model.user import User

ENGINE = Engine("sampled", "sampled")
FALSE_ALARM = Fraction(1, 10**9)

_BATCHES = (100, 200, 800, 3_200, 8_000)
_SHARE = 100
_MAX_COALITIONS = 6

Target = tuple[Servers, str]


@attrs.define
class _Observed:
    pairs: dict[Target, list[tuple[Features, Features]]] = attrs.Factory(dict)
    """For each set of servers and each target, the features of the secret and of the decoy."""
    failure: FailedRecovery | None = None
    broken: list[BrokenLemma] = attrs.Factory(list)


def decide(job: Job, false_alarm: Fraction = FALSE_ALARM) -> None:
    case, findings = job.case, job.findings
    if case.rounds > 1:
        raise HandDown("it covers a single round only")
    batches = list(_plan(job))
    # The bound is split evenly over every test that could be made, and one more for the lemmas.
    tests = (len(_BATCHES) - 1) * len(_coalitions(job)) * MAX_TARGETS * len(FEATURES)
    level = false_alarm / (tests + 1)
    rules: dict[tuple[Target, int], game.Rule] = defaultdict(game.Rule)
    start = largest = 0
    broken: list[BrokenLemma] = []
    try:
        for size in batches:
            seen = _batch(job, range(start, start + size))
            if seen.failure and findings.recoverability is None:
                findings.recoverability = ENGINE.does_not_recover(seen.failure)
            broken += seen.broken
            if findings.privacy is None and (guesser := _guess(job, rules, seen, level)):
                witness = attrs.evolve(guesser, false_alarm=float(false_alarm))
                findings.privacy = ENGINE.leaks(witness, findings.blind_guess)
            largest = max(largest, size) if start else 0
            start += size
            job.budget.progress(start / sum(batches))
            if findings.privacy and (findings.recoverability or start > sum(batches) // 10):
                break
    except OutOfTime:
        if not largest:
            raise
    if findings.recoverability is None:
        findings.recoverability = Recoverability(Status.TESTED, ENGINE.method, None, ENGINE.name)
    if findings.privacy is None and broken and findings.recoverability.status != Status.REFUTED:
        # A broken lemma shows a leak or a failure to recover. If recovery is not proved, count:
        # under privacy, the sender is as likely to be the one left unserved as the rival is.
        certain = findings.recoverability.status == Status.PROVED
        if not certain and game.p_value(len(broken), 0) > level:
            raise HandDown(
                f"a drawn query broke Lemma {broken[0].lemma}, so the protocol leaks or sometimes "
                "fails to recover, but too rarely to tell which"
            )
        bound = 0.0 if certain else float(false_alarm)
        lemma = attrs.evolve(broken[0], times=len(broken), false_alarm=bound)
        findings.privacy = ENGINE.leaks(lemma, findings.blind_guess)
    if findings.privacy is None:
        findings.privacy = Privacy(
            Status.TESTED,
            ENGINE.method,
            blind_guess=findings.blind_guess,
            engine=ENGINE.name,
            detectable_advantage=game.detectable_advantage(largest, level),
        )


def _coalitions(job: Job) -> list[Servers]:
    """The first few sets of T servers, and the last, stand for all of them."""
    N, T = job.case.p.N, job.case.p.T
    return list(
        dict.fromkeys(
            [*islice(combinations(range(N), T), _MAX_COALITIONS - 1), tuple(range(N - T, N))]
        )
    )


def _plan(job: Job) -> Iterator[int]:
    """Batch sizes that should take about a sixth of the time allowed."""
    each = (120 + 4 * job.case.p.K + 3 * job.terms // 2) * (1 + len(_coalitions(job))) // 2
    left = max(int(min(job.budget.seconds, 1e6) * 1e6 / 6) // each, sum(_BATCHES[:2]))
    for size in _BATCHES:
        if left >= _SHARE:
            yield min(size, left)
        left -= size


def _batch(job: Job, numbers: range) -> _Observed:
    total = _Observed()
    shares = (numbers[k : k + _SHARE] for k in range(0, len(numbers), _SHARE))
    for part in job.spread(_observe, shares):
        for target, pairs in part.pairs.items():
            total.pairs.setdefault(target, []).extend(pairs)
        total.failure = total.failure or part.failure
        total.broken += part.broken
    return total


def _guess(
    job: Job, rules: dict[tuple[Target, int], game.Rule], seen: _Observed, level: Fraction
) -> Guesser | None:
    """The rule that did best, if it did better than chance allows."""
    found = []
    for target, f in product(sorted(seen.pairs), range(len(FEATURES))):
        rule, pairs = (
            rules[target, f],
            [(secret[f], decoy[f]) for secret, decoy in seen.pairs[target]],
        )
        right, wrong = rule.play(pairs)
        if right > wrong and (chance := game.p_value(right, wrong)) <= level:
            value, seed = str(rule.telling_value()), job.case.seed
            guesser = Guesser(
                target=target[1],
                servers=target[0],
                feature=FEATURES[f],
                telling_value=value,
                trials=len(pairs),
                right=right,
                wrong=wrong,
                false_alarm=float(level),
                seed=seed,
            )
            found.append((chance, guesser))
        rule.learn(pairs)
    return min(found, key=lambda entry: entry[0])[1] if found else None


def _observe(job: Job, numbers: range) -> _Observed:
    """The retrievals with these numbers. They depend on the seed and the numbers alone."""
    case, p, seen = job.case, job.case.p, _Observed()
    coins = Coins.seeded(p.field, f"{case.seed}/{numbers.start}")
    recovery = Recovery(job)
    outcomes: list[draws.Outcome] = []
    instance, has_lemmas = case.instance, lemmas.is_within_scope(case)
    noted = recording(source_of(coins), outcomes, p.K * instance.L)
    for number in numbers:
        (user, secret), rival = (case.setting.draw(p, coins) for _ in range(2))
        outcomes.clear()
        queries = instance.queries(user, Coins(p.field, noted))
        job.budget.check()
        recipe = real_runs.Recipe([user], outcomes)
        if number == numbers.start:
            real_runs.require_same(case, recipe, [queries])
        effort = _effort(job, queries)
        if not seen.failure and (case.protocol.decode or number % (1 + effort // 2_000) == 0):
            if miss := _sampled_miss(recovery, user, queries, coins):
                seen.failure = miss.witness(case, recipe, queries)
            elif has_lemmas and (seen.broken or number % (10 + effort // 200) == 0):
                seen.broken += filter(None, [_broken_lemma(job, recipe, queries[0], rival.user)])
        for servers in _coalitions(job):
            sighting = _sighting(job, [queries[n] for n in servers])
            for target, *pair in contests(case, sighting, secret, rival.hidden, coins):
                seen.pairs.setdefault((servers, target), []).append((pair[0], pair[1]))
    return seen


def _effort(job: Job, queries: Queries) -> int:
    """Elimination on a dense query costs far more than making it."""
    rows = sum(len(sent.rows) for sent in queries if not isinstance(sent, str))
    return rows * job.terms if rows * job.case.p.K < 2 * job.terms else 0


def _sighting(job: Job, seen: Sequence[Sent]) -> Sighting:
    case = job.case
    views = tuple(real_runs.view(case.instance, sent) for sent in seen) if job.terms < 200 else None
    received = [
        freeform.from_text(case.p, sent) if isinstance(sent, str) else sent for sent in seen
    ]
    return Sighting(received if len(received) > 1 else received[0], views, case.p.K)


def _sampled_miss(recovery: Recovery, user: User, queries: Queries, coins: Coins) -> Miss | None:
    verdict = recovery.by_algebra(user, queries)
    if verdict:
        return None
    if miss := recovery.quick_miss(user, queries, thorough=verdict is False):
        return miss
    # A database, and one that differs from it only in a wanted message, which may not show.
    instance = recovery.instance
    X = [coins.element() for _ in range(recovery.symbols)]
    wanted = [instance.position(i) for terms in instance.wanted(user) for i, _ in terms][:1]
    twin = [x + 1 if i in wanted else x for i, x in enumerate(X)]
    return recovery.miss_among(user, queries, [tuple(X), tuple(twin)])


def _broken_lemma(
    job: Job, recipe: real_runs.Recipe, query: Any, rival: User
) -> BrokenLemma | None:
    case = job.case
    assert case.symmetry is not None
    secret = case.symmetry.secret_of(rival)
    lemma, served = lemmas.serves_secret(case, query, secret)
    if served is not False:
        return None
    run = real_runs.describe(case, recipe)
    return BrokenLemma(lemma=lemma, query=real_runs.seen(query), run=run, excluded=secret)
