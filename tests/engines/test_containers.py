"""Tokens, and the dicts, sets and hooks around them, answer as real values do, or hand down.

Each snippet runs on tokens, down every branch. Each result is then given labels and coefficients
many times over, and compared with what the same snippet gives on those real values.
"""

from collections import namedtuple
from itertools import islice

import numpy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pirspec import Coins, Element
from pirspec.engines.indices.containers import TokenDict
from pirspec.engines.indices.dense import Slot
from pirspec.engines.indices.token_runs import TokenRuns
from pirspec.engines.indices.tokens import Token
from pirspec.engines.indices.world import World
from pirspec.engines.jobs import job_for
from pirspec.engines.standins import symbolic_runs
from pirspec.engines.standins.scalars import value
from pirspec.harness.budget import Budget, HandDown
from tests.generated.grammar import Dice, expand
from tests.generated.program import Program, module
from tests.generated.strategies import RULES

OUTSIDE, INSIDE = ((6, 2, 5), [None]), ((5, 3, 5), [0, 1, 2])
"""A size, and the ranks that W may have in S."""

_PREAMBLE = "W, S, C, rest = user.W, user.S, user.C, user.rest"
_NAMES = {"Element": Element, "Pair": namedtuple("Pair", "i c"), "np": numpy}
_NAMES["KINDS"] = int, bool, Element, tuple, list, dict, set, frozenset, object


def plain(result, world):
    """The result with a label for each token, and with the type of each part."""
    kind = type(result)
    if kind is Slot:
        table = {world.label(i): c for i, c in result._table.items()}
        return plain(table.get(result._index, result._zero), world)
    if kind in (dict, TokenDict):
        return dict, [plain(item, world) for item in result.items()]
    if isinstance(result, list | tuple):
        return isinstance(result, list), [plain(part, world) for part in result]
    result = world.label(result) if kind is Token else value(result)
    return type(result), result


def compare(snippet, situation, labellings=12):
    """Raises what the snippet raises on tokens. Its last statement is the value to compare."""
    *steps, last = snippet.replace("; ", "\n").splitlines()
    body = "\n".join([_PREAMBLE, *steps, f"seen.append(({last}))", "return Query([])"])
    size, ranks = situation
    with Program(module("csi-any", body), size).case() as case:
        case.protocol.function.__globals__["seen"] = []
        case.protocol.function.__globals__.update(_NAMES)
        runs = TokenRuns(job_for(case, Budget(1e7)))
        function = runs.job.parties.user.__wrapped__
        seen = function.__globals__["seen"]
        for rank in ranks:
            for number, (leaf, _, _) in enumerate(islice(runs.walk(rank), 12)):
                result = seen.pop()
                for seed in range(labellings if number == 0 else 2):
                    with symbolic_runs.at_random(runs.world.unknowns, seed + number) as random:
                        (user,), outcomes = runs.instance(leaf, random)
                        found = plain(result, runs.world)
                    try:
                        function(case.p, user, Coins.recorded(case.p.field, outcomes))
                    except Exception as error:
                        pytest.fail(f"only real values raise {error!r}:\n{body}")
                    assert found == plain(seen.pop(), runs.world), (body, user)


def lines(text):
    return [line.strip() for line in text.strip().splitlines()]


