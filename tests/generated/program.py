"""A protocol as source text, with the question to ask about it."""

import contextlib
import hashlib
import linecache
from textwrap import dedent, indent

import attrs

from pirspec import Params, Setting
from pirspec.engines.frame.case import Case

_HEADER = """\
from fractions import Fraction
from math import isqrt, prod
from pirspec import Query, protocol
TINY = Fraction(1, 10**30)
"""


def module(setting, query, decoder=None):
    """The source of a protocol called ``generated``, from the bodies of its functions."""

    def body(text):
        return indent(dedent(text).strip("\n"), "    ").rstrip() + "\n"

    source = _HEADER
    if decoder:
        source += f"def decode(p, user, query, answer, Y):\n{body(decoder)}"
    source += f'@protocol("{setting}"{", decode=decode" if decoder else ""})\n'
    return f"{source}def generated(p, user, coins):\n{body(query)}"


def digest(source):
    return hashlib.sha256(source.encode()).hexdigest()[:16]


@contextlib.contextmanager
def loaded(source):
    """The protocol, with its source where the index engine will look for it."""
    filename = f"<generated {digest(source)}>"
    linecache.cache[filename] = len(source), None, source.splitlines(keepends=True), filename
    try:
        names = {"__name__": "generated"}
        exec(compile(source, filename, "exec", dont_inherit=True), names)
        yield names["generated"]
    finally:
        linecache.cache.pop(filename, None)


@attrs.frozen
class Program:
    source: str
    size: tuple[int, int, int]
    """K, M and q."""
    judged: str | None = None
    """The setting to judge it in, if not its own."""
    rounds: int = 1
    family: str = "fixed"
    mutations: int = 0

    @contextlib.contextmanager
    def case(self):
        with loaded(self.source) as protocol:
            setting = Setting(self.judged or protocol.setting)
            yield Case(protocol, Params(*self.size), setting, self.rounds)

    def one_in(self, n):
        """True for a fixed one program in n."""
        return int(digest(self.source), 16) % n == 0

    def __str__(self):
        judged = f", judged as {self.judged}" if self.judged else ""
        return f"# (K, M, q) = {self.size}, rounds = {self.rounds}{judged}\n{self.source}"
