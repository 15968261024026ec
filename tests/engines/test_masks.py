"""The engines for sums and for labels, past the sizes that enumeration reaches."""

from collections import Counter
from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
import pytest

from pirimpl.chor import chor
from pirimpl.mpc import mpc
from pirimpl.star_product import star_product
from pirimpl.sun_jafar import sun_jafar
from pirspec import GF, Params, Query, protocol
from pirspec.conformance import check
from pirspec.engines.sums import subspaces
from pirspec.engines.sums.forms import Number, Sum, terms_of
from pirspec.harness.budget import HandDown
from tests.gallery import labels, masks
from tests.gallery.alone import alone
from tests.generated import masked
from tests.generated.program import loaded

SUMS, LABELS = "symbolic sums", "symbolic labels"


def verdicts(found):
    return [x and x.status for x in (found.privacy, found.recoverability)]


@masks.two_servers
def with_bits(p, user, coins):
    bits = [coins.choice([0, 1]) for _ in range(p.K)]
    flipped = [bit ^ (i == user.W) for i, bit in enumerate(bits)]
    return [Query([enumerate(bits)]), Query([enumerate(flipped)])]


@masks.two_servers
def with_numbers(p, user, coins):
    mask = {i: p.field(coins.choice(range(p.q))) for i in range(p.K)}
    other = dict(mask)
    other[user.W] -= 1
    return [Query([mask.items()]), Query([other.items()])]


@masks.two_servers
def with_remainders(p, user, coins):
    mask = [coins.choice(range(p.q)) for _ in range(p.K)]
    other = [(n + (i == user.W)) % p.q for i, n in enumerate(mask)]
    return [Query([enumerate(map(p.field, row))]) for row in (mask, other)]