ANSWERED = """
    W == W, W != W, W == rest[0], rest[0] == rest[1], rest[1] == rest[1]
    W == None, W == "W", W == -1, W == p.K
    [(a < b, a <= b, a > b, a >= b) for a in rest for b in rest]
    min(rest), max(rest), sorted(rest[::-1]), rest.index(rest[1]), S.count(W)
    W in S, W in rest, W in C, rest[0] in S, rest[0] in rest, None in S, p.K in rest
    W in list(S), W in [None, *rest], rest[0] in [rest[1]], rest[0] in (rest[0],), 1 in [1, 2]
    [i in list(rest) for i in coins.shuffled(rest)], [i in [W] for i in coins.shuffled(rest)]
    len(C), bool(C), list(C), list(C.keys()), list(C.values()), list(C.items()), len(C.items())
    C.get(W), C.get(rest[0], 7), C.get(None), C[S[0]], C.copy(), dict(C), dict(C.items()), {**C}
    [C[i] for i in coins.shuffled(S)]
    coins.shuffled(C.items())
    coins.choice([(i, -C[i] ** 2) for i in S if i != W])
    coins.subset([(i, "rest") for i in rest], 1)
    x = coins.nonzero(); d = {i: x / C[i] for i in S}; [d[i] for i in coins.shuffled(S)]
    x = coins.nonzero(); d = {i: x for i in rest}; [d[i] for i in coins.shuffled(rest)]
    d = {i: (i, W, None, 1, Fraction(1, 2)) for i in rest}; [d[i] for i in coins.shuffled(rest)]
    d = {i: 0 for i in coins.shuffled(rest)}; d[rest[0]], rest[1] in d, W in d
    d = {i: 0 for i in S}; i = coins.choice(S); a = d[i]; d.update((k, 1) for k in S); a, d[i]
    d = {rest[0]: 1}; rest[1] in d, d.get(rest[1]), d.get(W), len(d)
    d = {W: 1, rest[0]: 2}; d[W] = 3; d
    d = {W: 1, "row": 2, -1: 3, None: 4}; d, d["row"], "other" in d
    d = {}; d[1] = 2; d[0] = 3; d[1] += 1; d, 1 in d, 2 in d, bool({})
    d = {W: []}; d[W].append(1); d
    d = e = dict(C); d |= {W: 0}; e
    d = C.copy(); d[rest[0]] = 1; d, dict(C)
    d = {}; d.update({W: 1}); d.update([(rest[0], 2)]); d.update({"a": 3}); d
    C | {W: 0}, {"a": 1} | {W: 2}, {W: 1} | {"a": 2}
    dict(a=1), dict([(W, 1)], a=2), dict([[1, 2]]), {1: 2, **{3: 4}}
    len(set(S)), len({W, W}), len(set()), bool(set()), bool({W}), len({*S, *S, *rest})
    W in set(S), rest[0] in set(rest), rest[0] in {W}, 0 in set(), None in {W}
    set(S) == {*S}, set(S) != set(rest), {W} <= set(S), set(S) >= {W}, set() == set(S) & set(rest)
    {W, *S, *rest} == set(range(p.K)), set(range(p.K)) >= set(S), set(S) == frozenset(S)
    sorted(set(S) | {W}), sorted(set(S) & {W}), sorted(set(S) - {W}), list({W})
    sorted(set(range(p.K)) - set(S)), sorted(set(S) - set()), 5 - p.M
    T = U = set(); T.add(W); T.update(rest); sorted(U)
    T = set(); T.add(3); T.add(3); len(T), 3 in T, 4 in T
    1 in {1, 2}, len({1, 1, 2}), sorted(set([2, 1])), frozenset([1]), sorted(set({1: 2}))
    sorted(set(rest)), sorted({i for i in S}), sorted(set(C)), sorted(frozenset(rest), reverse=True)
    coins.shuffled(set(rest))
    sorted(coins.shuffled(C.items())), sorted(C.items(), key=lambda term: term[0], reverse=True)
    a = coins.shuffled([W, *rest]); b = a; a.sort(reverse=True), b
    a = [W, *rest]; a.sort(key=lambda i: i == W); a, sorted([3, 1, 2], reverse=True)
    [i for i in range(p.K) if i in S], [i for i in range(p.K) if i not in S if i != W]
    [i for i in range(p.K) if i == W], [i for i in range(p.K) if i > 2], [i for i in S if i != W]
    T = {W, *rest}; T.discard(W); T.discard(W); U = {W, *rest}; U.remove(W); sorted(T), sorted(U)
    sorted({W}.union(rest)), sorted(set(S).difference([W])), {W}.issubset(S), set().issubset(S)
    T = set(range(p.K)) - set(S); T.add(W); sorted(T)
    C.keys() == set(S), C.keys() != {W}, W in C.keys(), rest[0] in C.keys()
    sorted(rest) == list(rest), sorted(rest) != list(S), sorted(rest) == rest, W in sorted(S)
    a = sorted(rest); a.append(W); a.sort(); a
    d = {i: C[i] for i in S}; i = coins.choice(S); d[i] / d[i], d[i] == C[i]
    f = lambda xs: sorted(set(xs)); f(rest), f(S)
    [isinstance(x, k) for x in (W, C[S[0]], S, C, dict(C), sorted(rest)) for k in KINDS]
    [isinstance(x, k) for x in (set(S), frozenset(S), set(), {}, iter(C)) for k in KINDS]
    isinstance(W, (str, bool | int)), isinstance(coins.element(), Element), isinstance(iter(C), map)
    0 <= W < p.K, W > -1, W >= p.K, W <= p.K - 1, W < 0
    a = sorted({W, *S, *rest}); a == list(range(p.K)), a[1] == 1, a[1] == 2
    set(S).isdisjoint(rest), {W}.isdisjoint(S), set(S).issuperset([W]), {W} < set(S), {W} > set()
    T = U = set(S); T |= {W}; T -= set(rest); T ^= set(rest); sorted(U), sorted(U.intersection(S))
    T = U = frozenset(S); T |= set(rest); sorted(U), sorted(set(range(p.K)).difference(S, [W]))
    T = set(rest); i = coins.choice(list(T)); T.remove(i); i, coins.choice(sorted(T)), sorted(T)
    a = list(rest); i = coins.choice(a); a.remove(i); i, a, coins.choice(a)
    i = coins.choice(rest); [j for j in rest if j != i], [j for j in range(p.K) if j != i]
    a = coins.shuffled([Pair(i, C[i]) for i in S]); a, [x.c for x in sorted(a)]
    d = {**C, W: coins.nonzero()}; [d[i] for i in sorted({W, *S})]
    x = coins.nonzero(); d = {i: x for i in [W, *rest]}; [d[i] for i in sorted(d)]
    r = [0] * p.K; r[W] = C[S[0]]; s = r[:]; r[rest[0]] = 1; r[W] *= C[S[0]]; r, s, r[rest[1]]
    d = dict(C); r = [d.get(j, 0) for j in range(p.K)]; d[W] = 1; r, d.get(1, p.field.zero)
    G = np.zeros((2, p.K), dtype=object); G[1, rest] = 1; G[0][list(S)] = [*C.values()]; G.tolist()
    v = np.array([*C.values()]); (v / v[0] * np.ones((2, 1), dtype=object)).tolist(), np.prod(v**2)
    coins.choice(sorted(set(p.field) - {0, C[S[0]]}, key=int)), C[S[0]]
    coins.choice(set(p.field) - {C[S[0]]} - {p.field.zero}), C[S[0]]
    coins.weighted([W, rest[0], None], [1, Fraction(1, 2), 0])
    coins.until(coins.nonzero, lambda x: x != C[S[0]]), C[S[0]]
    coins.until(lambda: coins.shuffled(rest), lambda a: a[0] != rest[0])
"""

