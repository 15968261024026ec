"""Concrete runs: making one again from its coins, and describing it for a witness."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from pirspec.algebra.field import Element
from pirspec.engines.frame.case import Case
from pirspec.engines.frame.witness import Draw, Run, SeenQuery
from pirspec.errors import ProtocolError
from pirspec.model import draws, freeform
from pirspec.model.blame import UNREPEATABLE, authors_site, defined_at, fault, place, source_line
from pirspec.model.coins import Coins, Tape
from pirspec.model.protocol import make_query
from pirspec.model.user import User

Recipe = tuple[Sequence[User], Sequence[draws.Outcome]]
"""The user of each round, and the outcomes of all the coins."""


def users_of(case: Case, demands: Sequence[int], C: Mapping[int, Element]) -> list[User]:
    return [User.trusted(case.p.K, W, dict(C)) for W in demands]


def view(case: Case, query: Any) -> Hashable:
    """A compact value that is equal for two queries exactly if they look the same to the server."""
    if case.protocol.answer is not None:
        return freeform.to_text(case.p, query)
    q, key = case.p.q, [query.subfield]
    for row in query.rows:
        key.append(None)
        for i, c in row:
            key.append(i * q + c.number)
    return tuple(key)


def size(case: Case, query: Any) -> int:
    """About how many terms the query has."""
    if case.protocol.answer is not None:
        return len(freeform.to_text(case.p, query)) // 2
    return sum(map(len, query.rows)) + len(query.rows)


def recipe_of(case: Case, run: Run) -> Recipe:
    C = dict(zip(run.S, map(case.p.field, run.C)))
    return users_of(case, (run.W, *run.later_demands), C), [draw.outcome for draw in run.coins]


def replay(
    case: Case, recipe: Recipe, spaces: Sequence[draws.Space] | None = None
) -> list[Any] | None:
    """The queries of a recipe, or None if the protocol does not draw just those coins."""
    users, outcomes = recipe
    tape = Tape(outcomes, spaces)
    coins = Coins(case.p.field, tape)
    try:
        queries = [make_query(case.protocol, case.p, user, coins) for user in users]
    except ProtocolError:
        if not tape.mismatched:
            raise
    return None if tape.left or tape.mismatched else queries


def require_same(case: Case, recipe: Recipe, queries: Sequence[Any]) -> None:
    """Make the queries again, and insist on the same ones."""
    again = replay(case, recipe)
    if again is None or [view(case, x) for x in again] != [view(case, x) for x in queries]:
        raise unrepeatable(case)


def unrepeatable(case: Case) -> Exception:
    return fault(defined_at(case.protocol.function), UNREPEATABLE)


def seen(case: Case, query: Any) -> SeenQuery:
    if case.protocol.answer is not None:
        return SeenQuery(None, None, freeform.to_text(case.p, query))
    rows = tuple(tuple((i, int(c)) for i, c in row) for row in query.rows)
    return SeenQuery(rows, query.subfield)


def describe(case: Case, recipe: Recipe) -> Run:
    """The recipe with the source line of each draw."""
    users, outcomes = recipe
    tape, home, log = Tape(outcomes), defined_at(case.protocol.function), []

    def source(space: draws.Space) -> Any:
        stack = []
        for frame, line in traceback.walk_stack(sys._getframe()):
            if frame.f_code is make_query.__code__:
                break
            stack.append((frame.f_code.co_filename, line))
        site, outcome = authors_site(stack[::-1], home), tape(space)
        log.append(Draw(space[0], outcome, place(site), source_line(site)))
        return outcome

    for user in users:
        make_query(case.protocol, case.p, user, Coins(case.p.field, source))
    first, *later = users
    C = tuple(map(int, first.C.values()))
    return Run(first.W, first.S, C, tuple(log), tuple(user.W for user in later))
