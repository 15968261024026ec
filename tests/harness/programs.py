"""Small programs for the harness's tests, and ways to ask what becomes of them."""

import importlib.util
import sys
import textwrap
from pathlib import Path

from pirspec import ProtocolError
from pirspec.conformance import check

SMALL = {"K": 3, "M": 1, "q": 2}
LARGE = {"K": 40, "M": 4, "q": 256}
"""Only the engine that rewrites the code reaches this."""


def leading(first, top="", step="pass"):
    """It asks for ``first``, and then for everything. So it leaks just if ``first`` does."""
    return (
        f"{textwrap.dedent(top).strip()}\n"
        '@protocol("csi-i")\n'
        "def mine(p, user, coins):\n"
        f"    {step}\n"
        f"    return Query([[(i, 1)] for i in [{first}, *range(p.K)]])\n"
    )


def partition(top="", step="pass", width="p.M + 1"):
    """Partition-and-Code, which is sound."""
    return f"""{textwrap.dedent(top).strip()}
@protocol("csi-i", applies=lambda p: p.K % (p.M + 1) == 0)
def mine(p, user, coins):
    {step}
    n, rest = {width}, coins.shuffled(user.rest)
    own = coins.shuffled([user.W, *user.S])
    c = {{**user.C, user.W: coins.nonzero()}}
    blocks = [rest[k : k + n] for k in range(0, len(rest), n)]
    blocks.insert(coins.choice(range(len(blocks) + 1)), own)
    return Query([zip(block, [c[i] for i in own]) for block in blocks])
"""


def result_of(target, **options):
    """The result at one size: SMALL, unless the options say otherwise."""
    return check(target, **SMALL | options).results[0]


def outcome(target, **options):
    """The status without sampling, or else the message with which the protocol is refused."""
    try:
        return result_of(target, **{"method": "exhaustive"} | options).status
    except ProtocolError as error:
        return str(error)


def imported(filename, monkeypatch):
    """The module as Python's own import gives it. It is forgotten when the test ends."""
    path = Path(filename).absolute()
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, path.stem, module)
    exec(compile(path.read_text(), str(path), "exec"), vars(module))
    return module


def line_of(text, filename="mine.py"):
    """``file:line`` for the first line that holds the text."""
    lines = Path(filename).read_text().splitlines()
    return f"{filename}:{next(n for n, line in enumerate(lines, 1) if text in line)}"
