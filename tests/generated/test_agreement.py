"""Every engine agrees with enumeration on generated programs, or hands down."""

from itertools import product

import pytest

from pirspec import Setting
from tests.generated import paper, quirks
from tests.generated.agreement import BROKEN, PROPERTIES, SYMBOLIC, TOO_LARGE, compare
from tests.generated.census import Census
from tests.generated.strategies import distinct

COUNT = 250


@pytest.fixture(scope="module")
def census():
    return Census(map(compare, distinct(COUNT, 0)))


def test_no_engine_disagrees_with_enumeration(census):
    assert not census.failed, min(map(str, census.failed), key=len)


def test_each_symbolic_engine_decides_a_fair_share_both_ways(census):
    floors = {
        ("indices", "proved"): 0.20,
        ("indices", "refuted"): 0.08,
        ("coefficients", "proved"): 0.40,
        ("coefficients", "refuted"): 0.20,
    }
    for engine, part, status in product(SYMBOLIC, PROPERTIES, ("proved", "refuted")):
        assert census.share(engine, part, status) >= floors[engine, status], str(census)


def test_the_other_comparisons_take_place(census):
    assert census.share("sampled", "privacy", "tested") > 0
    assert census.share("sampled", "privacy", "refuted") > 0
    assert sum(trial.met_theory for trial in census.trials) >= COUNT / 3
    assert 0 < census.share("exhaustive", "privacy", BROKEN) < 0.1
    assert census.share("exhaustive", "privacy", TOO_LARGE) < 0.01


@pytest.mark.parametrize(
    "kind", [*(each.name for each in quirks.OUTLINES), "helper module", "own decoder", "two rounds"]
)
def test_each_kind_is_written_and_decided_on_stand_ins(census, kind):
    some = census.of_kind(kind)
    assert len(some.trials) >= 8
    assert min(some.decided("exhaustive")) >= 1, str(census)
    assert sum(some.decided("coefficients")) >= len(some.trials) / 2, str(census)
    assert sum(some.decided("indices")) >= (kind != "two rounds"), str(census)
    assert any(trial.met_theory for trial in some.trials)


def test_own_answers_are_decided_both_ways(census):
    some = census.of_kind("own answer")
    for part, status in product(PROPERTIES, ("proved", "refuted")):
        assert some.counts["exhaustive", part, status] >= 1, str(census)
    assert sum(trial.met_theory for trial in some.trials) >= 5


def test_the_programs_vary(census):
    programs = [trial.program for trial in census.trials]
    sources = "".join(program.source for program in programs)
    assert len({program.text for program in programs}) == COUNT
    assert {program.family for program in programs} > {each.name for each in paper.OUTLINES}
    assert {program.mutations for program in programs} >= {0, 1, 2}
    assert {program.rounds for program in programs} == {1, 2}
    assert {program.size[2] for program in programs} >= {2, 3, 4, 5, 7, 8, 9}
    assert {program.size[0] for program in programs} >= {2, 3, 4, 5, 6}
    assert any(program.judged for program in programs)
    methods = "bernoulli", "choice", "shuffled", "subset", "element", "nonzero"
    wanted = [
        *(f'@protocol("{setting}"' for setting in Setting),
        *(f"coins.{method}(" for method in methods),
        *("excluding=", "bernoulli(TINY)", ".sort(", "reverse=True", "subfield=", "decode=decode"),
    ]
    assert [text for text in wanted if text not in sources] == []


def test_the_unmutated_protocols_of_the_paper_are_right(census):
    """Otherwise their mutants would not be near anything correct."""
    names = {outline.name for outline in paper.OUTLINES}
    plain = [
        trial
        for trial in census.trials
        if trial.program.family in names
        and (trial.program.mutations, trial.program.judged, trial.program.rounds) == (0, None, 1)
    ]
    assert len(plain) >= COUNT // 10
    for trial, part in product(plain, PROPERTIES):
        assert trial.outcomes["exhaustive", part] in ("proved", TOO_LARGE), str(trial)
