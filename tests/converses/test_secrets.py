"""What a secret allows comes from the setting's program."""

from itertools import combinations, count, product

import pytest

from pirspec import InputError, Params, Situation, setting
from pirspec.bounds.finding import best_bound
from pirspec.converses.certificate import Rejected
from pirspec.converses.checker import verify
from pirspec.converses.secrets import Need, TooLarge, form, prior_of, secrets_of
from pirspec.model.setting import BUNDLED
from tests.converses.cells import cells, sample


def described(prior, p):
    """The situations of each secret, from the description alone."""
    allowed = {}
    for W, S in product(combinations(range(p.K), p.D), combinations(range(p.K), p.M)):
        if not all(prior.model.allows(w, S) for w in W):
            continue
        every = product(list(p.field)[1:], repeat=p.M)
        knows = [[dict(zip(S, C))] for C in every] if prior.coded else [S]
        needs = {Need.of([form(p, w) for w in W], [form(p, y) for y in Y]) for Y in knows}
        jointly = [(W, S if prior.hides_support else None)]
        for secret in jointly if prior.jointly else [(i, i in W) for i in range(p.K)]:
            allowed.setdefault(secret, set()).update(needs)
    return set(map(frozenset, allowed.values()))


@pytest.mark.parametrize("name", BUNDLED)
def test_each_description_is_what_enumerating_the_program_gives(name):
    small = cells([1, 2, 3, 4], (2, 3), (1, 2, 3), [name])
    for program, p in [*small, *cells([5], (2,), (1, 2), [name]), *cells([3], (4,), (1,), [name])]:
        assert set(secrets_of(program, p).allowed.values()) == described(prior_of(program), p)


def test_the_bundled_sizes_do_not_depend_on_the_field():
    for program, K, D, q in product(BUNDLED.values(), range(2, 6), (1, 2), (3, 4, 7)):
        for M in range(K + 1):
            assert program.refusal(Params(K, M, q, D=D)) == program.refusal(Params(K, M, 2, D=D))


@setting(name="csi-i")
def impostor(p, coins):
    """The user knows all the other messages, so one sum serves everyone."""
    W = coins.choice(range(p.K))
    return Situation(wants=[W], knows=[i for i in range(p.K) if i != W], hide=W)


def test_a_name_proves_nothing():
    with pytest.raises(Rejected, match="only over a named field"):
        verify(sample("lemma 8"), impostor)
    with pytest.raises(Rejected, match="only a game"):
        verify(best_bound("csi-i", 4, 1, 2).certificate, impostor)
    with pytest.raises(Rejected, match="other situations"):
        verify(sample("game"), impostor)
    assert best_bound(impostor, 4, 1, 2).download == 1


def test_programs_that_cannot_be_enumerated_are_refused():
    calls = count(2)

    @setting
    def drifting(p, coins):
        return Situation(wants=[0], hide=coins.choice(range(next(calls))))

    @setting
    def endless(p, coins):
        while not coins.choice([0, 1]):
            pass
        return Situation(wants=[0], hide=0)

    @setting
    def ragged(p, coins):
        return Situation(wants=[0], hide_each=[0] * coins.choice([1, 2]))

    @setting
    def hiding_the_limit(p, coins):
        try:
            W = coins.choice(range(10**30)) % p.K
        except Exception:
            W = 0
        return Situation(wants=[W], hide=W)

    for program, message in [
        (drifting, "acts differently"),
        (endless, "too large"),
        (ragged, "varying number"),
        (hiding_the_limit, "too large"),
    ]:
        with pytest.raises(InputError, match=message):
            secrets_of(program, Params(3, 1, 2))
    with pytest.raises(TooLarge):
        secrets_of(BUNDLED["pir"], Params(13, 0, 2))
