"""Each reduction keeps a member of every class. A lost class could make a false "optimal"."""

from itertools import combinations, permutations, product

import pytest

from pirspec import GF, Params, Setting
from pirspec.search import all_columns, all_pairs
from pirspec.search.effort import Effort
from pirspec.search.words import to_matrix, to_words
from tests.search import oracle


def neighbours(A, q):
    """The matrices one swap or one scaling away."""
    _, times = oracle.tables(q)
    for transposed, lines in enumerate((A, tuple(zip(*A)))):
        changed = [(lines[1], lines[0], *lines[2:]), (*lines[1:], lines[0])]
        changed += [(tuple(times[c][a] for a in lines[0]), *lines[1:]) for c in range(2, q)]
        yield from (tuple(zip(*B)) if transposed else B for B in changed)


@pytest.mark.parametrize(
    ("height", "width", "q"), [(3, 4, 2), (3, 3, 3), (2, 3, 4), (3, 2, 4), (2, 3, 5)]
)
def test_the_ordered_matrices_reach_every_matrix_by_symmetry(height, width, q):
    ordered = [[]]
    for _ in range(height):
        ordered = [[*A, row] for A in ordered for row in all_pairs.next_rows(A, width, q)]
    frontier = {tuple(tuple(n % q for n in row) for row in A) for A in ordered}
    reached = set(frontier)
    while frontier:
        frontier = {B for A in frontier for B in neighbours(A, q)} - reached
        reached |= frontier
    assert len(reached) == q ** (height * width)
    assert len(ordered) < len(reached) / 20


@pytest.mark.parametrize("setting", [s for s in Setting if s.hides_support])
@pytest.mark.parametrize("M", [1, 2, 4, 5])
def test_adding_columns_one_by_one_meets_every_pair_once(setting, M):
    K, model = 5, setting.model
    met = [
        (W, tuple(sorted(S)))
        for column in range(K)
        for W, S in all_pairs.pairs(model, M, column, range(column))
    ]
    assert sorted(met) == sorted((W, S) for W in range(K) for S in model.supports(K, M, W))


@pytest.mark.parametrize("matrix", [[(1, 1, 1, 0, 0)], [(1, 1, 1, 1, 0), (0, 1, 3, 3, 0)]])
@pytest.mark.parametrize("inside", [0, 2, 5])
@pytest.mark.parametrize("W", [0, 4])
def test_the_next_rows_reach_every_serving_word_by_symmetry(matrix, inside, W):
    K, M, q = 5, 3, 4
    _, times = oracle.tables(q)
    walk = all_columns._Walk(inside, Params(K, M, q), K, q - 1, Effort())
    tried = to_matrix(list(walk.next_rows(to_words(matrix, GF(q)), [W])), K)
    kinds = [(j == W, j >= K - inside, column) for j, column in enumerate(zip(*matrix))]
    orders = [o for o in permutations(range(K)) if [kinds[j] for j in o] == kinds]
    scalings = [
        scales
        for c in range(1, q)
        for scales in product(*([c] if any(column) else range(1, q) for column in zip(*matrix)))
    ]
    reached = {
        tuple(times[c][word[j]] for c, j in zip(scales, order))
        for word in tried
        for order in orders
        for scales in scalings
    }
    model = Setting("csi-ii" if W >= K - inside else "csi-i").model
    serving = {
        word
        for word in product(range(q), repeat=K)
        if W in oracle.served_columns(oracle.gaps([word], K, q), model, M)
    }
    assert reached == serving
    assert len(tried) < len(serving) / 3


@pytest.mark.parametrize(("K", "q"), [(5, 2), (6, 2), (5, 3), (4, 4)])
def test_every_split_is_found_at_its_least_rank_and_excluded_below(K, q):
    for M in range(1, K + 1):
        p = Params(K, M, q)
        for split, rank in oracle.split_ranks(K, M, q).items():
            matrix = all_columns.find(split, p, rank, Effort())
            assert len(matrix) == rank
            assert split in oracle.splits(oracle.gaps(matrix, K, q), M)
            assert rank == 0 or all_columns.find(split, p, rank - 1, Effort()) is None


def test_the_oracle_lists_each_row_space_once():
    spans = [frozenset(oracle.span(matrix, 3, 3)) for matrix in oracle.row_spaces(3, 3)]
    vectors = list(product(range(3), repeat=3))
    assert len(set(spans)) == len(spans)
    assert set(spans) == {frozenset(oracle.span(m, 3, 3)) for m in combinations(vectors, 3)} | {
        frozenset([(0, 0, 0)])
    }


def test_a_rank_is_excluded_only_after_the_whole_field_was_tried(monkeypatch):
    entries, column_word = set(), all_columns.column_word

    def watched(rows, *arguments):
        entries.update(int(c) for row in rows for c in row.values())
        return column_word(rows, *arguments)

    monkeypatch.setattr(all_columns, "column_word", watched)
    assert all_columns.find(3, Params(11, 4, 5), 2, Effort()) is None
    assert entries == {1, 2, 3, 4}
