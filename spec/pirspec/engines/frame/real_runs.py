"""Concrete runs: making one again from its coins, and describing it for a witness."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from pirspec.engines.frame.case import Case
from pirspec.engines.frame.witness import Draw, Run, SeenQuery, StoredItem
from pirspec.errors import ProtocolError
from pirspec.model import draws
from pirspec.model.blame import UNREPEATABLE, authors_site, defined_at, fault, place, source_line
from pirspec.model.coins import Coins, Tape
from pirspec.model.instance import Instance, Queries, Sent
from pirspec.model.user import User, is_combination


class Recipe(NamedTuple):
    """All that is needed to make the same queries again."""

    users: Sequence[User]
    """One for each round."""
    outcomes: Sequence[draws.Outcome]

    @property
    def user(self) -> User:
        return self.users[0]


def view(instance: Instance, sent: Sent) -> Hashable:
    """A compact value that is equal for two queries exactly if they look the same to a server."""
    if isinstance(sent, str):
        return sent
    q, key = instance.p.q, [sent.subfield]
    for row in sent.rows:
        key.append(None)
        if instance.parts is None:
            key += [i * q + c.number for i, c in row]
        else:
            key += [instance.position(i) * q + c.number for i, c in row]
    return tuple(key)


def size(queries: Queries) -> int:
    """About how many terms the queries have."""
    return sum(
        len(sent) // 2 if isinstance(sent, str) else sum(map(len, sent.rows)) + len(sent.rows)
        for sent in queries
    )


def replay(
    case: Case, recipe: Recipe, spaces: Sequence[draws.Space] | None = None
) -> list[Queries] | None:
    """The queries of each round, or None if the protocol does not draw just those coins."""
    tape = Tape(recipe.outcomes, spaces)
    coins = Coins(case.p.field, tape)
    try:
        sent = [case.instance.queries(user, coins) for user in recipe.users]
    except ProtocolError:
        if not tape.mismatched:
            raise
    return None if tape.left or tape.mismatched else sent


def require_same(case: Case, recipe: Recipe, sent: Sequence[Queries]) -> None:
    """Make the queries again, and insist on the same ones."""
    if replay(case, recipe) != list(sent):
        raise unrepeatable(case)


def unrepeatable(case: Case) -> Exception:
    return fault(defined_at(case.protocol.function), UNREPEATABLE)


def seen(sent: Sent) -> SeenQuery:
    if isinstance(sent, str):
        return SeenQuery(None, None, sent)
    return SeenQuery(tuple(tuple((i, int(c)) for i, c in row) for row in sent.rows), sent.subfield)


def describe(case: Case, recipe: Recipe) -> Run:
    """The recipe with the source line of each draw."""
    tape, home, log = Tape(recipe.outcomes), defined_at(case.protocol.function), []

    def source(space: draws.Space) -> Any:
        stack = []
        for frame, line in traceback.walk_stack(sys._getframe()):
            if frame.f_code is Instance.queries.__code__:
                break
            stack.append((frame.f_code.co_filename, line))
        site, outcome = authors_site(stack[::-1], home), tape(space)
        log.append(Draw(space[0], outcome, place(site), source_line(site)))
        return outcome

    for user in recipe.users:
        case.instance.queries(user, Coins(case.p.field, source))
    first, *later = recipe.users
    if all(map(_is_as_in_the_paper, recipe.users)):
        C = tuple(map(int, first.C.values()))
        return Run(first.W, first.S, C, tuple(log), tuple(user.W for user in later))
    wants = tuple(tuple(map(_stored, user.wants)) for user in recipe.users)
    return Run(None, first.S, None, tuple(log), (), wants, tuple(map(_stored, first.knows)))


def _is_as_in_the_paper(user: User) -> bool:
    return [list(map(is_combination, x)) for x in (user.wants, user.knows)] == [[False], [True]]


def _stored(item: Any) -> StoredItem:
    return tuple((i, int(c)) for i, c in item.items()) if is_combination(item) else item


def recipe_of(case: Case, run: Run) -> Recipe:
    """The reverse of :func:`describe`."""

    def items(stored: Sequence[StoredItem]) -> list[Any]:
        return [x if isinstance(x, int) else {i: case.p.field(c) for i, c in x} for x in stored]

    users = [User.trusted(case.p.K, items(wants), items(run.known)) for wants in run.wanted]
    return Recipe(users, [draw.outcome for draw in run.coins])
