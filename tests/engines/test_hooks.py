"""Each hook against Python's own operation, on drawn values.

An operation is run as it is written, and rewritten. Both runs must give the same result or
exception, leave the same values behind, and have the same effects in the same order. Values are
drawn as source text, so that each run gets its own.
"""

import re
from collections import Counter, OrderedDict, defaultdict
from functools import cmp_to_key
from itertools import permutations
from random import Random
from types import SimpleNamespace

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from pirspec import Params
from pirspec.engines.indices.containers import Sorted, TokenDict, TokenSet
from pirspec.engines.indices.dense import Slot
from pirspec.engines.indices.hooks import Hooks
from pirspec.engines.indices.tokens import Token
from pirspec.engines.indices.world import Indices, World
from pirspec.harness.budget import HandDown

K, M = 4, 1

# x and y are collections, m is a mapping or holds pairs, v is one value, and xs is a list.
OPERATIONS = """
    v in x
    v not in x
    W in xs
    dict(m)
    dict(m, a=v)
    dict(zip(x, y))
    {**m}
    {v: 1, **m, tick(9): tick(2)}
    {tick(i): tick(0) for i in x}
    {i: next(y) for i in x}
    set(x)
    frozenset(x)
    {v, tick(8), 0}
    {v, *x, *y}
    {*x}
    {tick(i) for i in x}
    {i for i in x if next(y)}
    x - set(xs)
    set(range(K)) - set(x)
    sorted(x)
    sorted(x, key=tick, reverse=True)
    sorted(x, key=lambda i: Noisy(tick(i) == v))
    sorted(x) == Items(x), sorted(x) != Items(x), sorted(x) < Items(x)
    xs.sort()
    xs.sort(key=lambda i: (tick(i), len(xs)), reverse=Noisy(1))
    xs.sort(key=xs.count)
    xs.sort(key=lambda i: (i, xs.append(v)))
    xs.sort(key=cmp_to_key(lambda a, b: tick(len(xs)) - 1))
    [i for i in x if i != v]
    [i for i in range(K) if i not in x]
    [i for i in range(K) if i != W if i not in xs]
    [i for i in range(K) if i in x or i == W]
    [i for i in range(K) if i not in [*x, W]]
    [i for i in range(K) if i == W or i != W or i == xs[3]]
    list(i for i in range(K) if i not in x)
    next(i for i in x if i in y)
    tuple(i for i in x if i != v and i not in y)
    sorted((i for i in range(K) if i not in xs), key=xs.clear())
    d = {}; d.update(m); d
    d = {}; d |= m; d
    d = {W: 0}; d.update((i, len(d)) for i in x); d
    d = {}; d.update(Table(x, lambda: len(d))); d
    {} | m, m | {}
    d = dict(m); d.get(v), v in d, len(d), list(d.items())
    d = {}; d.update(m); set(d), {*d}
    v in set(), v in set(x)
    s = set(); s.update(x); len(s), v in s
    s = set(); s.update(i for i in x if not s); len(s)
    s = set(x); s.remove(v); s
    s = frozenset(x); v == W or s.remove(W)
    s = set(x); s.discard(v); s
    s = {W}; s.union(i for i in x if not s.discard(W))
    s = {W}; s.difference(i for i in x if not s.discard(W))
    {W}.issubset(x), set().issubset(y)
    {W}.isdisjoint(x), {W}.issuperset(x), {W}.intersection(x)
    set(range(K)).difference(x)
    s = t = set(x); s -= {W}; s |= set(xs); s ^= {W}; s &= set(xs); t
    s = t = frozenset(x); s -= {W}; s, t
    s = set(x); s.copy().discard(W); s.difference_update(xs); s
    s = set(x); [s.discard(W) for _ in s] and s
    xs.remove(xs[0])
    xs.append(W); xs.remove(v)
    [i for i in xs if i != v]
    list(map(sorted, [xs, x]))
    r = [0] * K; r[v] = 1; r[v], r[W], r
    r = [0] * K; s = r[:]; r[W] = 1; r[v] -= 1; del s[tick(1)]; r, s
    [{W: 1}.get(j, 0) for j in range(K)]
"""
OPERATIONS = [line.strip() for line in OPERATIONS.strip().splitlines()]


