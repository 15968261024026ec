"""W-privacy: a matrix of given rank that serves every column, each with some S* of its own.

A column is served inside if its S* holds it, and outside if not. Model I needs every column served
outside and Model II every column inside (Lemma 2); :mod:`pirspec.search.mixture` shows that this
is enough, and covers the splits between. Columns can be permuted, so the inside ones are the last.

The matrix grows by one serving word at a time. Suppose that the rows so far lie in a row space V
that serves every column, and that they leave column W unserved. Then V has a word that serves W
and is not in their span. Trying every such word as the next row therefore reaches a solution
within V, in no more rows than V's dimension.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, islice

from pirspec.model.params import Params
from pirspec.search.effort import Effort
from pirspec.search.serving import column_word, shapes
from pirspec.search.words import Matrix, Word, to_matrix, touched


def find(inside: int, p: Params, rank: int, effort: Effort, coded: bool = True) -> Matrix | None:
    """A matrix of at most this rank that serves the last ``inside`` columns inside and the others
    outside, or None if there is none."""
    # Entries 1 and 2 usually do, and are far fewer to try. Only the whole field can exclude.
    for largest in sorted({min(2, p.q - 1), p.q - 1}):
        rows = _Walk(inside, p, rank, largest, effort, coded).extend([], range(p.K))
        if rows is not None:
            return to_matrix(rows, p.K)
    return None


class _Walk:
    def __init__(
        self, inside: int, p: Params, rank: int, largest: int, effort: Effort, coded: bool = True
    ) -> None:
        self.K, self.rank, self.effort = p.K, rank, effort
        self.values = tuple(islice(p.field, 1, largest + 1))
        self.outside = frozenset(range(p.K - inside))
        self.shapes = [shapes(p, j not in self.outside, coded) for j in range(p.K)]
        self.widest = max(weight for allowed in self.shapes for weight, _ in allowed)

    def extend(self, rows: list[Word], pending: Sequence[int]) -> list[Word] | None:
        """Add rows until the pending columns are served. The other columns already are."""
        self.effort.spend()
        unserved = (j for j in pending if column_word(rows, j, self.shapes[j], self.effort) is None)
        W = next(unserved, None)
        if W is None:
            return rows
        if len(rows) == self.rank:
            return None
        pending = [W, *unserved]
        for word in self.next_rows(rows, pending):
            if (found := self.extend([*rows, word], pending)) is not None:
                return found
        return None

    def next_rows(self, rows: list[Word], pending: Sequence[int]) -> Iterator[Word]:
        """The words that serve the first pending column, up to symmetry.

        These changes turn a solution that holds the rows so far into another that holds them, and
        so bring its next word into the form that is tried:

        1. The word is scaled, so that its first entry in a column touched before is 1.
        2. Columns not touched before are scaled, so that its entries there are 1.
        3. Columns other than W that are equal so far, and to be served in the same way, are
           permuted, so that in each such group its nonzero entries come first, in order. The entry
           of step 1 stays within its group, and at its front.
        """
        W, old = pending[0], touched(rows)
        # A column is served outside only by a word that is nonzero in it. Whatever the later rows
        # are too narrow to touch, this one must.
        fresh = self.outside - old - {W}
        due = len(fresh) - (self.rank - len(rows) - 1) * self.widest
        alike = defaultdict(list)
        for j in range(self.K):
            if j != W and j not in fresh:
                alike[j in self.outside, *(row.get(j) for row in rows)].append(j)
        for weight, holds_W in self.shapes[W]:
            # The order of the groups is free. This one tries first the words that serve the most.
            ordered = sorted(alike.values(), key=lambda group: (group[0] in pending) != holds_W)
            groups = [([W] if holds_W else [], int(holds_W)), (sorted(fresh), due)]
            yield from self.fill({}, weight, groups + [(group, 0) for group in ordered], old)

    def fill(
        self, word: Word, weight: int, groups: list[tuple[list[int], int]], old: frozenset[int]
    ) -> Iterator[Word]:
        """Add ``weight`` entries to the word, taking from each group at least its due."""
        self.effort.spend()
        if not groups:
            yield word
            return
        (columns, due), *later = groups
        fewest = max(0, due, weight - sum(len(group) for group, _ in later))
        for count in range(min(weight, len(columns)), fewest - 1, -1):
            ones = count if old.isdisjoint(columns) else min(count, int(old.isdisjoint(word)))
            for free in combinations_with_replacement(self.values, count - ones):
                entries = dict(zip(columns, self.values[:1] * ones + free))
                yield from self.fill(word | entries, weight - count, later, old)
