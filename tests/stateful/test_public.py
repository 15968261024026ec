"""The lines that a user writes: state_machine, its TestCase, and assert_conforms."""

import subprocess
import sys
import unittest
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.stateful import invariant

from pirimpl.chor import chor
from pirimpl.grs import grs
from pirimpl.mpc import mpc
from pirspec import InputError, protocol
from pirspec.conformance import assert_conforms, state_machine
from tests.gallery import decoders, order, sound
from tests.gallery.parts import partition, singly
from tests.runtime import schemes
from tests.stateful.test_invariants import asks_openly, reverses_the_parts
from tests.stateful.test_rules import RULES

POPULAR = f"{Path(__file__).parents[2] / 'examples' / 'popular.py'}:popular"


class TestAsAUserWritesIt(state_machine(chor).TestCase):
    settings = settings(max_examples=3, stateful_step_count=10)


def test_a_subclass_gets_its_own_settings_and_invariants():
    steps = []

    class Counting(state_machine(mpc)):
        @invariant()
        def count(self):
            steps.append(self)

    class Short(Counting.TestCase):
        settings = settings(max_examples=4, stateful_step_count=3, deadline=1e-3)

    assert (
        unittest.defaultTestLoader.loadTestsFromTestCase(Short)
        .run(unittest.TestResult())
        .wasSuccessful()
    )
    assert 4 <= len(set(steps)) <= 12
    assert max(map(steps.count, steps)) == 3


def test_hypothesis_is_not_loaded_until_it_is_needed():
    program = "import sys; from pirspec.conformance import *; sys.exit('hypothesis' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.parametrize(
    ("faulty", "size"),
    [
        (asks_openly, {"K": 3, "M": 1, "q": 2}),
        (decoders.forgets_to_divide, {"K": 2, "q": 3}),
        (reverses_the_parts, {"K": 2, "q": 3, "N": 3, "T": 1}),
    ],
    ids=lambda x: getattr(x, "name", None),
)
def test_a_failure_is_shrunk_to_a_few_short_lines(faulty, size):
    class Driven(state_machine(faulty, **size).TestCase):
        settings = settings(stateful_step_count=8)

    with pytest.raises(AssertionError) as caught:
        Driven().runTest()
    lines = "\n".join(caught.value.__notes__).splitlines()
    assert len([line for line in lines if any(f".{rule}(" in line for rule in RULES)]) <= 4
    assert "clients [User(wants X" in "".join(lines)
    assert len(lines) <= 18
    assert max(map(len, lines)) < 140


def test_the_machine_takes_a_setting_from_a_file():
    with pytest.raises(AssertionError, match="privacy is refuted"):
        state_machine(mpc, setting=POPULAR, K=4, M=1, q=2).TestCase().runTest()


def test_wrong_calls_are_refused_at_once():
    with pytest.raises(InputError, match="several protocols"):
        state_machine(Path(schemes.__file__))
    with pytest.raises(InputError, match=r"none of these sizes.*one server"):
        state_machine(mpc, N=2)


def test_assert_conforms_takes_the_familys_sizes():
    (result,) = assert_conforms("star-product", K=2, q=3, N=3, T=2).results
    assert (result.N, result.T) == (3, 2)
    assert {r.D for r in assert_conforms("mds", K=3, M=1, q=3, D=2).results} == {2}
    with pytest.raises(AssertionError, match="refuted"):
        assert_conforms(chor, K=2, q=2, N=2, T=2)


def test_assert_conforms_takes_any_setting():
    assert assert_conforms(grs, setting=POPULAR, K=3, M=1, q=3).proved
    assert assert_conforms(schemes.all_from_each, setting=schemes.a_sum_is_wanted, K=3, q=2).proved


def test_assert_conforms_fails_with_the_report():
    with pytest.raises(AssertionError, match=r"(?s)demand_first.*refuted"):
        assert_conforms(order.demand_first, K=3, M=2, q=3)


def test_assert_conforms_keeps_the_machine_to_the_sizes_given():
    """Partition-and-Code leaks at K = 3, M = 1, which the machine would otherwise draw."""
    assert assert_conforms(sound.partition_into_equal_parts, K=4, M=1, q=2).proved


def test_assert_conforms_runs_the_machine_where_the_sweep_does_not_go():
    @protocol("csi-i", applies=lambda p: p.K == 2)
    def breaks_in_large_fields(p, user, coins):
        return partition(p, user, coins) if p.q < 7 else singly([user.W])

    with pytest.raises(AssertionError, match=r"passes_its_lemma|privacy is refuted"):
        assert_conforms(breaks_in_large_fields)
