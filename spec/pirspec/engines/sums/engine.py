"""The symbolic-sum engine: every situation, with the masks that are added left unknown.

What it needs. The code is closed (``harness.closedness``), and it only adds random elements and
multiplies them by fixed ones. Anything else hands down (``sums.forms``). Each coefficient is then
a constant plus multiples of independent masks.

Privacy. ``sums.subspaces`` gives the exact law of the coefficients that some servers see.

Recovery. Take each product of a mask and a message for a further message. If a fixed combination
of the answers and Y is then the wanted sum, it is so for all values of the masks.

For example, one server gets (a, b), and the other gets (a + 1, b) or (a, b + 1). Each list alone
has no relation, so it is uniform for either demand. The first answer is aX0 + bX1, and the second
is that and X_W, so their difference is X_W.
"""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from pirspec.engines.frame.job import Job
from pirspec.engines.frame.survey import decide_by_secret
from pirspec.engines.frame.verdict import Engine
from pirspec.engines.standins import symbolic_runs
from pirspec.engines.standins.masking import Leaf, MaskingCoins, MaskSurveyor
from pirspec.engines.sums import subspaces
from pirspec.engines.sums.forms import (
    CONSTANT,
    EagerCoins,
    ElementCoins,
    Sum,
    coefficient,
    terms_of,
)
from pirspec.harness.budget import HandDown, TooLarge
from pirspec.model import draws
from pirspec.model.decoding import gives_wanted, solve
from pirspec.model.query import Query, index
from pirspec.model.user import User

ENGINE = Engine("symbolic sums", "symbolic")


def decide(job: Job) -> None:
    """A protocol whose trial runs draw no such masks is passed over, without a note."""
    p, kinds = job.case.p, list[type[Sums]]()
    drawn = {kind for kind, count, _ in job.spaces if count == p.q}
    if p.N == 1 and "element" not in drawn:
        return
    if drawn & {"choice", "nonzero"} and _adds_masks(EagerSums(job, recover=False)):
        kinds.append(EagerSums)
    if drawn & {"choice", "element"}:
        is_likely = "element" in drawn and p.N > 1
        if is_likely or _adds_masks(Sums(job, recover=False)):
            kinds.append(Sums)
    for kind in kinds:
        try:
            return decide_by_secret(job, kind)
        except HandDown as why:
            if kind is kinds[-1] or isinstance(why, TooLarge):
                raise


def _adds_masks(surveyor: Sums) -> bool:
    """Whether a trial run sends a sum that holds a mask and something else."""
    with contextlib.suppress(HandDown):
        sent: Any = surveyor.trial()[0].sent[0]
        return any(len(terms_of(c)) > 1 for c in _entries(sent))
    return False


def _entries(queries: Sequence[Query]) -> list[Any]:
    return [c for query in queries for row in query.rows for _, c in row]


def _frame(queries: Sequence[Query]) -> Hashable:
    """All of the queries but their coefficients."""
    return tuple((x.subfield, *(tuple([i for i, _ in row]) for row in x.rows)) for x in queries)


class Sums(MaskSurveyor):
    engine = ENGINE
    microseconds = 4, 2

    def coins(self, source: draws.Source) -> MaskingCoins:
        return ElementCoins(self.field, source)

    def received(self, row: Any) -> list[Any]:
        p, parts, field = self.case.p, self.instance.parts, self.field
        whole = p.K if parts is None else 0
        return [
            (
                i if type(i) is int and 0 <= i < whole else index(p, i, parts),
                c if type(c) is Sum else coefficient(field, c),
            )
            for i, c in row
        ]

    def filled(self, row: Any, outcomes: Sequence[Any]) -> list[Any]:
        field, terms = self.field, []
        for i, entry in row:
            if type(entry) is Sum:
                total = None
                for column, c in entry._terms.items():
                    term = c * field(outcomes[column - 1]) if column else c
                    total = term if total is None else total + term
                entry = total
            terms.append((i, entry))
        return terms

    def key(self, leaf: Leaf, seen: Sequence[Any]) -> Hashable:
        uniform = {n for n, space in enumerate(leaf.spaces, 1) if space[0] != "nonzero"}
        return _frame(seen), subspaces.relations(self.field, _entries(seen), uniform)

    def density(self, keys: Iterable[Any], seen: Sequence[Any]) -> Iterator[Fraction]:
        shown, point = _frame(seen), _entries(seen)
        for frame, relations in keys:
            yield subspaces.density(self.field, relations, point) if frame == shown else Fraction(0)

    def disjoint(self, keys: Iterable[Any]) -> bool:
        """Different parallel subspaces share no point."""
        first: dict[Hashable, Any] = {}
        for frame, relations in keys:
            directions = subspaces.directions(relations)
            if directions is None or first.setdefault(frame, directions) != directions:
                return False
        return True

    def extremes(self, space: draws.Space) -> tuple[int, int]:
        return int(space[0] == "nonzero"), int(-self.field.one)

    def recovers(self, user: User, queries: Sequence[Any]) -> bool:
        wanted, known = self.instance.wanted(user), self.instance.known(user)
        expanded = [Query(map(_expanded, query.rows), query.subfield) for query in queries]
        if self.case.protocol.decode is None:
            return solve(self.field, wanted, known, expanded, track=False) is not None
        weights = symbolic_runs.decoder_on_stand_ins(self.job, user, queries, lambda decode: decode)
        return gives_wanted(self.field, wanted, known, expanded, weights)


def _expanded(row: Any) -> list[Any]:
    """The row, with each product of a mask and a message as a further message."""
    return [
        (i if mask == CONSTANT else ("times", mask, i), c)
        for i, entry in row
        for mask, c in terms_of(entry).items()
    ]


class EagerSums(Sums):
    def coins(self, source: draws.Source) -> MaskingCoins:
        return EagerCoins(self.field, source)