HANDED_DOWN = """
    W == 0                                       # compared with a number
    W == p.field(1)                              # compared with a number
    coins.choice(rest) == rest[0]                # may or may not be the same
    W < rest[0]                                  # compared by size
    a, b, *_ = set(rest); a < b                  # compared by size
    W + 1                                        # used as a number
    1 - W                                        # used as a number
    W % 2                                        # used as a number
    bool(W)                                      # used as a number
    list(range(9))[W]                            # used as a number
    p.field(W)                                   # used as a number
    W.bit_length()                               # used as a number
    str(W)                                       # turned into text
    f"{W}"                                       # turned into text
    hash(W)                                      # hashed
    W in {0: 1}                                  # hashed
    W in {0, 1}                                  # hashed
    {(W, 1): 2}                                  # hashed
    0 in S                                       # number is looked up
    0 in set(S)                                  # number is looked up
    W in [0]                                     # compared with a number
    coins.choice(rest) in [rest[0]]              # may or may not include
    rest[0] in {coins.choice(rest)}              # may or may not include
    C[0]                                         # mixes indices and numbers
    d = {}; d[0] = 1; W in d                     # mixes indices and numbers
    C[W] = 1; 0                                  # user.C is changed
    C.update({})                                 # user.C is changed
    (frozenset(range(p.K)) - set(S)).add(W)      # frozen
    (frozenset(S) | {W}).discard(W)              # frozen
    set(rest).discard(rest[0])                   # only some of the sorted
    {rest[0]: 1, coins.choice(rest): 2}          # may or may not have already
    {rest[0]: 1}.get(coins.choice(rest))         # may or may not have it
    rest[0] in {coins.choice(rest): 1}           # may or may not have it
    dict(zip(rest, "abc"))[coins.choice(rest)]   # values differ
    dict(zip(coins.shuffled(rest), "abc"))[rest[0]]  # values differ
    dict(zip(rest, [1, True, 1]))[coins.choice(rest)]  # values differ
    {i: coins.nonzero() for i in rest}[coins.choice(rest)]  # values differ
    {i: [] for i in rest}[coins.choice(rest)]    # changeable values
    C == C                                       # cannot be followed
    dict(C).pop(S[0])                            # cannot be followed
    list(reversed(C))                            # cannot be followed
    str(set(S))                                  # cannot be followed
    hash(frozenset(S))                           # cannot be followed
    {rest[0]}                                    # only some of the sorted
    {W, 0}                                       # together with other values
    {W}.add(0)                                   # together with other values
    set(S) == set([0])                           # combined with something else
    set(S) | {0}                                 # combined with something else
    set(S) <= list(S)                            # combined with something else
    T = set(); T.update([1, 0]); list(T)         # set is iterated
    T = set(); T.update(i for i in S if not T)   # cannot be followed
    {W}.issubset(iter(S))                        # read only in part
    frozenset(S).add(W)                          # frozen
    T = set(S); [T.add(W) for _ in T]            # during a loop
    [i for i in range(p.K) if i in S if i == S[0]]  # only some of the sorted
    isinstance(C.keys(), set)                    # isinstance cannot be followed
    sorted({W, *rest})[0] == 0                   # compared with a number
    list({W, *S, *rest})[0] == 0                 # compared with a number
    W >= 1                                       # compared by size
    a = list(rest); a.remove(coins.choice(a)); a.remove(rest[0])  # may or may not be the same
    {**C, W: coins.nonzero(excluding=1)}[sorted([W, *S])[0]]  # values differ
    {**C, W: C[S[0]]}[sorted([W, *S])[0]]        # values differ
    {**C, W: coins.nonzero() ** 2}[sorted([W, *S])[0]]  # values differ
    r = [1] * p.K; r[W] = 0; 0                   # used as a number
    r = [0] * p.K; r[W] = None; 0                # used as a number
    r = [0] * p.K; r[W] = 1; r[0] = 1; r[W]      # used as a number
    r = [0] * p.K; r[W] = 1; r[::-1][W]          # used as a number
    r = [0] * p.K; r[W] = 1; bool(r[0])          # dense row
    r = [0] * p.K; r[W] = 1; r.index(1)          # dense row
    C.get(0, 1)                                  # mixes indices and numbers
    np.array(S)                                  # used as a number
    np.array([W], dtype=object)                  # used as a number
    np.arange(9)[W]                              # used as a number
    r = np.zeros(p.K, dtype=int); r[W] = 1; 0    # used as a number
    np.array(set(S))                             # cannot be followed
    len({C[S[0]], C[S[1]]})                      # hashed
    len({0, C[S[0]]})                            # hashed
    {C[S[0]]: 1}                                 # hashed
    coins.choice(set(p.field) - {C[S[0]]})       # hashed
    set(list(p.field)[2:]) - {C[S[0]]}           # hashed
    int(list(set(p.field) - {0, C[S[0]]})[0])    # hashed
    [i for i in range(2) if i != W]              # compared with a number
"""


