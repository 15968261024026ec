"""State between calls: an honest memo is proved, and one that changes a query never is."""

import pytest

from pirspec import ProtocolError
from pirspec.conformance import check

TEMPLATE = """\
{top}
@protocol("csi-i")
def mine(p, user, coins):
    {step}
    return Query([[(i, 1)] for i in [first, *range(p.K)]])
"""
RARE = "coins.bernoulli(Fraction(1, 10**30)) and (user.W, user.S) == (3, (2,))"
# Each keeps the first VALUE that it is given, for good.
KEEPERS = {
    "dict": ("memo = {}", "first = memo.setdefault(p.K, VALUE)"),
    "list": ("memo = []", "memo or memo.append(VALUE); first = memo[0]"),
    "set": ("memo = set()", "memo or memo.add(VALUE); (first,) = memo"),
    "defaultdict": (
        "import collections; memo = collections.defaultdict()",
        "first = memo.setdefault(0, VALUE)",
    ),
    "global": ("memo = None", "global memo; first = memo = VALUE if memo is None else memo"),
    "function": ("def memo(): pass", "first = memo.x = getattr(memo, 'x', VALUE)"),
    "class": ("class Memo: x = None", "first = Memo.x = VALUE if Memo.x is None else Memo.x"),
    "slots": (
        "class Memo: __slots__ = ['x']\nmemo = Memo()",
        "first = memo.x = getattr(memo, 'x', VALUE)",
    ),
    "cache": (
        "import functools\n@functools.cache\ndef memo(): return {}",
        "first = memo().setdefault(0, VALUE)",
    ),
    "namespace": (
        "import types; memo = types.SimpleNamespace(table={})",
        "first = memo.table.setdefault(0, VALUE)",
    ),
    "deque": (
        "import collections; memo = collections.deque()",
        "memo or memo.append(VALUE); first = memo[0]",
    ),
    "array": ("import numpy; memo = numpy.full(1, -1)", "memo[memo < 0] = VALUE; first = memo[0]"),
    "closure": (
        "def make():\n    x = None\n    def keep(v):\n        nonlocal x\n"
        "        x = v if x is None else x\n        return x\n    return keep\nmemo = make()",
        "first = memo(VALUE)",
    ),
    "helper": ("", "from kept_elsewhere import memo; first = memo.setdefault(repr(mine), VALUE)"),
}


@pytest.fixture
def load(write):
    from pirspec.discovery.registry import resolve

    write("memo = {}", "kept_elsewhere.py")
    return lambda top, step: resolve(write(TEMPLATE.format(top=top, step=step)))[0].protocol


@pytest.mark.parametrize(("top", "step"), KEEPERS.values(), ids=KEEPERS)
def test_a_memo_of_something_public_is_proved(load, top, step):
    assert check(load(top, step.replace("VALUE", "p.K - 1")), K=4, M=1, q=2).proved


@pytest.mark.parametrize(("top", "step"), KEEPERS.values(), ids=KEEPERS)
def test_a_memo_of_the_secret_is_caught_every_time(load, top, step):
    mine = load(top, step.replace("VALUE", "user.W"))
    for _ in range(2):
        with pytest.raises(ProtocolError, match=r"mine\.py:\d+: .*keep no state"):
            check(mine, K=4, M=1, q=2)


def test_a_memo_that_only_a_rare_branch_fills_is_caught(load):
    step = (
        f"c = coins.bernoulli(Fraction(1, 2)); first = memo.setdefault(0, int(c)) if {RARE} else 0"
    )
    with pytest.raises(ProtocolError, match="keep no state"):
        check(load("memo = {}", step), K=4, M=1, q=2)


@pytest.mark.parametrize(
    ("top", "count", "calls"),
    [
        ("n = 0", "global n\n    n += 1", "n"),
        ("n = [0]", "n[0] += 1", "n[0]"),
        ("n = []", "n.append(\n        user.W)", "len(n)"),
        ("n = []; both = (n, n)", "n.append(user.W)", "len(both[0])"),
    ],
)
def test_counting_calls_is_harmless_until_the_count_is_read(load, top, count, calls):
    assert check(load(top, f"{count}\n    first = 0"), K=3, M=1, q=2).proved
    late = load(top, f"{count}\n    first = user.W if {calls} > 10**9 else 0")
    (result,) = check(late, K=3, M=1, q=2, method="exhaustive").results
    assert result.privacy.status == result.recoverability.status == "unknown"
    assert "changes with every call" in result.notes[0].reason


@pytest.mark.parametrize(
    ("top", "step"),
    [
        ("import numpy; last = {}", "last['G'] = [numpy.eye(2)][0]; first = 0"),
        (
            "import dataclasses, functools\n@dataclasses.dataclass(frozen=True)\nclass Config:\n"
            "    @functools.cached_property\n    def zero(self): return 0\nconfig = Config()",
            "first = config.zero",
        ),
    ],
    ids=["scratch", "frozen"],
)
def test_state_that_is_awkward_to_compare_or_put_back(load, top, step):
    assert check(load(top, step), K=3, M=1, q=2).proved


@pytest.mark.parametrize(
    ("top", "keep", "kept"),
    [("", "self.W = user.W", "self.W"), ("W = 0", "global W; W = user.W", "W")],
)
def test_the_server_may_not_read_what_the_user_left_behind(write, top, keep, kept):
    source = f"""
    {top}
    class Scheme:
        def query(self, p, user, coins):
            {keep}
        def answer(self, p, query, X):
            return [X[{kept}]]

    scheme = Scheme()
    mine = protocol("pcsi-i", answer=scheme.answer)(scheme.query)
    """
    with pytest.raises(ProtocolError, match="between its steps"):
        check(write(source), K=3, M=1, q=2)


DECODER_WITH_MEMO = """
memo = {{}}

def decode(p, user, query, answer, Y):
    c = dict(query.rows[0])[user.W]
    return {decoded}

@protocol("csi-i", decode=decode)
def mine(p, user, coins):
    return Query([coins.shuffled([(user.W, coins.nonzero()), *user.C.items()])])
"""


def test_a_decoders_memo_never_holds_a_stand_in(write):
    inverses = "(answer[0] - Y) * memo.setdefault(int(c), 1 / c)"
    assert check(write(DECODER_WITH_MEMO.format(decoded=inverses)), K=2, M=1, q=5).proved
    forgetful = "memo.setdefault((user, query), (answer[0] - Y) / c)"
    with pytest.raises(ProtocolError, match="keep no state"):
        check(write(DECODER_WITH_MEMO.format(decoded=forgetful)), K=2, M=1, q=5)


def test_a_decoder_may_not_lean_on_the_last_query(write):
    source = """
    last = [0]

    @protocol("csi-i", decode=lambda p, user, query, A, Y: A[last[0]])
    def mine(p, user, coins):
        order = coins.shuffled(range(p.K))
        last[0] = order.index(user.W)
        return Query([[(i, 1)] for i in order])
    """
    with pytest.raises(ProtocolError, match="keep no state"):
        check(write(source), K=3, M=1, q=2)


def test_randomness_in_a_helper_that_a_rare_branch_imports(write, load):
    write("import random\ndef pick(): return random.randrange(2)", "late_helper.py")
    step = (
        f"first = 0\n    if {RARE}:\n        import late_helper\n        first = late_helper.pick()"
    )
    with pytest.raises(ProtocolError, match=r"late_helper\.py:3: this uses random"):
        check(load("", step), K=4, M=1, q=2)