class Effects:
    """The author's side: values that note each use of them. Use number ``at`` raises ``error``."""

    def __init__(self, at=None, error=None):
        self.log = log = []

        def tick(value, what="tick"):
            log.append((what, value))
            if len(log) == at:
                raise error
            return value

        class Once:
            def __init__(self, values):
                self.left = list(values)

            def __iter__(self):
                return tick(self, "iter")

            def __next__(self):
                if not tick(len(self.left), "next"):
                    raise StopIteration
                return self.left.pop(0)

        class Noisy:
            def __init__(self, value):
                self.value = value

            def __hash__(self):
                return hash(tick(self.value, "hash"))

            def __eq__(self, other):
                return tick(self.value, "eq") == getattr(other, "value", None)

            def __lt__(self, other):
                return tick(self.value, "lt") < other.value

            def __index__(self):  # Python 3.11 asks this where later ones ask for a bool
                return tick(self.value, "truth")

            def __bool__(self):
                return bool(tick(self.value, "truth"))

        class Table:
            """A mapping that is no dict."""

            def __init__(self, keys, value=lambda: 7):
                self.left, self.value = list(keys), value

            def keys(self):
                return Once(self.left)

            def __getitem__(self, key):
                return tick(self.value(), "getitem")

        class Masked(dict):
            """Python reads past these methods, unless ``__iter__`` is replaced too."""

            def keys(self):
                return tick(list(dict.keys(self))[1:], "keys")

            def items(self):
                return tick([], "items")

            def __getitem__(self, key):
                return tick(5, "getitem")

        class Backwards(Masked):
            def __iter__(self):
                return iter(tick(list(dict.keys(self))[::-1], "iter"))

        class Bag(set):
            def __iter__(self):
                return iter(tick([3], "iter"))

            def __len__(self):
                return tick(0, "len")

        class Items(list):
            __eq__ = __ne__ = __gt__ = lambda self, other: tick("mine", "compare")
            __hash__ = None

        kinds = Once, Noisy, Table, Masked, Backwards, Bag, Items
        kinds += Counter, OrderedDict, defaultdict, cmp_to_key, tick
        self.names = {kind.__name__: kind for kind in kinds}


def values(members, lists):
    """Source text for each variable of an operation."""
    member = st.sampled_from(members)
    listed = st.lists(member, max_size=4).map(lambda xs: f"[{', '.join(xs)}]")
    listed = st.one_of(listed, *([st.sampled_from(lists)] * 2 if lists else []))

    def made(*forms):
        return st.builds(str.replace, st.sampled_from(forms), st.just("@"), listed)

    pairs = "[(i, n) for n, i in enumerate(@)]"
    mappings = [f"{kind}({pairs})" for kind in ("dict", "Masked", "Backwards", "OrderedDict")]
    mappings += ["Counter(@)", "Table(@)"]
    kinds = "list", "tuple", "set", "frozenset", "Once", "Once", "Bag", "Items"
    collection = made("@", *(f"{kind}(@)" for kind in kinds), *mappings[:3])
    odd = ["[Once([i, 0]) for i in @]", "Once([(0, 1), (1, 2, 3), *zip(@, @)])", "@"]
    m = made(*mappings, pairs, f"Once({pairs})", *odd)
    return st.fixed_dictionaries(
        {"x": collection, "y": collection, "m": m, "v": member, "xs": listed}
    )


ORDINARY = values(
    [*map(repr, [0, 1, 2, 3, 8, 16, 24, True, 1.0, None, "a", (1, 2), []]), "Noisy(0)", "Noisy(1)"],
    [],
)
INDICES = values(
    ["W", "W", "S[0]", "rest[0]", "rest[1]", "None", "9", "0", "Noisy(0)", "[]"],
    ["[W]", "[*S]", "[*rest]", "[W, *S]", "[*rest, W]", "[*rest[::-1], *S, W]", "[Noisy(0), W]"],
)
PLAINEST = {"x": "{*rest}", "y": "Once([1, 1])", "m": "{W: 1}", "v": "W", "xs": "[*rest]"}
FAILURES = st.tuples(st.integers(1, 6), st.sampled_from([KeyError, StopIteration])) | st.just(())


