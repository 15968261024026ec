"""Every registered protocol is driven by the state machine. ``tox -e deep`` does it at length."""

from pathlib import Path

import pytest
from hypothesis import settings

from pirspec.conformance import assert_conforms, state_machine
from pirspec.discovery.registry import registered
from tests.runtime import schemes

ENTRIES, PROBLEMS = registered()
NAMES = [entry.target for entry in ENTRIES]
TWO_SUMS = Path(__file__).parents[2] / "examples" / "two_sums.py"
OTHERS = [TWO_SUMS, schemes.everything, schemes.cubed_parts, schemes.powers]


def test_the_registry_is_whole():
    assert PROBLEMS == []
    assert {"grs", "modified-grs", "mpc", "rsc", "mds", "chor", "sun-jafar"} <= set(NAMES)


@pytest.mark.parametrize("target", NAMES + OTHERS, ids=lambda x: getattr(x, "name", x))
def test_a_protocol_passes_the_machine(target, pytestconfig):
    machine = state_machine(target)

    class Driven(machine.TestCase):
        if pytestconfig.getoption("hypothesis_profile") != "deep":
            settings = settings(max_examples=6, stateful_step_count=20)

    Driven().runTest()
    assert machine.subject.fired["start_retrieval"]


@pytest.mark.parametrize("name", ["grs", "rsc", "mds", "rsc-servers"])
def test_assert_conforms_takes_a_registered_name(name):
    assert {result.protocol for result in assert_conforms(name, K=2, timeout=600).results} == {name}
