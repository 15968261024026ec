"""One step of a protocol, or a setting, in a copy of the code that no other step can reach.

Every engine takes a step to be a function of its arguments. Closed code that changes nothing is
one, and every call is followed by a look at all that it could change. For other code it is an
assumption, which is named in the report and tested: calls are made again in a copy that has never
been called, and must give the same result.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import attrs

from pirspec.algebra.forms import NotLinear
from pirspec.harness import randomness
from pirspec.harness.budget import Budget, HandDown
from pirspec.harness.calls import Call, asked_about, step_of
from pirspec.harness.closedness import Opening, openings
from pirspec.harness.copies import QUIET
from pirspec.harness.histories import Histories
from pirspec.harness.origins import Origin
from pirspec.harness.reachable import Use, reachable
from pirspec.harness.state import Snapshot
from pirspec.harness.watcher import SET_NAMES, Watcher, may_make_sets
from pirspec.model import draws
from pirspec.model.blame import UNREPEATABLE, Site, defined_at, fault
from pirspec.model.coins import Coins, source_of
from pirspec.model.params import Params

UNSTEADY = (
    "the order of a set, or a hash, differs from one process to the next, as it does for strings. "
    "Use sorted(...), a list or a dict"
)
_RESTLESS = "the code reads state that changes with every call"
_SHARED = "another step changes {}, which this one reads"
_KEEPS_STATE = "the code keeps state between calls. Make that object inside the function"
_CALLS_HEARD = 4
_CHANGES_FOLLOWED = 200


@attrs.define
class Observed:
    """What the calls at one size have shown. Workers send theirs back."""

    changed: tuple[str, Site] | None = None
    """Something that outlives a call, and that a call has changed."""
    doubt: tuple[str, Site] | None = None
    """Why no run of the code proves anything about the next."""

    def merge(self, other: Observed) -> None:
        self.changed, self.doubt = self.changed or other.changed, self.doubt or other.doubt


class Party:
    def __init__(self, origin: Origin, step: str) -> None:
        self.origin, self.step = origin, step
        self.observed = Observed()
        self.has_changed: tuple[str, Site] | None = None
        """As ``observed.changed``, at any size so far."""
        self._load()
        self._watcher: Watcher | None = None

    def _load(self) -> None:
        self.copy = self.origin.load_again()
        self.__wrapped__: Callable[..., Any] = step_of(self.copy, self.step)
        """The author's own function."""
        self._read()
        self._is_as_loaded = True

    def _read(self) -> None:
        self.reach = found = reachable(self.__wrapped__)
        self.openings = openings(found)
        self._snapshot = Snapshot(found, assigns=bool(self.openings) or found.rebinds)

    def prepare(self, p: Params, budget: Budget) -> Callable[..., Any]:
        """The step for one size. As in a real retrieval, the copy is asked about the size first."""
        if self.observed.changed or not self._is_as_loaded:
            self._load()
        self.observed, self._p = Observed(), p
        before = Snapshot(self.reach, assigns=True)
        asked_about(self.copy, self.step, p)
        if before.change() or self._misused_caches():
            self._read()
            self._is_as_loaded = False
        self._trusted = any(opening.assumption for opening in self.openings)
        self._calls = self._changes = 0
        self._coins = Coins(p.field, lambda space: self._draw(space))
        self._draw: draws.Source
        self._last: Call | None = None
        self._histories = Histories(self._fresh, budget)
        self._prepare_watcher()
        is_plain = not (self._trusted or self._snapshot or self.reach.caches or self._watcher)
        return self.__wrapped__ if is_plain else self

    def _prepare_watcher(self) -> None:
        found, self._watcher = self.reach, self._watcher if self._is_as_loaded else None
        random = randomness.first_use(found)
        is_given = any(use.name.partition(".")[0] in SET_NAMES for use in found.library)
        if not (random or found.has_sets or is_given or may_make_sets(found.code)):
            return
        if not self.origin.can_rewrite(found):
            if random:
                raise randomness.error(*random)
            if found.has_text:
                self._doubt(
                    f"its source cannot be read, so it may be that {UNSTEADY}", defined_at(self)
                )
            return
        self._watcher = self._watcher or Watcher(
            self.origin, everywhere=bool(random or found.has_sets)
        )
        self._watcher.unsteady = self._watcher.random = None
        asked_about(self._watcher.protocol, self.step, self._p)

    @property
    def objection(self) -> HandDown | None:
        """Why this step may not be given stand-ins."""
        if self.openings:
            return HandDown(self.openings[0].reason, self.openings[0].site)
        if self.observed.changed:
            return HandDown(_KEEPS_STATE, self.observed.changed[1])
        return None

    @property
    def assumptions(self) -> list[Opening]:
        found = [opening for opening in self.openings if opening.assumption]
        if self.observed.changed:
            name, site = self.observed.changed
            found.append(
                Opening("keeps state", site, f"what calls leave in {name} changes no later result")
            )
        return found

    @contextlib.contextmanager
    def on_stand_ins(self) -> Iterator[Callable[..., Any]]:
        """The author's own function, for one call. Hands down if that call changes anything."""
        try:
            yield self.__wrapped__
        finally:
            if (self._snapshot or self.reach.caches) and self._look():
                self._replace()
                raise self.objection or HandDown(_KEEPS_STATE)

    def _replace(self) -> None:
        """The copy may hold stand-ins now, so another takes its place."""
        self._load()
        asked_about(self.copy, self.step, self._p)
        self._resume()

    def __call__(self, *arguments: Any) -> Any:
        call = Call(self.step, arguments, free_form=getattr(self.copy, "answer", None) is not None)
        self._calls += 1
        keeps_state = self.observed.changed is not None
        is_tested = (self._trusted or keeps_state) and self._histories.has_time(
            keeps_state=keeps_state
        )
        if is_tested and self._changes < _CHANGES_FOLLOWED and (use := self._snapshot.change()):
            self._doubt(_SHARED.format(use.name), use.site)
        is_heard = self._trusted and self._calls <= _CALLS_HEARD
        try:
            with randomness.listening(self.reach.files if is_heard else ()) as heard:
                result = call.settled(self.__wrapped__(*self._recording(call)))
        finally:
            changed = (self._changes < _CHANGES_FOLLOWED or is_tested) and self._look()
            if changed and call.is_formal:
                self._replace()
                raise NotLinear
            if changed:
                self._resume()
        call.result = call.as_seen(result)
        previous, self._last = self._last or call, call
        if self._watcher:
            self._watch(self._watcher, call)
        if heard:
            raise randomness.error(*heard[0])
        if changed and not self.observed.doubt:
            self._require_settling(previous, call)
        if self._trusted or self.observed.changed:
            self._histories.keep(call)
        if self._calls > 1 and (is_tested or (changed and self._changes == 1)):
            self._require(self._histories.alone(call))
        return result

    def _recording(self, call: Call) -> tuple[Any, ...]:
        """The same Coins serve every call here, and new ones each repeat. Callers may do either."""
        if not call.takes_coins:
            return call.arguments
        source = source_of(call.arguments[-1])

        def draw(space: draws.Space) -> Any:
            call.outcomes.append(source(space))
            call.spaces.append(space)
            return call.outcomes[-1]

        self._draw = draw
        return *call.arguments[:-1], self._coins

    def _look(self) -> bool:
        """Whether the code has changed anything since the last look."""
        caches = self._misused_caches()
        use: Use | None = caches[0] if caches else self._snapshot.change()
        if use is None:
            return False
        self._changes += 1
        self.observed.changed = self.observed.changed or (use.name, use.site)
        self.has_changed = self.observed.changed
        return True

    def _misused_caches(self) -> list[Use]:
        return [use for use in self.reach.caches if use.value.look()]

    def _resume(self) -> Snapshot:
        self.reach = reachable(self.__wrapped__)
        self._snapshot = Snapshot(self.reach, assigns=True)
        return self._snapshot

    def _doubt(self, reason: str, site: Site) -> None:
        self.observed.doubt = self.observed.doubt or (reason, site)

    def _watch(self, watcher: Watcher, call: Call) -> None:
        same = call.again(step_of(watcher.protocol, self.step))
        if watcher.random:
            raise randomness.error(*watcher.random)
        if watcher.unsteady:
            self._doubt(UNSTEADY, watcher.unsteady)
        elif not same and self.reach.has_text and not self.observed.changed:
            self._doubt(
                f"its sets could not be followed, so it may be that {UNSTEADY}", defined_at(self)
            )

    def _require_settling(self, *calls: Call) -> None:
        """A memo soon stops changing. A counter does not, and may matter after a million calls."""
        snapshots = []
        for _ in range(2):
            for call in calls:
                if not call.again(self.__wrapped__):
                    raise self._unrepeatable()
            self._misused_caches()
            snapshots.append(self._resume())
        if use := snapshots[0].difference(snapshots[1]):
            self._doubt(_RESTLESS, use.site)

    def _fresh(self) -> Callable[..., Any]:
        return step_of(asked_about(self.origin.load(QUIET), self.step, self._p), self.step)

    def conclude(self) -> None:
        """Call when the calls at one size are over, before anything is called proved."""
        if self.observed.changed and not self.observed.doubt:
            self._require(self._histories.in_other_orders())

    def _require(self, is_same: bool) -> None:
        if self._trusted and self._snapshot.change():  # a library's state, which all copies share
            self._resume()
        if not is_same:
            raise self._unrepeatable()

    def _unrepeatable(self) -> Exception:
        changed = self.observed.changed
        return fault(changed[1] if changed else defined_at(self), UNREPEATABLE)

    def lines_that_need_a_sets_order(self) -> list[Site]:
        """The lines at which reversing each set would have changed the last call's result."""
        watcher, call, found = self._watcher, self._last, []
        if watcher is None or call is None:
            return []
        watcher.ordering.clear()
        call.again(step_of(watcher.protocol, self.step))
        for site in list(watcher.ordering):
            watcher.reversing = site
            if not call.again(step_of(watcher.protocol, self.step)):
                found.append(site)
        watcher.reversing = None
        return found
