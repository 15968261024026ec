from itertools import combinations, product

import pytest

from pirimpl.chor import chor
from pirimpl.download_all import model_any
from pirimpl.grs import grs
from pirimpl.half_download import half_download
from pirimpl.modified_grs import modified_grs
from pirimpl.mpc import mpc
from pirimpl.rsc import rsc
from pirimpl.tian_sun_chen import tian_sun_chen
from pirspec import InputError, Params, Query, Setting, protocol
from pirspec.model.placement import Model
from pirspec.theory.capacity import scalar_linear_capacity
from pirspec.theory.distribution import query_marginal
from pirspec.theory.lemmas import Secret, lemma_1, lemma_2, ruled_out, serves_every_secret, suspects
from tests.theory import variants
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


def sums(*rows):
    return Query([[(i, 1) for i in row] for row in rows])


@pytest.mark.parametrize(
    ("setting", "size", "query", "secret"),
    [
        ("csi-i", (3, 1, 2), sums([0, 1]), Secret((2,))),
        ("pcsi-i", (3, 1, 2), sums([0, 1], [2]), Secret(((0,), (2,)))),
        ("si", (4, 1, 2), sums([0, 1], [2, 3]), None),
        ("si", (4, 2, 2, 1, 1, 2), sums([0, 1], [2, 3]), Secret((2, 3))),
        ("si-individual", (4, 2, 2, 1, 1, 2), sums([0, 1], [2, 3]), None),
        ("si-individual", (3, 1, 2), sums([0, 1]), Secret(True, 2)),
        ("pir", (2, 0, 2), sums([0]), Secret((1,))),
        (variants.popular, (3, 1, 2), sums([0, 1]), Secret(2)),
        (variants.hidden_coin, (2, 0, 2), sums([0]), None),  # either secret may want message 0
    ],
)
def test_the_secret_that_a_query_rules_out(setting, size, query, secret):
    p = Params(*size)
    assert ruled_out(setting, p, query) == secret
    assert ruled_out(setting, p, query, among=suspects(setting, p)) == secret


def test_a_query_must_serve_every_part():
    p, rows = Params(2, 0, 2), [[(0, 0)], [(0, 1)], [(1, 0)], [(1, 1)]]
    assert ruled_out("pir", p, sums(*rows), parts=2) is None
    assert ruled_out("pir", p, sums(*rows[:3]), parts=2) == Secret((1,))


def test_queries_rule_a_secret_out_only_for_servers_that_see_them_all():
    sent = sums([0, 1]), sums([1])
    assert ruled_out("pir", Params(3, 0, 2, N=2, T=2), sent) == Secret((2,))
    for T, query in ((1, sent), (2, sent[0])):
        with pytest.raises(InputError, match="servers that see all N queries"):
            ruled_out("pir", Params(3, 0, 2, N=2, T=T), query)


@protocol("pir", takes="N")
def first_from_each(p, user, coins):
    return [sums([0])] * p.N


@pytest.mark.parametrize(
    ("chosen", "size", "setting", "holds"),
    [
        (chor, (3, 0, 2, 2), None, True),
        (chor, (3, 0, 2, 2, 2), None, False),
        (tian_sun_chen, (2, 0, 2, 3), None, True),
        (variants.last_server_sees, (2, 0, 2, 3), None, False),
        (first_from_each, (2, 0, 2, 2), None, False),  # private, but it does not recover
        (mpc, (4, 1, 2), None, True),
        (mpc, (4, 1, 2), "pcsi-i", False),
        (variants.fair_coin, (3, 2, 2), None, True),  # it leaks, but rules nothing out
        (variants.cubes, (2, 1, 5), None, True),
        (variants.squares, (2, 1, 5), None, False),
    ],
)
def test_the_general_lemma_on_every_view(chosen, size, setting, holds):
    assert serves_every_secret(chosen, Params(*size), joint_at(chosen, *size), setting) is holds
