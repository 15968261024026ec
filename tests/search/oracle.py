"""The search's answers by plain enumeration: every row space, every word, no symmetry."""

from fractions import Fraction
from functools import cache
from itertools import combinations, product

from pirspec import GF, Setting


@cache
def tables(q):
    field = list(GF(q))
    return [[int(a + b) for b in field] for a in field], [
        [int(a * b) for b in field] for a in field
    ]


def row_spaces(K, q):
    """Each subspace once, as its reduced row echelon form."""
    for rank in range(K + 1):
        for pivots in combinations(range(K), rank):
            choices = [
                product(
                    *(
                        [1] if j == pivot else [0] if j < pivot or j in pivots else range(q)
                        for j in range(K)
                    )
                )
                for pivot in pivots
            ]
            yield from product(*choices)


def span(matrix, K, q):
    add, times = tables(q)
    words = [(0,) * K]
    for row in matrix:
        multiples = [[times[c][a] for a in row] for c in range(q)]
        words = [tuple(add[a][b] for a, b in zip(w, m)) for w in words for m in multiples]
    return words


def gaps(matrix, K, q):
    """For each W, the supports of e_W + v over all words v: what side information must supply."""
    add, _ = tables(q)
    found = [set() for _ in range(K)]
    for word in span(matrix, K, q):
        support = sum(1 << j for j, a in enumerate(word) if a)
        for W in range(K):
            found[W].add(support | 1 << W if add[word[W]][1] else support & ~(1 << W))
    return tuple(map(frozenset, found))


@cache
def all_gaps(K, q):
    return {(len(matrix), gaps(matrix, K, q)) for matrix in row_spaces(K, q)}


@cache
def sides(model, K, M, W):
    return frozenset(sum(1 << j for j in S) for S in model.supports(K, M, W))


def serves_all_pairs(found, model, M):
    return all(0 in gap or sides(model, len(found), M, W) <= gap for W, gap in enumerate(found))


def served_columns(found, model, M):
    allowed = [sides(model, len(found), M, W) for W in range(len(found))]
    return {W for W, gap in enumerate(found) if allowed[W] and (0 in gap or allowed[W] & gap)}


def splits(found, M):
    """How many of the columns can be the ones served inside, with all the others outside."""
    K = len(found)
    outside = served_columns(found, Setting.CSI_I.model, M)
    inside = served_columns(found, Setting.CSI_II.model, M)
    return range(K - len(outside), len(inside) + 1) if len(outside | inside) == K else range(0)


@cache
def split_ranks(K, M, q):
    ranks = {}
    for rank, found in all_gaps(K, q):
        for split in splits(found, M):
            ranks[split] = min(rank, ranks.get(split, K))
    return ranks


def least(setting, K, M, q):
    """The least greatest download, and the least expected one."""
    if setting.hides_support:
        rank = min(r for r, found in all_gaps(K, q) if serves_all_pairs(found, setting.model, M))
        return rank, rank
    ranks = split_ranks(K, M, q)
    if setting is not Setting.CSI_ANY:
        rank = ranks[0 if setting is Setting.CSI_I else K]
        return rank, rank
    greatest = max(
        min(r for split, r in ranks.items() if split <= M),
        min(r for split, r in ranks.items() if split >= M),
    )
    # The dual linear program: the highest point above M of a line that is below every split.
    slopes = {Fraction(rise, run) for rise in range(-K, K + 1) for run in range(1, K + 1)}
    return greatest, max(min(r + a * (M - split) for split, r in ranks.items()) for a in slopes)
