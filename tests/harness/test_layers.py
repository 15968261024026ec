"""A proof rests on four layers. With any one switched off, the others stop most known faults.

Each fault here is a protocol that must not be proved. Where the cause was a bug in one hook, that
bug is put back, so that only the layers are left to stop it. ``pytest -s`` prints the counts.
"""

import builtins
import contextlib
import functools
import sys
from pathlib import Path

import pytest

from pirspec import ProtocolError
from pirspec.conformance.checking import Checker
from pirspec.conformance.options import Options
from pirspec.conformance.sweep import Request
from pirspec.discovery.registry import resolve
from pirspec.engines import decide
from pirspec.engines.indices import hooks
from pirspec.harness import copies, origins, parties, party
from pirspec.harness.budget import HandDown
from tests.gallery import EXHIBITS, stand_ins, state
from tests.harness.programs import SMALL, imported, leading, partition
from tests.harness.test_memory import BOXES, CHANNELS
from tests.harness.test_sets import UNSTEADY


def nothing(*arguments, **options):
    return None


def without_loading(patch):
    """Helpers come from Python's own import, with whatever it has seen before."""
    patch.setattr(sys, "path", [*sys.path, str(Path.cwd())])
    patch.setattr(copies.Copy, "_import", staticmethod(builtins.__import__))


def without_parties(patch):
    """There is one copy of the code, for every step and every protocol."""
    run, first = origins.Module.run, {}

    def run_once(module, replaced=None, transform=None):
        if transform is not None:
            return run(module, replaced, transform)
        return first.get(module) or first.setdefault(module, run(module))

    load = origins.InMemory.load
    load_once = functools.cache(load)
    patch.setattr(origins.Module, "run", run_once)
    patch.setattr(
        origins.InMemory,
        "load",
        lambda self, replaced=None, transform=None: (
            load(self, replaced, transform) if transform else load_once(self)
        ),
    )


def without_closedness(patch):
    """All code counts as closed, and nobody looks for state or at sets."""
    patch.setattr(party, "openings", lambda found: [])
    patch.setattr(party.Party, "_look", nothing)
    patch.setattr(party.Party, "_prepare_watcher", nothing)
    patch.setattr(parties, "_first_party", lambda origin, _, step: party.Party(origin, step))


def without_confirmation(patch):
    """No run is repeated, no engine gets a second opinion, and no rate is held to a converse."""
    patch.setattr(decide, "_confirm", nothing)
    patch.setattr("pirspec.engines.frame.real_runs.require_same", nothing)
    patch.setattr("pirspec.engines.standins.symbolic_runs.cross_check", nothing)
    patch.setattr("pirspec.engines.standins.symbolic_runs.confirm_recovery", nothing)
    patch.setattr("pirspec.reports.concluding._require_possible", nothing)


LAYERS = {
    "loading": without_loading,
    "parties": without_parties,
    "closedness": without_closedness,
    "confirmation": without_confirmation,
}


def put_old_bugs_back(patch):
    sort, select = hooks.sort, hooks.Hooks.select

    def sort_a_copy(world, entries, key, reverse):
        """Python empties a list while it sorts it. This leaves it whole."""
        copy = list(entries)
        sort(world, copy, key, reverse)
        entries[:] = copy

    def select_twice(self, values, test, *reads):
        """A first attempt on tokens is abandoned, and its effects stay."""
        if values == range(self.world.p.K):
            with contextlib.suppress(HandDown):
                self._selected(values, test)
        return select(self, values, test, *reads)

    patch.setattr(hooks, "sort", sort_a_copy)
    patch.setattr(hooks.Hooks, "select", select_twice)


def when(condition, step):
    """Partition-and-Code, with W in front if the condition holds."""
    own = "coins.shuffled([user.W, *user.S])"
    return partition(step=step).replace(own, f"[user.W, *user.S] if {condition} else {own}")


MISLEADS_A_HOOK = [
    when("xs[0] == 1", "xs = [1, 1, 2]; xs.sort(key=xs.count)"),
    when("xs[0] == 2", "xs = [2, 1]; xs.sort(key=lambda x: x * len(xs))"),
    when("len(left) < p.K", "it = iter([0]); left = [i for i in range(p.K) if i not in it]"),
]
PAIR = {"K": 2, "M": 1, "q": 2}


def faults(write, patch):
    """Each fault's kind, and a function that gives its target and size."""

    def in_a_file(source, size=SMALL, helper=None):
        if helper:
            write(helper, "aid.py")
        return write(source), size

    def behind_a_helper(source, earlier):
        imported(write("def pick(user): return 0", earlier), patch)
        return in_a_file(source, helper="def pick(user): return user.W")

    def after_a_neighbour(box):
        second = leading("box().setdefault(0, user.W)").replace("mine", "second")
        return in_a_file(leading("box().setdefault(0, 0)", box) + second)

    for earlier in ("aid.py", "elsewhere/aid.py"):
        for source in (
            leading("aid.pick(user)", "import aid"),
            leading("pick(user)", step="from aid import pick"),
        ):
            yield "wrong helper", functools.partial(behind_a_helper, source, earlier)
    for name in ("global", "proxy", "thread-local", "cache"):
        box, top = BOXES[name], "from aid import box"
        memo = leading("box().setdefault(0, user.W)", top)
        yield "state", functools.partial(in_a_file, memo, helper=box)
        yield "state", functools.partial(after_a_neighbour, box)
        for source in CHANNELS:
            yield "channel", functools.partial(in_a_file, box + source)
    for make in state.MAKERS:
        yield "state", lambda make=make: (make(), {"K": 3, "M": 2, "q": 3})
    for exhibit in EXHIBITS:
        if vars(stand_ins).get(exhibit.protocol.name) is exhibit.protocol:
            p = exhibit.p
            yield "stand-ins", lambda x=exhibit, p=p: (x.protocol, {"K": p.K, "M": p.M, "q": p.q})
    for source in MISLEADS_A_HOOK:
        yield "hook", functools.partial(in_a_file, source, PAIR)
    for name in ("display", "global", "at load"):
        top, first = UNSTEADY[name]
        yield "set order", functools.partial(in_a_file, leading(first, top))


def is_proved(target, size):
    """Whether the target's last protocol is proved. Sampling is left out, as it proves nothing."""
    try:
        report = Checker(Options(timeout=600)).run(resolve(target), Request.of(**size))
    except ProtocolError:
        return False
    return report.results[-1].status == "proved"


@pytest.fixture
def through(write, monkeypatch):
    """For each kind, whether each fault is proved while the given layers are off."""
    monkeypatch.setattr(decide, "_ENGINES", decide._ENGINES[:-1])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    put_old_bugs_back(monkeypatch)

    def through(*off):
        found = {}
        for kind, prepare in faults(write, monkeypatch):
            with monkeypatch.context() as patch:
                for layer in off:
                    LAYERS[layer](patch)
                found.setdefault(kind, []).append(is_proved(*prepare()))
            sys.modules.pop("aid", None)
        print(f"\nwithout {off}:", {k: f"{sum(x)} of {len(x)}" for k, x in found.items()})
        return found

    return through


def share(found):
    every = [proved for kind in found.values() for proved in kind]
    return sum(every) / len(every)


def test_all_four_together_stop_every_fault(through):
    assert share(through()) == 0


@pytest.mark.parametrize("layer", LAYERS)
def test_any_three_stop_most_and_none_is_idle(through, layer):
    assert 0 < share(through(layer)) < 1 / 3


def test_with_all_four_off_most_faults_get_through(through):
    found = through(*LAYERS)
    assert share(found) > 1 / 2
    assert all(map(any, found.values()))
