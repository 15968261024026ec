"""The exact distribution of (W, S, C) and the query, by running every outcome of the coins.

This is slow on purpose. It is the definition that the engines are tested against, so it shares no
code with them. It takes the protocol to be a function of its arguments; a check also tests that.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any, TypeVar

from pirspec.algebra.field import Element
from pirspec.errors import InputError
from pirspec.model import draws, freeform
from pirspec.model.coins import Coins
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol, answer_symbols, make_query, require_size
from pirspec.model.query import Query
from pirspec.model.setting import Setting
from pirspec.model.user import User, prior

T = TypeVar("T", bound=Hashable)
U = TypeVar("U", bound=Hashable)

View = Query | str
"""What the server receives: a Query, or the text of a free-form query."""

Joint = Mapping[tuple[User, View], Fraction]
Symbols = tuple[Element, ...]
_Path = tuple[tuple[draws.Space, draws.Outcome], ...]

MAX_DRAWS = 200


def joint(protocol: Protocol, p: Params, setting: Setting | str | None = None) -> Joint:
    """P(W, S, C, Q), under the prior of the protocol's own setting or of the one given.

    Pairs that cannot occur are left out.
    """
    setting = protocol.setting if setting is None else Setting(setting)
    require_size(protocol, p)
    if reason := setting.refusal(p.K, p.M):
        raise InputError(f"{reason}.")
    return {
        (user, query): weight * chance
        for user, weight in prior(setting.model, p)
        for query, chance in queries(protocol, p, user).items()
    }


def queries(protocol: Protocol, p: Params, user: User) -> dict[View, Fraction]:
    """P(Q | W, S, C)."""
    return collect(_runs(protocol, p, user))


def collect(weighted: Iterable[tuple[T, Fraction]]) -> dict[T, Fraction]:
    """The total weight of each value."""
    totals: dict[T, Fraction] = defaultdict(Fraction)
    for value, weight in weighted:
        totals[value] += weight
    return dict(totals)


def marginal(distribution: Mapping[T, Fraction], part: Callable[[T], U]) -> dict[U, Fraction]:
    """The distribution of a function of the outcome."""
    return collect((part(outcome), chance) for outcome, chance in distribution.items())


def query_marginal(distribution: Joint) -> dict[View, Fraction]:
    """P(Q)."""
    return marginal(distribution, lambda pair: pair[1])


def databases(p: Params) -> Iterator[Symbols]:
    """Every database of one symbol a message. Longer messages are served symbol by symbol."""
    return product(p.field, repeat=p.K)


def answers(protocol: Protocol, p: Params, view: View) -> dict[Symbols, Symbols]:
    """The answer A to one query, for every database X."""
    query = freeform.from_text(p, view) if isinstance(view, str) else view
    return {X: answer_symbols(protocol, p, query, X) for X in databases(p)}


def _runs(protocol: Protocol, p: Params, user: User) -> Iterator[tuple[View, Fraction]]:
    """The query and the probability of each way in which the coins can fall."""
    pending: list[_Path] = [()]
    while pending:
        walk = _Walk(pending.pop())
        query = make_query(protocol, p, user, Coins(p.field, walk))
        pending += walk.not_taken
        chance = prod((Fraction(*draws.chance(*draw)) for draw in walk.taken), start=Fraction(1))
        yield query if protocol.answer is None else freeform.to_text(p, query), chance


class _Walk:
    """Coins that follow a path, then take the first outcome of each draw and note the others."""

    def __init__(self, path: _Path) -> None:
        self.path = path
        self.taken: list[tuple[draws.Space, draws.Outcome]] = []
        self.not_taken: list[_Path] = []

    def __call__(self, space: draws.Space) -> Any:
        depth = len(self.taken)
        if depth == MAX_DRAWS:
            raise InputError(
                f"one query took more than {MAX_DRAWS} draws, too many to enumerate. "
                "In place of a retry loop, draw once from the values that you would accept."
            )
        if depth < len(self.path):
            expected, outcome = self.path[depth]
            if space != expected:
                raise InputError(
                    "the same coins led to a different draw. Take all randomness from coins, "
                    "and keep no state between calls."
                )
        else:
            outcome, *others = draws.outcomes(space)
            self.not_taken += [(*self.taken, (space, other)) for other in others]
        self.taken.append((space, outcome))
        return outcome
