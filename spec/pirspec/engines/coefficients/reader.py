"""Running a setting with its coefficients left unknown."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pirspec.engines.frame.job import Job
from pirspec.engines.frame.priors import Reader
from pirspec.engines.standins import symbolic_runs
from pirspec.engines.standins.coins import SymbolicCoins, outcomes_of, spaces_of
from pirspec.engines.standins.scalars import Term, Unknowns, value
from pirspec.harness.budget import HandDown
from pirspec.model import draws
from pirspec.model.coins import Coins, Tape
from pirspec.model.situation import Draw, Situation, checked
from pirspec.model.user import User, is_combination


class SymbolicReader(Reader):
    """After each situation that it gives, ``unknowns`` holds just those of that situation.

    With an open setting, or several rounds of a listed one, it gives real coefficients.
    """

    def __init__(self, job: Job, unknowns: Unknowns) -> None:
        super().__init__(job)
        self.unknowns, self.party = unknowns, job.parties.setting_party
        is_described = job.case.symmetry is not None and job.case.setting.is_bundled
        is_closed = self.party is None or self.party.objection is None
        self.is_symbolic = is_described or (is_closed and job.case.rounds == 1)

    def coefficients(self, count: int) -> Iterator[Sequence[Any]]:
        self.unknowns.restart(self.unknowns.draw)
        yield [self.unknowns.fresh() for _ in range(count)]

    def draw(self, source: draws.Source) -> Draw:
        self.unknowns.restart(source)
        if not self.is_symbolic:
            return super().draw(source)
        try:
            return self._on_stand_ins()
        except BaseException as error:
            raise symbolic_runs.located(error, self.job.case.setting.function) from None

    def _on_stand_ins(self) -> Draw:
        self._coins = SymbolicCoins(self.unknowns)
        function = self.job.case.setting.function
        with self.party.on_stand_ins() if self.party else contextlib.nullcontext(function) as run:
            situation = run(self.p, self._coins)
        if type(situation) is not Situation:
            raise HandDown("the setting does not return a Situation")
        # Whatever is hidden is pinned. The rest is checked with 1 in place of each unknown.
        given = situation.wants, situation.knows
        wants, knows = (
            [self._with(item, lambda c: c.field.one) for item in items] for items in given
        )
        hide_each = situation.hide_each and _pinned(situation.hide_each)
        drawn = checked(
            self.p, Situation(wants, knows, _pinned(situation.hide), hide_each=hide_each)
        )
        plain = drawn.user.wants, drawn.user.knows
        wants, knows = (list(map(_restored, *both)) for both in zip(plain, given))
        return Draw(User.trusted(self.p.K, wants, knows), drawn.hidden)

    @staticmethod
    def _with(item: Any, replace: Any) -> Any:
        if not is_combination(item):
            return item
        return {i: replace(c) if type(c) is Term else c for i, c in item.items()}

    def confirm(self, drawn: Draw) -> None:
        if self.is_symbolic and self.party is not None:
            with symbolic_runs.at_random(self.unknowns, 0):
                tape = Tape(outcomes_of(self._coins), spaces_of(self._coins))
                expected = Draw(symbolic_runs.concrete_user(self.p, drawn.user), drawn.hidden)
            if (
                self.job.case.setting.draw(self.p, Coins(self.p.field, tape)) != expected
                or tape.left
            ):
                raise HandDown("the setting behaves differently on real values")


def _restored(plain: Any, given: Any) -> Any:
    if not is_combination(plain):
        return plain
    return {i: given[i] if type(given[i]) is Term else c for i, c in plain.items()}


def _pinned(hidden: Any) -> Any:
    if isinstance(hidden, Mapping):
        return {key: _pinned(part) for key, part in hidden.items()}
    return tuple(map(_pinned, hidden)) if isinstance(hidden, tuple | list) else value(hidden)
