import csv
import json
from itertools import count

import pytest
from click.testing import CliRunner

from pirspec.cli import main
from pirspec.search import effort, search


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False)


def words(text):
    return [line.split() for line in text.splitlines()]


def test_json():
    result = run("search PIR-PCSI-I -K 3 -M 2 -q 2 --json")
    entry = {"setting": "pcsi-i", "K": 3, "M": 2, "q": 2, "download": 1, "optimal": True}
    assert json.loads(result.stdout) == {
        "format": 1,
        "results": [
            entry | {"matrix": [[1, 1, 1]], "lower_bound": 1, "converse": "1", "settled": True}
        ],
    }
    assert (result.exit_code, result.stderr) == (0, "")


def test_json_of_a_mixture():
    (entry,) = json.loads(run("search csi-any -K 2 -M 1 -q 2 --json").stdout)["results"]
    assert (entry["download"], entry["matrix"]) == (1, [[1, 1]])
    assert (entry["expected_download"], entry["expected_lower_bound"]) == ("1/2", "1/2")
    assert entry["expected_optimal"] is True
    assert entry["mixture"] == [
        {"probability": "1/2", "inside": 0, "matrix": [[1, 1]]},
        {"probability": "1/2", "inside": 2, "matrix": []},
    ]


@pytest.mark.parametrize(
    ("flags", "sizes"),
    [
        ("-K 1..3 -q 2", [(2, 2, 2), (3, 2, 2), (3, 3, 2)]),
        ("-K 2,3 -M 1,3 -q 5..7", [(3, 3, 5), (3, 3, 7)]),
    ],
)
def test_sizes_outside_the_setting_are_skipped(flags, sizes):
    results = json.loads(run(f"search csi-ii {flags} --json").stdout)["results"]
    assert [(r["K"], r["M"], r["q"]) for r in results] == sizes


def test_one_size_shows_its_matrix():
    lines = words(run("search csi-i -K 4 -M 1 -q 2").stdout)
    assert ["csi-i", "4", "1", "2", "2", "yes", "2", "settled"] in lines
    assert lines[-2:] == [list("1100"), list("0011")]


def test_a_mixture_shows_each_matrix():
    text = run("search csi-any -K 2 -M 1 -q 2").stdout
    assert ["csi-any", "2", "1", "2", "1", "1/2", "yes", "0", "open"] in words(text)
    assert "probability 1/2, and W in S for the last 0 of 2 columns:\n  1 1\n" in text
    assert text.endswith("(no rows)\n")


def test_several_sizes_show_only_the_table():
    assert words(run("search pcsi-i -K 4 -M 2 -q 2,3").stdout)[2:-3] == [
        ["pcsi-i", "4", "2", "2", "4", "yes", "3", "open"],
        ["pcsi-i", "4", "2", "3", "2", "yes", "2", "settled"],
    ]


def test_several_demands_take_a_new_format():
    document = json.loads(run("search si -K 4 -M 1 -q 2 -D 2 --json").stdout)
    (entry,) = document["results"]
    assert (document["format"], entry["D"], entry["download"], entry["settled"]) == (2, 2, 3, True)
    assert "-K 4 -M 1 -q 2 -D 2" in run("search si -K 4 -M 1 -q 2 -D 2 --emit a.py").stdout


def test_csv_has_no_fraction_that_could_be_read_as_a_date():
    text = run("search csi-any -K 2 -M 1 -q 2 --csv").stdout
    (row,) = csv.DictReader(text.splitlines())
    assert (row["expected_download_numerator"], row["expected_download_denominator"]) == ("1", "2")
    assert (row["setting"], row["converse_numerator"], row["settled"]) == ("csi-any", "0", "False")
    assert "/" not in text


def test_out_of_time(monkeypatch):
    monkeypatch.setattr(effort, "monotonic", count().__next__)
    line = "search pcsi-i -K 9 -M 4 -q 3 --timeout 500"
    result, shown = run(f"{line} --json"), run(line)
    (entry,) = json.loads(result.stdout)["results"]
    assert (result.exit_code, shown.exit_code, entry["optimal"]) == (3, 3, False)
    assert 0 < entry["lower_bound"] < entry["download"] == len(entry["matrix"])
    assert f"{entry['lower_bound']} to {entry['download']}" in shown.stdout
    assert "Raise --timeout" in shown.stdout


@pytest.mark.parametrize("flags", ["", "--emit found.py"])
def test_an_interrupt_prints_what_is_known(flags, monkeypatch, tmp_path):
    def interrupt(self):
        raise KeyboardInterrupt

    monkeypatch.setattr(effort.Effort, "spend", interrupt)
    result = run(f"search csi-i -K 4 -M 2 -q 2 --json {flags}")
    (entry,) = json.loads(result.stdout)["results"]
    assert (result.exit_code, entry["download"], entry["optimal"]) == (3, 4, False)
    assert "interrupted" in result.stderr
    assert not list(tmp_path.iterdir())


def test_emit(tmp_path):
    shown = run("search csi-ii -K 5 -M 4 -q 2 --emit a.py")
    assert "pirspec check a.py -K 5 -M 4 -q 2" in shown.stdout
    assert json.loads(run("search csi-ii -K 5 -M 4 -q 2 --emit b.py --json").stdout)["format"] == 1
    source = search("csi-ii", 5, 4, 2).source()
    assert (tmp_path / "a.py").read_text() == (tmp_path / "b.py").read_text() == source


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("csi-iii -K 4 -q 2", "not a setting"),
        ("csi-i -K 4 -q 2 --csv --latex", "Choose one"),
        ("csi-ii -K 4 -q 2 -D 2 -M 2", "D must be 1"),
        ("csi-i -K 4", "needs -K and -q"),
        ("csi-i -q 2", "needs -K and -q"),
        ("csi-i -K 4 -M 4..6 -q 2", "csi-i needs 1 <= M <= K - 1"),
        ("csi-ii -K 1 -q 2", "csi-ii needs 2 <= M <= K"),
        ("csi-i -K 4 -q 6", "not a prime power"),
        ("csi-i -K 1..10000 -q 2", "too large to search"),
        ("csi-i -K 2..64 -q 2..1000", "Narrow K, M or q"),
        ("csi-i -K 4 -q 2 --timeout -1", "positive number of seconds"),
        ("csi-i -K 4 -q 2 --emit new.py", "writes one size, not 3"),
        ("csi-i -K 4 -M 2 -q 2 --emit mine.py", "exists already"),
        ("csi-i -K 4 -M 2 -q 2 --emit new.txt", "end the name in .py"),
        ("csi-i -K 4 -M 2 -q 2 --emit nowhere/new.py", "a folder that exists"),
        pytest.param(f"csi-i -K 4 -M 2 -q 2 --emit {'n' * 300}/new.py", "cannot write", id="long"),
        ("pcsi-i -K 30 -M 15 -q 2 --emit new.py", "Use a smaller K"),
    ],
)
def test_a_wrong_call_is_refused_before_any_search(line, message, tmp_path, monkeypatch):
    monkeypatch.setattr(effort.Effort, "spend", lambda self: pytest.fail("the search began"))
    (mine := tmp_path / "mine.py").write_text("mine")
    result = run(f"search {line}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert (list(tmp_path.iterdir()), mine.read_text()) == ([mine], "mine")
