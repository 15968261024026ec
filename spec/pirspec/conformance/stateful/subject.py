"""What a state machine tests, and what is worked out once about it for all of its examples."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import islice

import attrs

from pirspec.discovery.registry import Entry, Judged
from pirspec.engines.decide import EXACT, decide
from pirspec.engines.frame.case import Case
from pirspec.engines.frame.tree import Tree, draw_limit
from pirspec.engines.jobs import job_for
from pirspec.harness.budget import Budget
from pirspec.harness.parties import Parties
from pirspec.model.coins import Coins
from pirspec.model.params import Params
from pirspec.model.setting import SettingProgram, program_of
from pirspec.model.user import User
from pirspec.reports.concluding import conclude
from pirspec.reports.result import Result
from pirspec.theory.lemmas import Secret, suspects

_MAX_SITUATIONS = 400
"""The specification tries every situation on every query, so it gets no more than this."""


@attrs.define(slots=False)
class Subject:
    entry: Entry
    judged: Judged | None
    """The setting, unless it is the protocol's own."""
    sizes: Sequence[Params]
    fired: Counter[str] = attrs.Factory(Counter)
    _cases: dict[Params, Case] = attrs.field(factory=dict, init=False)
    _results: dict[Params, Result] = attrs.field(factory=dict, init=False)
    _suspects: dict[Params, dict[Secret, list[User]] | None] = attrs.field(factory=dict, init=False)

    @property
    def setting(self) -> SettingProgram:
        return self.judged.program if self.judged else program_of(self.entry.protocol.setting)

    @cached_property
    def parties(self) -> Parties:
        return self.entry.parties(setting=self.judged)

    def case(self, p: Params) -> Case:
        """For one example: each step of the protocol is in its own copy of the code."""
        if p not in self._cases:
            asked = Case(self.parties.public, p, self.setting)
            self._cases[p] = job_for(asked, Budget(60), self.parties).case
        protocol, setting = self.parties.at(p, Budget.unlimited()), self.parties.setting
        protocol = attrs.evolve(protocol, setting=setting)
        return attrs.evolve(self._cases[p], protocol=protocol, setting=setting)

    def exact(self, p: Params) -> Result:
        """The exact verdicts at a size, which are unknown unless they come cheap."""
        if p not in self._results:
            case = Case(self.parties.public, p, self.setting)
            findings = decide(case, EXACT, Budget(60, plan=0.1), parties=self.parties)
            self._results[p] = conclude(case, "auto", None, findings)
        return self._results[p]

    def suspects(self, case: Case) -> dict[Secret, list[User]] | None:
        """The users who may have each secret, or None if there are too many to try."""
        if (p := case.p) not in self._suspects:
            tree = Tree(draw_limit(p.K))
            drawn = (case.setting.draw(p, Coins(p.field, tree.draw)) for _ in tree)
            is_small = next(islice(drawn, _MAX_SITUATIONS, None), None) is None
            self._suspects[p] = suspects(case.setting, p) if is_small else None
        return self._suspects[p]
