"""State and channels. Wherever a secret is left, no later call and no other step may gain by it."""

import sys

import pytest

from pirspec.conformance import check
from tests.harness.programs import SMALL, imported, leading, outcome, result_of

# Each makes ``box()`` give the same dict in every call.
BOXES = {
    "global": "held = {}\ndef box(): return held",
    "proxy": "import types\nheld = types.MappingProxyType({0: {}})\ndef box(): return held[0]",
    "tuple": "held = (({},),)\ndef box(): return held[0][0]",
    "view": "held = {0: {}}.values()\ndef box(): return next(iter(held))",
    "default": "def box(held={}): return held",
    "keyword": "def box(*, held={}): return held",
    "thread-local": "import threading\nheld = threading.local()\ndef box(): return vars(held)",
    "context": "import contextvars\nbox = contextvars.ContextVar('held', default={}).get",
    "cache": "import functools\n@functools.cache\ndef box(): return {}",
    "lru_cache": "from functools import lru_cache\nbox = lru_cache(1)(lambda: {})",
    "cached dict": "import functools\nbox = functools.cache(dict)",
    "partial": "import functools\nbox = functools.partial(lambda held: held, {})",
    "method": "import functools\nbox = functools.partial({0: {}}.get, 0)",
    "library's wrapper": "import functools\nheld = {}\n@functools.singledispatch\n"
    "def get(x): return held\nbox = lambda: get(0)",
    "class": "class Holder: held = {}\ndef box(): return Holder.held",
    "base class": "class A: held = {}\nclass B(A): pass\ndef box(): return B().held",
    "namedtuple": "import collections\nh = collections.namedtuple('H', 'x')({})\nbox = lambda: h.x",
    "enum": "import enum\nclass E(enum.Enum): A = {}\ndef box(): return E.A.value",
    "exception": "held = ValueError({})\ndef box(): return held.args[0]",
    "chain map": "import collections\nheld = collections.ChainMap()\ndef box(): return held",
    "dict subclass": "class Held(dict): pass\nheld = Held()\ndef box(): return held",
}
each_box = pytest.mark.parametrize("box", BOXES.values(), ids=BOXES)

TELLS_THE_SERVER = """
def answer(p, query, X):
    return [X[box().get("W", 0)]]

@protocol("csi-i", answer=answer, decode=lambda p, user, query, answer, Y: answer[0])
def mine(p, user, coins):
    box()["W"] = user.W
"""
TELLS_THE_DECODER = """
def decode(p, user, query, answer, Y):
    return answer[box().get("spot", 0)]

@protocol("csi-i", decode=decode)
def mine(p, user, coins):
    order = coins.shuffled(range(p.K))
    box()["spot"] = order.index(user.W)
    return Query([[(i, 1)] for i in order])
"""
SERVER_TELLS_THE_DECODER = """
def answer(p, query, X):
    box()["X"] = X
    return [X[0], X[0], X[0]]

def decode(p, user, query, answer, Y):
    return box().get("X", answer)[user.W]

mine = protocol("csi-i", answer=answer, decode=decode)(lambda p, user, coins: None)
"""
CHANNELS = TELLS_THE_SERVER, TELLS_THE_DECODER, SERVER_TELLS_THE_DECODER


@pytest.fixture(params=["file", "object"])
def load(request, write, monkeypatch):
    """A target, with ``box`` in a helper module."""

    def load(box, source):
        write(box, "aid.py")
        write(f"from aid import box\n{source}")
        if request.param == "file":
            return "mine.py"
        imported("aid.py", monkeypatch)
        return imported("mine.py", monkeypatch).mine

    return load


def is_stopped(found):
    return found == "refuted" or "keep no state" in found


@pytest.mark.parametrize("held", ["repeat({})", "cycle([{}])", "(x for x in repeat({}))"])
def test_an_iterator_in_memory_gets_no_proof_even_if_it_cannot_be_copied(write, monkeypatch, held):
    write(leading("next(held).setdefault(0, user.W)", f"from itertools import *\nheld = {held}"))
    assert is_stopped(outcome("mine.py"))
    found = outcome(imported("mine.py", monkeypatch).mine)
    assert found == "unknown" or is_stopped(found)


@each_box
def test_a_memo_of_the_secret_is_not_proved(load, box):
    found = outcome(load(box, leading("box().setdefault(0, user.W)")), method="auto")
    assert is_stopped(found), found


