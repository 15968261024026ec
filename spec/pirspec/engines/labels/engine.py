"""The symbolic-label engine: every situation, with the shuffles of part numbers left undrawn.

What it needs. The code is closed (``harness.closedness``), it shuffles all the part numbers, and
it only moves them about. Anything else hands down (``labels.names``).

Privacy. Different slots of one shuffle hold different numbers, and every choice of such numbers is
equally likely. So the law of what some servers see is fixed by its *pattern*: the queries, with
the labels of each shuffle numbered in the order in which they first appear.

Recovery. If one shuffle names all the parts of a message that are asked for, another outcome only
renames those parts. That changes nothing that can be solved for, as long as the messages of each
wanted or known combination are renamed alike. So one outcome decides for all. A protocol's own
decoder must also put the parts back in order, and ``labels.decoders`` follows that.

For example, with shuffles a and b for two messages, a server may see X0[a0], X1[b0] and
X0[a2] + X1[b1] if X0 is wanted, and X0[a0], X1[b0] and X0[a1] + X1[b2] if X1 is. Both have the
pattern X0[first], X1[first], X0[second] + X1[second].
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from math import perm, prod
from typing import Any

from pirspec.engines.frame.job import Job
from pirspec.engines.frame.survey import decide_by_secret
from pirspec.engines.frame.verdict import Engine
from pirspec.engines.labels import decoders
from pirspec.engines.labels.names import Label, LabelCoins, Shuffle
from pirspec.engines.labels.tables import ADVICE
from pirspec.engines.standins import symbolic_runs
from pirspec.engines.standins.masking import Leaf, MaskingCoins, MaskSurveyor
from pirspec.harness.budget import HandDown
from pirspec.model import draws
from pirspec.model.decoding import gives_wanted, solve
from pirspec.model.query import Query, index
from pirspec.model.user import User, indices_in

ENGINE = Engine("symbolic labels", "symbolic")

_MIXED = (
    "some parts are numbered by one shuffle and some otherwise, within one message or within a "
    "combination that the user wants or knows. Take them all from the same shuffled list"
)


def decide(job: Job) -> None:
    """A protocol whose trial runs shuffle no list of L items is passed over, without a note."""
    L = job.case.instance.L
    if L > 1 and ("shuffled", L, 0) in job.spaces:
        decide_by_secret(job, Labels)


def _parts(queries: Sequence[Query]) -> list[Any]:
    return [k for query in queries for row in query.rows for (_, k), _ in row]


def _frame(queries: Sequence[Query]) -> Hashable:
    """All of the queries but their part numbers."""
    return tuple(
        (x.subfield, *(tuple([(i, c.number) for (i, _), c in row]) for row in x.rows))
        for x in queries
    )


class Labels(MaskSurveyor):
    """A pattern lists, for each part number, itself or a pair (shuffle, order of appearance)."""

    engine = ENGINE
    microseconds = 6, 10

    def coins(self, source: draws.Source) -> MaskingCoins:
        return LabelCoins(self.field, source, self.instance.L)

    def received(self, row: Any) -> list[Any]:
        p, L, terms = self.case.p, self.instance.L, list[Any]()
        for i, c in row:
            if type(i) in (tuple, list) and len(i) == 2 and type(i[1]) is Label:
                terms.append(((index(p, i[0]), i[1]), self.field.coerce(c)))
            else:
                terms.append((index(p, i, L), self.field.coerce(c)))
        return terms

    def filled(self, row: Any, outcomes: Sequence[Any]) -> list[Any]:
        def number(label: Label) -> int:
            shuffle = label._shuffle
            found: int = shuffle.pool[outcomes[shuffle.number - 1][label._slot]]
            return found

        return [((i, number(k) if type(k) is Label else k), c) for (i, k), c in row]

    def key(self, leaf: Leaf, seen: Sequence[Any]) -> Hashable:
        shuffles: dict[Shuffle, tuple[int, dict[int, int]]] = {}
        pattern = []
        for k in _parts(seen):
            if type(k) is Label:
                number, slots = shuffles.setdefault(k._shuffle, (len(shuffles), {}))
                k = number, slots.setdefault(k._slot, len(slots))
            pattern.append(k)
        return _frame(seen), tuple(pattern)

    def density(self, keys: Iterable[Any], seen: Sequence[Any]) -> Iterator[Fraction]:
        shown, parts = _frame(seen), _parts(seen)
        for frame, pattern in keys:
            yield self._chance_of(pattern, parts) if frame == shown else Fraction(0)

    def _chance_of(self, pattern: Sequence[Any], parts: Sequence[int]) -> Fraction:
        numbers: dict[int, dict[int, int]] = defaultdict(dict)
        for name, k in zip(pattern, parts):
            if type(name) is tuple:
                order = numbers[name[0]]
                if order.setdefault(k, len(order)) != name[1]:
                    return Fraction(0)
            elif name != k:
                return Fraction(0)
        return Fraction(1, prod(perm(self.instance.L, len(x)) for x in numbers.values()))

    def disjoint(self, keys: Iterable[Any]) -> bool:
        """With the shuffles in the same places, a view has only one pattern."""
        first: dict[Hashable, Any] = {}
        for frame, pattern in keys:
            places = [name[0] if type(name) is tuple else None for name in pattern]
            if first.setdefault(frame, places) != places:
                return False
        return True

    def extremes(self, space: draws.Space) -> tuple[Any, Any]:
        order = tuple(range(self.instance.L))
        return order, order[::-1]

    def recovers(self, user: User, queries: Sequence[Any]) -> bool:
        by_message: dict[int, Shuffle | None] = {}
        for (i, k), _ in (term for query in queries for row in query.rows for term in row):
            shuffle = k._shuffle if type(k) is Label else None
            if by_message.setdefault(i, shuffle) is not shuffle:
                raise HandDown(_MIXED)
        items = (*user.wants, *user.knows)
        by_item = [{by_message.get(i) for i in indices_in([item])} or {None} for item in items]
        if any(len(shuffles) > 1 for shuffles in by_item):
            raise HandDown(_MIXED)
        wanted, known = self.instance.wanted(user), self.instance.known(user)
        named = [Query(map(_by_slot, query.rows), query.subfield) for query in queries]
        if self.case.protocol.decode is None:
            return solve(self.field, wanted, known, named, track=False) is not None
        shuffles, count = [shuffle for (shuffle,) in by_item], len(user.wants)
        texts = self.job.parties.origin.texts
        weights = symbolic_runs.decoder_on_stand_ins(
            self.job,
            user,
            queries,
            lambda decode: decoders.on_labels(decode, texts, shuffles[:count], self.instance.L),
        )
        # The decoder gets Y by number, and this check goes by slot.
        used = {~source // self.instance.L for x in weights for source, _ in x if source < 0}
        if any(shuffles[count + n] is not None for n in used):
            raise HandDown(ADVICE)
        return gives_wanted(self.field, wanted, known, named, weights)


def _by_slot(row: Any) -> list[Any]:
    return [((i, k._slot if type(k) is Label else k), c) for (i, k), c in row]