@pytest.mark.parametrize(
    ("subject", "size", "engine", "rate"),
    [
        (chor, {"K": 40, "q": 2, "N": 2}, SUMS, Fraction(1, 2)),
        (with_bits, {"K": 30, "q": 2, "N": 2}, SUMS, Fraction(1, 2)),
        (with_numbers, {"K": 20, "q": 256, "N": 2}, SUMS, Fraction(1, 2)),
        (with_remainders, {"K": 20, "q": 7, "N": 2}, SUMS, Fraction(1, 2)),
        (star_product, {"K": 6, "q": 256, "N": 5, "T": 2}, SUMS, Fraction(3, 5)),
        (sun_jafar, {"K": 3, "q": 2, "N": 3}, LABELS, Fraction(9, 13)),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_check_proves_it_with_nothing_assumed(subject, size, engine, rate):
    (result,) = check(subject, M=0, **size, timeout=600, jobs=1).results
    assert verdicts(result) == ["proved", "proved"]
    assert {result.privacy.engine, result.recoverability.engine} == {engine}
    assert (result.rate.value, result.assumptions) == (rate, ())


@pytest.mark.parametrize(
    ("assembling", "taking", "orders"),
    list(zip(masked.ASSEMBLING, [*masked.TAKING] * 2, ["each its own", "as pairs"] * 3)),
)
def test_each_way_to_take_labels_and_to_decode_is_proved(assembling, taking, orders, monkeypatch):
    monkeypatch.setattr("pirspec.engines.second_opinion.require", lambda job, decide: None)
    with loaded(masked.sun_jafar(orders, taking, assembling=assembling)) as subject:
        assert verdicts(alone(LABELS, subject, Params(3, 0, 2, N=2))) == ["proved", "proved"]


@pytest.mark.parametrize("assembling", masked.MISASSEMBLING)
def test_a_decoder_that_is_wrong_for_some_orders_is_not_proved(assembling):
    with loaded(masked.sun_jafar("one for all", "pop", assembling=assembling)) as subject:
        p = Params(2, 0, 2, N=2)
        assert alone("exhaustive", subject, p).recoverability.status == "refuted"
        assert verdicts(alone(LABELS, subject, p))[1] in (None, "refuted")


@pytest.mark.parametrize(
    ("subject", "p", "engine"),
    [
        (masks.nonzero_mask, Params(20, 0, 256, N=2), SUMS),
        (masks.nonzero_polynomials, Params(4, 0, 256, N=5, T=2), SUMS),
        (masks.degree_too_low, Params(4, 0, 256, N=5, T=2), SUMS),
        (masks.mask_used_twice, Params(30, 0, 2, N=2), SUMS),
        (labels.sums_ordered_by_the_demand, Params(3, 0, 2, N=3), LABELS),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_a_near_miss_is_refuted_at_the_size_that_was_asked(subject, p, engine):
    first, second = alone(engine, subject, p).privacy.witness.secrets
    assert first.probability > second.probability == 0


@protocol("csi-i", takes="N", parts=lambda p: 2)
def side_information_out_of_step(p, user, coins):
    """Y helps only if the two shuffles happen to agree."""
    a, b = coins.shuffled(range(2)), coins.shuffled(range(2))
    terms = [[((user.W, a[n]), 1), *(((i, b[n]), c) for i, c in user.C.items())] for n in range(2)]
    terms[0][1], terms[1][1] = (((user.S[0], k), user.C[user.S[0]]) for k in a)
    return [Query(terms), Query([])]


def test_one_naming_does_not_decide_for_a_combination_under_two_shuffles():
    p = Params(3, 2, 2, N=2)
    assert alone("exhaustive", side_information_out_of_step, p).recoverability.status == "refuted"
    assert verdicts(alone(LABELS, side_information_out_of_step, p))[1] in (None, "refuted")


def test_a_proof_is_withdrawn_if_enumeration_disagrees_at_a_small_size(monkeypatch):
    monkeypatch.setattr(subspaces, "relations", lambda *_: ())
    found = alone(SUMS, masks.nonzero_mask, Params(8, 0, 256, N=2))
    assert found.privacy is None
    assert "enumeration disagrees" in found.notes[0].reason


def test_a_run_that_real_coins_do_not_repeat_proves_nothing(monkeypatch):
    monkeypatch.setattr(Sum, "__add__", lambda self, other: self)
    found = alone(SUMS, chor, Params(8, 0, 3, N=2))
    assert verdicts(found) == [None, None]
    assert "behaves differently" in found.notes[0].reason


@masks.two_servers
def drops_zeros(p, user, coins):
    return [Query([[(i, c) for i, c in x.rows[0] if c]]) for x in chor(p, user, coins)]


def test_the_note_names_the_line_that_looks_at_a_mask():
    (note,) = alone(SUMS, drops_zeros, Params(30, 0, 2, N=2)).notes
    assert "even if it is zero" in note.reason
    assert note.place.endswith(f":{drops_zeros.function.__code__.co_firstlineno + 2}")


@pytest.mark.parametrize("engine", [SUMS, LABELS])
def test_nothing_is_said_of_a_protocol_without_such_masks(engine):
    found = alone(engine, mpc, Params(4, 1, 3))
    assert (verdicts(found), found.notes) == ([None, None], [])


ON_INTEGERS = {
    "(a + 1) % q": {2, 3, 5},
    "(3 - a * 7 + b) % q": {2, 3, 5},
    "(True + a - b) % q": {2, 3, 5},
    "(0 * a + b) % q": {2, 3, 5},
    "a % q": {2, 3, 4, 5},
    "1 - a": {2},
    "a ^ b ^ 1": {2},
    "a + 1": set(),
    "a - a": set(),
    "a * b % q": set(),
    "(a + 1) % (q + 1)": set(),
    "(a + b) // 2": set(),
    "(np.uint8(1) - a) % q": set(),
    "(np.ones(1, dtype='uint8') - a)[0] % q": set(),
}
"""With the fields in which the engine follows it."""


@pytest.mark.parametrize("expression", ON_INTEGERS)
@pytest.mark.parametrize("q", [2, 3, 4, 5])
def test_arithmetic_on_a_random_integer_is_pythons_own_or_is_refused(expression, q):
    field = GF(q)
    unknown = {name: Number(Sum(field, {j: field.one})) for j, name in enumerate("ab", 1)}
    if q not in ON_INTEGERS[expression]:
        with pytest.raises(HandDown):
            field(eval(expression, {"q": q, "np": np}, unknown))
        return
    terms = terms_of(field(eval(expression, {"q": q}, unknown)))
    for a, b in product(range(q), repeat=2):
        value = sum((c * field((1, a, b)[j]) for j, c in terms.items()), field.zero)
        assert int(value) == eval(expression, {"q": q, "a": a, "b": b})


@pytest.mark.parametrize("q", [3, 4])
def test_relations_give_the_law_that_counting_gives(q):
    field, random, laws = GF(q), Random(q), {}
    for _ in range(60):
        uniform = {n for n in (1, 2, 3) if random.random() < 0.7}
        rows = [[field(random.choice([0, *range(q)])) for _ in range(4)] for _ in range(3)]
        entries = [Sum(field, {j: c for j, c in enumerate(row) if c}) for row in rows]
        draws = list(product([field.one], *(list(field)[n not in uniform :] for n in (1, 2, 3))))
        law = Counter(tuple(sum(c * x for c, x in zip(row, xs)) for row in rows) for xs in draws)
        relations = subspaces.relations(field, entries, uniform)
        for point in product(field, repeat=3):
            assert subspaces.density(field, relations, point) == Fraction(law[point], len(draws))
        if len(uniform) == 3:
            assert laws.setdefault(frozenset(law), relations) == relations
