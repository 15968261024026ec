from itertools import combinations
from random import Random

import pytest

from pirspec import GF, Params, Query, Setting, User
from pirspec.algebra.linear import echelon
from pirspec.search import serving
from pirspec.search.effort import Effort
from pirspec.search.serving import PairWords, column_word, shapes, side_information
from pirspec.search.words import to_matrix, to_words, with_support, with_weight
from pirspec.theory.recoverability import determines_demand
from tests.search import oracle

K = 6
SUBSETS = [frozenset(c) for size in range(K + 1) for c in combinations(range(K), size)]


def spaces(q, count=25):
    """Seeded matrices with many zeros, so that their words have all sorts of supports."""
    random = Random(q)
    for _ in range(count):
        matrix = [
            [random.choice([0, random.randrange(q), random.randrange(1, q)]) for _ in range(K)]
            for _ in range(random.randrange(5))
        ]
        rows = to_words(matrix, GF(q))
        yield matrix, rows if len(echelon(rows)) == len(rows) else list(echelon(rows).values())


@pytest.mark.parametrize("q", [2, 3, 4, 5])
def test_words_are_found_exactly_when_listing_the_space_shows_one(q):
    for matrix, rows in spaces(q):
        listed = set(oracle.span(matrix, K, q))
        supports = {frozenset(j for j in range(K) if word[j]) for word in listed}
        for support in SUBSETS:
            word = with_support(rows, support, Effort())
            assert (word is not None) == (support in supports)
            assert word is None or (word.keys() == support and to_matrix([word], K)[0] in listed)
        for weight in range(1, K + 1):
            for chosen in (frozenset(), frozenset([2])):
                word = with_weight(rows, weight, chosen, Effort())
                assert (word is not None) == any(len(s) == weight and chosen <= s for s in supports)
                if word is not None:
                    assert len(word) == weight
                    assert chosen <= word.keys()
                    assert to_matrix([word], K)[0] in listed


@pytest.mark.parametrize("q", [2, 3, 4])
def test_a_pair_is_served_exactly_when_some_side_information_closes_the_gap(q, monkeypatch):
    monkeypatch.setattr(serving, "_REMEMBERED", 10)
    for matrix, rows in spaces(q):
        gaps, words = oracle.gaps(matrix, K, q), PairWords(rows, q, Effort())
        for W in range(K):
            for S in SUBSETS[1:]:
                served = bool(gaps[W] & {0, sum(1 << j for j in S)})
                assert (words.serving(W, S) is not None) == served


@pytest.mark.parametrize("q", [2, 3, 4])
@pytest.mark.parametrize("inside", [False, True])
def test_a_served_column_comes_with_side_information_that_recovers_it(q, inside):
    model = Setting("csi-ii" if inside else "csi-i").model
    for matrix, rows in spaces(q):
        query, gaps = Query(row.items() for row in rows), oracle.gaps(matrix, K, q)
        for M in range(1, K + inside):
            p = Params(K, M, q)
            words = {W: column_word(rows, W, shapes(p, inside), Effort()) for W in range(K)}
            served = {W for W in words if words[W] is not None}
            assert served == oracle.served_columns(gaps, model, M)
            for W in served:
                user = User.of(p, W, side_information(p, words[W], W, inside))
                assert (W in user.S) == inside
                assert determines_demand(p, user, query)
