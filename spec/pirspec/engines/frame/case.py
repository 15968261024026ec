"""One question for an engine: a protocol, a size, and a setting."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from math import comb

import attrs

from pirspec.engines.frame.symmetric import Symmetry
from pirspec.model.instance import Instance, Queries, Sent
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol
from pirspec.model.setting import SettingProgram, program_of

Servers = tuple[int, ...]


@attrs.frozen
class Case:
    """With several rounds, what the user knows stays the same, and the rest is drawn afresh."""

    protocol: Protocol
    p: Params
    setting: SettingProgram = attrs.field(converter=program_of)
    rounds: int = 1
    seed: int = 0
    symmetry: Symmetry | None = None
    """The setting's prior in short, if it has been shown to have that form at this size."""

    @cached_property
    def instance(self) -> Instance:
        return Instance(self.protocol, self.p)

    @property
    def coalition_count(self) -> int:
        return comb(self.p.N, self.p.T)

    @cached_property
    def coalitions(self) -> list[Servers]:
        """Every set of T servers. What fewer see is a part of what one of these sees."""
        return list(combinations(range(self.p.N), self.p.T))


def seen_by(servers: Servers, sent: Sequence[Queries]) -> list[Sent]:
    """Of the queries of every round, those that go to these servers."""
    return [queries[n] for queries in sent for n in servers]
