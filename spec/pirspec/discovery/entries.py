"""What has been found: a protocol or a setting, a name for it, and where to get copies of it."""

from __future__ import annotations

from collections.abc import Callable

import attrs

from pirspec.discovery.loading import guarded_import
from pirspec.harness.origins import Origin
from pirspec.harness.parties import Parties
from pirspec.model.blame import defined_at
from pirspec.model.protocol import Protocol
from pirspec.model.setting import SettingProgram


@attrs.frozen
class Judged:
    """A setting to judge protocols under, and a ``--setting`` that finds it again, if any."""

    program: SettingProgram
    target: str | None
    origin: Callable[[], Origin] | None = attrs.field(default=None, eq=False)
    """None for a bundled setting."""


@attrs.frozen
class Entry:
    """A protocol, and a TARGET that finds it again, if there is one."""

    protocol: Protocol
    target: str | None
    origin: Callable[[], Origin] = attrs.field(eq=False)
    """Where to get copies of it. Nothing is read until this is called."""

    def parties(self, patience: float = 0.0, setting: Judged | None = None) -> Parties:
        """New copies of the protocol, which no other protocol or check has touched."""

        def load() -> Parties:
            if setting is None:
                return Parties(self.origin())
            return Parties(self.origin(), setting.origin() if setting.origin else setting.program)

        return guarded_import(load, defined_at(self.protocol.function)[0], patience)
