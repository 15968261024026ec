"""Figures for the paper's family from an enumeration that shares no code with pirspec.

Each is reproduced twice: through check, and from the definitions in theory/.
"""

from fractions import Fraction

import pytest

from pirimpl.chor import chor
from pirimpl.grs import grs
from pirimpl.grs_any import grs_any
from pirimpl.mds import mds
from pirimpl.mpc import mpc
from pirimpl.mpc_servers import mpc_servers
from pirimpl.partition_and_code import partition_and_code
from pirimpl.star_product import star_product
from pirimpl.sun_jafar import sun_jafar
from pirimpl.tian_sun_chen import tian_sun_chen
from pirspec import Params, theory
from pirspec.conformance import check
from pirspec.theory.recoverability import is_recoverable_by_rank
from tests.gallery import masks, own_settings, uncoded
from tests.gallery.oracle import joint_of, verify

RATES = [
    (partition_and_code, Params(5, 2, 2), "1/2"),
    (mds, Params(5, 1, 5, D=2), "1/2"),
    (grs_any, Params(4, 2, 4), "1/3"),
    (chor, Params(4, 0, 2, N=2), "1/2"),
    (star_product, Params(2, 0, 3, N=3), "2/3"),
    (star_product, Params(2, 0, 3, N=3, T=2), "1/3"),
    (tian_sun_chen, Params(3, 0, 2, N=3), "9/13"),
    (sun_jafar, Params(2, 0, 2, N=2), "2/3"),
    (mpc_servers, Params(5, 1, 2, N=3), "9/13"),
]
LEAKS = [
    (uncoded.unfair_blocks, "si", Params(5, 2, 2), "0.029446845", "1/4"),
    (partition_and_code, "psi", Params(5, 2, 2), "1.9509775", "1/5"),
    (masks.zero_vector_redrawn, "pir", Params(4, 0, 2, N=2), "0.0830075", "4/15"),
    (masks.nonzero_polynomials, "pir", Params(2, 0, 3, N=3), "0.750000000", "7/8"),
    (mpc, own_settings.popular, Params(4, 1, 3), "0.025012759", "9/20"),
    (grs, own_settings.plain_sum, Params(4, 2, 5), "3.063721876", "37/48"),
]


def label(value):
    return getattr(value, "name", None) or str(value)


def result_of(protocol, p, setting=None):
    sizes = {name: getattr(p, name) for name in "KMqNTD"}
    (result,) = check(protocol, **sizes, setting=setting, timeout=600).results
    return result


@pytest.mark.parametrize(("protocol", "p", "rate"), RATES, ids=label)
def test_a_sound_protocol_has_its_rate(protocol, p, rate):
    result, joint = result_of(protocol, p), joint_of(protocol, p)
    assert (result.recoverability.status, result.privacy.status) == ("proved", "proved")
    assert theory.is_private(joint)
    assert is_recoverable_by_rank(p, joint)
    assert result.rate.value == theory.measured_rate(protocol, p, joint) == Fraction(rate)


@pytest.mark.parametrize(("protocol", "setting", "p", "bits", "guess"), LEAKS, ids=label)
def test_a_near_miss_leaks_this_much(protocol, setting, p, bits, guess):
    result, joint = result_of(protocol, p, setting), joint_of(protocol, p, setting)
    assert (result.recoverability.status, result.privacy.status) == ("proved", "refuted")
    verify(protocol, p, result.privacy.witness, setting)
    for found in (result.privacy.leakage_bits, theory.leakage_bits(joint)):
        assert f"{found:.{len(bits) - 2}f}" == bits
    assert result.privacy.best_guess == theory.best_guess(joint) == Fraction(guess)
