"""A setting's situations, grouped by secret, for the engines that take one secret at a time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product
from math import lcm, prod
from random import Random
from typing import Any, NamedTuple

from pirspec.engines.frame.job import Job
from pirspec.engines.frame.secret import Secret, as_text
from pirspec.engines.frame.symmetric import Symmetry
from pirspec.engines.frame.tree import BadTree, Descent, Tree, draw_limit
from pirspec.errors import InputError
from pirspec.harness.budget import TooLarge
from pirspec.model import draws
from pirspec.model.blame import UNREPEATABLE, defined_at, fault
from pirspec.model.coins import Coins, Tape
from pirspec.model.situation import Draw, SharedKnowledge
from pirspec.model.user import User

MAX_LISTED = 600_000
"""How many situations a listed prior may have."""

Weighted = tuple[list[User], int, int]
"""The user of each round, and a fraction that is proportional to their probability."""


class Reader:
    """Runs a setting on real coins. The coefficient engine has one that leaves C unknown."""

    is_symbolic = False

    def __init__(self, job: Job) -> None:
        self.job, self.p = job, job.case.p

    def draw(self, source: draws.Source) -> Draw:
        return self.job.case.setting.draw(self.p, Coins(self.p.field, source))

    def confirm(self, drawn: Draw) -> None:
        """Hand down unless the last draw is what real coins would give."""

    def coefficients(self, count: int) -> Iterator[Sequence[Any]]:
        """Lists of nonzero elements that are equally likely, and together cover them all."""
        return product(list(self.p.field)[1:], repeat=count)


class Prior(ABC):
    size: int
    """About how many times ``situations`` yields, over all secrets."""

    @property
    @abstractmethod
    def total(self) -> int:
        """The sum of all the weights."""

    @property
    @abstractmethod
    def wanted(self) -> Fraction:
        """The expected number of wanted items in one round."""

    @abstractmethod
    def secrets(self) -> Iterator[Secret]: ...

    @abstractmethod
    def weight(self, secret: Secret) -> int: ...

    @abstractmethod
    def situations(self, secret: Secret) -> Iterator[Weighted]: ...

    def some_secrets(self, count: int) -> list[Secret]:
        """A few secrets, if their situations can be had without listing all the others'."""
        return []

    def parts(self, secret: Secret) -> Sequence[Secret]:
        """With ``hide_each`` a secret is all the values together, and these are each on its own."""
        return [secret]


def prior_of(reader: Reader) -> Prior:
    """The short description serves the bundled settings, for which tests hold it to the listing."""
    symmetry = reader.job.case.symmetry
    return (
        Uniform(reader, symmetry)
        if symmetry and reader.job.case.setting.is_bundled
        else Listed(reader)
    )


class Uniform(Prior):
    def __init__(self, reader: Reader, symmetry: Symmetry) -> None:
        self.reader, self.symmetry, self.rounds = reader, symmetry, reader.job.case.rounds
        self.count = symmetry.M * symmetry.coded
        self.size = self.total * (1 if reader.is_symbolic else (reader.p.q - 1) ** self.count)

    @cached_property
    def total(self) -> int:
        return self.symmetry.situations(self.rounds)

    @property
    def wanted(self) -> Fraction:
        return Fraction(self.symmetry.D)

    def secrets(self) -> Iterator[Secret]:
        return self.symmetry.secrets(self.rounds)

    def weight(self, secret: Secret) -> int:
        return self.symmetry.weight(secret)

    def situations(self, secret: Secret) -> Iterator[Weighted]:
        demands, user = secret.demands, self.symmetry.user
        for S in self.symmetry.supports(secret):
            for C in self.reader.coefficients(self.count):
                yield [user(wants, S, C) for wants in demands], 1, 1

    def some_secrets(self, count: int) -> list[Secret]:
        return drawn_secrets(self.reader.job, self.symmetry, count)


def drawn_secrets(job: Job, symmetry: Symmetry, count: int) -> list[Secret]:
    """Up to ``count`` different secrets, the same ones every time."""
    case = job.case
    coins = Coins.seeded(case.p.field, "secrets")
    users = (case.setting.draw(case.p, coins).user for _ in range(4 * count))
    return list(dict.fromkeys(symmetry.secret_of(user, case.rounds) for user in users))[:count]


class _Path(NamedTuple):
    """One way for the setting's coins to fall."""

    outcomes: tuple[draws.Outcome, ...]
    chance: Fraction


class _Listing(NamedTuple):
    paths: dict[Secret, list[tuple[Sequence[_Path], Fraction]]]
    """For each secret: the path of each round, and the probability of them all."""
    weights: dict[Secret, int]
    parts: dict[Secret, list[Secret]]
    wanted: Fraction


