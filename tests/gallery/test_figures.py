"""Figures from an enumeration that shares no code with pirspec, reproduced through check."""

from fractions import Fraction

import pytest

from pirimpl.download_all import model_i
from pirimpl.grs import grs
from pirimpl.mpc import mpc
from pirspec import Params
from pirspec.conformance import check
from tests.gallery.oracle import verify
from tests.theory import variants

each_method = pytest.mark.parametrize("method", ["auto", "exhaustive"])

ONE_QUERY = {
    "grs": (grs, None, (4, 2, 5), True, 0, "1/12"),
    "grs with ones": (variants.grs_with_ones, None, (4, 2, 5), True, 1.829041407, "67/192"),
    "any c": (variants.modified_grs_any_c, None, (4, 2, 5), False, 0, "1/12"),
    "mpc": (mpc, None, (5, 2, 3), True, 0, "1/5"),
    "mpc hiding S": (mpc, "pcsi-i", (5, 2, 3), True, 2.584962501, "1/5"),
    "mpc in order": (variants.mpc_in_order, None, (5, 2, 3), True, 0.677151476, "9/25"),
    "fair coin": (variants.fair_coin, None, (6, 2, 3), True, 0.423998453, "1/2"),
    "demand first": (variants.demand_first, None, (6, 3, 3), True, 1.251629167, "1/2"),
}


def result_of(protocol, size, **options):
    (result,) = check(protocol, **dict(zip("KMq", size)), timeout=600, **options).results
    for verdict in (result.privacy, result.recoverability):
        if verdict.status == "refuted":
            verify(protocol, Params(*size), verdict.witness, result.setting)
    return result


@each_method
@pytest.mark.parametrize("row", ONE_QUERY)
def test_one_query(row, method):
    protocol, setting, size, recovers, bits, best_guess = ONE_QUERY[row]
    result = result_of(protocol, size, setting=setting, method=method)
    assert result.recoverability.status == ("proved" if recovers else "refuted")
    assert result.privacy.status == ("refuted" if bits else "proved")
    assert result.privacy.leakage_bits == pytest.approx(bits, abs=5e-10)
    assert result.privacy.best_guess == Fraction(best_guess)


@each_method
@pytest.mark.parametrize(
    ("protocol", "size", "bits"),
    [(grs, (4, 2, 5), 3.404715), (mpc, (4, 1, 3), 2.641604), (model_i, (4, 2, 3), 0)],
    ids=["grs", "mpc", "download-all"],
)
def test_two_queries_with_the_same_side_information(protocol, size, bits, method):
    result = result_of(protocol, size, rounds=2, method=method)
    assert result.recoverability.status == "proved"
    assert result.privacy.status == ("refuted" if bits else "proved")
    assert result.privacy.leakage_bits == pytest.approx(bits, abs=5e-7)