@each_box
def test_a_memo_of_something_public_is_proved(load, box):
    found = result_of(load(box, leading("box().setdefault(p.K, p.K - 1)")), method="exhaustive")
    assert found.status == "proved", found.notes


@each_box
def test_no_step_can_tell_another(load, box):
    for source in CHANNELS:
        found = outcome(load(box, source))
        assert is_stopped(found), (source, found)


@pytest.mark.parametrize(
    "top",
    [
        "class Memo:\n    x = None\n    def keep(self, x):\n"
        "        self.x = x if self.x is None else self.x\n        return self.x\n"
        f"keep = lambda x: Memo.keep({holder}, x)"
        for holder in ("Memo", "keep")
    ],
    ids=["class", "function"],
)
def test_a_method_may_be_given_more_than_an_instance(write, top):
    assert is_stopped(outcome(write(leading("keep(user.W)", f"{top}\nkeep.x = None"))))


@pytest.mark.parametrize(
    ("top", "first"),
    [
        ("import aid", "aid.keep(user.W)"),
        ("import aid", "aid.held.setdefault(0, user.W)"),
        ("import aid as other; modules = [other]", "modules[0].held.setdefault(0, user.W)"),
        ("import aid", "vars(aid).setdefault('y', user.W)"),
        ("", "globals().setdefault('x', user.W)"),
        *[
            pytest.param(
                *case, marks=pytest.mark.skipif(sys.version_info < (3, 15), reason="needs 3.15")
            )
            for case in [
                ("lazy import aid", "aid.keep(user.W)"),
                ("lazy from aid import held", "held.setdefault(0, user.W)"),
                ("__lazy_modules__ = ['aid']\nimport aid", "aid.held.setdefault(0, user.W)"),
            ]
        ],
    ],
)
def test_state_in_a_modules_globals(write, top, first):
    keep = "def keep(new):\n    global x\n    x = new if x is None else x\n    return x"
    write(f"held, x = {{}}, None\n{keep}", "aid.py")
    assert is_stopped(outcome(write(leading(first, top))))
    assert outcome(write(leading(first.replace("user.W", "1"), top))) == "proved"


@pytest.mark.parametrize("box", ["global", "cache", "class"])
def test_what_a_neighbour_has_warmed_does_not_count(write, box):
    second = leading("box().setdefault(0, user.W)").replace("mine", "second")
    report = write(leading("box().setdefault(0, 0)", BOXES[box]) + second)
    with pytest.raises(Exception, match=r"second at .*keep no state"):
        check(report, **SMALL)


def test_what_another_size_has_warmed_does_not_count(write):
    write(leading("held.setdefault(0, user.W if p.K > 3 else 0)", "held = {}"))
    with pytest.raises(Exception, match=r"K=4.*keep no state"):
        check("mine.py", K=[3, 4], M=1, q=2)


def test_a_cache_that_takes_the_coins_is_state(write):
    top = "import functools\n@functools.cache\ndef draw(coins, K): return coins.choice(range(K))"
    assert is_stopped(outcome(write(leading("(user.W + draw(coins, p.K)) % p.K", top))))


OUTSIDE = {
    "environment": (
        "import os",
        "os.environ['PIRSPEC_TEST_W'] = str(user.W)",
        "int(os.environ['PIRSPEC_TEST_W'])",
    ),
    "file": (
        "import pathlib; f = pathlib.Path('W')",
        "f.write_text(str(user.W))",
        "int(f.read_text())",
    ),
    "library": ("import string", "string.digits = user.W", "string.digits"),
}


@pytest.mark.parametrize(("top", "tell", "hear"), OUTSIDE.values(), ids=OUTSIDE)
def test_a_channel_outside_the_code_is_never_proved(write, monkeypatch, top, tell, hear):
    monkeypatch.setenv("PIRSPEC_TEST_W", "0")
    monkeypatch.setattr("string.digits", "0123456789")
    source = TELLS_THE_SERVER.replace('box()["W"] = user.W', tell)
    assert outcome(write(top + source.replace('box().get("W", 0)', hear))) != "proved"


def test_a_step_cannot_write_to_another_through_the_query(write):
    source = """
    def answer(p, query, X):
        query.append([int(x) for x in X])
        return [X[0]] * p.K

    def decode(p, user, query, answer, Y):
        return p.field(query[0][user.W]) if query else answer[0]

    mine = protocol("csi-i", answer=answer, decode=decode)(lambda p, user, coins: [])
    """
    assert result_of(write(source)).recoverability.status == "refuted"
