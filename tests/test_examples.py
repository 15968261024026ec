"""Each example does what its docstring says, under the commands that it gives."""

import ast
import json
import re
import runpy
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def follow(cli, here):
    """Run one of an example's commands, for its exit status and results."""
    shutil.copytree(EXAMPLES, here / "examples")

    def follow(name, number=0):
        docstring = ast.get_docstring(ast.parse((EXAMPLES / f"{name}.py").read_text("utf-8")))
        run = cli(re.findall(r"\$ pirspec (.+)", docstring)[number], "--json")
        return run.exit_code, json.loads(run.stdout)["results"]

    return follow


def verdicts(result):
    return result["recoverability"]["status"], result["privacy"]["status"]


def guesses(result):
    return result["privacy"]["best_guess"], result["privacy"]["blind_guess"]


def test_every_example_has_a_test():
    tested = {name.removeprefix("test_") for name in globals()}
    assert {path.stem for path in EXAMPLES.glob("*.py")} <= tested


def test_pick_one(follow):
    status, (result,) = follow("pick_one")
    assert (status, *verdicts(result)) == (0, "proved", "proved")
    assert (result["rate"]["value"], result["rate"]["optimal"]) == ("1", True)

    copy = Path("examples/pick_one.py")
    copy.write_text(copy.read_text("utf-8").replace("Fraction(1, p.K)", "Fraction(1, 2)"), "utf-8")
    status, (result,) = follow("pick_one")
    assert (status, *verdicts(result)) == (1, "proved", "refuted")


def test_short_part(follow):
    status, (five, six) = follow("short_part")
    assert status == 1
    assert (five["K"], *verdicts(five), *guesses(five)) == (5, "proved", "refuted", "1/3", "1/5")
    assert (six["K"], *verdicts(six)) == (6, "proved", "proved")


def test_order_leak(follow):
    status, results = follow("order_leak")
    assert status == 1
    assert {r["protocol"]: (*verdicts(r), *guesses(r)) for r in results} == {
        "inserted": ("proved", "refuted", "5/8", "1/4"),
        "shuffled": ("proved", "proved", "1/4", "1/4"),
    }


def test_rare_leak(follow):
    status, (result,) = follow("rare_leak")
    assert (status, *verdicts(result)) == (1, "proved", "refuted")
    high, low = (Fraction(x["probability"]) for x in result["privacy"]["witness"]["secrets"])
    assert 1e-30 < high - low < 2e-30

    status, results = follow("rare_leak", 1)
    assert status == 1
    assert {r["K"]: verdicts(r) for r in results} == {
        6: ("tested", "tested"),
        2: ("proved", "refuted"),
    }


def test_cubes(follow):
    status, (four, five) = follow("cubes")
    assert status == 1
    assert (four["q"], *verdicts(four)) == (4, "refuted", "proved")
    assert four["recoverability"]["witness"]["other_database"]
    assert (five["q"], *verdicts(five)) == (5, "proved", "proved")


def test_two_sums(follow):
    status, (result,) = follow("two_sums")
    assert (status, *verdicts(result), result["rate"]["value"]) == (0, "proved", "proved", "1/2")


def test_popular(follow):
    status, (result,) = follow("popular")
    assert (status, *verdicts(result)) == (1, "proved", "refuted")
    assert result["privacy"]["leakage_bits"] == pytest.approx(0.025, abs=5e-4)

    status, (result,) = follow("popular", 1)
    assert (status, *verdicts(result), *guesses(result)) == (0, "proved", "proved", "9/20", "9/20")


def test_pairs(follow):
    status, (result,) = follow("pairs")
    assert (status, *verdicts(result), result["rate"]["value"]) == (0, "proved", "proved", "2/3")
    assert guesses(result) == ("2/3", "2/3")

    status, (result,) = follow("pairs", 1)
    assert (status, *verdicts(result), *guesses(result)) == (1, "proved", "refuted", "1/12", "1/15")


def test_tradeoff(here, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["tradeoff.py", "curve.png"])
    runpy.run_path(str(EXAMPLES / "tradeoff.py"), run_name="__main__")
    lines = [line.split() for line in capsys.readouterr().out.splitlines()[1:]]
    assert len(lines) == 9
    for t, download, _, _, ratio in lines[1:]:
        t = Fraction(t)
        assert (Fraction(download), Fraction(ratio)) == (2 - (1 - t) ** 3, (1 - t) / t)
    assert lines[0] == ["0", "1", "1.0000", "1.3219", "inf"]  # half the time, it names W
    assert Path("curve.png").read_bytes().startswith(b"\x89PNG")
