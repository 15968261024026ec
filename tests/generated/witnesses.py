"""Checking witnesses by running the real code, and against the enumerated laws."""

from fractions import Fraction

from pirspec import Coins, Query, Setting, User
from pirspec.engines.frame.secret import Secret
from pirspec.engines.frame.witness import BrokenLemma, FailedRecovery, Guesser, Leak


def faults(case, witness, truth):
    """What is wrong with a witness. ``truth`` has ``priors`` and ``chances(queries)``."""
    if isinstance(witness, Guesser):
        return  # it holds no claim about any one query
    if witness is None:
        yield "a refutation has no witness"
        return
    users, queries = _replayed(case, witness.run)
    shown = [witness.query, *getattr(witness, "later_queries", ())]
    if queries != [_query(case, seen) for seen in shown]:
        yield f"the witness's run sends {queries}, not {shown}"
    elif not all(Setting(case.setting.name).model.allows(user.W, user.S) for user in users):
        yield "the witness's user is not in the model"
    elif isinstance(witness, FailedRecovery):
        yield from _of_recovery(case, witness, users[0], queries[0])
    elif isinstance(witness, Leak):
        yield from _of_leak(case, witness, truth.priors, truth.chances(queries))
    elif isinstance(witness, BrokenLemma) and truth.chances(queries)[witness.excluded]:
        yield f"the lemma excludes {witness.excluded}, who does send the query"


def _query(case, seen):
    if case.protocol.answer:
        return seen.text
    return Query([[(i, case.p.field(c)) for i, c in row] for row in seen.rows], seen.subfield)


def _replayed(case, run):
    C = dict(zip(run.S, run.C, strict=True))
    users = [User.of(case.p, W, C) for W in (run.W, *run.later_demands)]
    coins = Coins.recorded(case.p.field, [draw.outcome for draw in run.coins])
    return users, [case.instance.queries(user, coins)[0] for user in users]


def _of_leak(case, leak, priors, chances):
    run, (first, second) = leak.run, leak.secrets
    if first.secret != Secret(
        run.W, run.S if Setting(case.setting.name).hides_support else None, run.later_demands
    ):
        yield "the leak's run is not under its first secret"
    if first.probability == second.probability:
        yield "the leak's two probabilities are equal"
    if leak.beliefs and sorted(map(repr, priors)) != sorted(repr(b.secret) for b in leak.beliefs):
        yield "the leak does not list each secret once"
    overall = sum((priors[secret] * chances[secret] for secret in priors), Fraction(0))
    for belief in (*leak.secrets, *leak.beliefs):
        chance, prior = chances[belief.secret], priors[belief.secret]
        stated = belief.probability, belief.prior
        if stated != (chance, prior) or belief.posterior not in (None, prior * chance / overall):
            yield f"{belief} should have {chance}, {prior} and {prior * chance / overall}"
            return


def known_to(case, user, query, X):
    """The answer and Y."""
    instance = case.instance
    return [instance.answer(query, X)], instance.evaluated(instance.known(user), X)


def decoded(case, user, query, X):
    """The number of the element that the protocol's decoder returns, or None if it fails."""
    known = known_to(case, user, query, X)
    try:
        return int(case.p.field.coerce(*case.instance.decode(user, [query], *known)))
    except Exception:
        return None


def _of_recovery(case, witness, user, query):
    p = case.p
    X = [p.field(x) for x in witness.database]
    if witness.other_database is not None:
        twin = [p.field(x) for x in witness.other_database]
        if known_to(case, user, query, X) != known_to(case, user, query, twin):
            yield "the user can tell the witness's two databases apart"
        if X[user.W] == twin[user.W]:
            yield "the witness's two databases have the same demand"
    elif case.protocol.decode is None:
        yield "the witness blames a decoder, and there is none"
    else:
        result = decoded(case, user, query, X)
        if result == int(X[user.W]):
            yield "the decoder is right on the witness's database"
        if result != witness.decoded or (result is None) != (witness.error is not None):
            yield f"the decoder gives {result}, not {witness.decoded} or {witness.error}"
