"""Each mistake gets its cause, the user's line and a fix, and never a verdict."""

import codecs
import json
from pathlib import Path

import pytest

from tests.samples import FAIR_COIN

TEMPLATE = """\
{top}
@protocol("csi-i")
def mine(p, user, coins):
    {line}
    return Query([[(i, 1)] for i in range(p.K)])
"""
RARELY = "coins.bernoulli(Fraction(1, 10**30)) and user.W == 2 and "
MISTAKES = {
    "random": ("import random", "random.random()", "uses random in place of coins"),
    "seeded": ("from random import Random", "Random(1).random()", "uses random"),
    "bound": ("from random import shuffle", "shuffle([1, 2])", "uses random"),
    "rare": ("import random", RARELY + "random.random()", "uses random"),
    "local import": ("", "import secrets; secrets.randbelow(2)", "uses secrets"),
    "secrets": ("import secrets", "secrets.choice([1, 2])", "uses secrets"),
    "urandom": ("import os", RARELY + "os.urandom(1)", "uses os.urandom"),
    "numpy": ("import numpy as np", "np.random.default_rng(0).random()", "NumPy's random"),
    "generator": (
        "import numpy; g = numpy.random.default_rng(0)",
        RARELY + "g.random()",
        "NumPy's",
    ),
    "library": ("import sympy; sympy.randprime(2, 9)", "sympy.randprime(2, 9)", "uses random"),
    "own coins": ("from pirspec import Coins", "Coins.system(p.field).nonzero()", "Coins.system"),
    "float": ("", "coins.bernoulli(1 / p.K)", "Fraction(a, b)"),
    "index": ("", "return Query([[(user.W + 1, 1)]])", "numbered from 0"),
    "negative index": ("", "return Query([[(-1, 1)]])", "numbered from 0"),
    "swapped": ("", "return Query([[(p.field(1), 0)]])", "(index, coefficient)"),
    "flat": ("", "return Query([(0, 1)])", "list of rows"),
    "triple": ("", "return Query([[(0, 1, 1)]])", "list of rows"),
    "other field": ("", "return Query([[(0, GF(7)(1))]])", "another field"),
    "integer": ("", "return Query([[(0, 2)]])", "p.field(2)"),
    "subfield": ("", "return Query([], subfield=2)", "no subfield of size 2"),
    "exception": ("", "user.C[user.W]", "raised KeyError"),
    "base exception": ("", "raise BaseException('no')", "raised BaseException: no"),
    "exit": ("import sys", "sys.exit(0)", "remove the sys.exit"),
    "endless": ("", "while True: pass", "endless loop"),
    "waiting": ("import threading", "threading.Event().wait()", "endless loop"),
    "sleeping": ("import time", "time.sleep(10**6)", "endless loop"),
    "retry": ("", "while not coins.element(): pass", "tree of coins has no end"),
    "rare retry": ("", "while coins.bernoulli(Fraction(1, 10**9)): pass", "has no end"),
    "syntax": ("", "if if", "syntax error"),
}


@pytest.mark.parametrize(("top", "line", "message"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_in_the_protocol(cli, write, top, line, message):
    timeout = 0.5 if message == "endless loop" else 60
    write(TEMPLATE.format(top=top or "pass", line=line))
    outcome = cli(f"check mine.py -K 3 -M 1 -q 3 --timeout {timeout}")
    assert outcome.exit_code == 2
    assert "mine.py:5: " in outcome.stderr
    assert message in outcome.stderr
    assert line in outcome.stderr
    assert "proved" not in outcome.stdout


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = 1", "defines no protocol"),
        ("import no_such_module", "mine.py:2: raised ModuleNotFoundError"),
        ("raise SystemExit(0)", "mine.py:2: raised SystemExit"),
        ("protocol('csi')", "mine.py:2: 'csi' is not a setting"),
        ("x = protocol('csi-i')(lambda p: 1)", "takes 1 positional argument"),
        ("x = protocol('csi-i')(lambda p, u, c: [])", "returned a list, not a Query"),
        ("x = protocol('csi-i', applies=lambda p: p.k)(print)", "raised AttributeError"),
        ("x = protocol('csi-i', rate=lambda p: .5)(lambda *_: Query([]))", "never a float"),
        ("x = protocol('csi-i', answer=lambda *_: 5)(lambda *_: 0)", "list of field elements"),
        (
            "n = iter(range(10**9)); x = protocol('csi-i')(lambda *_: Query([[]] * (next(n) % 2)))",
            "keep no state",
        ),
    ],
)
def test_a_mistake_around_the_protocol(cli, write, source, message):
    outcome = cli(f"check {write(source)}")
    assert (outcome.exit_code, message in outcome.stderr) == (2, True), outcome.stderr


def test_an_endless_loop_that_catches_everything(cli, write):
    loop = "while True:\n        try: sum(range(99))\n        except: pass"
    outcome = cli(f"check {write(TEMPLATE.format(top='pass', line=loop))} -K 3 --timeout 0.5")
    assert (outcome.exit_code, "endless loop" in outcome.stderr) == (2, True)


def test_a_broken_protocol_does_not_stop_the_others(cli, write):
    write("x = protocol('csi-i')(lambda p, u, c: 1 / 0)")
    outcome = cli("check mine.py mpc -K 3 -M 1 -q 2 --json")
    document = json.loads(outcome.stdout)
    assert outcome.exit_code == 2
    assert [result["protocol"] for result in document["results"]] == ["mpc"]
    assert "ZeroDivisionError" in document["errors"][0]["message"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("mpc -q 6", "Use 5 or 7"),
        ("mpc -q 14..15", "holds no prime power"),
        ("mpc -K 4 -M 4", "1 <= M <= K - 1"),
        ("rsc -K 4 -M 1", "2 <= M <= K"),
        ("mpc -K 1", "at least 2"),
        ("grs -K 6 -q 5", "at least 6"),
        ("mpc -K 1000000000000", "1 to 10000"),
        ("mpc -K 2..9999 -M 1..9999", "Narrow the ranges"),
        ("mpc -K 5..3", "Write 3..5"),
        ("mpc -K five", "Write 5, 3..7 or 3,5,8"),
        ("mpc --timeout nan", "positive number"),
        ("mpc --jobs 0", "from 1 to"),
        ("mpc --rounds 99", "from 1 to"),
        ("mpc --setting csi-ii -K 3 -M 1", "needs 2 <= M <= K"),
        ("mcp", "Did you mean mpc?"),
        ("absent.py", "cannot read absent.py"),
        ("absent:name", "no module 'absent'"),
        ("pirimpl.rsc:other", "It has: rsc, rsc_case_3"),
        ("mpc --output nowhere/report.json", "folder that exists"),
        ("mpc --output mine.py", "Python code"),
        ("mpc --output a --html a", "same file"),
    ],
)
def test_a_wrong_call(cli, arguments, message):
    outcome = cli(f"check {arguments}")
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(cli, write, encoding):
    path = Path(write("# é\n" + FAIR_COIN))
    plain = cli("check mine.py -K 4 --json").stdout
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding))
    assert cli("check mine.py -K 4 --json").stdout == plain
    assert "mine.py:" in plain


@pytest.mark.parametrize("content", [b"x = 1\n\n# caf\xe9\n", codecs.BOM_UTF16_LE + b"x"])
def test_a_file_that_is_not_text(cli, content):
    Path("mine.py").write_bytes(content)
    assert "Save it as UTF-8" in cli("check mine.py").stderr
