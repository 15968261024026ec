"""What the symbolic engines do alike with one symbolic run."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from random import Random
from typing import Any

from pirspec.algebra.field import Element
from pirspec.algebra.forms import NotLinear
from pirspec.engines.frame import real_runs
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.recovery import Recovery
from pirspec.engines.frame.tree import Descent, Tree, draw_limit
from pirspec.engines.frame.witness import FailedRecovery
from pirspec.engines.standins import cosets
from pirspec.engines.standins.coins import SymbolicCoins, spaces_of
from pirspec.engines.standins.scalars import Powers, Term, Unknowns, value
from pirspec.harness.budget import HandDown
from pirspec.model.blame import MISTAKES, defined_at, pass_on, raised_at
from pirspec.model.decoding import Weights, decoder_weights
from pirspec.model.instance import Instance, Queries
from pirspec.model.params import Params
from pirspec.model.query import Query, trace_steps
from pirspec.model.user import User

_CONVERTED = frozenset([tuple, list, bool])


@contextlib.contextmanager
def on_stand_ins(job: Job) -> Iterator[None]:
    """Admit only closed code, and hand down if it fails on stand-ins."""
    if objection := job.parties.user.objection:
        raise objection
    if job.case.protocol.answer is not None:
        raise HandDown("it has its own answer function", defined_at(job.case.protocol.answer))
    try:
        yield
    except BaseException as error:
        raise located(error, job.case.protocol.function) from None
    if objection := job.parties.user.objection:  # a run on real values has kept state
        raise objection


def decoder_on_stand_ins(
    job: Job, user: User, queries: Sequence[Query], adapt: Callable[[Any], Any]
) -> list[Weights]:
    """What the protocol's own decoder computes, once ``adapt`` has fitted it to the stand-ins."""
    decoder = job.parties.decoder
    assert decoder is not None
    if objection := decoder.objection:
        raise objection
    with decoder.on_stand_ins() as decode:
        return decoder_weights(job.case.instance, user, queries, adapt(decode))


def located(error: BaseException, function: Callable[..., Any]) -> HandDown:
    """The reason to hand down, with the author's line if the error passed through one."""
    home = defined_at(function)[0], 0
    site = raised_at(error, home)
    if isinstance(error, HandDown):
        error.site = error.site or (site if site != home else None)
        return error.with_traceback(None)
    if isinstance(error, NotLinear):
        reason = "the decoder is not plain field arithmetic on the answer and Y"
    else:
        pass_on(error)
        reason = (
            f"the code raised {type(error).__name__} when its indices and coefficients were left "
            "unknown. Keep to 'Code that the fast engines can follow', in docs/protocols.md"
        )
    return HandDown(reason, site if site != home else defined_at(function))


class Coefficients:
    """The coefficients of symbolic queries: which are zero, and the law of the others."""

    def __init__(self, queries: Sequence[Any], unknowns: Unknowns) -> None:
        for query in queries:
            if type(query) is not Query:
                raise HandDown("the protocol does not return a Query")
            trace_steps(unknowns.field, query)
        self.zeros: list[int] = []
        self.logs: list[int] = []
        self.exponents: list[Powers] = []
        self._unknowns = unknowns
        scalars = [c for query in queries for row in query.rows for _, c in row]
        if unknowns.not_one:
            # t - 1 is not uniform, so a query that holds it needs t drawn.
            for c in scalars:
                if type(c) is Term and c._powers[0][0] < 0:
                    for unknown in [unknown for unknown, _ in c._powers if unknown < 0]:
                        unknowns.pin(unknown)
        plain = not unknowns.pins
        for position, c in enumerate(scalars):
            if plain and type(c) is Term and c._unknowns is unknowns:
                scale, powers = c._scale, c._powers
            else:
                scale, powers = unknowns.split(c)
            if scale.number:
                self.logs.append(scale.log)
                self.exponents.append(powers)
            else:
                self.zeros.append(position)

    def law(self) -> list[tuple[cosets.Subgroup, cosets.Offset, int, int]]:
        """Cosets, each with the numerator and denominator of its weight."""
        n = self._unknowns.field.q - 1
        parts = cosets.subgroups(tuple(self.exponents), frozenset(self._unknowns.not_one), n)
        return [(group, cosets.least(self.logs, group, n), a, b) for group, a, b in parts]