class Listed(Prior):
    """Any setting, by running it on every outcome of its coins."""

    def __init__(self, reader: Reader) -> None:
        self.reader, self.job, self.case = reader, reader.job, reader.job.case
        descents = [Descent(Random(seed), draw_limit(reader.p.K)) for seed in range(4)]
        for descent in descents:
            reader.draw(descent.draw)
        each_round = -(-sum(descent.leaves for descent in descents) // len(descents))
        self.size = each_round * reader.p.K ** (self.case.rounds - 1)

    @cached_property
    def _listing(self) -> _Listing:
        memo, key = (
            self.job.parties.memo,
            ("listing", self.case.p, self.case.rounds, self.reader.is_symbolic),
        )
        if memo.get("listed") != key:
            memo["listing"], memo["listed"] = self._list(), key
        listing: _Listing = memo["listing"]
        return listing

    @property
    def total(self) -> int:
        return sum(self._listing.weights.values())

    @property
    def wanted(self) -> Fraction:
        return self._listing.wanted

    def secrets(self) -> Iterator[Secret]:
        return iter(self._listing.paths)

    def weight(self, secret: Secret) -> int:
        return self._listing.weights[secret]

    def parts(self, secret: Secret) -> Sequence[Secret]:
        return self._listing.parts[secret]

    def situations(self, secret: Secret) -> Iterator[Weighted]:
        for paths, chance in self._listing.paths[secret]:
            yield [self._again(path) for path in paths], chance.numerator, chance.denominator

    def _again(self, path: _Path) -> User:
        tape = Tape(path.outcomes)
        user = self.reader.draw(tape).user
        if tape.left:
            raise fault(defined_at(self.case.setting.function), UNREPEATABLE)
        return user

    def _draws(self) -> Iterator[tuple[Draw, _Path]]:
        tree = Tree(draw_limit(self.case.p.K))
        for number, _ in enumerate(tree):
            drawn = self.reader.draw(tree.draw)
            self.job.budget.check()
            if number > MAX_LISTED:
                raise TooLarge(f"the setting has over {MAX_LISTED:,} situations")
            try:
                path = _Path(tuple(tree.outcomes()), Fraction(*tree.weight()))
            except BadTree as error:
                raise fault(defined_at(self.case.setting.function), str(error)) from None
            self.reader.confirm(drawn)
            yield drawn, path

    def _list(self) -> _Listing:
        rounds, wanted = self.case.rounds, Fraction(0)
        alike: dict[Hashable, list[tuple[Hashable, _Path]]] = defaultdict(list)
        """The draws that can share a retrieval: with several rounds, those that know the same."""
        shared: dict[Hashable, Hashable] = {}
        knowledge = SharedKnowledge()
        for drawn, path in self._draws():
            try:
                key = knowledge.key(drawn.user) if rounds > 1 else None
            except InputError as error:
                raise fault(defined_at(self.case.setting.function), str(error)) from None
            alike[key].append((shared.setdefault(drawn.hidden, drawn.hidden), path))
            wanted += len(drawn.user.wants) * path.chance
        if sum(len(group) ** rounds for group in alike.values()) > MAX_LISTED:
            raise TooLarge(f"over these rounds the setting has over {MAX_LISTED:,} situations")
        by_value: dict[Any, list[tuple[Sequence[_Path], Fraction]]] = defaultdict(list)
        for group in alike.values():
            known = (
                sum((path.chance for _, path in group), Fraction(0)) ** (rounds - 1)
                if rounds > 1
                else 1
            )
            for chosen in product(group, repeat=rounds):
                values, paths = zip(*chosen)
                by_value[values].append(
                    (paths, prod((path.chance for path in paths), start=Fraction(1)) / known)
                )
            self.job.budget.check()
        return self._named(by_value, wanted)

    def _named(self, by_value: dict[Any, list[Any]], wanted: Fraction) -> _Listing:
        counts = {len(hidden) for values in by_value for hidden in values}
        if len(counts) > 1:
            message = (
                "hide_each has more values in one situation than in another. Give as many in all."
            )
            raise fault(defined_at(self.case.setting.function), message)
        (count,) = counts
        listing = _Listing({}, {}, {}, wanted)
        chances = {values: sum(chance for _, chance in paths) for values, paths in by_value.items()}
        scale = lcm(*(chance.denominator for chance in chances.values()))
        names: dict[Hashable, str] = {}
        """One text for equal values, such as 0, False and the field's zero."""
        for values, paths in by_value.items():
            texts = [
                names.setdefault((k, each_round), " and then ".join(map(as_text, each_round)))
                for k, each_round in enumerate(zip(*values))
            ]
            parts = [
                Secret(None, hidden=text, position=k if count > 1 else None)
                for k, text in enumerate(texts)
            ]
            secret = parts[0] if count == 1 else Secret(None, hidden="; ".join(texts))
            listing.paths[secret], listing.parts[secret] = paths, parts
            listing.weights[secret] = int(chances[values] * scale)
        return listing
