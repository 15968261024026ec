"""The symbolic engines at sizes beyond enumeration, and on code that could fool them."""

from collections import Counter
from fractions import Fraction

import attrs
import pytest

from pirspec import Query, protocol
from pirspec.conformance import check
from tests.engines import styles

INDICES, COEFFICIENTS = "symbolic indices", "symbolic coefficients"
RSC_SIZES = {"K": 64, "M": [2, 3, 20, 33, 34, 63, 64], "q": 256}


@pytest.mark.parametrize(
    ("target", "sizes", "engine"),
    [
        ("grs", {"K": 7, "M": 3, "q": 256}, COEFFICIENTS),
        (styles.grs_overwriting, {"K": 6, "M": 3, "q": 256}, COEFFICIENTS),
        (styles.grs_with_classes, {"K": 5, "M": 2, "q": 256}, COEFFICIENTS),
        ("modified-grs", {"K": 6, "M": 3, "q": 65537}, COEFFICIENTS),
        (styles.modified_grs, {"K": 6, "M": 3, "q": 65537}, COEFFICIENTS),
        ("mpc", {"K": 64, "M": [1, 9, 63], "q": 256}, INDICES),
        (styles.mpc_with_dicts, {"K": 64, "M": 9, "q": 256}, INDICES),
        (styles.mpc_with_pairs, {"K": 64, "M": 9, "q": 256}, INDICES),
        ("rsc", RSC_SIZES, INDICES),
        (styles.rsc_solved, RSC_SIZES, INDICES),
        (styles.rsc_decoded, RSC_SIZES, INDICES),
    ],
)
def test_large_sizes_are_proved(target, sizes, engine):
    for result in check(target, **sizes).results:
        assert (result.status, result.rate.optimal) == ("proved", True)
        assert result.privacy.engine == result.recoverability.engine == engine


def test_the_baseline_is_proved_with_or_without_its_decoder():
    from pirimpl.download_all import model_any

    for baseline in (model_any, attrs.evolve(model_any, decode=None)):
        assert check(baseline, K=64, M=32, q=256, method="symbolic").proved


@protocol("csi-ii")
def swayed_by_rank(p, user, coins):
    """Every rank of W gives the same shapes, but with other members of S in them."""
    (other,) = (i for i in user.S if i != user.W)
    decoy = coins.choice(user.rest)
    pair = [other, decoy]
    if coins.bernoulli(Fraction(2, p.K)):
        pair = [user.W, other if user.S[0] == user.W else decoy]
    return Query([[(i, 1)] for i in coins.shuffled(pair)])


def in_place(p, user):
    everyone = alias = set(range(p.K))
    alias -= set(user.S)
    return len(everyone) != p.K


def frozen(p, user):
    frozenset(user.S).add(user.W)


def growing(p, user):
    known = set(user.S)
    for _ in known:
        known.update(user.rest)


def counted(p, user):
    counts = {}
    counts["rows"] = 0
    return Counter(counts)["rows"] != 1


def backwards(p, user):
    table = {}
    table[0] = 1
    return list(reversed(table)) == [0]


def second_handler(p, user):
    try:
        return bool(range(user.W, 9))
    except KeyError:
        return False
    except BaseException:
        return False


def renamed(p, user):
    KeyError = TypeError
    try:
        return user.W << 1 >= 0
    except KeyError:
        return False


@pytest.mark.parametrize(
    "real", [in_place, frozen, growing, counted, backwards, second_handler, renamed]
)
def test_a_decoder_that_works_only_on_stand_ins_is_not_proved(real, monkeypatch):
    """Each ``real`` is true, or raises, on real indices. The second line of defence is off."""

    def decode(p, user, query, answer, Y):
        return Y if real(p, user) else styles.row_within_the_support(p, user, query, answer, Y)

    monkeypatch.setattr("pirspec.engines.standins.symbolic_runs.confirm_recovery", lambda *_: None)
    report = check(attrs.evolve(styles.rsc_solved, decode=decode), K=4, M=2, q=3)
    assert report.results[0].recoverability.status == "refuted"


def test_the_rank_of_W_in_S_is_information():
    (result,) = check(swayed_by_rank, K=4, M=2, q=3).results
    assert (result.privacy.status, result.privacy.best_guess) == ("refuted", Fraction(1, 3))
    assert "where W stands" in result.notes[0].reason
