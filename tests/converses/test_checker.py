"""The paper's converses are accepted, and nothing false is."""

import copy
import json
from fractions import Fraction
from pathlib import Path
from random import Random

import attrs
import pytest

from pirspec import InputError
from pirspec.bounds.finding import best_bound
from pirspec.converses import all_sizes, by_cases, paper, storage
from pirspec.converses.certificate import (
    Ask,
    Certificate,
    Chain,
    Exchange,
    Given,
    Halves,
    Order,
    Peel,
    Rejected,
    Split,
    Undecoded,
    Untouched,
)
from pirspec.converses.checker import proved, verify
from pirspec.converses.secrets import prior_of
from pirspec.model.setting import BUNDLED, program_of
from pirspec.search import search
from pirspec.theory.capacity import capacity, scalar_linear_capacity
from tests.converses.cells import SAMPLES, cells, sample


def bound_of(name, K, M, proof, *, q=None, D=1, scalar_linear=False):
    return proved(Certificate(name, K, M, q, D, scalar_linear, Fraction(0), proof), BUNDLED[name])


def accepts(certificate):
    verify(certificate, program_of(certificate.setting))


def test_every_published_converse_for_one_server_and_one_demand_is_checked():
    compared = 0
    for program, p in cells(range(1, 15)):
        for linear, published in ((False, capacity), (True, scalar_linear_capacity)):
            if known := published(program, p.K, p.M):
                found = best_bound(program, p.K, p.M, scalar_linear=linear)
                assert known.checked
                assert found.download == 1 / known.value
                compared += 1
    assert compared > 1000
    assert not capacity("si", 5, 1, D=2).checked
    assert not capacity("pir", 5, 0, N=2).checked


@pytest.mark.parametrize(
    ("name", "K", "M", "linear", "source", "download"),
    [
        ("pcsi-i", 1000, 30, False, "Lemma 3", 970),
        ("pcsi-ii", 1000, 30, True, "Lemma 5", 971),
        ("pcsi-ii", 1000, 501, False, "Lemma 6", 500),
        ("csi-i", 1000, 30, False, "Lemma 8", 33),
        ("csi-ii", 1000, 500, False, "Lemma 10", 2),
        ("pcsi-ii", 999, 500, False, "the pairing of messages", Fraction(999, 2)),
        ("pcsi-any", 1000, 30, False, "Lemma 3, extended", 971),
    ],
)
def test_the_papers_converses_at_large_sizes(name, K, M, linear, source, download):
    found = best_bound(name, K, M, scalar_linear=linear)
    assert (found.source, found.download) == (source, download)


@pytest.mark.parametrize("key", SAMPLES)
@pytest.mark.parametrize("change", [Fraction(1, 10**30), Fraction(1, 2), 1, -1])
def test_a_claim_changed_by_any_amount_is_rejected(key, change):
    accepts(certificate := sample(key))
    with pytest.raises(Rejected, match="its proof gives"):
        accepts(attrs.evolve(certificate, download=certificate.download + change))


S = ((0, 2),)
ONE = (Peel(0, S, new=1),)


