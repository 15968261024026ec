"""What is true of a protocol, and whether a witness shows it, with no help from an engine."""

from collections import Counter
from fractions import Fraction
from functools import cache
from math import prod

import attrs
import pytest
from mpmath import betainc

from pirspec import Coins, Query, User, theory
from pirspec.engines.frame.witness import BrokenLemma, FailedRecovery, Leak
from pirspec.model import freeform
from pirspec.model.protocol import answer_symbols, make_query
from pirspec.model.user import prior, side_symbol, users
from pirspec.theory.distribution import answers, queries, query_marginal
from pirspec.theory.rate import expected_download
from pirspec.theory.recoverability import determines_demand, is_recoverable_by_rank
from tests.theory.variants import joint_at


@attrs.frozen
class Truth:
    private: bool
    recoverable: bool
    leakage_bits: float
    best_guess: Fraction
    blind_guess: Fraction
    download: Fraction


@cache
def truth(protocol, p):
    joint, setting = joint_at(protocol, p.K, p.M, p.q), protocol.setting
    return Truth(
        theory.is_private(joint, setting),
        _recoverable(protocol, p, joint),
        theory.leakage_bits(joint, setting),
        theory.best_guess(joint, setting),
        theory.blind_guess(joint, setting),
        expected_download(protocol, p, joint),
    )


def _recoverable(protocol, p, joint):
    if protocol.decode is None and protocol.answer is None:
        return is_recoverable_by_rank(p, joint)
    if protocol.decode is None:
        return theory.is_recoverable(protocol, p, joint)
    served = {view: answers(protocol, p, view) for view in query_marginal(joint)}
    return all(
        _decoded(protocol, p, user, _query(p, view), A, X) is X[user.W]
        for user, view in joint
        for X, A in served[view].items()
    )


def _decoded(protocol, p, user, query, answer, X):
    """What the protocol's own decoder returns, or None if it raises."""
    try:
        return protocol.decode(p, user, query, answer, side_symbol(p, user, X))
    except ZeroDivisionError:
        return None


def _query(p, view):
    return freeform.from_text(p, view) if isinstance(view, str) else view


def view_of(p, seen):
    """A witness's query, as the theory writes it."""
    if seen.rows is None:
        return seen.text
    return Query([[(i, p.field(c)) for i, c in row] for row in seen.rows], seen.subfield)


def replayed(protocol, p, run, *seen):
    """The run's user, once its recorded coins have given the queries that the witness shows."""
    coins = Coins.recorded(p.field, [draw.outcome for draw in run.coins])
    owners = [User.of(p, W, dict(zip(run.S, run.C))) for W in (run.W, *run.later_demands)]
    for user, query in zip(owners, seen, strict=True):
        assert protocol.setting.model.allows(user.W, user.S)
        made = make_query(protocol, p, user, coins)
        assert (freeform.to_text(p, made) if protocol.answer else made) == view_of(p, query)
    return owners[0]


def verify(protocol, p, witness, setting=None):
    setting = setting or protocol.setting
    match witness:
        case Leak(later_queries=()):
            _verify_leak(protocol, p, witness, setting)
        case Leak():
            _verify_reuse(protocol, p, witness, setting)
        case FailedRecovery():
            _verify_miss(protocol, p, witness)
        case BrokenLemma():
            _verify_lemma(protocol, p, witness)
        case _:
            _verify_guesser(witness)


def _verify_leak(protocol, p, leak, setting):
    user, view = replayed(protocol, p, leak.run, leak.query), view_of(p, leak.query)
    hides = setting.hides_support
    before, together = Counter(), Counter()
    for (owner, query), chance in joint_at(protocol, p.K, p.M, p.q).items():
        before[owner.W, owner.S if hides else None] += chance
        if query == view:
            together[owner.W, owner.S if hides else None] += chance
    for belief in (*leak.secrets, *leak.beliefs):
        secret = belief.secret.W, belief.secret.S
        assert belief.prior == before[secret]
        assert belief.probability == together[secret] / before[secret]
        assert belief.posterior in (None, together[secret] / together.total())
    first, second = leak.secrets
    assert (first.secret.W, first.secret.S) == (user.W, user.S if hides else None)
    assert first.probability > second.probability


def _verify_reuse(protocol, p, leak, setting):
    """Given S and C, the rounds are independent."""
    seen = leak.query, *leak.later_queries
    user, model = replayed(protocol, p, leak.run, *seen), setting.model
    for belief in leak.secrets:
        demands, S = belief.secret.demands, belief.secret.S
        chances = [
            prod(
                queries(protocol, p, User.of(p, W, owner.C)).get(view_of(p, query), 0)
                for W, query in zip(demands, seen, strict=True)
            )
            for owner, _ in prior(model, p)
            if owner.W == demands[0]
            and S in (None, owner.S)
            and all(model.allows(W, owner.S) for W in demands)
        ]
        assert belief.probability == Fraction(sum(chances), len(chances))
    first, second = leak.secrets
    assert first.secret.demands == (user.W, *leak.run.later_demands)
    assert first.probability > second.probability


def _verify_miss(protocol, p, miss):
    user = replayed(protocol, p, miss.run, miss.query)
    query, X = _query(p, view_of(p, miss.query)), tuple(map(p.field, miss.database))
    answer = answer_symbols(protocol, p, query, X)
    assert len(X) == p.K
    if miss.other_database is not None:
        twin = tuple(map(p.field, miss.other_database))
        assert answer_symbols(protocol, p, query, twin) == answer
        assert side_symbol(p, user, twin) == side_symbol(p, user, X)
        assert twin[user.W] != X[user.W]
    elif miss.error is not None:
        assert _decoded(protocol, p, user, query, answer, X) is None
        assert "ZeroDivisionError" in miss.error
    else:
        assert int(_decoded(protocol, p, user, query, answer, X)) == miss.decoded
        assert miss.decoded != miss.database[user.W]


def _verify_lemma(protocol, p, broken):
    replayed(protocol, p, broken.run, broken.query)
    query, W, S = view_of(p, broken.query), broken.excluded.W, broken.excluded.S
    assert broken.lemma == (2 if S is None else 1)
    supports = list(protocol.setting.model.supports(p.K, p.M, W))
    assert S is None or S in supports
    rivals = (user for support in ([S] if S else supports) for user in users(p, W, support))
    assert not any(determines_demand(p, user, query) for user in rivals)


def binomial_tail(right, wrong):
    """The chance of at least ``right`` heads in ``right + wrong`` fair tosses, by the beta law."""
    return float(betainc(right, wrong + 1, 0, 0.5, regularized=True)) if right else 1.0


def _verify_guesser(guesser):
    assert guesser.right + guesser.wrong <= guesser.trials
    assert binomial_tail(guesser.right, guesser.wrong) <= guesser.false_alarm <= 1e-9


def assert_agrees(protocol, p, privacy, recoverability, download):
    """Every verdict and figure that is given is the true one, and every witness is valid."""
    true = truth(protocol, p)
    for verdict, holds in ((privacy, true.private), (recoverability, true.recoverable)):
        if verdict is not None and verdict.status in ("proved", "refuted"):
            assert verdict.status == ("proved" if holds else "refuted")
            assert (verdict.witness is None) == holds
            if not holds:
                verify(protocol, p, verdict.witness)
    if privacy is not None:
        assert privacy.leakage_bits in (None, pytest.approx(true.leakage_bits, abs=1e-11))
        assert privacy.best_guess in (None, true.best_guess)
        assert privacy.blind_guess == true.blind_guess
    assert download in (None, true.download)
