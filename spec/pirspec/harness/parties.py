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
from pirspec.harness.copies import QUIET
from pirspec.harness.origins import STEPS, FromSource, InMemory, Origin, whole_reach
from pirspec.harness.party import UNSTEADY, Observed, Party
from pirspec.harness.reach import reach
from pirspec.harness.recompiling import compiled, nested
from pirspec.harness.state import Snapshot
from pirspec.harness.watcher import Watcher, may_make_sets
from pirspec.model.blame import UNREPEATABLE, Site, place
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol


class Parties:
    def __init__(self, origin: Origin) -> None:
        self.origin, self.public = origin, origin.load(QUIET)
        """``public`` is a copy for questions about sizes."""
        self.user = Party(origin, "function")
        if isinstance(origin, FromSource):
            self._require_one_protocol(origin)
        later = (
            Party(self.origin, step) if getattr(self.public, step) else None for step in STEPS[1:]
        )
        self.server, self.decoder = later
        self.second_opinions: dict[object, bool] = {}
        """For the engines: the small sizes at which two of them were compared."""
        self.files = whole_reach(self.public).files | self.origin.texts.keys()

    @staticmethod
    def of(protocol: Protocol) -> Parties:
        return Parties(InMemory(protocol))

    def _require_one_protocol(self, origin: FromSource) -> None:
        """A file that gives other values each time it is run defines no one protocol."""
        first, second = (
            Snapshot(reach(*(getattr(copy, step) for step in STEPS)), assigns=True)
            for copy in (self.public, self.user.copy)
        )
        modules = (compiled(text, name, None) for name, text in origin.texts.items())
        if use := first.difference(second):
            self.origin = InMemory(self.public)
            self.origin.doubt = f"{use.name} differs each time that the file is run", use.site
            self.user = Party(self.origin, "function")
        elif may_make_sets(code for module in modules for code in nested(module)):
            site = Watcher(origin, everywhere=False).unsteady_on_loading
            origin.doubt = site and (UNSTEADY, site)

    def __iter__(self) -> Iterator[Party]:
        return (party for party in (self.user, self.server, self.decoder) if party is not None)

    def at(self, p: Params, budget: Budget) -> Protocol:
        """The protocol for one size, with each step in its own copy."""
        self.origin.publish()
        steps: dict[str, Any] = {party.step: party.prepare(p, budget) for party in self}
        self.user.observed.doubt = self.user.observed.doubt or self.origin.doubt
        return attrs.evolve(self.public, **steps)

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
            filter(None, (party.objection for party in self if party is not self.user)), None
        )

    def assumptions(self) -> dict[str, Site | None]:
        """What a proof takes on trust, each with a line that needs it."""
        found: dict[str, Site | None] = dict.fromkeys(self.origin.assumptions)
        for opening in (opening for party in self for opening in party.assumptions):
            found.setdefault(str(opening.assumption), opening.site)
        return found
