"""When a matrix serves a pair (W, S): some C* on S lets the user solve for X_W.

This is the condition of Lemmas 1 and 2 for a scalar-linear answer. It holds when the unit vector
e_W is a word v of the row space plus a multiple b of C*. Up to a factor:

- b = 0: v is e_W, and the side information is not needed.
- W outside S: v is C* on S and nonzero at W, so its support is S with W.
- W inside S: v is C* on S except at W, where the two differ. Either v is zero there, and its
  support is S without W; or both are nonzero, its support is S, and the field needs two nonzero
  elements. For S = {W} the zero word does, since Y is then a multiple of X_W.

Each step reverses, so only the supports of the words matter. Scaling a column changes no support,
and permuting the columns only renames the pairs. Every symmetry that the search uses is one of
these two, or a change of basis of the row space.
"""

from collections.abc import Collection, Sequence

from pirspec.algebra.linear import eliminate
from pirspec.model.params import Params
from pirspec.search.effort import Effort
from pirspec.search.words import Support, Word, touched, with_support, with_weight

_REMEMBERED = 20_000


def supports(W: int, S: Collection[int], q: int) -> list[Support]:
    """A matrix serves (W, S) exactly when its row space has a word with one of these supports."""
    alone, side = frozenset([W]), frozenset(S)
    if W not in side:
        return [side | alone, alone]
    return [side, side - alone, alone] if q > 2 else [side - alone, alone]


def shapes(p: Params, inside: bool, coded: bool = True) -> list[tuple[int, bool]]:
    """The same for an S of our choice: each support's size, and whether it holds W.

    A user who knows whole messages can use a word on W and any part of S.
    """
    if not coded:
        return [(weight, True) for weight in range(p.M + 1, 0, -1)]
    S = range(p.M) if inside else range(1, p.M + 1)
    return [(len(support), 0 in support) for support in supports(0, S, p.q)]


class PairWords:
    """The words with which one matrix serves pairs. Many pairs share a word."""

    def __init__(self, rows: Sequence[Word], q: int, effort: Effort) -> None:
        self._rows, self._q, self._budget = rows, q, effort
        self._known: dict[Support, Word | None] = {}

    def serving(self, W: int, S: Collection[int]) -> Word | None:
        self._budget.spend()
        if len(self._known) > _REMEMBERED:
            self._known.clear()
        for support in supports(W, S, self._q):
            if support not in self._known:
                self._known[support] = with_support(self._rows, support, self._budget)
            if (word := self._known[support]) is not None:
                return word
        return None


def column_word(
    rows: Sequence[Word], W: int, allowed: Sequence[tuple[int, bool]], effort: Effort
) -> Word | None:
    """A word that serves column W in one of the allowed shapes, or None if there is none."""
    for row in rows:
        if (len(row), W in row) in allowed:
            return row
    for weight, holds_W in allowed:
        if holds_W:
            word = with_weight(rows, weight, frozenset([W]), effort)
        else:
            word = with_weight(eliminate(rows, touched(rows) - {W}), weight, frozenset(), effort)
        if word is not None:
            return word
    return None


def side_information(p: Params, word: Word, W: int, inside: bool) -> dict[int, int]:
    """An S* and a C*, as element numbers, with which a word that serves column W gives X_W."""
    side = {j: int(c) for j, c in word.items() if j != W}
    if inside:
        side[W] = 2 if side and word.get(W) == 1 else 1
    # A word that leaves columns to fill works with any side information on them.
    spare = [j for j in range(p.K) if j != W and j not in side]
    side.update(dict.fromkeys(spare[: p.M - len(side)], 1))
    return dict(sorted(side.items()))
