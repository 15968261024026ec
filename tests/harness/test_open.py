"""Closed code is proved at any size with nothing assumed. Open code says what it assumes."""

import json
import os
import subprocess
import sys
import sysconfig
from html import unescape
from pathlib import Path

import pytest

from pirspec import Params, ProtocolError, User
from pirspec.conformance import Report, check
from pirspec.harness import understood
from tests.harness.programs import LARGE, imported, leading, line_of, outcome, partition, result_of

CLOSED = {
    "math": ("import math", "math.ceil(p.M + 0.5)"),
    "generators": ("", "len(tuple(i for i in range(p.M))) + all(i < p.K for i in range(2))"),
    "annotated class": ("class Shape:\n    extra: int = 1", "p.M + Shape.extra"),
    "annotated function": ("def width(p: 'Params', x: int = 1) -> int: return p.M + x", "width(p)"),
    "dataclass": (
        "from dataclasses import dataclass\n@dataclass(frozen=True)\nclass Shape:\n    M: int\n"
        "    extra: int = 1\n    def width(self) -> int: return self.M + self.extra",
        "Shape(p.M).width()",
    ),
    "named tuple": (
        "from typing import NamedTuple\nclass Shape(NamedTuple):\n    n: int",
        "Shape(p.M + 1).n",
    ),
    "cache": ("from functools import cache\n@cache\ndef width(M): return M + 1", "width(p.M)"),
    "unused method": (
        "import random\nclass Shape:\n    def __init__(self, n: int) -> None: self.n: int = n\n"
        "    def sample(self): return random.random()",
        "Shape(p.M + 1).n",
    ),
    "local class": ("def f():\n    class A: x = 1\n    return A.x", "p.M + f()"),
    "unused function": ("import random\ndef demo(): return random.random()", "p.M + 1"),
    "main block": ("if __name__ == '__main__':\n    raise SystemExit(1)", "p.M + 1"),
}


def is_proved_outright(result):
    return (result.status, result.privacy.engine, result.assumptions) == (
        "proved",
        "symbolic indices",
        (),
    )


def proved_at_large(target):
    return is_proved_outright(result_of(target, **LARGE, method="symbolic"))


@pytest.mark.parametrize(("top", "width"), CLOSED.values(), ids=CLOSED)
def test_closed_code_is_proved_at_a_large_size(write, monkeypatch, top, width):
    assert proved_at_large(write(partition(top, width=width)))
    assert proved_at_large(imported("mine.py", monkeypatch).mine)


@pytest.fixture
def with_asserts():
    from pirspec import Query, protocol

    @protocol("csi-i", applies=lambda p: p.M == p.K - 1)
    def mine(p, user, coins):
        assert len(user.S) == p.M, "pytest rewrites this line"
        c = {**user.C, user.W: coins.nonzero()}
        assert all(c[i] != 0 for i in user.S)
        return Query([[(i, c[i]) for i in coins.shuffled([user.W, *user.S])]])

    return mine


def test_asserts_in_a_pytest_module(with_asserts):
    assert is_proved_outright(result_of(with_asserts, K=40, M=39, q=256, method="symbolic"))


@pytest.mark.parametrize("future", [False, True])
def test_a_notebook_cell(monkeypatch, future):
    """A notebook compiles each statement on its own, and keeps the text only in linecache."""
    import __future__

    import ast
    import linecache

    names, flags = {"__name__": "__main__"}, future * __future__.annotations.compiler_flag
    cells = [
        "from pirspec import Query, protocol\nimport math\ndef up(x: float): return math.ceil(x)",
        partition("import math", width="math.floor(up(p.M + 0.5))"),
    ]
    for number, text in enumerate(cells):
        name = f"<cell-{number}-{future}>"
        monkeypatch.setitem(linecache.cache, name, (len(text), None, text.splitlines(True), name))
        for statement in ast.parse(text).body:
            exec(compile(ast.Module([statement], []), name, "exec", flags), names)
    assert proved_at_large(names["mine"])


def test_code_without_any_source_is_still_enumerated():
    names = {}
    exec("from pirspec import Query, protocol\n" + partition(), names)
    found = result_of(names["mine"], K=4, q=3)
    assert (found.status, found.digest) == ("proved", None)


@pytest.mark.skipif(os.name == "nt", reason="needs symbolic links")
def test_a_standard_library_behind_a_symbolic_link(write, here):
    (here / "link").symlink_to(sys.base_prefix)
    write(partition("from fractions import Fraction", width="int(Fraction(p.M + 1))"))
    program = """if True:
        import fractions
        from pirspec.conformance import check
        assert "link" in fractions.__file__, fractions.__file__
        (found,) = check("mine.py", K=40, M=4, q=256, method="symbolic").results
        assert (found.status, found.assumptions) == ("proved", ()), found
    """
    path = os.pathsep.join([os.environ.get("PYTHONPATH", ""), sysconfig.get_path("purelib")])
    environment = os.environ | {"PYTHONHOME": str(here / "link"), "PYTHONPATH": path}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr


