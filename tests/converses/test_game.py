"""The solver against the game's definition, and every bound against what protocols reach."""

import runpy
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod
from pathlib import Path

import attrs
import pytest

from pirspec import InputError, Params, Situation, setting
from pirspec.bounds.finding import best_bound, for_steps
from pirspec.bounds.game import Solver
from pirspec.bounds.settling import STEPS, bound_beside
from pirspec.converses.certificate import Game, Rejected, Split
from pirspec.converses.checker import verify
from pirspec.converses.secrets import secrets_of
from pirspec.converses.spans import span
from pirspec.discovery.registry import registered
from pirspec.model.protocol import claimed_rate
from pirspec.model.setting import program_of
from pirspec.search import search
from pirspec.search.run import SETTINGS
from tests.converses.cells import cells

ROOT = Path(__file__).parents[2]


@cache
def peeled(G, need):
    with_Y = span(need.known, G)
    after = span(need.total, with_Y)
    return len(after) - len(with_Y), after


def best_order(picks, G=()):
    steps = (peeled(G, need) for need in picks)
    return max((gain + best_order(picks, after) for gain, after in steps if gain), default=0)


@setting
def lopsided(p, coins):
    """Message 0 is always in the side information, with a coefficient of 1."""
    W, other = coins.shuffled(range(1, p.K))[:2]
    return Situation(wants=[W], knows=[{0: 1, other: 1}], hide=W)


def test_the_solver_finds_the_value_of_the_game():
    compared = 0
    own = [(lopsided, Params(K, 2, q)) for K in (4, 5) for q in (2, 3)]
    for program, p in [*cells([2, 3, 4], (2,), (1, 2)), *cells([3], (3,)), *own]:
        secrets = secrets_of(program, p)
        if prod(map(len, secrets.allowed.values())) <= 100:
            value = min(map(best_order, product(*secrets.allowed.values())))
            solver = Solver(p, secrets, lambda: None)
            assert solver.prove(value + 1) is None
            assert not value or solver.prove(value) is not None
            assert int(best_bound(program, p.K, p.M, p.q, p.D).download) == value
            compared += 1
    assert compared > 80


@pytest.mark.parametrize(
    ("name", "size", "download"),
    [
        ("pcsi-i", (4, 2, 2), 3),
        ("pcsi-i", (5, 2, 3), 4),
        ("pcsi-ii", (5, 4, 3), 3),
        ("csi-ii", (5, 4, 2), 3),
        ("csi-ii", (5, 5, 2), 4),
    ],
)
def test_small_fields_cost_more_than_the_theorems_say(name, size, download):
    assert best_bound(name, *size).download == download > best_bound(name, *size[:2]).download


def test_a_renaming_that_the_setting_does_not_have_is_rejected():
    true = best_bound(lopsided, 5, 2, 2).certificate
    verify(true, lopsided)
    *earlier, last = true.proof.claims
    swap = ((1, 1), (0, 1), (2, 1), (3, 1), (4, 1))
    twice = (len(true.proof.symmetries),) * 2
    moved = Split(tuple((n, k, word + twice) for n, k, word in last.cases))
    game = Game(true.proof.situations, (*true.proof.symmetries, swap), (*earlier, moved))
    with pytest.raises(Rejected, match="does not preserve"):
        verify(attrs.evolve(true, proof=game), lopsided)


def test_a_stopped_game_gives_the_checked_bound_that_it_has_reached():
    found = [best_bound("csi-ii", 5, 5, 2, limit=for_steps(n)) for n in range(0, 900, 15)]
    for bound in found:
        verify(bound.certificate, program_of("csi-ii"))
    assert sorted({bound.download for bound in found}) == [1, 2, 3, 4]
    assert all(bound.unfinished for bound in found if bound.download < 4)
    assert not found[-1].unfinished
    assert best_bound(lopsided, 4, 2, 2, limit=for_steps(0)).download == 0


def test_a_game_that_is_too_large():
    bound = best_bound("pcsi-ii", 41, 3, 2)
    assert (bound.download, bound.unfinished) == (Fraction(41, 2), "the game is too large to play")
    with pytest.raises(InputError, match="too large to enumerate"):
        best_bound(lopsided, 41, 2, 2)


def test_no_bound_exceeds_what_the_search_reaches():
    for program, p in cells([2, 3, 4], (2, 3), (1, 2, 3), SETTINGS):
        reached = search(program, p.K, p.M, p.q, D=p.D).expected_download
        assert best_bound(program, p.K, p.M, p.q, p.D).download <= reached


def test_no_bound_exceeds_the_download_of_a_registered_protocol():
    """Each one's own tests prove the rate that it claims."""
    compared = 0
    for protocol in (entry.protocol for entry in registered()[0]):
        for program, p in cells(range(2, 8), (4, 9), (1, 2), [str(protocol.setting)]):
            if not protocol.refusal(p) and (rate := claimed_rate(protocol, p)):
                assert bound_beside(program, p, p.K, STEPS * (p.K < 4)).download <= p.D / rate
                compared += 1
    assert compared > 300


def test_the_published_cells_are_what_the_benchmark_prints(capsys):
    """The script also fails if any bound exceeds a download that is proved."""
    assert runpy.run_path(str(ROOT / "benchmarks" / "converses.py"))["main"]() == 0
    tables = capsys.readouterr().out
    assert tables.count("### ") == 4
    assert tables in (ROOT / "docs" / "converses.md").read_text(encoding="utf-8")