class Trial:
    """One operation on one choice of values."""

    def __init__(self, operation, drawn, W="W"):
        *steps, last = operation.split("; ")
        used = [name for name in drawn if re.search(rf"\b{name}\b", operation)]
        lines = [f"W = {W}", *(f"{name} = {drawn[name]}" for name in used)]
        lines += [f"left += [{', '.join(used)}]", *steps, f"return {last}"]
        self.text = "def run(W, S, rest, left):\n" + "".join(f"    {line}\n" for line in lines)
        self.code = compile(self.text, "<operation>", "exec")
        self.world = World(Params(K, M, 2))
        self.world.restart(None, None)

    def _run(self, rewrite, indices, failure):
        effects, left = Effects(*failure), []
        names = {**effects.names, "K": K}
        exec(self.code, names)
        try:
            result = rewrite(names["run"])(*indices, left)
        except (Exception, HandDown) as error:
            result = type(error)
        return SimpleNamespace(result=result, left=left, log=list(effects.log))

    def rewritten(self, failure=()):
        world = self.world
        rest = Indices(world.family(world.rest).tokens, world.rest, K)
        hooks = Hooks(world, {"<operation>": self.text})

        def rewrite(function):
            assert hooks.callee(function) is not function
            return hooks.callee(function)

        return self._run(rewrite, (world.W, world.S, rest), failure)

    def require_same(self, ours, labels, failure, *, ordered):
        self.world.draw_labels(Random(0))
        self.world.labels[:] = labels
        indices = labels[0], labels[1:2], tuple(sorted(labels[2:]))
        theirs = self._run(lambda function: function, indices, failure)
        for part in ("result", "log", "left"):
            found, expected = (self.plain(getattr(run, part), ordered) for run in (ours, theirs))
            assert found == expected, f"{part}, with {labels} and {failure}:\n{self.text}"

    def plain(self, value, ordered):
        """The value with its type, and with each stand-in as what it stands for."""
        kind = type(value)
        if kind is Token:
            return "int", self.world.label(value)
        if kind is Slot:
            table = {self.world.label(i): c for i, c in value._table.items()}
            return self.plain(table.get(value._index, value._zero), ordered)
        if kind is TokenSet:
            name = "frozenset" if value._frozen else "set"
            if "_items" not in vars(value):
                return name, "unreadable"
            parts = [*value._plain, *(self.world.labels[item] for item in value._items)]
        elif kind is TokenDict or isinstance(value, dict):
            name = "dict" if kind is TokenDict else kind.__name__
            parts = list(value.items() if kind is TokenDict else dict.items(value))
        elif isinstance(value, list | tuple | set | frozenset):
            name = {Sorted: "list", Indices: "tuple"}.get(kind, kind.__name__)
            parts = list(set.__iter__(value) if isinstance(value, set) else value)
        elif hasattr(value, "left"):
            name, parts = kind.__name__, value.left
        else:
            return kind.__name__, getattr(value, "value", value)
        parts = [self.plain(part, ordered) for part in parts]
        return name, parts if ordered or "set" not in name else sorted(parts, key=repr)


def hands_down(ours):
    """The engine hands down on these errors too, as closed code cannot catch them."""
    refusals = HandDown, TypeError, AttributeError, ValueError, RuntimeError
    return any(ours.result is kind for kind in refusals)


def makes_a_stand_in(trial):
    """Whether an empty dict or set came about, which may be given tokens later."""
    made = []
    with pytest.MonkeyPatch.context() as patch:
        for kind in (TokenDict, TokenSet):

            def noting(*arguments, init=kind.__init__, **options):
                made.append(init(*arguments, **options))

            patch.setattr(kind, "__init__", noting)
        trial.rewritten()
    return bool(made)


@pytest.mark.parametrize("operation", OPERATIONS)
def test_without_tokens_it_is_pythons_own_operation(operation):
    compared = []

    @settings(max_examples=18)
    @given(ORDINARY, FAILURES)
    def check(drawn, failure):
        trial = Trial(operation, drawn, W="1")
        ours = trial.rewritten(failure)
        if not (hands_down(ours) and makes_a_stand_in(trial)):
            trial.require_same(ours, (0, 1, 2, 3), failure, ordered=True)
            compared.append(drawn)

    check()
    assert len(compared) >= 3


@pytest.mark.parametrize("operation", OPERATIONS)
def test_with_tokens_it_is_right_for_every_labelling_or_hands_down(operation):
    answered = []

    @settings(max_examples=18)
    @example(PLAINEST, ())
    @given(INDICES, FAILURES)
    def check(drawn, failure):
        trial = Trial(operation, drawn)
        if not hands_down(ours := trial.rewritten(failure)):
            for labels in permutations(range(K)):
                if labels[2] < labels[3]:  # the others give the same user
                    trial.require_same(ours, labels, failure, ordered=False)
            answered.append(drawn)

    check()
    assert answered


@pytest.mark.parametrize("operation", OPERATIONS)
def test_no_hook_swallows_a_hand_down(operation):
    """Whichever effect hands down, that is the outcome, and nothing is run after it."""

    @settings(max_examples=4)
    @given(ORDINARY | INDICES)
    def check(drawn):
        trial = Trial(operation, drawn)
        for at in range(1, min(8, len(trial.rewritten().log)) + 1):
            ours = trial.rewritten((at, HandDown("in an effect")))
            assert (ours.result, len(ours.log)) == (HandDown, at), trial.text

    check()


@pytest.mark.parametrize(
    ("hook", "wrong", "operation", "part"),
    [
        ("contains", lambda _, member, xs: member in list(xs), "v in x", "log"),
        ("members", lambda _, xs: sorted(xs), "set(x)", "result"),
    ],
)
def test_the_comparison_notices_a_wrong_hook(monkeypatch, hook, wrong, operation, part):
    trial = Trial(operation, {"x": "Once([8, 0])", "v": "8"}, W="1")
    trial.require_same(trial.rewritten(), (0, 1, 2, 3), (), ordered=True)
    monkeypatch.setattr(Hooks, hook, wrong)
    with pytest.raises(AssertionError, match=f"^{part}"):
        trial.require_same(trial.rewritten(), (0, 1, 2, 3), (), ordered=True)
