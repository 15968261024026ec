"""A secret that one short query cannot serve, so that the server can rule it out.

The answer is a matrix times the messages. Each message has a block of B columns: one for each of
its parts, and where a trace is taken, for each conjugate of a part. A *word* is a combination of
the rows. To serve a demand W takes B words that are zero outside W and S.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from pirspec.algebra.linear import Vector, accumulate, rank
from pirspec.algebra.vectors import pivot_columns, symbol_type
from pirspec.converses import paper
from pirspec.converses.certificate import Chain, Halves, Peel
from pirspec.converses.secrets import Need, Prior, TooLarge, prior_of, secrets_of
from pirspec.converses.spans import Span
from pirspec.model.params import Params
from pirspec.model.placement import Model
from pirspec.model.query import Query, trace_steps
from pirspec.model.setting import SettingProgram

_MAX_ENTRIES = 100_000_000


class Unserved(NamedTuple):
    """No user who wants X_W is served, or with ``S``, none who has that support."""

    W: int
    S: tuple[int, ...] | None = None


class Hidden(NamedTuple):
    """No situation is served in which the value hidden in this place is this one."""

    position: int
    value: Hashable


def ruled_out(
    program: SettingProgram,
    p: Params,
    query: Query,
    L: int = 1,
    tick: Callable[[], object] = lambda: None,
) -> Unserved | Hidden | None:
    """Whatever is named is certainly ruled out. None says nothing."""
    matrix, prior = _Matrix(p, query, L, tick), prior_of(program)
    if prior and len(query.rows) * p.K * matrix.B <= _MAX_ENTRIES:
        found = next(_by_supports(prior, p, matrix), None)
        if found is not None:
            return found
    try:
        allowed = secrets_of(program, p, tick).allowed
    except TooLarge:
        return None
    unserved = (secret for secret, needs in allowed.items() if not any(map(matrix.serves, needs)))
    return next((Hidden(*secret) for secret in unserved), None)


def _by_supports(prior: Prior, p: Params, matrix: "_Matrix") -> Iterator[Unserved]:
    every, B = range(p.K), matrix.B
    gains = matrix.gains(every)
    if prior.model is not Model.I and p.M > 1:
        # Here Y gives nothing of the demand by itself.
        idle = [i for i in every if not gains[i]]
        if prior.hides_support and len(idle) >= p.M:
            yield Unserved(idle[0], tuple(idle[: p.M]))  # every nonzero word reaches outside S
        if not prior.hides_support and sum(gains) < B:
            yield Unserved(0)
        if not prior.hides_support and prior.model is Model.II and sum(gains) == B == 1:
            yield from _of_one_word(p, [i for i in every if matrix.gains([i])[0]])
    if prior.model is Model.I and not prior.hides_support:
        # Take out M + 1 disjoint sets, on each of which every message that is left depends. S
        # misses one of them, and the user can cancel nothing there.
        left = list(every)
        for _ in range(p.M + 1):
            taken = set(matrix.independent(left))
            left = [i for i in left if i not in taken]
        yield from map(Unserved, left)
    if prior.model is not Model.II and prior.hides_support:
        # Lemma 3: a message outside S depends on others outside S.
        outside = range(p.M, p.K)
        short = (W for W, gain in zip(outside, matrix.gains(outside)) if gain < B)
        yield from (Unserved(W, tuple(range(p.M))) for W in short)
    if prior.model is not Model.I and prior.hides_support:
        # What the rows alone do not give of X_W takes words that use Y, and so reach a new index.
        for step in _peelings(prior, p):
            S = tuple(chain.from_iterable(range(*run) for run in step.S))
            outside_S = sorted(set(every) - set(S))
            direct = matrix.gains([*every[: step.W], *every[step.W + 1 :], step.W])[-1]
            if step.new is not None and direct + matrix.gains([*outside_S, step.new])[-1] < B:
                yield Unserved(step.W, S)


def _of_one_word(p: Params, support: list[int]) -> Iterator[Unserved]:
    """Lemma 10: the word must be X_W, or lie on S without W, or on all of S."""
    if len(support) == p.M - 1 > 1:
        yield Unserved(support[0])
    elif len(support) != p.M - 1:
        yield from map(Unserved, sorted(set(range(p.K)) - set(support)))
        if len(support) not in (1, p.M):
            yield Unserved(support[0])


def _peelings(prior: Prior, p: Params) -> list[Peel]:
    proof = paper.converse(prior, p.K, p.M).proof
    assert isinstance(proof, Chain | Halves)
    steps = (
        proof.steps
        if isinstance(proof, Chain)
        else proof.without_j + proof.without_k + proof.shared
    )
    return [step for step in steps if isinstance(step, Peel) and step.new is not None]


class _Matrix:
    def __init__(self, p: Params, query: Query, L: int, tick: Callable[[], object]) -> None:
        self.p, self.L, self.tick = p, L, tick
        self.powers = [p.field.characteristic**k for k in trace_steps(p.field, query)]
        self.B = L * len(self.powers)
        self.rows: list[Vector[int]] = [
            accumulate(
                {},
                (
                    (self.column(message, part, k), c**power)
                    for index, c in row
                    for message, part in [(index, 0) if isinstance(index, int) else index]
                    for k, power in enumerate(self.powers)
                ),
            )
            for row in query.rows
        ]
        self._dense: np.ndarray | None = None

    def column(self, message: int, part: int, conjugate: int) -> int:
        return message * self.B + part * len(self.powers) + conjugate

    def gains(self, messages: Sequence[int]) -> list[int]:
        """How much each message's block adds to the rank of those before it."""
        if self._dense is None:
            self._dense = np.zeros((len(self.rows), self.p.K * self.B), symbol_type(self.p.field))
            for dense, row in zip(self._dense, self.rows):
                dense[list(row)] = list(map(int, row.values()))
        columns = [i * self.B + k for i in messages for k in range(self.B)]
        found = [0] * len(messages)
        for column in pivot_columns(self.p.field, self._dense[:, columns]):
            self.tick()
            found[column // self.B] += 1
        return found

    def independent(self, messages: Sequence[int]) -> list[int]:
        """Some of the messages whose blocks are independent, and to which no other can be added."""
        left = list(messages)
        while True:
            gains = self.gains(left)
            partial = next((n for n, gain in enumerate(gains) if 0 < gain < self.B), None)
            if partial is None:
                return [i for i, gain in zip(left, gains) if gain]
            del left[partial]

    def serves(self, need: Need) -> bool:
        self.tick()
        known, total = (rank([*self.rows, *self._spread(space)]) for space in need)
        return known == total

    def _spread(self, space: Span) -> Iterator[Vector[int]]:
        """A combination holds on every part, and so does each of its conjugates."""
        for form in space:
            for part in range(self.L):
                for k, power in enumerate(self.powers):
                    yield {self.column(i, part, k): c**power for i, c in enumerate(form) if c}
