import json
import shutil
import subprocess
from pathlib import Path

import pytest

from pirspec.cli import converse
from pirspec.converses import storage

OWN = """
    from pirspec import Situation, setting

    @setting(name="50%_of π\\\\bad{", applies=lambda p: 2 * p.M < p.K)
    def two_sums(p, coins):
        first = coins.subset(range(p.K), p.M)
        second = coins.subset([i for i in range(p.K) if i not in first], p.M)
        W = coins.choice([i for i in range(p.K) if i not in first + second])
        print("drawn")
        return Situation([W], [{i: coins.nonzero() for i in S} for S in (first, second)], hide=W)
"""


def test_a_proof_of_33_and_its_file(cli):
    shown = cli("converse csi-i -K 1000 -M 30 --output a.json")
    assert (shown.exit_code, shown.stderr) == (0, "")
    assert " 36. H(A | G32) ≥ 1 + H(A | G33)\n" in shown.stdout
    assert "at most 992 of the 1000 messages" in shown.stdout
    assert "they prove ⌈K/(M + 1)⌉ for all K and M" in " ".join(shown.stdout.split())
    assert max(map(len, shown.stdout.splitlines())) <= 80
    (entry,) = json.loads(Path("a.json").read_text())["results"]
    head = {"setting": "csi-i", "K": 1000, "M": 30, "q": None, "D": 1, "download": "33"}
    assert entry.items() >= head.items()
    assert cli("converse csi-i -K 1000 -M 30 --json").stdout == Path("a.json").read_text()
    verified = cli("converse --verify a.json")
    assert (verified.exit_code, verified.stdout[:9]) == (0, "accepted:")


def test_what_holds_at_one_size_only_says_so(cli):
    text = " ".join(cli("converse csi-ii -K 5 -M 4 -q 2").stdout.split())
    assert "checked at this size only, over GF(2)" in text
    assert "for all" not in text


def test_several_sizes_make_a_table(cli):
    lines = [line.split() for line in cli("converse pcsi-ii -K 5,40 -M 2 -q 2").stdout.splitlines()]
    assert lines[2][:6] == ["pcsi-ii", "5", "2", "2", "1", "5/2"]
    assert (lines[3][5], lines[3][-1]) == ("20", "*")


@pytest.mark.parametrize("both", [False, True])
@pytest.mark.parametrize(
    "change",
    [
        {"download": "4"},
        {"download": "2"},
        {"download": 3},
        {"K": 6},
        {"M": 3},
        {"q": 3},
        {"q": None},
        {"D": 2},
        {"D": True},
        {"N": 2},
        {"setting": "pcsi-ii"},
        {"setting": "gone.py:mine"},
        {"setting": ""},
        {"K": 10**8},
    ],
)
def test_a_file_that_states_something_else_is_rejected(change, both, cli):
    document = json.loads(cli("converse csi-ii -K 5 -M 4 -q 2 --json").stdout)
    document["results"][0].update(change)
    document["results"][0]["certificate"].update(change if both else {})
    Path("a.json").write_text(json.dumps(document))
    outcome = cli("converse --verify a.json")
    assert (outcome.exit_code, outcome.stdout[:18]) == (1, "rejected: result 1")


def test_a_scalar_linear_bound_cannot_pass_for_a_general_one(cli):
    document = json.loads(cli("converse pcsi-ii -K 6 -M 2 --scalar-linear --json").stdout)
    del document["results"][0]["scalar_linear"]
    Path("a.json").write_text(json.dumps(document))
    assert cli("converse --verify a.json").exit_code == 1


@pytest.mark.parametrize(
    "data",
    [
        b"",
        b"\xff\x00",
        b"[]",
        b'{"format": 1, "results": []}',
        b'{"format": 1, "results": [7]}',
        b'{"format": 1, "format": 1, "results": [{}]}',
        b'{"format": 2, "results": [{}]}',
        pytest.param(b"[" * 10**6, id="deep"),
        pytest.param(b"9" * 10**6, id="long number"),
        pytest.param(b" " * (storage.MAX_BYTES + 1), id="huge"),
    ],
)
def test_a_damaged_file_is_rejected(data, cli):
    Path("a.json").write_bytes(data)
    outcome = cli("converse --verify a.json")
    assert (outcome.exit_code, outcome.stdout[:9]) == (1, "rejected:")


