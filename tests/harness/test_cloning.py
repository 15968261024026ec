"""A protocol that exists only in memory is copied whole, and the original is left alone."""

import pytest
from loky import ProcessPoolExecutor

from pirspec.conformance import check
from tests.harness.programs import SMALL, imported, leading, outcome, result_of

# Each defines ``same``, which returns its argument.
OBJECTS = {
    "class": "class A:\n    def f(self, x): return x\nclass B(A):\n"
    "    def f(self, x): return super().f(x)\nsame = lambda x: B().f(x)",
    "descriptors": "class A:\n    @staticmethod\n    def f(x): return x\n    @classmethod\n"
    "    def g(cls, x): return cls.f(x) + cls().zero\n    @property\n"
    "    def zero(self): return 0\nsame = A.g",
    "slots": "class A:\n    __slots__ = ('z',)\n    def __init__(self): self.z = 0\n"
    "    def __call__(self, x): return x + self.z\nsame = A()",
    "abstract": "import abc\nclass A(abc.ABC):\n    @abc.abstractmethod\n    def f(self, x): ...\n"
    "class B(A):\n    def f(self, x): return x * isinstance(self, A)\nsame = B().f",
    "generic": "from typing import Generic, TypeVar\nT = TypeVar('T')\nclass A(Generic[T]):\n"
    "    def f(self, x: T) -> T: return x\nsame = A[int]().f",
    "enum": "import enum\nclass E(enum.Enum):\n    A = 0\n"
    "    def f(self, x): return x + self.value\n"
    "e = E.A\nsame = lambda x: e.f(x) * (e is E(0))",
    "int enum": "import enum\nclass E(enum.IntEnum): A = 0\nsame = lambda x: x + E.A",
    "namedtuple": "import collections\nP = collections.namedtuple('P', 'a b', defaults=[0])\n"
    "p = P(0)\nsame = lambda x: p._replace(a=x).a + P(1).b",
    "NamedTuple": "import typing\nclass P(typing.NamedTuple):\n    a: int\n"
    "    def f(self): return self.a\nsame = lambda x: P(x).f()",
    "dataclass": "from dataclasses import *\n@dataclass(frozen=True, slots=True, order=True)\n"
    "class D:\n    a: int\n    b: list = field(default_factory=list)\n"
    "d = D(0)\nsame = lambda x: astuple(replace(d, a=x))[0]",
    "attrs": "import attrs\n@attrs.frozen\nclass D:\n    a: int = attrs.field(converter=int)\n"
    "    b: list = attrs.Factory(list)\nd = D(0)\nsame = lambda x: attrs.evolve(d, a=x).a",
    "partial": "import functools\nsame = functools.partial(lambda a, x, b: x + a + b, 0, b=0)",
    "recursive cache": "import functools\n@functools.cache\n"
    "def same(x): return x and 1 + same(x - 1)",
    "warmed cache": "import functools\n@functools.lru_cache(8, typed=True)\n"
    "def f(x, y=0): return [x]\nf(0), f(1, y=2), f((1, 2))\nsame = lambda x: f(x)[0]",
    "changed cache": "import functools\n@functools.cache\ndef f(): return []\nf().append(0)\n"
    "same = lambda x: x + f()[0]",
    "cached method": "import functools\nclass A:\n    @functools.cache\n"
    "    def f(self, x): return x\nsame = A().f\nsame(1)",
    "recursive closure": "def make():\n    def f(x): return x and 1 + f(x - 1)\n    return f\n"
    "same = make()",
    "decorator": "import functools\ndef d(f): return functools.wraps(f)(lambda *a: f(*a))\n"
    "@d\ndef same(x): return x",
    "dispatch": "import functools\n@functools.singledispatch\ndef same(x): return 0\n"
    "same.register(int, lambda x: x)",
    "cycle": "loop = [0]\nloop.append(loop)\nsame = lambda x: x + loop[1][1][0]",
    "elements": "one = GF(256)(1)\nsame = lambda x: x * int(one * GF(256)(1))",
    "array": "import numpy\ntable = numpy.arange(9)\nsame = lambda x: int(table[x])",
    "logger": "import logging\nlog = logging.getLogger('x')\nsame = lambda x: log.debug(x) or x",
}


@pytest.mark.parametrize("top", OBJECTS.values(), ids=OBJECTS)
def test_a_copy_acts_as_the_original_does(write, monkeypatch, top):
    for first, status in {"same(1)": "proved", "same(user.W)": "refuted"}.items():
        module = imported(write(leading(first, top)), monkeypatch)
        for target in (module.mine, "mine.py"):
            found = result_of(target, method="exhaustive")
            assert found.status == status
            assert not any("could not be copied" in x.message for x in found.assumptions)
        assert module.same(2) == 2


def test_copies_reach_the_workers(write, monkeypatch):
    tops = [top for name, top in OBJECTS.items() if name != "dispatch"]  # it has weak references
    sources = {f"m{n}.py": leading("same(user.W)", top) for n, top in enumerate(tops)}
    objects = [imported(write(text, name), monkeypatch).mine for name, text in sources.items()]
    with ProcessPoolExecutor(1) as pool:
        report = check(*objects, *sources, **SMALL, method="exhaustive", executor=pool)
    assert [result.status for result in report.results] == ["refuted"] * 2 * len(tops)


def test_the_original_is_never_called(write, monkeypatch):
    module = imported(write(leading("memo.setdefault(0, 0)", "memo = {}")), monkeypatch)
    assert (outcome(module.mine), module.memo) == ("proved", {})


def test_what_was_changed_in_memory_counts(write, monkeypatch):
    helper = imported(write("LEAKS = False", "aid.py"), monkeypatch)
    module = imported(
        write(leading("user.W * (LEAKS or aid.LEAKS)", "import aid\nLEAKS = 0")), monkeypatch
    )
    assert outcome(module.mine) == "proved"
    for holder in (module, helper):
        with monkeypatch.context() as patch:
            patch.setattr(holder, "LEAKS", True)
            assert outcome(module.mine) == "refuted"


def test_a_cache_that_was_filled_under_another_value_counts(write, monkeypatch):
    top = "import functools\nON = 1\n@functools.cache\ndef leaks(): return ON\nleaks()\nON = 0"
    assert outcome(imported(write(leading("user.W * leaks()", top)), monkeypatch).mine) == "refuted"
