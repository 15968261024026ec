"""(W,S)-privacy: a matrix of given rank that serves every pair (W, S) of the model.

Necessary: after any query every pair is still possible, so its matrix serves them all (Lemma 1).
Sufficient: the user scales the columns in S so that C* becomes C, and the rest at random. C is
uniform, so the scaling is uniform whatever (W, S) is.

The matrices tried are [I | A]. Nothing is lost: every row space has this form once its pivot
columns are moved to the front, and one of lower rank lies within one of the given rank, which
serves whatever it does.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

from pirspec.model.params import Params
from pirspec.model.placement import Model
from pirspec.search.effort import Effort
from pirspec.search.serving import PairWords
from pirspec.search.words import Matrix, Word, to_matrix

Row = tuple[int, ...]
"""A row of A as element numbers, but with q for zero, so that zero sorts last."""

Serves = Callable[[Sequence[Word], int, Sequence[int]], bool]
"""Whether the rows serve what involves a column, and beyond it only the others that are listed."""


def find(model: Model, p: Params, rank: int, effort: Effort) -> Matrix | None:
    """A matrix of this rank that serves every pair, or None if none of at most this rank does."""

    def serves(rows: Sequence[Word], column: int, others: Sequence[int]) -> bool:
        words = PairWords(rows, p.q, effort)
        return all(words.serving(*pair) is not None for pair in pairs(model, p.M, column, others))

    return walk(serves, p, rank, effort)


def walk(serves: Serves, p: Params, rank: int, effort: Effort) -> Matrix | None:
    """The first [I | A] of this rank that passes ``serves`` at every row, if any does."""
    free = range(rank, p.K)

    def grown(rows: list[Word], row: Row) -> list[Word] | None:
        # A word that uses a later row is nonzero in that row's column of I. So the pairs within
        # the columns of A and of the rows so far are served now, or never.
        new = len(rows)
        rows = [*rows, {new: p.field.one} | {j: p.field(n) for j, n in zip(free, row) if n < p.q}]
        return rows if serves(rows, new, [*free, *range(new)]) else None

    def extend(A: list[Row], rows: list[Word] | None) -> list[Word] | None:
        if rows is None or len(rows) == rank:
            return rows
        for row in next_rows(A, len(free), p.q):
            effort.spend()
            if (found := extend([*A, row], grown(rows, row))) is not None:
                return found
        return None

    # The same holds before the first row.
    if not all(serves([], column, range(rank, column)) for column in free):
        return None
    if p.q >= p.K:
        # A guess, checked like any other candidate. In a large field the ordered walk would meet
        # very many rows with repeated entries before it reached a matrix as generic as Cauchy's.
        guess: list[Word] = []
        for i in range(rank):
            cauchy = tuple(int(1 / (p.field(i) - p.field(j))) for j in free)
            if (longer := grown(guess, cauchy)) is None:
                break
            guess = longer
        else:
            return to_matrix(guess, p.K)
    found = extend([], [])
    return None if found is None else to_matrix(found, p.K)


def pairs(
    model: Model, M: int, column: int, others: Sequence[int]
) -> Iterator[tuple[int, tuple[int, ...]]]:
    """The model's pairs (W, S) that involve ``column``, and beyond it only ``others``."""
    if model is not Model.I:
        for chosen in combinations(others, M - 1):
            S = (column, *chosen)
            yield from ((W, S) for W in S)
    if model is not Model.II:
        for chosen in combinations(others, M):
            both = (column, *chosen)
            yield from ((W, both[:i] + both[i + 1 :]) for i, W in enumerate(both))


def next_rows(A: Sequence[Row], width: int, q: int) -> Iterator[Row]:
    """The rows that can follow A in a matrix that is the least of its kind.

    Permuting or scaling the rows of A, or its columns, gives an equivalent [I | A]: what is done
    to a row is undone in I by permuting or scaling a column. Among all the matrices so reached,
    take the least when read row by row, with 1 first and zero last. In that one matrix

    - the rows are in order, and so are the columns, or a swap would give a lesser one;
    - every row and column has 1 as its first nonzero entry, or a scaling would.

    So the four conditions may be imposed together.
    """
    columns = [tuple(row[j] for row in A) for j in range(width)]
    zero = (q,) * len(A)

    def complete(row: Row) -> Iterator[Row]:
        j = len(row)
        if j == width:
            yield row
            return
        least = A[-1][j] if A and row == A[-1][:j] else 1
        if j and columns[j] == columns[j - 1]:
            least = max(least, row[-1])
        leading = columns[j] == zero or row == (q,) * j
        for n in [n for n in (1, q) if n >= least] if leading else range(least, q + 1):
            yield from complete((*row, n))

    return complete(())
