from itertools import combinations, product

import pytest

from pirimpl.download_all import model_any
from pirimpl.grs import grs
from pirimpl.half_download import half_download
from pirimpl.modified_grs import modified_grs
from pirimpl.mpc import mpc
from pirimpl.rsc import rsc
from pirspec import InputError, Params, Query, Setting
from pirspec.model.placement import Model
from pirspec.theory.capacity import scalar_linear_capacity
from pirspec.theory.distribution import query_marginal
from pirspec.theory.lemmas import lemma_1, lemma_2
from tests.theory.variants import joint_at


@pytest.mark.parametrize(
    ("chosen", "size", "hides_support"),
    [
        (grs, (3, 1, 4), True),
        (modified_grs, (3, 2, 3), True),
        (half_download, (3, 2, 4), True),
        (model_any, (3, 2, 3), True),
        (mpc, (4, 1, 3), False),
        (rsc, (4, 2, 3), False),
        (rsc, (5, 3, 2), False),
    ],
)
def test_every_query_of_a_private_protocol_passes_its_lemma(chosen, size, hides_support):
    model, p = chosen.setting.model, Params(*size)
    verdicts = {
        (lemma_1(model, p, query), lemma_2(model, p, query))
        for query in query_marginal(joint_at(chosen, *size))
    }
    assert verdicts == {(hides_support, True)}


@pytest.mark.parametrize(
    ("model", "size", "rows", "verdicts"),
    [
        (Model.I, (3, 1, 2), [[0]], (False, False)),
        (Model.I, (3, 1, 2), [[0, 1]], (False, False)),
        (Model.I, (3, 1, 2), [[0, 1], [2]], (False, True)),
        (Model.I, (3, 1, 2), [[0, 1], [1, 2]], (True, True)),
        (Model.II, (3, 2, 2), [], (False, False)),
        (Model.II, (3, 2, 2), [[0]], (False, True)),
        (Model.II, (3, 3, 2), [[0, 1, 2]], (False, False)),
        (Model.II, (3, 3, 3), [[0, 1, 2]], (True, True)),
        (Model.ANY, (3, 1, 2), [], (False, True)),  # S* = {W*} needs no download
        (Model.ANY, (3, 2, 2), [[0, 1, 2]], (False, True)),
        (Model.ANY, (3, 2, 3), [[0, 1, 2]], (False, True)),
        (Model.ANY, (3, 1, 2), [[0, 1], [1, 2]], (True, True)),
    ],
)
def test_the_lemmas_on_queries_worked_by_hand(model, size, rows, verdicts):
    p, query = Params(*size), Query([[(i, 1) for i in row] for row in rows])
    assert (lemma_1(model, p, query), lemma_2(model, p, query)) == verdicts


def test_a_trace_serves_less_than_the_sum():
    p, rows = Params(2, 1, 4), [[(0, 1), (1, 1)]]
    for lemma in (lemma_1, lemma_2):
        assert lemma(Model.I, p, Query(rows))
        assert not lemma(Model.I, p, Query(rows, subfield=2))


@pytest.mark.parametrize(
    ("setting", "K", "M", "q"),
    [
        ("pcsi-i", 3, 1, 3),
        ("pcsi-i", 4, 2, 3),
        ("pcsi-i", 4, 1, 2),
        ("pcsi-ii", 3, 2, 3),
        ("pcsi-ii", 4, 2, 2),
        ("pcsi-ii", 4, 3, 3),
        ("csi-i", 4, 2, 3),
        ("csi-i", 5, 1, 2),
        ("csi-ii", 4, 3, 3),
        ("csi-ii", 3, 2, 3),
    ],
)
def test_no_matrix_below_the_converse_passes_its_lemma(setting, K, M, q):
    setting, p = Setting(setting), Params(K, M, q)
    lemma = lemma_1 if setting.hides_support else lemma_2
    least = int(1 / scalar_linear_capacity(setting, K, M).value)
    rows = [list(enumerate(row)) for row in product(p.field, repeat=K)]
    assert not any(lemma(setting.model, p, Query(G)) for G in combinations(rows, least - 1))
    assert any(lemma(setting.model, p, Query(G)) for G in combinations(rows[::-1], least))


@pytest.mark.parametrize("lemma", [lemma_1, lemma_2])
@pytest.mark.parametrize(
    ("model", "M", "query", "message"),
    [
        (Model.I, 3, Query([]), "Model I has no M = 3 at K = 3"),
        (Model.II, 1, Query([]), "Model II has no M = 1"),
        ("i", 1, Query([]), "'i' is not a model"),
        (Model.I, 1, "[0]", "needs a Query, not a str"),
        (Model.I, 1, Query([[(3, 1)]]), "index 3 is out of range"),
    ],
)
def test_bad_input_is_refused(lemma, model, M, query, message):
    with pytest.raises(InputError, match=message):
        lemma(model, Params(3, M, 2), query)
