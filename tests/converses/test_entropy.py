"""The rules are derived, each is needed, and each holds on real protocols."""

from collections import Counter
from fractions import Fraction
from itertools import combinations, product
from math import prod

import attrs
import pytest

from pirspec import Coins, Params, protocol
from pirspec.bounds.finding import best_bound
from pirspec.converses.certificate import Rejected
from pirspec.converses.checker import verify
from pirspec.converses.entropy import RULES, H
from pirspec.discovery.registry import resolve
from pirspec.model.instance import Instance
from pirspec.model.setting import program_of
from tests.converses.cells import sample


@pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
def test_a_rule_is_derived_and_no_stronger_one_is(rule):
    assert rule.is_derived()
    assert not attrs.evolve(rule, claims=rule.claims - H("A")).is_derived()
    for part in ("assumes", "basic"):
        terms = getattr(rule, part)
        for n in range(len(terms)):
            assert not attrs.evolve(rule, **{part: terms[:n] + terms[n + 1 :]}).is_derived()


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("conditioning", "lemma 3"),
        ("peeling", "lemma 8"),
        ("peeling", "lemma 6"),
        ("peeling", "game"),
        ("sharing", "odd K"),
        ("exchange", "lemma 5"),
    ],
)
def test_each_rule_is_needed(name, key, monkeypatch):
    certificate = sample(key)
    monkeypatch.setitem(RULES, name, attrs.evolve(RULES[name], basic=()))
    with pytest.raises(Rejected, match=f"rule of {name}"):
        verify(certificate, program_of(certificate.setting))


def _products(p, query, X):
    """X0, and the others under an invertible map that is not linear."""
    return [X[0], X[1] + X[0] * X[0], X[2] + X[0] * X[1]]


@protocol("pcsi-i", answer=_products)
def twisted(p, user, coins):
    return 0


@protocol("csi-i", answer=lambda p, query, X: [sum((c * X[i] for i, c in query), p.field(0)) ** 3])
def cubed(p, user, coins):
    """Cubing permutes GF(5)."""
    return sorted([(user.W, coins.nonzero()), *user.C.items()], key=lambda term: term[0])


def power(expression, variables):
    """An exact number that is at least 1 just if the sum of entropies is at least 0."""
    total = Fraction(1)
    for letters, times in expression.terms.items():
        counts = Counter(zip(*(variables[letter] for letter in sorted(letters)))).values()
        size = sum(counts)
        total *= Fraction(size**size, prod(n**n for n in counts)) ** times
    return total


@pytest.mark.parametrize(
    ("chosen", "size"),
    [
        ("grs", (3, 1, 3)),
        ("mpc", (4, 1, 2)),
        ("rsc", (4, 3, 3)),
        ("half-download", (3, 2, 4)),
        (twisted, (3, 1, 3)),
        (cubed, (3, 2, 5)),
    ],
)
def test_the_rules_and_the_bound_hold_on_exact_entropies(chosen, size):
    real, p = resolve(chosen)[0].protocol, Params(*size)
    instance, coins = Instance(real, p), Coins.seeded(p.field, 1)
    user = program_of(real.setting).draw(p, coins).user
    (query,), databases = instance.queries(user, coins), list(instance.databases())
    messages = [[X[i] for X in databases] for i in range(p.K)]
    A = [instance.answer(query, X) for X in databases]
    Y = [instance.evaluated(instance.known(user), X) for X in databases]
    nothing, applied = [0] * len(A), Counter()
    for G, (U, V) in product([nothing, A, Y, *messages], combinations(messages, 2)):
        variables = {"A": A, "X": messages[user.W], "Y": Y, "G": G, "U": U, "V": V}
        for name, rule in RULES.items():
            if all(power(fact, variables) >= 1 for fact in rule.assumes):
                assert power(rule.claims, variables) >= 1
                applied[name] += 1
    assert {"conditioning", "peeling", "sharing"} <= set(applied)
    assert "exchange" in applied or chosen != "grs"

    bound = best_bound(real.setting, *size).download
    exponent = bound.numerator * len(A)
    assert power(H("A"), {"A": A}) ** bound.denominator >= p.q**exponent


def test_without_its_assumption_each_rule_fails_somewhere():
    bits = list(product((0, 1), repeat=2))
    choices = [[a for a, _ in bits], [b for _, b in bits], [0] * 4]
    for name in ("peeling", "sharing", "exchange"):
        letters = sorted(frozenset().union(*RULES[name].claims.terms))
        every = (dict(zip(letters, chosen)) for chosen in product(choices, repeat=len(letters)))
        assert any(power(RULES[name].claims, variables) < 1 for variables in every)
