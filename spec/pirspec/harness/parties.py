"""The user, the server and the decoder, each in its own copy of the author's code.

They exchange only the query and the answer. So a secret that one step leaves in a global, a cache
or a thread-local never reaches another, wherever it is hidden.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

import attrs

from pirspec.errors import ProtocolError
from pirspec.harness.budget import Budget, HandDown
from pirspec.harness.calls import setting_of
from pirspec.harness.copies import QUIET
from pirspec.harness.origins import (
    STEPS,
    Declared,
    FromSource,
    InMemory,
    Origin,
    code_in,
    digest_of,
    whole_reach,
)
from pirspec.harness.party import UNSTEADY, Observed, Party
from pirspec.harness.reachable import reachable
from pirspec.harness.recompiling import compiled, nested
from pirspec.harness.state import Snapshot
from pirspec.harness.watcher import Watcher, may_make_sets
from pirspec.model.blame import UNREPEATABLE, Site, place
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol
from pirspec.model.setting import AnySetting, SettingProgram, program_of


class Parties:
    def __init__(self, origin: Origin, judged: Origin | SettingProgram | None = None) -> None:
        """``judged`` is a bundled setting or where one comes from, if not the protocol's own."""
        self.public: Protocol = origin.load(QUIET)
        """A copy for questions about sizes, as is ``public_setting``."""
        self.user = _first_party(origin, self.public, "function")
        self.origin, self.judged = self.user.origin, judged
        later = (
            Party(self.origin, step) if getattr(self.public, step) else None for step in STEPS[1:]
        )
        self.server, self.decoder = later
        holder = judged.load(QUIET) if isinstance(judged, Origin) else judged or self.public
        self.setting = self.public_setting = setting_of(holder)
        """``setting`` is the one to draw from, at the size last given to :meth:`at`."""
        self.setting_party: Party | None = None
        if isinstance(judged, Origin):
            self.setting_party = _first_party(judged, holder, "setting")
            self.judged = self.setting_party.origin
        elif not self.setting.is_bundled:
            self.setting_party = Party(self.origin, "setting")
        self._origins = list(dict.fromkeys(party.origin for party in self))
        self.memo: dict[object, Any] = {}
        """For what the engines work out once and use at several sizes."""
        self.files = {*whole_reach(self.public).files, *whole_reach(self.setting).files}
        self.files.update(name for origin in self._origins for name in origin.texts)

    @staticmethod
    def of(protocol: Protocol, setting: AnySetting | None = None) -> Parties:
        """Copies of objects in memory."""
        program = program_of(setting or protocol.setting)
        if program is program_of(protocol.setting):
            return Parties(InMemory(protocol))
        return Parties(InMemory(protocol), program if program.is_bundled else InMemory(program))

    def __iter__(self) -> Iterator[Party]:
        every = self.user, self.server, self.decoder, self.setting_party
        return (party for party in every if party is not None)

    def at(self, p: Params, budget: Budget) -> Protocol:
        """The protocol for one size, with each step in its own copy."""
        for origin in self._origins:
            origin.publish()
        steps: dict[str, Any] = {party.step: party.prepare(p, budget) for party in self}
        for party in self:
            party.observed.doubt = party.observed.doubt or party.origin.doubt
        if "setting" in steps:
            self.setting = attrs.evolve(self.public_setting, function=steps.pop("setting"))
        return attrs.evolve(self.public, **steps)

    @property
    def digest(self) -> str | None:
        """Of the protocol's source, together with a setting's that comes from elsewhere."""
        is_known = all(origin.digest for origin in self._origins)
        return (
            digest_of({k: v for x in self._origins for k, v in x.texts.items()})
            if is_known
            else None
        )

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for origin in self._origins for text in origin.warnings))

    @contextlib.contextmanager
    def returning_to(self, p: Params, budget: Budget) -> Iterator[None]:
        """For a visit to other sizes."""
        observed = self.observed
        try:
            yield
        finally:
            self.at(p, budget)
            self.merge(observed)

    def conclude(self) -> None:
        for party in self:
            party.conclude()

    @property
    def observed(self) -> list[Observed]:
        return [party.observed for party in self]

    def merge(self, observed: list[Observed]) -> None:
        for party, theirs in zip(self, observed):
            party.observed.merge(theirs)

    @property
    def changed(self) -> tuple[str, Site] | None:
        return next((party.observed.changed for party in self if party.observed.changed), None)

    @contextlib.contextmanager
    def explaining(self) -> Iterator[None]:
        """A step may fail only because it is kept apart from the others. Say so where it may."""
        try:
            yield
        except ProtocolError as error:
            changed = next((party.has_changed for party in self if party.has_changed), None)
            if not changed or UNREPEATABLE in str(error) or not (self.server or self.decoder):
                raise
            name, site = changed
            raise ProtocolError(
                f"{error}\nEach step runs in its own copy of the code, so no other sees what one "
                f"leaves in {name} ({place(site)}). A protocol must keep no state between calls "
                "or between its steps."
            ) from None

    @property
    def later_objection(self) -> HandDown | None:
        """Why the answer and the decoder may not be given stand-ins."""
        return next(
            filter(None, (party.objection for party in (self.server, self.decoder) if party)), None
        )

    def assumptions(self) -> dict[str, Site | None]:
        """What a proof takes on trust, each with a line that needs it."""
        found: dict[str, Site | None] = {
            text: None for x in self._origins for text in x.assumptions
        }
        for opening in (opening for party in self for opening in party.assumptions):
            found.setdefault(str(opening.assumption), opening.site)
        return found


def _first_party(origin: Origin, public: Declared, step: str) -> Party:
    """A file that gives other values each time it is run defines no one protocol or setting.

    Then nothing is proved, and all the copies are made from one run of it.
    """
    party = Party(origin, step)
    if not isinstance(origin, FromSource):
        return party
    first, second = (
        Snapshot(reachable(*_steps(copy)), assigns=True) for copy in (public, party.copy)
    )
    if use := first.difference(second):
        in_memory = InMemory(public)
        in_memory.doubt = f"{use.name} differs each time that the file is run", use.site
        return Party(in_memory, step)
    modules = (compiled(text, name, None) for name, text in origin.texts.items())
    if may_make_sets(code for module in modules for code in nested(module)):
        site = Watcher(origin, everywhere=False).unsteady_on_loading
        origin.doubt = site and (UNSTEADY, site)
    return party


def _steps(copy: Declared) -> list[Any]:
    own = code_in(setting_of(copy))[:1]
    return own if isinstance(copy, SettingProgram) else [*(getattr(copy, x) for x in STEPS), *own]
