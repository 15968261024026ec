"""What a person sees in a terminal of 80 by 24."""

import shlex

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pirspec.cli import terminal

EITHER = """
    @protocol("csi-ii", applies=lambda p: p.M == 2)
    def either(p, user, coins):
        other = next(i for i in user.S if i != user.W)
        return Query([[(user.W if coins.bernoulli(Fraction(1, 2)) else other, 1)]])
"""


@pytest.fixture
def screen(cli, monkeypatch):
    def screen(line):
        piped = cli(line).stdout
        with monkeypatch.context() as patch:
            patch.setattr(terminal, "_width", lambda stream: 80)
            shown = cli(line).stdout
        assert max(map(len, shown.splitlines())) <= 80
        assert words(shown) == words(piped)
        return "\n".join(shown.splitlines()[-23:])

    return screen


def words(text):
    return set(text.replace("─", "").replace("\\\n", "").replace(",", " ").split())


def test_the_finding_of_a_sweep_is_the_last_thing_shown(screen, write):
    last = screen(f"check {write(EITHER, 'a_file_with_a_name_that_is_rather_long.py')} -q 2,3")
    assert "either leaks W in csi-ii at K=3, M=2, q=2." in last
    assert "= capacity" not in "".join(x for x in last.splitlines() if "proved    refuted" in x)
    assert "either 6 2 2,3 0.423998 5 1.58496" in " ".join(last.split())


def test_the_figures_are_those_of_the_size_that_was_asked_for(screen, write):
    last = screen(f"check {write(EITHER)} -K 40 -M 2 -q 3").rpartition("Refuted")[2]
    # The query names W half of the time, and each other index in 1/2 · 1/39 of it.
    assert "K=40" in last
    assert "Likelihood ratio: 39 (ε = 3.664). Maximal leakage: 4.32193 bits." in last


@pytest.mark.parametrize("line", ["list", "capacity", "capacity -K 6 -M 2 -q 7"])
def test_no_word_is_broken(screen, line):
    assert screen(line)


CELLS = st.text("ab, 漢", max_size=30).map(str.strip)


@given(st.integers(1, 5).flatmap(lambda n: st.lists(st.tuples(*[CELLS] * n), min_size=2)))
def test_a_table_loses_no_word(grid):
    lines = list(terminal.laid_out(grid, 70))
    assert words("\n".join(lines)) == words(" ".join(map(" ".join, grid)))
    if max(terminal.cell_len(cell) for row in grid for cell in row) <= 12:
        assert max(map(terminal.cell_len, lines)) <= 70


@given(st.lists(st.text("a '\"\\$", max_size=25), max_size=8))
def test_a_long_command_still_works_when_pasted(arguments):
    pasted = terminal.continued("    " + shlex.join(["pirspec", *arguments]), 40)
    assert shlex.split(pasted.replace(" \\\n", " ")) == ["pirspec", *arguments]
