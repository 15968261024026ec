"""From matrices that serve every column to W-private protocols, and back.

Say that a matrix has split s if it serves some s columns inside and the other K - s outside. The
user has W in S with probability t/K, where t is 0 in Model I, K in Model II, and M when W is
independent of S. The downloads of the W-private protocols are exactly those of the mixtures of
matrices whose mean split is t.

Necessary. Given the query, W is uniform, so its matrix serves every column. If a of them can be
served only inside and b can be served inside at all, then P(W in S | query) lies between a/K and
b/K, and the matrix has every split from a to b. So it can be counted as a mixture of its own splits
with mean K P(W in S | query). Over all queries that averages to t.

Sufficient. Draw a matrix from the mixture and a uniform column j, conditioned on j being served
inside exactly if W is in S. That condition has the same probability t/K as the event it matches,
which is independent of W. So given W alone, the matrix follows the mixture and j is uniform. Now
send j to W, the rest of its S* to the rest of S and the other columns to the other messages, each
in random order. S is uniform on its side of W, so the whole permutation is uniform. Scale as for
(W,S)-privacy, and nothing in the query depends on W.

Two matrices are enough. The mean is the one linear constraint on the weights besides their sum,
so the least expected rank is reached with two splits, one on each side of t. The least greatest
rank needs a split on each side too, and no more.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction

import attrs

from pirspec.search.words import Matrix

Weights = dict[int, Fraction]
"""The probability of each split."""

Ranks = Mapping[int, int]
"""The rank at which each split is had."""

Cost = Callable[[Weights, Ranks], Fraction | int]


@attrs.frozen
class Part:
    """One matrix of a protocol. Under W-privacy it serves its last ``inside`` columns inside."""

    probability: Fraction
    inside: int
    matrix: Matrix


def worst(weights: Weights, ranks: Ranks) -> int:
    return max(ranks[split] for split in weights)


def expected(weights: Weights, ranks: Ranks) -> Fraction:
    return sum((weight * ranks[split] for split, weight in weights.items()), Fraction(0))


def cheapest(cost: Cost, ranks: Ranks, target: int) -> Weights:
    """The mixture with mean split ``target`` that costs least. Ties go to the other measure."""
    mixtures = [{target: Fraction(1)}] + [
        {low: Fraction(high - target, high - low), high: Fraction(target - low, high - low)}
        for low in ranks
        for high in ranks
        if low < target < high
    ]
    return min(mixtures, key=lambda m: (cost(m, ranks), worst(m, ranks) + expected(m, ranks)))
