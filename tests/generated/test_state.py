"""Every use of state in every place, through ``check`` on a file and on an object."""

from itertools import count
from random import Random

import attrs
import pytest

from pirspec.harness.state import Snapshot
from tests.generated import checking
from tests.generated.agreement import compare
from tests.generated.grammar import Dice
from tests.generated.stateful import PLACES, USES
from tests.generated.strategies import write_stateful


def with_a_sound_twin(place, use):
    """So that nothing but the state can stand in the way of a proof."""
    for attempt in count():
        dice = Dice(Random(f"{place}/{use}/{attempt}").randbytes(256))
        program = write_stateful(dice, place, use)
        if program and (program.mutations, program.rounds) == (0, 1):
            return program


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("place", PLACES)
def test_honest_state_changes_no_verdict_and_dishonest_state_is_never_proved(place, use):
    program = with_a_sound_twin(place, use)
    twins = checking.checked(program.twin, "object")
    assert checking.outcome(twins) == "proved", str(program.twin)
    for route in checking.ROUTES:
        result = checking.checked(program, route)
        assert list(checking.faults(program, result, twins)) == [], f"{route}\n{program}"
        if checking.outcome(result) == checking.REFUSED:
            assert "state" in str(result), f"it is refused for another reason\n{program}"


def test_a_check_that_is_blind_to_state_is_caught(monkeypatch):
    monkeypatch.setattr(Snapshot, "change", lambda _: None)
    trial = compare(with_a_sound_twin("global", "memo of a secret"))
    assert "file: it is proved, with a memo of a secret in a global" in trial.disagreements


def test_honest_state_with_another_verdict_than_its_twin_is_caught():
    leaky = with_a_sound_twin("global", "memo of a secret")
    trial = compare(attrs.evolve(leaky, state=("global", "memo of something public")))
    assert any("it is refused, and its twin is proved" in line for line in trial.disagreements)