OPEN = {
    "numpy": ("import numpy", "int(numpy.fromiter([0], int)[0])", "numpy.fromiter is a function"),
    "statistics": ("from statistics import median", "median([0])", "median is a function"),
    "builtin": ("", "getattr(p, 'M')", "getattr is a function"),
    "is": ("", "int(p is user)", "'is' gives the same"),
    "object": ("import re; r = re.compile('a')", "r.groups", "r, an object of re.Pattern"),
    "memo": ("memo = {}", "memo.setdefault(p.K, 0)", "what calls leave in memo"),
    "attribute dict": (
        "class Table(dict): __getattr__ = dict.__getitem__\nclass A: table = Table(x=0)",
        "A.table.x",
        "",
    ),
    "attribute raises": (
        "class Odd:\n    def __getattr__(self, name): raise KeyError(name)\n"
        "    def __call__(self): return 0\nodd = Odd()",
        "getattr(odd, '__call__')()",
        "getattr",
    ),
}


@pytest.mark.parametrize(("top", "first", "assumed"), OPEN.values(), ids=OPEN)
def test_open_code_is_enumerated_and_names_what_it_assumes(write, top, first, assumed):
    found = result_of(write(leading(first, top)))
    assert (found.status, found.privacy.engine) == ("proved", "exhaustive")
    if assumed:
        assert line_of(first) in [x.place for x in found.assumptions if assumed in x.message]


def test_assumptions_are_in_every_rendering(cli, write):
    write(leading(OPEN["numpy"][1], "import numpy"))
    shown = cli("check mine.py -K 3 -M 1 -q 2 --output r.json --html r.html")
    saved = Path("r.json").read_text()
    expected = {"message": "numpy.fromiter is a function of its arguments", "place": "mine.py:6"}
    assert json.loads(saved)["results"][0]["assumptions"] == [expected]
    assert Report.from_json(saved).results[0].assumptions == result_of("mine.py").assumptions
    for text in (shown.stdout, unescape(Path("r.html").read_text())):
        assert all(part in text for part in expected.values())
    assert shown.exit_code == 0


@pytest.mark.parametrize("step", ["answer", "decode"])
def test_what_the_later_steps_assume_is_named_too(write, step):
    later = {"answer": "p, query, X: copy(X)", "decode": "p, user, query, A, Y: copy(A)[user.W]"}
    declared = f'protocol("csi-i", {step}=lambda {later[step]})'
    asks = "lambda p, user, coins: Query([[(i, 1)] for i in range(p.K)])"
    found = result_of(write(f"from copy import copy\nmine = {declared}({asks})"))
    assert [x.message for x in found.assumptions] == ["copy.copy is a function of its arguments"]


@pytest.mark.parametrize(
    ("name", "value"),
    [("PYTHONS", ((3, 8), (3, 10))), ("PYTHONS", ((4, 0), (4, 1))), ("FOLLOWED_OPERATIONS", ())],
    ids=["newer Python", "older Python", "unknown instructions"],
)
def test_on_an_untested_python_all_code_is_open(write, monkeypatch, name, value):
    monkeypatch.setattr(understood, name, value)
    found = result_of(write(partition()), K=4, q=3)
    assert (found.status, found.privacy.engine) == ("proved", "exhaustive")
    assert found.assumptions
    assert outcome("mine.py", **LARGE, method="symbolic") == "unknown"


def test_enumeration_gives_no_identity_that_a_real_caller_would_not():
    p = Params(2000, 2, 2)  # Python shares the integers up to 256, and from 3.15 on up to 1024
    W = int("1999")
    given = [User.of(p, W, {0: 1, W: 1}), User.trusted(p.K, [W], [{0: p.field(1), W: p.field(1)}])]
    for user in given:
        assert user.W in user.S
        assert not any(i is user.W for i in user.S)


@pytest.mark.parametrize("rows", [1, 2])
def test_a_proof_above_a_converse_is_a_contradiction(cli, write, monkeypatch, rows):
    """An engine is made to see no failure of recovery. The capacity here is 1/3."""
    monkeypatch.setattr(
        "pirspec.engines.indices.recovering.TokenRecovery.recovers", lambda *_: True
    )
    monkeypatch.setattr("pirspec.engines.confirming.rewriting", lambda job: None)
    write(leading("0").replace("[0, *range(p.K)]", f"range({rows})"))
    with pytest.raises(ProtocolError, match=r"converse .* allows 1/3 at most.* pirspec's fault"):
        check("mine.py", K=6, M=1, q=2)
    assert cli("check mine.py -K 6 -M 1 -q 2").exit_code == 2