def test_a_setting_of_ones_own(cli, write):
    write(OWN)
    outcome = cli("converse mine.py:two_sums -K 5 -M 1 -q 2 --json --output a.json")
    (entry,) = json.loads(outcome.stdout)["results"]
    assert (entry["setting"], entry["download"], entry["solved"]) == ("mine.py:two_sums", "2", True)
    assert cli("converse --verify a.json").exit_code == 0
    write(OWN.replace("hide=W", "hide=W < 2"))
    assert cli("converse --verify a.json").exit_code == 1
    assert "Name a field with -q" in cli("converse mine.py:two_sums -K 5 -M 1").stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [("import random; random.random()", "in place of coins"), ("while True: pass", "endless loop")],
)
def test_a_setting_that_is_no_function_of_its_coins(line, message, cli, write, monkeypatch):
    write(OWN)
    cli("converse mine.py:two_sums -K 3 -M 1 -q 2 --output a.json")
    write(OWN.replace('print("drawn")', line))
    monkeypatch.setattr(converse, "PATIENCE", 0.3 if "while" in line else 60)
    found, verified = (
        cli("converse mine.py:two_sums -K 3 -M 1 -q 2"),
        cli("converse --verify a.json"),
    )
    assert (found.exit_code, verified.exit_code) == (2, 1)
    assert message in found.stderr
    assert message in verified.stdout


def test_an_interrupt_keeps_the_bounds_so_far(cli, monkeypatch):
    def interrupted(program, K, *more, real=converse.best_bound, **options):
        if K > 3:
            raise KeyboardInterrupt
        return real(program, K, *more, **options)

    monkeypatch.setattr(converse, "best_bound", interrupted)
    assert cli("converse si -K 3,4 -M 1 --output a.json").exit_code == 3
    assert cli("converse --verify a.json").stdout.count("accepted") == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "name a setting"),
        ("csi-iii", "not a setting"),
        ("csi-i -K 4 -M 4", "needs 1 <= M <= K - 1"),
        ("csi-ii -K 4 -M 2 -D 2", "D must be 1"),
        ("csi-i -K 1..10000", "too many sizes"),
        ("csi-i --timeout 0", "positive number"),
        ("csi-i --json --latex", "Choose one"),
        ("csi-i --output nowhere/a.json", "folder that exists"),
        ("csi-i --verify a.json", "Leave out the rest"),
        ("--verify a.json", "cannot read a.json"),
    ],
)
def test_a_wrong_call(line, message, cli):
    outcome = cli(f"converse {line}")
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr


def compiled(source):
    Path("a.tex").write_text(source, encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "a.tex"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    return done.stdout


needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


@needs_latex
def test_every_kind_of_proof_compiles_and_fits_the_page(cli, write):
    write(OWN)
    lines = [
        "csi-i -K 1000 -M 30",
        "si -K 7 -M 1 -D 2",
        "pcsi-ii -K 999 -M 30,600",
        "pcsi-ii -K 6 -M 2 --scalar-linear",
        "pcsi-any -K 6 -M 3",
        "csi-any -K 4 -M 1,2",
        "csi-ii -K 5 -M 3,4 -q 2",
        "pcsi-i -K 5 -M 3 -q 3",
        "mine.py:two_sums -K 5 -M 1 -q 2",
    ]
    documents = [cli(f"converse {line} --latex").stdout.splitlines() for line in lines]
    body = [line for document in documents for line in document[3:-1]]
    assert "Overfull" not in compiled("\n".join([*documents[0][:3], *body, documents[0][-1]]))


@needs_latex
def test_the_tables_of_a_search_compile_and_fit_the_page(cli):
    lines = ["csi-any -K 3 -q 2,256", "si -K 3,4 -D 1,2 -q 2", "csi-i -K 2..10 -q 5"]
    body = "\n\n".join(cli(f"search {line} --latex").stdout for line in lines)
    assert body.count(r"\begin{tabular}") == 4
    log = compiled(f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}")
    assert "Overfull" not in log
