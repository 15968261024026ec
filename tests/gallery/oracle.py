"""What is true of a protocol, and whether a witness shows it, with no help from an engine."""

from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod

import attrs
import pytest
from mpmath import betainc

from pirspec import Coins, Query, Setting, User, theory
from pirspec.engines.frame.secret import as_text
from pirspec.engines.frame.witness import BrokenLemma, FailedRecovery, Leak
from pirspec.model.instance import Instance
from pirspec.model.setting import as_declared
from pirspec.model.user import frozen
from pirspec.theory.distribution import each_server, prior, users_in
from pirspec.theory.privacy import likelihood_ratio, maximal_leakage
from pirspec.theory.rate import expected_download
from pirspec.theory.recoverability import (
    decodes_correctly,
    determines_demand,
    is_recoverable_by_rank,
)

joint_of = cache(theory.joint)


@attrs.frozen
class Truth:
    private: bool
    recoverable: bool
    leakage_bits: float
    maximal_leakage_bits: float
    likelihood_ratio: Fraction | float
    best_guess: Fraction
    blind_guess: Fraction
    download: Fraction
    rate: Fraction | None


@cache
def truth(protocol, p, rounds=1):
    joint = joint_of(protocol, p, protocol.setting)
    download = expected_download(protocol, p, joint)
    is_plain = protocol.decode is None and protocol.answer is None
    return Truth(
        theory.is_private(joint, rounds=rounds),
        is_recoverable_by_rank(p, joint) if is_plain else decodes_correctly(protocol, p, joint),
        theory.leakage_bits(joint, rounds=rounds),
        float(maximal_leakage(joint, rounds=rounds)),
        likelihood_ratio(joint, rounds=rounds),
        theory.best_guess(joint, rounds=rounds),
        theory.blind_guess(joint, rounds=rounds),
        download,
        theory.measured_rate(protocol, p, joint) if download else None,
    )


def view_of(p, seen):
    """A witness's query, as the theory writes it."""
    if seen.rows is None:
        return seen.text
    return Query([[(i, p.field(c)) for i, c in row] for row in seen.rows], seen.subfield)


def users_of(p, run):
    """The run's user in each round."""

    def items(stored):
        return [item if isinstance(item, int) else dict(item) for item in stored]

    return [User.of(p, items(wants), items(run.known)) for wants in run.wanted]


def replayed(protocol, p, run, *seen, servers=None):
    """The run's users, once its coins have given these servers the queries that are shown."""
    instance, users = Instance(protocol, p), users_of(p, run)
    coins = Coins.recorded(p.field, [draw.outcome for draw in run.coins])
    rounds = [instance.queries(user, coins) for user in users]
    sent = [queries[n] for queries in rounds for n in servers or range(p.N)]
    assert sent == [view_of(p, query) for query in seen]
    return users


def verify(protocol, p, witness, setting=None):
    setting = as_declared(setting or protocol.setting)
    match witness:
        case Leak():
            _verify_leak(protocol, p, witness, setting)
        case FailedRecovery():
            _verify_miss(protocol, p, witness, setting)
        case BrokenLemma():
            _verify_lemma(protocol, p, witness, setting)
        case _:
            _verify_guesser(p, witness)


def _histories(setting, p, rounds):
    """The situations of all rounds, and their chance. Only what is known links the rounds."""
    alike = defaultdict(dict)
    for situation, chance in prior(setting, p).items():
        alike[tuple(map(frozen, situation.user.knows))][situation] = chance
    for group in alike.values():
        P_knows = sum(group.values())
        for history in product(group, repeat=rounds):
            yield history, P_knows * prod(group[situation] / P_knows for situation in history)


def _named(like, history):
    """The secret of a history, in the form that a witness has chosen."""
    if like.hidden is not None:
        texts = (as_text(situation.hidden[like.position or 0]) for situation in history)
        return attrs.evolve(like, hidden=" and then ".join(texts))
    W, *later = (x.user.W if len(x.user.wants) == 1 else x.user.wants for x in history)
    S = None if like.S is None else history[0].user.S
    return attrs.evolve(like, W=W, S=S, later_demands=tuple(later))


