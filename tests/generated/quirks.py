"""Programs that lean on the corners of Python, where a stand-in is likeliest to act otherwise.

They have the variables of ``free``. One step of a family's kind changes them, and the query then
shows the result: in full, or by its size alone, which may well be private.
"""

from tests.generated.free import EVERY_SETTING
from tests.generated.grammar import Rule
from tests.generated.paper import Outline

CLASSES = """\
from collections import Counter, OrderedDict, defaultdict
from functools import cmp_to_key
from itertools import chain, islice, tee
class Zeros(dict):
    def __missing__(self, key):
        return 0
class Masked(dict):
    def items(self):
        return []
    def keys(self):
        return list(self)[1:]
class Backwards(dict):
    def __iter__(self):
        return iter(self.keys())
    def keys(self):
        return list(dict.keys(self))[::-1]
class Everything(set):
    def __contains__(self, member):
        return True
class Hollow(set):
    def __iter__(self):
        return iter(())
class First:
    "Equal to the first thing that it is compared with."
    def __init__(self):
        self.spent = []
    def __eq__(self, other):
        self.spent.append(0)
        return len(self.spent) == 1
"""

RULES = {
    "once": Rule(
        "iter($few)",
        "(k for k in $few)",
        "(k for k in $few if k != user.W)",
        "(k for k in range(p.K) if k not in A)",
        "filter(lambda k: k in T, $few)",
        "map(lambda k: k, $few)",
        "reversed($few)",
        "chain($few, $few)",
        "islice($few, 1, None)",
    ),
    "few": Rule("A", "B", "user.S", "user.rest", "[user.W]", "[user.W, *user.rest]"),
    "iterators": Rule(
        "it = $once\nA = [i for i in range(p.K) if i not in it]",
        "it = $once\nA = [i for i in range(p.K) if i != user.W and i in it]",
        "it = $once\nA = [i for i in $few if i not in it] + list(it)",
        "it = $once\nA = list(i for i in range(p.K) if i not in [*it, user.W])",
        "it = [$once]\nA = sorted(i for i in range(p.K) if i == user.W or i in it[0])",
        "it = $once\nA = [user.W] * (user.W in it) + list(it)",
        "it = $once\nA = sorted(it) + sorted(it)",
        "it = $once\nA = [i for i, _ in zip(it, it)]",
        "it = $once\nD = dict(zip(it, [x]))\nA = list(it)",
        "it = $once\nD = {i: x for i in it}\nT = set(it)",
        "it = $once\nA = [user.W] * {user.W}.issubset(it) + list(it)",
        "one, two = tee($once)\nnext(one, None)\nA = [*two, *one]",
        "it = (i for i in range(p.K) if i not in B)\nB = [user.W]\nA = list(it)",
        "A = sorted((i for i in range(p.K) if i not in B), key=B.clear())",
        "A = [i for i in range(p.K) for seen in [[First(), user.W]] if i in seen]",
        "seen = [First(), *user.S]\nA = [i for i in range(p.K) if i not in seen]",
        "T = set()\nT.update(i for i in $few if not T)\nA = sorted(T)",
        "def walk():\n    yield from $few\n    yield user.W\nA = coins.shuffled(walk())",
    ),
    "aliasing": Rule(
        "B = A\nB.append(user.W)",
        "B = A\nB += $few",
        "B = A\nB = B + list($few)",
        "B = A\nB.sort(reverse=True)",
        "both = [A] * 2\nboth[0].extend(user.rest)\nA = both[1]",
        "E = D\nE[user.W] = x\nA = list(D)",
        "E = D\nE |= {user.W: y}\nA = list(D)",
        "E = D\nE = E | {user.W: y}\nA = list(D)",
        "seen = D.keys()\nD[user.W] = y\nA = list(seen)",
        "U = T\nU.add(user.W)\nA = sorted(T)",
        "U = T\nU -= {user.W}\nA = sorted(T)",
        "U = T = set()\nU.update($few)\nA = sorted(T)",
        "E = {i: B for i in user.S}\nE[coins.choice(user.S)].append(user.W)\nA = B",
        "E = {i: [] for i in user.S}\nE[coins.choice(user.S)].append(user.W)\nA = E[user.S[0]]",
        "def grow(xs, by=A):\n    xs.extend(by)\ngrow(A)",
        "D.update(D)\nT.update(T)\nA = [*D, *sorted(T)]",
    ),
    "meddling": Rule(
        "A.count",
        "lambda i: i in A",
        "lambda i: (len(A), i)",
        "lambda i: i if A else i == user.W",
        "lambda i: (B.append(i), -len(B))",
        "lambda i: (i, B.append(i))",
        "lambda i: (i, B.clear())",
        "lambda i: (T.add(user.W), i in T)",
        "lambda i: (D.update({i: x}), len(D))",
        "lambda i: (i, A.append(i) if i == user.W else None)",
        "lambda i: coins.bernoulli(Fraction(1, 2))",
        "cmp_to_key(lambda a, b: len(A) - 1)",
    ),
    "sorting": Rule(
        "A.sort(key=$meddling)",
        "A.sort(key=$meddling, reverse=True)",
        "A = sorted(A, key=$meddling)",
        "A.sort(key=$meddling)\nA += B",
        "sizes = [2, 2, 1]\nsizes.sort(key=sizes.count)\nA = A[: sizes[0]]",
    ),
    "mapping": Rule("Zeros", "Masked", "Backwards", "OrderedDict", "Counter"),
    "entries": Rule("{'a': 1, 'b': 2}", "{p.K: 1, -1: 1}", "{0: 1, 1: 1}", "D"),
    "merged": Rule(
        "E = {user.W: 1}\nE.update(@)",
        "E = {user.W: 1, **@}",
        "E = dict(@)",
        "E = {}\nE |= @",
        "E = {user.W: 1} | @",
        "E = @",
    ),
    "subclasses": Rule(
        *["$merged{$mapping($entries)}\nA = [i if i in range(p.K) else 0 for i in E]"] * 2,
        *["$merged{$mapping($entries)}\nA = (A * 3)[: len(E)]"] * 4,
        "E = defaultdict(list)\nE['all'] += $few\nA = E['all'] + E['none']",
        "A = [i for i in range(p.K) if i in Everything() and i != user.W]",
        "U = Everything()\nA = [i for i in range(p.K) if i != user.W or i not in U]",
        "U = set()\nU.update(Hollow([-1, -2]))\nA = A[: len(U)]",
        "A = A[: len({*Hollow([-1])}) + len(set(Hollow([-1])))]",
        "A = sorted(set(A) - Hollow(range(p.K)))",
        "A = sorted(Everything(range(p.K)) - T)",
    ),
    "strings": Rule(
        "A = [int(name[1:]) for name in sorted({f'X{i}' for i in $few})]",
        "names = {str(i) for i in $few}\nA = [i for i in range(p.K) if str(i) in names]",
        "E = {'own': A, 'other': B}\nA = [i for name in sorted(set(E)) for i in E[name]]",
        "names = set()\nnames.add('in' if user.W in T else 'out')\nA = A if 'in' in names else B",
        "A = A[: len({'a', 'b', 'in' if user.W in B else 'a'})]",
        "A = A if min({'b', 'a'} | {'c'}) == 'a' else B",
        "A = A[len(frozenset('ab') & {'b', 'c'}) :]",
    ),
    "shown": Rule(
        "[[(i, 1)] for i in A]",
        "[[(i, 1)] for i in A]",
        "[[(i, D.get(i, y)) for i in coins.shuffled(A)]]",
        "[[(i, 1)] for i in range(p.K)] + [[] for _ in [*A, *D, *T]]",
        "[[(i, 1)] for i in coins.shuffled(A + [k for k in $everyone if k not in A])]",
    ),
}

OUTLINES = [
    Outline(
        family,
        EVERY_SETTING,
        lambda K, M, q: K > 2 and q < 5,
        f"""
        A, B = $start, $start
        x, y = user.C[user.S[0]], p.field(1)
        D, T = dict(user.C), set(user.S)
        ${family}
        return Query($shown)
        """,
        "return $guess",
        CLASSES,
    )
    for family in ("iterators", "aliasing", "sorting", "subclasses", "strings")
]