@pytest.mark.parametrize(
    ("name", "K", "M", "proof", "message"),
    [
        ("pcsi-ii", 5, 3, Chain(paper.steps(paper.lemma_6(5, 3))), "X2 may depend"),
        ("csi-i", 5, 2, Chain(paper.steps(paper.lemma_3(5, 2))), "may not be served"),
        ("pcsi-i", 5, 2, Chain(ONE), "may not be served"),
        ("pcsi-ii", 5, 3, Chain(ONE), "may not be served"),
        ("pcsi-ii", 5, 2, Chain((Peel(0, S),)), "needs a new index"),
        ("pcsi-ii", 5, 2, Chain((Peel(0, S, new=0),)), "not new"),
        ("pcsi-ii", 5, 2, Chain((Peel(0, S, new=3),)), "not new"),
        ("pcsi-ii", 5, 2, Chain((*ONE, Peel(2, ((1, 3),), new=1))), "not new"),
        ("pcsi-ii", 5, 2, Chain((*ONE, Given(((0, 1),)))), "gives less"),
        ("pcsi-ii", 5, 2, Chain((Peel(5, ((4, 6),), new=4),)), "out of range"),
        ("pcsi-ii", 5, 2, Chain((Exchange(S, new=1),)), "an exchange needs"),
        ("pcsi-ii", 5, 2, Undecoded(0, ()), "only for scalar-linear"),
        ("psi", 5, 2, Chain((Peel(2, S, new=1),)), "only a combination"),
        ("csi-ii", 5, 2, Untouched((1,)), "its own support"),
        ("csi-i", 6, 2, Untouched((1, 1, 1)), "touched too much"),
        ("csi-i", 6, 2, Untouched((2,)), "cannot be made to want"),
        ("pcsi-ii", 5, 2, Halves(4, 4, (), (), ()), "different messages"),
        ("pcsi-ii", 5, 2, Halves(1, 4, ONE, (), ()), "touches its own"),
        ("pcsi-ii", 5, 2, Halves(4, 1, (), ONE, ()), "touches its own"),
        ("csi-any", 5, 2, Ask(0, ((S, Chain(ONE)),)), "miss a support"),
        ("csi-ii", 5, 2, Ask(0, ()), "miss a support"),
        ("csi-ii", 5, 2, Ask(3, ((S, Chain(())),)), "does not allow"),
        ("csi-ii", 5, 2, paper.lemma_10(2), "not new"),
        ("csi-ii", 4, 4, paper.lemma_10(4), "out of range"),
        ("si", 5, 2, Ask(0, (), elsewhere=()), "only a combination"),
        ("pcsi-ii", 5, 2, Ask(4, (), elsewhere=ONE), "not named"),
        ("csi-i", 5, 5, Chain(()), "needs 1 <= M"),
    ],
)
def test_a_false_step_is_rejected(name, K, M, proof, message):
    with pytest.raises(Rejected, match=message):
        bound_of(name, K, M, proof)


def test_individual_privacy_does_not_let_the_prover_choose_two_demands():
    assert bound_of("si", 4, 1, Untouched((2,)), D=2) == 2
    with pytest.raises(Rejected):
        bound_of("si-individual", 4, 1, Untouched((2,)), D=2)


def test_lemma_10_needs_a_second_demand_other_than_the_first():
    """The paper takes "an arbitrary index" of S for it."""
    three = ((0, 3),)
    again = Ask(0, (), elsewhere=(Peel(0, three, new=2),))
    with pytest.raises(Rejected, match="X0 may depend"):
        bound_of("csi-ii", 5, 3, Ask(0, ((three, again),)))


@pytest.mark.parametrize("left_out", range(3))
def test_lemma_10_needs_each_of_its_last_cases(left_out):
    ((S, second),) = paper.lemma_10(3).cases
    ((_, third),) = second.cases
    fewer = attrs.evolve(third, cases=third.cases[:left_out] + third.cases[left_out + 1 :])
    with pytest.raises(Rejected, match="miss a support"):
        bound_of("csi-ii", 5, 3, Ask(0, ((S, attrs.evolve(second, cases=((S, fewer),))),)))


def test_a_false_game_is_rejected(monkeypatch):
    true = sample("game with scalings")
    game, last = true.proof, true.proof.claims[-1]
    split = next(claim for claim in game.claims if isinstance(claim, Split))
    collapsing = (((0, 1),) * 5,) * len(game.symmetries)
    for changes, message in [
        ({"claims": game.claims[:-1]}, "still assumes"),
        ({"claims": ()}, "no claims"),
        ({"claims": (split,)}, "no earlier claim"),
        ({"claims": (*game.claims[:-1], Split(last.cases[1:]))}, "any one secret"),
        ({"claims": (Order((-1,)),)}, "names no situation"),
        ({"situations": game.situations[1:]}, "other situations"),
        ({"symmetries": ()}, "names no symmetry"),
        ({"symmetries": collapsing}, "cannot be undone"),
    ]:
        with pytest.raises(Rejected, match=message):
            accepts(attrs.evolve(true, proof=attrs.evolve(game, **changes)))
    for q in (None, 5):
        with pytest.raises(Rejected):
            accepts(attrs.evolve(true, q=q))
    monkeypatch.setattr(by_cases, "_MAX_WORK", 100)
    with pytest.raises(Rejected, match="too long"):
        accepts(true)


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