def _verify_leak(protocol, p, leak, setting):
    assert len(set(leak.servers)) == p.T
    seen = leak.query, *leak.later_queries
    users = replayed(protocol, p, leak.run, *seen, servers=leak.servers)
    views = [[view_of(p, query) for query in seen[j : j + p.T]] for j in range(0, len(seen), p.T)]
    joint = joint_of(protocol, p, setting)
    P_user, P_view = users_in(joint), Counter()
    for (user, asked), chance in joint.items():
        view = [each_server(asked)[n] for n in leak.servers]
        for r in (r for r in range(len(users)) if view == views[r]):
            P_view[r, user] += chance / P_user[user]

    first, second = leak.secrets
    before, together, meanings, senders = Counter(), Counter(), set(), set()
    for history, chance in _histories(setting, p, len(users)):
        secret = _named(first.secret, history)
        before[secret] += chance
        together[secret] += chance * prod(P_view[r, x.user] for r, x in enumerate(history))
        meanings.add((secret, tuple(x.hidden[first.secret.position or 0] for x in history)))
        if [x.user for x in history] == users:
            senders.add(secret)
    # What the witness calls a secret is what the setting hides: no more, and no less.
    assert len(meanings) == len(before) == len({value for _, value in meanings})
    for belief in (*leak.secrets, *leak.beliefs):
        assert belief.prior == before[belief.secret]
        assert belief.probability == together[belief.secret] / before[belief.secret]
        assert belief.posterior in (None, together[belief.secret] / together.total())
    assert first.secret in senders
    assert first.probability > second.probability


def _may_occur(setting, p, user):
    """The paper's settings are met at sizes that are too large to list."""
    if isinstance(setting, Setting):
        is_placed = all(setting.model.allows(W, user.S) for W in user.wants)
        return is_placed and (len(user.wants), sum(map(bool, user.C.values()))) == (p.D, p.M)
    return user in users_in(prior(setting, p))


def _verify_miss(protocol, p, miss, setting):
    seen, instance = (miss.query, *miss.other_queries), Instance(protocol, p)
    (user,), sent = replayed(protocol, p, miss.run, *seen), [view_of(p, query) for query in seen]
    assert _may_occur(setting, p, user)

    def on(database):
        """The answers and side information, and the value that is said to be missed."""
        X = tuple(map(p.field, database))
        assert len(X) == p.K * instance.L
        given = [instance.answer(x, X) for x in sent], instance.evaluated(instance.known(user), X)
        return given, instance.evaluated(instance.wanted(user), X)[miss.item]

    given, right = on(miss.database)
    if miss.other_database is not None:
        twin_given, twin_right = on(miss.other_database)
        assert twin_given == given
        assert twin_right != right
    elif miss.error is not None:
        with pytest.raises(ZeroDivisionError):
            instance.decode(user, sent, *given)
        assert "ZeroDivisionError" in miss.error
    else:
        assert int(instance.decode(user, sent, *given)[miss.item]) == miss.decoded != int(right)


def _verify_lemma(protocol, p, broken, setting):
    (user,) = replayed(protocol, p, broken.run, broken.query)
    assert _may_occur(setting, p, user)
    query, W, S = view_of(p, broken.query), broken.excluded.W, broken.excluded.S
    assert broken.lemma == (2 if S is None else 1)
    if isinstance(setting, Setting):
        supports = [x for x in setting.model.supports(p.K, p.M, W) if S in (None, x)]
        every = product(supports, product(range(1, p.q), repeat=p.M))
        rivals = [User.of(p, W, dict(zip(support, C))) for support, C in every]
    else:
        rivals = [x for x in users_in(prior(setting, p)) if x.W == W and S in (None, x.S)]
    assert rivals
    assert not any(determines_demand(p, rival, query) for rival in rivals)


def binomial_tail(right, wrong):
    """The chance of at least ``right`` heads in ``right + wrong`` fair tosses, by the beta law."""
    return float(betainc(right, wrong + 1, 0, 0.5, regularized=True)) if right else 1.0


def _verify_guesser(p, guesser):
    assert len(set(guesser.servers) & set(range(p.N))) == p.T
    assert guesser.right + guesser.wrong <= guesser.trials
    assert binomial_tail(guesser.right, guesser.wrong) <= guesser.false_alarm <= 1e-9


def assert_agrees(protocol, p, privacy, recoverability, download, rounds=1):
    """Every verdict and figure that is given is the true one, and every witness is valid."""
    true = truth(protocol, p, rounds)
    for verdict, holds in ((privacy, true.private), (recoverability, true.recoverable)):
        if verdict is not None and verdict.status in ("proved", "refuted"):
            assert verdict.status == ("proved" if holds else "refuted")
            assert (verdict.witness is None) == holds
            if not holds:
                verify(protocol, p, verdict.witness)
    if privacy is not None:
        for name in ("leakage_bits", "maximal_leakage_bits"):
            assert getattr(privacy, name) in (None, pytest.approx(getattr(true, name), abs=1e-11))
        ratio = true.likelihood_ratio if isinstance(true.likelihood_ratio, Fraction) else "inf"
        assert privacy.likelihood_ratio in (None, ratio)
        assert privacy.best_guess in (None, true.best_guess)
        # Samples cannot give the prior of a setting that is not known to be symmetric.
        may_lack = privacy.best_guess is None and not isinstance(protocol.setting, Setting)
        assert privacy.blind_guess == true.blind_guess or (may_lack and privacy.blind_guess is None)
    assert download in (None, true.download)
