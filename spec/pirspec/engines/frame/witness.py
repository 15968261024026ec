"""Evidence of a failure, as plain data. These classes define part of the report format."""

from fractions import Fraction
from typing import Literal

import attrs

from pirspec.algebra.integers import shown
from pirspec.engines.frame.secret import Secret
from pirspec.model.draws import Outcome
from pirspec.model.query import Index

StoredItem = int | tuple[tuple[int, int], ...]
"""A whole message, or a combination as pairs of (index, element number)."""


@attrs.frozen
class SeenQuery:
    """Rows of (index, element number), or the text of a free-form query."""

    rows: tuple[tuple[tuple[Index, int], ...], ...] | None
    subfield: int | None = None
    text: str | None = None


@attrs.frozen
class Draw:
    """One coin draw, its outcome, and the line that asked for it."""

    method: str
    outcome: Outcome = attrs.field(repr=shown)
    place: str
    source: str


@attrs.frozen
class Run:
    """A user and coins: all that is needed to make the same query again.

    One who wants a message and knows a combination is given by W, S and C, as in the paper. Any
    other is given by ``wants``, round by round, and ``knows``.
    """

    W: int | None
    S: tuple[int, ...]
    C: tuple[int, ...] | None
    coins: tuple[Draw, ...]
    later_demands: tuple[int, ...] = ()
    wants: tuple[tuple[StoredItem, ...], ...] = ()
    knows: tuple[StoredItem, ...] = ()

    @property
    def wanted(self) -> tuple[tuple[StoredItem, ...], ...]:
        """The items of each round, in either form."""
        return self.wants if self.W is None else tuple((W,) for W in (self.W, *self.later_demands))

    @property
    def known(self) -> tuple[StoredItem, ...]:
        return self.knows if self.C is None else (tuple(zip(self.S, self.C)),)


@attrs.frozen
class Belief:
    """For one secret: the query's probability under it, and its own before and after the query."""

    secret: Secret
    probability: Fraction = attrs.field(repr=shown)
    prior: Fraction = attrs.field(repr=shown)
    posterior: Fraction | None = attrs.field(repr=shown)


@attrs.frozen(kw_only=True)
class Leak:
    """A view whose probability differs under two secrets. ``run`` gives it under the first.

    The view is ``query`` and ``later_queries``: round by round, one for each of the ``servers``.
    """

    kind: Literal["leak"] = "leak"
    query: SeenQuery
    later_queries: tuple[SeenQuery, ...] = ()
    secrets: tuple[Belief, Belief]
    run: Run
    beliefs: tuple[Belief, ...] = ()
    """Every secret, where there are few enough to list."""
    servers: tuple[int, ...] = (0,)


@attrs.frozen(kw_only=True)
class FailedRecovery:
    """A run and a database on which the user does not get X_W.

    Either ``other_database`` looks the same to the user and has another X_W, or the protocol's own
    decoder returns ``decoded`` or raises ``error``.
    """

    kind: Literal["recovery"] = "recovery"
    query: SeenQuery
    run: Run
    database: tuple[int, ...]
    other_database: tuple[int, ...] | None = None
    decoded: int | None = None
    error: str | None = None
    other_queries: tuple[SeenQuery, ...] = ()
    """Those of the servers after the first."""
    item: int = 0
    """Which of the wanted items is missed. With parts, item i's part k is number i * L + k."""


@attrs.frozen(kw_only=True)
class BrokenLemma:
    """A query that was sent, and a secret whose owner could not have recovered from it."""

    kind: Literal["lemma"] = "lemma"
    lemma: int
    query: SeenQuery
    run: Run
    excluded: Secret
    times: int = 1
    """How many drawn queries broke the lemma."""
    false_alarm: float = 0.0
    """Zero where recoverability, which the lemmas assume, is proved."""


@attrs.frozen(kw_only=True)
class Guesser:
    """A rule, learned on some queries, that tells the secret from a decoy on fresh ones."""

    kind: Literal["statistical"] = "statistical"
    target: str
    feature: str
    telling_value: str
    trials: int
    right: int
    wrong: int
    false_alarm: float
    seed: int
    servers: tuple[int, ...] = (0,)


@attrs.frozen
class ShortQuery:
    """A query that downloads less than a converse allows, and a secret that it cannot serve."""

    query: SeenQuery
    download: Fraction
    least: Fraction
    secret: Secret
    """With several demands, W is any one of them."""