def as_received(instance: Instance, query: Query, unknowns: Unknowns) -> Query:
    """The query as a decoder gets it: no plain 0 or 1 for an element, and no bool for an index."""
    terms: Iterable[tuple[Any, Any]] = chain.from_iterable(query.rows)
    if instance.parts is None and not any(_is_like_int(i) or isinstance(c, int) for i, c in terms):
        return query

    def plain(i: Any) -> Any:
        if type(i) is tuple and _CONVERTED.isdisjoint(map(type, i)):
            return i
        return (
            tuple(map(plain, i)) if type(i) in (tuple, list) else int(i) if _is_like_int(i) else i
        )

    one = unknowns.field.one
    return Query([[(plain(i), one * c) for i, c in row] for row in query.rows], query.subfield)


def _is_like_int(index: Any) -> bool:
    return type(index) is bool or type(index).__module__ == "numpy"


def concrete_user(p: Params, user: User) -> User:
    """The user with every unknown pinned."""
    wants, knows = (
        [x if type(x) is int else {i: value(c) for i, c in x.items()} for x in items]  # type: ignore[union-attr]
        for items in (user.wants, user.knows)
    )
    return User.trusted(p.K, wants, knows)


def concrete(
    query: Query, labels: Callable[[Iterable[Any]], Iterable[int]], unknowns: Unknowns
) -> Query:
    """The query with ``labels`` in place of each row's indices, and with every unknown pinned."""
    monomials, one = _Monomials(unknowns), unknowns.field.one
    rows = [
        zip(
            labels([i for i, _ in row]),
            [c._scale * monomials[c._powers] if type(c) is Term else one * c for _, c in row],  # type: ignore[comparison-overlap]
        )
        for row in query.rows
    ]
    return Query(rows, query.subfield)


class _Monomials(dict[Powers, Element]):
    def __init__(self, unknowns: Unknowns) -> None:
        self._unknowns = unknowns

    def __missing__(self, powers: Powers) -> Element:
        self[powers] = value(Term(self._unknowns.field.one, powers, self._unknowns))
        return self[powers]


@contextlib.contextmanager
def at_random(unknowns: Unknowns, seed: int) -> Iterator[Random]:
    """Let unknowns be pinned to random values, outside the tree of coins, and then forget them."""
    draw, pins, random = unknowns.draw, unknowns.pins, Random(seed)
    unknowns.draw, unknowns.pins = Descent(random, 10**9).draw, dict(pins)
    try:
        yield random
    finally:
        unknowns.draw, unknowns.pins = draw, pins


def cross_check(
    job: Job, recipe: real_runs.Recipe, coins: SymbolicCoins, sent: Sequence[Queries]
) -> None:
    """The untouched code, on real values, must make the same draws and send the same queries."""
    if real_runs.replay(job.case, recipe, spaces_of(coins)) != list(sent):
        raise HandDown("the code behaves differently on real values")


def confirm_recovery(job: Job, user: User, queries: Queries) -> None:
    """The same for recovery that held on stand-ins."""
    if not Recovery(job).by_algebra(user, queries):
        raise job.parties.later_objection or HandDown(
            "the decoder behaves differently on real values"
        )


def failure(
    job: Job,
    unknowns: Unknowns,
    recovers: Callable[[], bool],
    instance: Callable[[Random], real_runs.Recipe],
) -> FailedRecovery | None:
    """None if ``recovers()`` holds for all values of the unknowns, else a concrete failure.

    Whatever ``recovers`` pins is enumerated in a tree of its own, which leaves the query's law
    whole. A symbolic failure is reported only once the real code shows it; otherwise it hands down.
    """
    case, draw, pins = job.case, unknowns.draw, unknowns.pins
    tree, trouble = Tree(draw_limit(case.p.K)), HandDown("recovery could not be settled by algebra")
    try:
        for number, _ in enumerate(tree):
            if number > max(2 * case.p.q, 256):
                raise HandDown("recovery depends on the values of too many coefficients")
            unknowns.draw, unknowns.pins = tree.draw, dict(pins)
            try:
                if recovers():
                    continue
            except (HandDown, NotLinear, *MISTAKES) as error:
                trouble = located(error, case.protocol.decode or case.protocol.function)
            recovery = Recovery(job)
            for seed in range(4):
                with at_random(unknowns, seed) as random:
                    recipe = instance(random)
                for queries in (real_runs.replay(case, recipe) or [])[:1]:
                    verdict = recovery.by_algebra(recipe.user, queries)
                    if not verdict and (
                        miss := recovery.quick_miss(recipe.user, queries, thorough=verdict is False)
                    ):
                        return miss.witness(case, recipe, queries)
            raise trouble
    finally:
        unknowns.draw, unknowns.pins = draw, pins
    return None
