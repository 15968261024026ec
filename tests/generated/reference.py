"""What enumeration says of a case, and a check of enumeration itself against the definitions."""

from collections import Counter
from fractions import Fraction
from itertools import product
from math import isclose, prod
from unittest import mock

from pirspec import theory
from pirspec.engines.exhaustive import engine as exhaustive
from pirspec.engines.frame.secret import Secret
from pirspec.engines.frame.verdict import Status
from pirspec.model import freeform
from pirspec.theory.distribution import databases
from pirspec.theory.rate import expected_download
from pirspec.theory.recoverability import is_recoverable_by_rank
from tests.generated.witnesses import decoded

_MAX_DECODINGS = 6_000


class Enumeration:
    """Runs the exhaustive engine, and keeps the law that it finds for each secret."""

    def __init__(self, case):
        self.priors = _priors(case)
        self._laws = {}

    def decide(self, job):
        survey = exhaustive.Exhaustive.survey

        def keeping(surveyor, secret):
            result = survey(surveyor, secret)
            self._laws[secret] = surveyor, result.law
            return result

        with mock.patch.object(exhaustive.Exhaustive, "survey", keeping):
            exhaustive.decide(job)

    def chances(self, queries):
        """The probability of these queries under each secret."""
        return {secret: by.chance(law, queries) for secret, (by, law) in self._laws.items()}


def _situations(case):
    """Each equally likely support and list of demands, and the secret that they make."""
    K, model = case.p.K, case.setting.model
    for S in model.supports(K, case.p.M):
        for W, *later in product([i for i in range(K) if model.allows(i, S)], repeat=case.rounds):
            yield S, Secret(W, S if case.setting.hides_support else None, tuple(later))


def _priors(case):
    counts = Counter(secret for _, secret in _situations(case))
    return {secret: Fraction(count, counts.total()) for secret, count in counts.items()}


def against_theory(case, findings, enumeration):
    """Where the exhaustive engine departs from ``pirspec.theory``."""
    p, privacy = case.p, findings.privacy
    joint = theory.joint(case.protocol, p, case.setting)
    expected = {"download": expected_download(case.protocol, p, joint)}
    found = {
        "download": findings.download,
        "private": privacy.status == Status.PROVED,
        "recoverable": findings.recoverability.status == Status.PROVED,
        "best guess": privacy.best_guess,
        "blind guess": privacy.blind_guess,
    }
    if (recoverable := _recoverable(case, joint)) is not None:
        expected["recoverable"] = recoverable
    if case.rounds == 1:
        expected["private"] = theory.is_private(joint, case.setting)
        expected["best guess"] = theory.best_guess(joint, case.setting)
        expected["blind guess"] = theory.blind_guess(joint, case.setting)
        bits = theory.leakage_bits(joint, case.setting)
        if not isclose(bits, privacy.leakage_bits, abs_tol=1e-9):
            yield f"leakage is {privacy.leakage_bits}, and {bits} by definition"
    else:
        laws = _over_rounds(case, joint)
        priors = enumeration.priors
        expected["private"] = all(len({law[s] for s in priors}) == 1 for law in laws.values())
        expected["best guess"] = sum(max(priors[s] * law[s] for s in law) for law in laws.values())
        expected["blind guess"] = max(priors.values())
    for name, value in expected.items():
        if found[name] != value:
            yield f"{name} is {found[name]}, and {value} by definition"


def _recoverable(case, joint):
    """None if the protocol's own decoder would have to be tried on too many databases."""
    p, protocol = case.p, case.protocol
    small = protocol.answer or len(joint) * p.q**p.K <= _MAX_DECODINGS
    if not (
        theory.is_recoverable(protocol, p, joint) if small else is_recoverable_by_rank(p, joint)
    ):
        return False
    if protocol.decode is None:
        return True
    if not small:
        return None
    return all(
        decoded(case, user, freeform.from_text(p, query) if protocol.answer else query, X)
        == int(X[user.W])
        for user, query in joint
        for X in databases(p)
    )


def _over_rounds(case, joint):
    """For each list of queries, its probability under each secret. Rounds share S and C only."""
    sends = {}
    for (user, query), chance in joint.items():
        sends.setdefault((user.W, user.S), {}).setdefault(tuple(user.C.values()), {})[query] = (
            chance
        )
    users, laws = len(sends) * (case.p.q - 1) ** case.p.M, {}
    situations = list(_situations(case))
    supports = Counter(secret for _, secret in situations)
    for S, secret in situations:
        coefficients = sends[secret.W, S]
        for C in coefficients:
            for sent in product(*(sends[W, S][C].items() for W in secret.demands)):
                chance = prod(x * users for _, x in sent) / (len(coefficients) * supports[secret])
                laws.setdefault(tuple(query for query, _ in sent), Counter())[secret] += chance
    return laws
