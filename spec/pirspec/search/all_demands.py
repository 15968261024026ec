"""Several demands, or whole messages as side information. W is a set here, and lies outside S.

A matrix serves (W, S) if with some side information on S it gives every message of W.

Where S is hidden, one matrix must serve every pair, and that is enough, as in ``all_pairs``. Where
it is not, one matrix must serve every W, each with an S* of its own. That is enough too: the user
draws a uniform set of D columns, and sends it to W, its S* to S and the other columns to the other
messages, each in random order. S is uniform outside W, so the whole permutation is uniform.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

from pirspec.algebra.linear import eliminate, rank
from pirspec.converses.secrets import Prior
from pirspec.model.params import Params
from pirspec.search.all_pairs import walk
from pirspec.search.effort import Effort
from pirspec.search.serving import column_word, shapes, side_information
from pirspec.search.words import Matrix, Word, with_support

Indices = tuple[int, ...]
Side = dict[int, int]
"""An S* and a C*, as element numbers. With whole messages only the keys matter."""


def find(prior: Prior, p: Params, rows_allowed: int, effort: Effort) -> Matrix | None:
    """A matrix of this rank that serves every secret, or None if none of at most this rank does."""

    def serves(rows: Sequence[Word], column: int, others: Sequence[int]) -> bool:
        if prior.hides_support:
            sets = ((column, *chosen) for chosen in combinations(others, p.M + p.D - 1))
            every = (pair for both in sets for pair in splits(both, p.D))
            return all(side(prior, rows, W, S, effort) is not None for W, S in every)
        demands = combinations(range(p.K), p.D) if len(rows) == rows_allowed else ()
        return all(some_side(prior, p, rows, W, effort) is not None for W in demands)

    return walk(serves, p, rows_allowed, effort)


def splits(both: Indices, D: int) -> Iterator[tuple[Indices, Indices]]:
    """Every way to take D of these as W, and the others as S."""
    for W in combinations(both, D):
        yield W, tuple(i for i in both if i not in W)


def some_side(
    prior: Prior, p: Params, rows: Sequence[Word], W: Indices, effort: Effort
) -> Side | None:
    if len(W) == 1:
        word = column_word(rows, W[0], shapes(p, inside=False, coded=prior.coded), effort)
        return None if word is None else side_information(p, word, W[0], inside=False)
    supports = combinations([i for i in range(p.K) if i not in W], p.M)
    return next(filter(None, (side(prior, rows, W, S, effort) for S in supports)), None)


def side(prior: Prior, rows: Sequence[Word], W: Indices, S: Indices, effort: Effort) -> Side | None:
    """Side information on S with which the rows give all of W, or None if there is none.

    Whole messages cancel whatever a word has on S. One combination cancels only its own multiples,
    so the demands that the rows alone do not give must all use the same C*. Then the first of them
    has a word on just itself and S, and each of the others has one on just itself and the first.
    """
    effort.spend()
    within = eliminate(rows, {*W, *S})
    if len(within) < len(W):
        return None
    if not prior.coded:
        given = rank({i: c for i, c in word.items() if i in W} for word in within)
        return dict.fromkeys(S, 1) if given == len(W) else None

    def word_on(*support: int) -> Word | None:
        return with_support(within, frozenset(support), effort)

    if not (coded := [w for w in W if word_on(w) is None]):
        return dict.fromkeys(S, 1)
    first, *others = coded
    if any(word_on(first, w) is None for w in others):
        return None
    word = word_on(first, *S)
    return None if word is None else {i: int(word[i]) for i in S}
