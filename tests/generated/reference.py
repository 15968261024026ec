"""What enumeration says of a case, and a check of enumeration itself against the definitions."""

from collections import Counter
from fractions import Fraction
from itertools import product
from math import inf, isclose
from unittest import mock

from pirspec import Setting, theory
from pirspec.engines.exhaustive import engine as exhaustive
from pirspec.engines.frame.secret import Secret
from pirspec.engines.frame.verdict import Status
from pirspec.theory.rate import expected_download
from pirspec.theory.recoverability import decodes_correctly, is_recoverable_by_rank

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
            self._laws[secret] = surveyor, result.laws[0]
            return result

        with mock.patch.object(exhaustive.Exhaustive, "survey", keeping):
            exhaustive.decide(job)

    def chances(self, queries):
        """The probability of these queries under each secret."""
        return {secret: by.chance(law, queries) for secret, (by, law) in self._laws.items()}


def _situations(case):
    """Each equally likely support and list of demands, and the secret that they make."""
    K, model = case.p.K, Setting(case.setting.name).model
    for S in model.supports(K, case.p.M):
        for W, *later in product([i for i in range(K) if model.allows(i, S)], repeat=case.rounds):
            yield (
                S,
                Secret(W, S if Setting(case.setting.name).hides_support else None, tuple(later)),
            )


def _priors(case):
    counts = Counter(secret for _, secret in _situations(case))
    return {secret: Fraction(count, counts.total()) for secret, count in counts.items()}


def against_theory(case, findings):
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
    question = joint, None, case.rounds
    expected["private"] = theory.is_private(*question)
    expected["best guess"] = theory.best_guess(*question)
    expected["blind guess"] = theory.blind_guess(*question)
    found["likelihood ratio"] = (
        inf if privacy.likelihood_ratio == "inf" else privacy.likelihood_ratio
    )
    expected["likelihood ratio"] = theory.likelihood_ratio(*question)
    for name, ours, bits in (
        ("leakage", privacy.leakage_bits, theory.leakage_bits(*question)),
        ("maximal leakage", privacy.maximal_leakage_bits, float(theory.maximal_leakage(*question))),
    ):
        if not isclose(bits, ours, abs_tol=1e-9):
            yield f"{name} is {ours}, and {bits} by definition"
    for name, value in expected.items():
        if found[name] != value:
            yield f"{name} is {found[name]}, and {value} by definition"


def _recoverable(case, joint):
    """None if the protocol's own decoder would have to be tried on too many databases."""
    p, protocol = case.p, case.protocol
    small = protocol.answer or len(joint) * p.q ** (p.K * case.instance.L) <= _MAX_DECODINGS
    if not (
        theory.is_recoverable(protocol, p, joint) if small else is_recoverable_by_rank(p, joint)
    ):
        return False
    if protocol.decode is None:
        return True
    if not small:
        return None
    return decodes_correctly(protocol, p, joint)