@pytest.mark.parametrize("key", [key for key in SAMPLES if key != "game with scalings"])
def test_no_damage_crashes_the_checker_or_proves_more_than_is_true(key):
    true, random = sample(key), Random(key)
    entry = json.loads(json.dumps(storage.to_entry(true)))
    spots = [path for path in places(entry) if path[:2] == ("certificate", "proof")]
    spots = [path for path in spots if "situations" not in path[:3] or random.random() < 0.05]
    junk = [None, True, 1.0, "1", -1, 0, 1, 2, 3, 4, 5, 10**12, [], {}, [[]], {"kind": "chain"}]
    rejected = 0
    for _ in range(150):
        *path, last = random.choice(spots)
        holder = damaged = copy.deepcopy(entry)
        for step in path:
            holder = holder[step]
        action = random.randrange(4)
        if action == 0:
            del holder[last]
        elif action == 1 and isinstance(holder, list):
            holder.append(holder[last])
        else:
            holder[last] = random.choice(junk)
        try:
            found = proved(storage.from_entry(damaged), program_of(true.setting))
        except InputError:
            rejected += 1
        else:
            assert found <= true.download  # which a protocol reaches
    assert rejected > 75


def test_no_proof_moved_to_another_setting_or_size_beats_a_protocol():
    proofs = {paper.converse(prior_of(s), p.K, p.M).proof for s, p in cells(range(2, 6))}
    accepted = 0
    for program, p in cells(range(2, 6)):
        known = capacity(program, p.K, p.M)
        least = 1 / known.value if known else None
        if program == "csi-any":
            least = search(program, p.K, p.M, 5).expected_download
        for proof in proofs if least is not None else ():
            try:
                found = bound_of(program.name, p.K, p.M, proof)
            except Rejected:
                continue
            accepted += 1
            assert found <= least
    assert accepted > 300


def test_the_stored_certificates_are_still_accepted():
    data = (Path(__file__).parents[1] / "stored" / "converse-1.json").read_bytes()
    certificates = list(map(storage.from_entry, storage.entries(data)))
    assert len({type(certificate.proof) for certificate in certificates}) == 6
    for certificate in certificates:
        accepts(certificate)


@pytest.mark.parametrize("family", all_sizes.FAMILIES, ids=lambda family: family.words)
def test_a_text_holds_for_all_sizes_in_its_range_and_not_beyond(family):
    for model in family.models:
        prior = attrs.evolve(prior_of(BUNDLED["pcsi-i"]), model=model)
        assert all_sizes.holds(family, prior)
        assert not all_sizes.holds(family._replace(bound=family.bound + 1), prior)
        *kept, last = family.where
        assert not all_sizes.holds(family._replace(where=(*kept, last + 2)), prior)


def test_lemma_6_holds_for_all_sizes_only_above_half():
    (family,) = (f for f in all_sizes.FAMILIES if "< M" in f.words)
    wider = family._replace(where=(family.where[0] + 1, *family.where[1:]))
    assert not all_sizes.holds(wider, prior_of(BUNDLED["pcsi-ii"]))


def test_lemma_8_holds_for_all_sizes_but_not_for_one_step_more():
    assert all_sizes.leaves_one_untouched()
    assert not all_sizes.leaves_one_untouched(before_last=0)


def test_only_the_texts_themselves_are_said_to_hold_for_all_sizes():
    prior, true = prior_of(BUNDLED["pcsi-i"]), sample("lemma 3")
    assert all_sizes.generality(true, prior).startswith("K − M,")
    assert not all_sizes.generality(attrs.evolve(true, proof=Chain(true.proof.steps[:-1])), prior)
    assert not all_sizes.generality(sample("lemma 10"), prior_of(BUNDLED["csi-ii"]))
