from fractions import Fraction
from itertools import count

import pytest

from pirspec import InputError, Params, Query, Setting
from pirspec.search import bounds, effort, search
from pirspec.search.mixture import cheapest, expected, worst
from pirspec.search.sweep import sizes, sweep
from pirspec.search.words import to_words
from pirspec.theory.capacity import scalar_linear_capacity
from pirspec.theory.lemmas import lemma_1, lemma_2
from tests.search import oracle

PAPER = [Setting.PCSI_I, Setting.PCSI_II, Setting.CSI_I, Setting.CSI_II]


def assert_reached(result):
    """The matrices do what the result says, by the oracle's definition."""
    K, M, q, setting = result.K, result.M, result.q, result.setting
    assert len(result.matrix) == result.download
    assert sum(part.probability for part in result.mixture) == 1
    assert sum(p.probability * len(p.matrix) for p in result.mixture) == result.expected_download
    if setting is Setting.CSI_ANY:
        assert sum(part.probability * part.inside for part in result.mixture) == M
    else:
        assert [part.matrix for part in result.mixture] == [result.matrix]
    for part in result.mixture:
        gaps = oracle.gaps(part.matrix, K, q)
        if setting.hides_support:
            assert oracle.serves_all_pairs(gaps, setting.model, M)
        else:
            assert part.inside in oracle.splits(gaps, M)


@pytest.mark.parametrize("setting", Setting)
@pytest.mark.parametrize(("largest", "q"), [(6, 2), (5, 3), (4, 4), (4, 5)])
def test_agrees_with_enumerating_every_row_space(setting, largest, q):
    for K, M, _ in sizes(setting, range(1, largest + 1), None, [q]):
        result = search(setting, K, M, q)
        assert (result.download, result.expected_download) == oracle.least(setting, K, M, q)
        assert result.optimal
        assert result.expected_optimal
        assert_reached(result)


@pytest.mark.parametrize(
    ("setting", "size", "least"),
    [
        ("pcsi-i", (4, 2, 2), 4),
        ("pcsi-i", (4, 2, 3), 2),
        ("pcsi-ii", (5, 3, 3), 4),
        ("csi-ii", (4, 4, 2), 3),
        ("csi-ii", (5, 4, 2), 3),
        ("PIR-CSI-II", (6, 5, 2), 2),
    ],
)
def test_independently_computed_figures(setting, size, least):
    result, p = search(setting, *size), Params(*size)
    assert (result.download, result.optimal) == (least, True)
    lemma = lemma_1 if result.setting.hides_support else lemma_2
    rows = [row.items() for row in to_words(result.matrix, p.field)]
    assert lemma(result.setting.model, p, Query(rows))
    assert not lemma(result.setting.model, p, Query(rows[1:]))


@pytest.mark.parametrize("setting", PAPER)
@pytest.mark.parametrize("q", [8, 11, 256])
def test_large_fields_reproduce_the_theorems(setting, q):
    for K, M, _ in sizes(setting, range(2, 9), None, [q]):
        result = search(setting, K, M, q)
        assert result.optimal
        assert Fraction(1, result.download) == scalar_linear_capacity(setting, K, M).value


def test_the_hexacode_is_found_where_the_field_is_smaller_than_K():
    result = search("pcsi-i", 6, 3, 4)
    weights = {sum(map(bool, word)) for word in oracle.span(result.matrix, 6, 4)}
    assert (result.download, weights) == (3, {0, 4, 6})


def test_one_matrix_that_passes_lemma_2_is_not_enough_for_csi_any():
    p = Params(6, 2, 3)
    assert lemma_2(Setting.CSI_ANY.model, p, Query([[(0, 1)]]))
    result = search("csi-any", 6, 2, 3)
    assert (result.download, result.expected_download) == (2, Fraction(8, 5))


def test_the_two_measures_may_choose_different_mixtures():
    ranks = {0: 3, 3: 2, 4: 0}
    assert cheapest(worst, ranks, 3) == {3: 1}
    assert cheapest(expected, ranks, 3) == {0: Fraction(1, 4), 4: Fraction(3, 4)}


@pytest.mark.parametrize("setting", Setting)
def test_attempts_that_run_out_of_steps_exclude_nothing(setting, monkeypatch):
    monkeypatch.setattr(bounds, "_FIRST_STEPS", 1)
    for K, M, q in sizes(setting, [5], None, [2, 3]):
        result = search(setting, K, M, q)
        assert (result.download, result.expected_download) == oracle.least(setting, K, M, q)
        assert result.optimal


@pytest.mark.parametrize(
    ("setting", "size"), [("pcsi-ii", (5, 3, 3)), ("csi-ii", (5, 4, 2)), ("csi-any", (6, 5, 2))]
)
def test_bounds_are_true_wherever_time_runs_out(setting, size, monkeypatch):
    least, mean = oracle.least(Setting(setting), *size)
    results = []
    for ticks in (1 + n**2 for n in count()):
        monkeypatch.setattr(effort, "monotonic", count().__next__)
        results.append(result := search(setting, *size, timeout=ticks))
        assert result.lower_bound <= least <= result.download
        assert result.expected_lower_bound <= mean <= result.expected_download
        assert_reached(result)
        if result.optimal and result.expected_optimal:
            break
    assert not results[0].optimal
    assert len({(r.lower_bound, r.download) for r in results}) > 2


@pytest.mark.parametrize("setting", Setting)
def test_the_largest_size_stops_when_told(setting, monkeypatch):
    monkeypatch.setattr(effort, "monotonic", clock := count().__next__)
    result = search(setting, 64, 30, 257, timeout=10)
    assert not result.optimal
    assert clock() == 12


def test_an_interrupt_keeps_finished_sizes_and_the_bounds_of_the_current_one(monkeypatch):
    def interrupt(self):
        raise KeyboardInterrupt

    def starting(size):
        if size == (5, 2, 2):
            monkeypatch.setattr(effort.Effort, "spend", interrupt)

    found = sweep(Setting.CSI_I, [(4, 2, 2), (5, 2, 2), (6, 2, 2)], 60, starting)
    assert [(r.K, r.download, r.optimal) for r in found.results] == [(4, 2, True), (5, 5, False)]
    assert found.interrupted
    assert not found.settled


@pytest.mark.parametrize(
    ("arguments", "timeout", "message"),
    [
        (("csi-iii", 4, 2, 3), 1, "not a setting"),
        (("csi-i", 4, 4, 3), 1, "needs 1 <= M <= K - 1"),
        (("csi-i", 4, 2, 6), 1, "not a prime power"),
        (("csi-i", "4", 2, 3), 1, "K must be a whole number"),
        (("csi-i", 65, 2, 3), 1, "too large to search"),
        *[(("csi-i", 4, 2, 3), t, "positive number") for t in (0, float("nan"), None, "5", True)],
    ],
)
def test_bad_input(arguments, timeout, message):
    with pytest.raises(InputError, match=message):
        search(*arguments, timeout=timeout)