@pytest.mark.parametrize("snippet", lines(ANSWERED))
def test_answers_as_real_values_do(snippet):
    compare(snippet, OUTSIDE)
    compare(snippet, INSIDE)


@pytest.mark.parametrize("line", lines(HANDED_DOWN))
def test_hands_down(line):
    snippet, reason = (part.strip() for part in line.split("#"))
    with pytest.raises(HandDown, match=reason):
        compare(snippet, OUTSIDE)


@pytest.mark.parametrize("snippet", ["C[rest[0]]", "set(S).remove(W)"])
def test_a_missing_key_raises_as_it_would(snippet):
    with pytest.raises(KeyError):
        compare(snippet, OUTSIDE)


def test_a_protocol_that_is_called_by_another_is_rewritten_too():
    inner = module("csi-i", "return sorted({user.W, *user.rest})")
    with Program(inner, OUTSIDE[0]).case() as case:
        runs = TokenRuns(job_for(case, Budget(1e7)))
        twin = runs.hooks.callee(case.protocol)
        assert twin is not case.protocol.function
        assert twin is runs.hooks.callee(case.protocol.function) is runs.hooks.callee(twin)
        assert runs.hooks.callee(lines) is lines


def test_the_comparison_notices_a_wrong_answer(monkeypatch):
    monkeypatch.setattr(World, "in_order", lambda world, items: world.family(items).tokens[::-1])
    with pytest.raises(AssertionError):
        compare("sorted(rest)", OUTSIDE)


_RANDOM = """
    A, B = $start, $start
    x, y = C[S[0]], coins.nonzero()
    D, T = dict(C), set(S)
    $step
    $list, $test, sorted($set), D
"""


def test_random_operations():
    answered = []

    @settings(derandomize=True, database=None, deadline=None, max_examples=150)
    @given(st.binary(min_size=64, max_size=64), st.sampled_from([OUTSIDE, INSIDE]))
    def check(tape, situation):
        snippet = expand(_RANDOM, RULES, Dice(tape))
        if "return" in snippet:
            return
        try:
            compare(snippet, situation, labellings=4)
        except (HandDown, TypeError, IndexError):
            return  # the engine hands down on any exception
        answered.append(snippet)

    check()
    assert len(answered) >= 30
