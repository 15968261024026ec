"""Retrieve for real, in batches. Each batch is first guessed at, and then learned from."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from fractions import Fraction
from typing import Any

import attrs

from pirspec.engines.frame import runs
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.recovery import Miss, Recovery
from pirspec.engines.frame.tree import recording
from pirspec.engines.frame.verdict import Engine, Privacy, Recoverability, Status
from pirspec.engines.frame.witness import BrokenLemma, FailedRecovery, Guesser
from pirspec.engines.sampled import game, lemmas
from pirspec.engines.sampled.features import FEATURES, Sighting
from pirspec.harness.budget import HandDown, OutOfTime
from pirspec.model import draws
from pirspec.model.coins import Coins, source_of
from pirspec.model.protocol import make_query
from pirspec.model.user import User, draw_user

ENGINE = Engine("sampled", "sampled")
FALSE_ALARM = Fraction(1, 10**9)

_BATCHES = (100, 200, 800, 3_200, 8_000)
_SHARE = 100
_TARGETS = ("W", "a member of S")

Features = tuple[Hashable, ...]


@attrs.define
class _Observed:
    pairs: dict[str, list[tuple[Features, Features]]] = attrs.Factory(dict)
    """For each target, the features of the secret index and of the decoy."""
    failure: FailedRecovery | None = None
    broken: list[BrokenLemma] = attrs.Factory(list)


def decide(job: Job, false_alarm: Fraction = FALSE_ALARM) -> None:
    case, findings = job.case, job.findings
    if case.rounds > 1:
        raise HandDown("it covers a single round only")
    batches = list(_plan(job))
    # The bound is split evenly over every test that could be made, and one more for the lemmas.
    level = false_alarm / ((len(_BATCHES) - 1) * len(_TARGETS) * len(FEATURES) + 1)
    rules = {(t, f): game.Rule() for t in _TARGETS for f in range(len(FEATURES))}
    start = largest = 0
    broken: list[BrokenLemma] = []
    try:
        for size in batches:
            seen = _batch(job, range(start, start + size))
            if seen.failure and findings.recoverability is None:
                findings.recoverability = ENGINE.recovery(seen.failure)
            broken += seen.broken
            if findings.privacy is None and (guesser := _guess(job, rules, seen, level)):
                witness = attrs.evolve(guesser, false_alarm=float(false_alarm))
                findings.privacy = ENGINE.leaks(witness, case.blind_guess)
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
        findings.privacy = ENGINE.leaks(lemma, case.blind_guess)
    if findings.privacy is None:
        findings.privacy = Privacy(
            Status.TESTED,
            ENGINE.method,
            blind_guess=case.blind_guess,
            engine=ENGINE.name,
            detectable_advantage=game.detectable_advantage(largest, level),
        )


def _plan(job: Job) -> Iterator[int]:
    """Batch sizes that should take about a sixth of the time allowed."""
    each = 120 + 4 * job.case.p.K + 3 * job.terms // 2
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
    job: Job, rules: dict[tuple[str, int], game.Rule], seen: _Observed, level: Fraction
) -> Guesser | None:
    """The rule that did best, if it did better than chance allows."""
    found = []
    for (target, f), rule in rules.items():
        pairs = [(secret[f], decoy[f]) for secret, decoy in seen.pairs.get(target, [])]
        right, wrong = rule.play(pairs)
        if right > wrong and (chance := game.p_value(right, wrong)) <= level:
            value, seed = str(rule.telling_value()), job.case.seed
            guesser = Guesser(
                target=target,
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
    noted = recording(source_of(coins), outcomes, p.K)
    for number in numbers:
        user = draw_user(case.setting.model, p, coins)
        outcomes.clear()
        query = make_query(case.protocol, p, user, Coins(p.field, noted))
        job.budget.check()
        recipe = [user], outcomes
        if number == numbers.start:
            runs.require_same(case, recipe, [query])
        # Elimination on a dense query costs far more than making it.
        linear = case.protocol.answer is None
        effort = (
            len(query.rows) * job.terms if linear and len(query.rows) * p.K < 2 * job.terms else 0
        )
        if not seen.failure and (case.protocol.decode or number % (1 + effort // 2_000) == 0):
            if miss := _sampled_miss(recovery, user, query, coins):
                seen.failure = miss.witness(case, recipe, query)
            elif linear and (seen.broken or number % (10 + effort // 200) == 0):
                seen.broken += filter(None, [_broken_lemma(job, recipe, query, coins)])
        sighting = Sighting(query, runs.view(case, query) if job.terms < 200 else None, p.K)
        for target, secret, decoy in _contests(job, user, coins):
            pair = sighting.features(secret), sighting.features(decoy)
            seen.pairs.setdefault(target, []).append(pair)
    return seen


def _contests(job: Job, user: User, coins: Coins) -> Iterator[tuple[str, int, int]]:
    """Pairs of indices that a swap turns into each other without changing the prior."""
    K = job.case.p.K
    yield _TARGETS[0], user.W, (user.W + 1 + coins.choice(range(K - 1))) % K if K > 1 else 0
    others = [i for i in user.S if i != user.W]
    if job.case.setting.hides_support and others and user.rest:
        yield _TARGETS[1], coins.choice(others), coins.choice(user.rest)


def _sampled_miss(recovery: Recovery, user: User, query: Any, coins: Coins) -> Miss | None:
    verdict = recovery.by_algebra(user, query)
    if verdict:
        return None
    if miss := recovery.quick_miss(user, query, thorough=verdict is False):
        return miss
    # A database, and one that differs from it only in X_W, in case the answer ignores that.
    X = [coins.element() for _ in range(recovery.p.K)]
    twin = [x + 1 if i == user.W else x for i, x in enumerate(X)]
    return recovery.miss_among(user, query, [tuple(X), tuple(twin)])


def _broken_lemma(job: Job, recipe: runs.Recipe, query: Any, coins: Coins) -> BrokenLemma | None:
    case, p, model = job.case, job.case.p, job.case.setting.model
    rival = case.secret_of(draw_user(model, p, coins))
    lemma, served = lemmas.serves_secret(case, query, rival)
    if served is not False:
        return None
    run = runs.describe(case, recipe)
    return BrokenLemma(lemma=lemma, query=runs.seen(case, query), run=run, excluded=rival)
