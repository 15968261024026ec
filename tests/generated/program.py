"""A protocol as source text, with the question to ask about it."""

import contextlib
import hashlib
import linecache
import sys
import tempfile
from pathlib import Path
from textwrap import dedent, indent

import attrs

from pirspec import Params, Setting
from pirspec.engines.frame.case import Case

HEADER = """\
from fractions import Fraction
from math import isqrt, prod
from pirspec import Query, protocol
TINY = Fraction(1, 10**30)
"""


def function(name, parameters, body):
    return f"def {name}({parameters}):\n" + indent(dedent(body).strip("\n"), "    ").rstrip() + "\n"


@attrs.frozen
class Text:
    """The bodies of a protocol's functions, what stands above them, and the file ``helper.py``."""

    setting: str
    query: str
    decoder: str | None = None
    answer: str | None = None
    top: str = ""
    helper: str | None = None

    @property
    def source(self):
        """It defines a protocol called ``generated``."""
        source, options = HEADER + self.top, ""
        if self.decoder:
            source += function("decode", "p, user, query, answer, Y", self.decoder)
            options += ", decode=decode"
        if self.answer:
            source += function("serve", "p, query, X", self.answer)
            options += ", answer=serve"
        source += f'@protocol("{self.setting}"{options})\n'
        return source + function("generated", "p, user, coins", self.query)


def module(setting, query, decoder=None):
    return Text(setting, query, decoder).source


def digest(source):
    return hashlib.sha256(source.encode()).hexdigest()[:16]


@contextlib.contextmanager
def written(source, helper=None):
    """The protocol's file, in a temporary folder. Every program's helper has the same name."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "generated.py")
        path.write_text(source, encoding="utf-8")
        if helper:
            path.with_name("helper.py").write_text(helper, encoding="utf-8")
        yield path


@contextlib.contextmanager
def _importable(source, helper):
    with written(source, helper) as path:
        before = sys.modules.pop("helper", None)
        sys.path.insert(0, str(path.parent))
        try:
            yield str(path)
        finally:
            sys.path.remove(str(path.parent))
            sys.path_importer_cache.pop(str(path.parent), None)
            sys.modules.pop("helper", None)
            sys.modules.update({"helper": before} if before else {})


@contextlib.contextmanager
def loaded(source, helper=None):
    """The protocol as an object, with its source where the index engine will look for it."""
    in_memory = contextlib.nullcontext(f"<generated {digest(source)}>")
    with _importable(source, helper) if helper else in_memory as filename:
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
    helper: str | None = None
    twin: "Program | None" = None
    """The same program without state, if this one keeps any."""
    state: tuple[str, str] | None = None
    """Where the state is kept, and what for."""

    @contextlib.contextmanager
    def case(self):
        with loaded(self.source, self.helper) as protocol:
            setting = Setting(self.judged or protocol.setting)
            yield Case(protocol, Params(*self.size), setting, self.rounds)

    @property
    def text(self):
        return self.source + (f"# helper.py\n{self.helper}" if self.helper else "")

    def one_in(self, n):
        """True for a fixed one program in n."""
        return int(digest(self.text), 16) % n == 0

    @property
    def kinds(self):
        """The rows of the census that it counts in, if it keeps no state."""
        if self.state:
            return []
        has = {
            "helper module": self.helper,
            "own answer": "answer=serve" in self.source,
            "own decoder": "decode=decode" in self.source,
            "two rounds": self.rounds == 2,
        }
        return [self.family, *filter(has.get, has)]

    def __str__(self):
        judged = f", judged as {self.judged}" if self.judged else ""
        return f"# (K, M, q) = {self.size}, rounds = {self.rounds}{judged}\n{self.text}"
