"""Generated programs that add masks or shuffle part numbers, in many styles, with near misses."""

from random import Random
from textwrap import dedent, indent

from pirspec import Params

_HEADER = """\
from fractions import Fraction
from itertools import combinations
from pirspec import Query, Situation, protocol, setting

@setting(applies=lambda p: p.M == 0)
def uneven(p, coins):
    W = coins.choice([0, *range(p.K)])
    return Situation([W], hide_each=[W == i for i in range(p.K)])
"""


def _source(setting, options, body, decoder):
    source = _HEADER
    if decoder:
        source += "def decode(p, user, queries, A, Y):\n" + indent(decoder, "    ") + "\n"
        options += ", decode=decode"
    source += f'@protocol({setting}, takes="NT", {options})\n'
    return source + "def generated(p, user, coins):\n" + indent(body, "    ") + "\n"


def _lines(*pieces):
    return "\n".join(dedent(piece).strip("\n") for piece in pieces)


DRAWS = {
    "element": "coins.element()",
    "choice": "coins.choice(list(p.field))",
    "number": "p.field(coins.choice(range(p.q)))",
    "negated": "1 - coins.element() / p.field(p.q - 1)",
    "remainder": "p.field((1 - coins.choice(range(p.q)) * (p.q + 1)) % p.q)",
    "nonzero": "coins.nonzero()",
    "doubled": "(lambda x: x + x)(coins.element())",
}
NOISE = {
    "Horner": """
        def noise(f, j):
            value = p.field(0)
            for c in f:
                value = value * p.field(j % p.q) + c
            return value""",
    "powers": """
        def noise(f, j):
            return sum(c * p.field(j % p.q) ** d for d, c in enumerate(f))""",
}
SUM_SLIPS = {
    "none": "",
    "used twice": "masks[p.K - 1, 0] = masks[0, 0]",
    "degree too low": "masks = {x: f[1:] for x, f in masks.items()}",
    "demand's is low": "masks[user.W, 0] = masks[user.W, 0][1:]",
    "mixed": "masks[0, 0] = [a + b for a, b in zip(masks[0, 0], masks[1, 0])]",
    "shifted by W": "masks[0, 0] = [a + p.field(user.W % p.q) for a in masks[0, 0]]",
    "rarely bare": "masks[0, 0] = [] if coins.bernoulli(Fraction(1, 10**9)) else masks[0, 0]",
    "multiplied": "masks[0, 0] = [a * b for a, b in zip(masks[0, 0], masks[1, 0])]",
    "looked at": "masks[0, 0] = [a if a != 0 else a + 1 for a in masks[0, 0]]",
}
SUM_ENDINGS = {
    "plain": "",
    "demand first": "rows = [sorted(row, key=lambda term: term[0][0] != user.W) for row in rows]",
    "a zero dropped": "rows[-1] = [((i, k), c * int(i != 0)) for (i, k), c in rows[-1]]",
    "either order": "rows = [row[:: coins.choice([1, -1])] for row in rows[:1]] + rows[1:]",
}
SUM_DECODERS = {
    "none": "",
    "difference": "return [A[k][0] - A[-1][0] for k in range(p.N - p.T)]",
    "backwards": "return [A[-1][0] - A[k][0] for k in range(p.N - p.T)]",
}


def _pick(random, table, usual=0.0):
    return next(iter(table)) if random.random() < usual else random.choice(sorted(table))


def sums(seed):
    """The source of a protocol called ``generated``, a size, and what was chosen."""
    random = Random(seed)
    tables = (DRAWS, 0), (NOISE, 0), (SUM_SLIPS, 0.2), (SUM_ENDINGS, 0.5), (SUM_DECODERS, 0.2)
    kinds = [_pick(random, *table) for table in tables]
    draw, noise, slip, ending, decoder = (table[kind] for (table, _), kind in zip(tables, kinds))
    K, q, N, T = random.choice(
        [(2, 3, 2, 1), (3, 2, 2, 1), (2, 4, 2, 1), (2, 3, 3, 2), (2, 2, 3, 1)]
    )
    setting, M = random.choice([('"pir"', 0), ('"pir"', 0), ("uneven", 0), ('"psi"', 1)])
    body = _lines(
        noise,
        "indices = [(i, k) for i in range(p.K) for k in range(p.N - p.T)]",
        f"masks = {{x: [{draw} for _ in range(p.T)] for x in indices}}",
        slip,
        "rows = [[(x, noise(f, j) + p.field(int(x == (user.W, j)))) for x, f in masks.items()]",
        "        for j in range(p.N)]",
        ending,
        "return [Query([row]) for row in rows]",
    )
    source = _source(setting, "parts=lambda p: p.N - p.T", body, decoder)
    return source, Params(K, M, q, N, T), kinds


TAKING = {
    "pop": ("fresh = orders", "fresh[i].pop()"),
    "iterator": ("fresh = [iter(order) for order in orders]", "next(fresh[i])"),
    "index": (
        "taken = []\ndef take(i):\n    taken.append(i)\n    return orders[i][taken.count(i) - 1]",
        "take(i)",
    ),
}
ORDERS = {
    "each its own": "orders = [coins.shuffled(range(L)) for _ in range(p.K)]",
    "as pairs": """
        pairs = [coins.shuffled([(i, L - 1 - k) for k in range(L)]) for i in range(p.K)]
        orders = [[k for _, k in listed] for listed in pairs]""",
    "one for all": """
        order = coins.shuffled(range(L))
        orders = [order[:] for _ in range(p.K)]""",
    "one and its reverse": """
        order = coins.shuffled(range(L))
        orders = [order[:: -1 if i else 1] for i in range(p.K)]""",
    "only the demand's": """
        orders = [coins.shuffled(range(L)) if i == user.W else [*range(L)] for i in range(p.K)]""",
    "a label twice": """
        order = coins.shuffled(range(L))
        orders = [[order[0], *order[: L - 2], order[0]] for _ in range(p.K)]""",
    "a fixed part": """
        order = coins.shuffled(range(L))
        orders = [[0, *order[1:]] for _ in range(p.K)]""",
    "looked at": """
        order = coins.shuffled(range(L))
        orders = [sorted(order) if order[0] == 0 else order[:] for _ in range(p.K)]""",
}
_SUN_JAFAR = """
    asked = [{} for _ in range(p.N)]
    for size in range(1, p.K + 1):
        for group in combinations(range(p.K), size):
            rest = tuple(i for i in group if i != user.W)
            for n in range(p.N):
                if user.W in group and rest:
                    bases = [x for m in range(p.N) if m != n for x in asked[m][rest]]
                else:
                    bases = [{}] * (p.N - 1) ** (size - 1)
                asked[n][group] = [{i: x[i] if i in x else TAKE for i in group} for x in bases]
    rows = [[[(x, 1) for x in s.items()] for ss in own.values() for s in ss] for own in asked]"""
LABEL_ENDINGS = {
    "plain": "",
    "ordered by W": """
        rows = [sorted(x, key=lambda row: user.W in [i for (i, _), _ in row]) for x in rows]""",
    "a sum short": "rows[-1] = rows[-1][:-1]",
    "sometimes twice": "rows[0] += rows[0][:1] * coins.bernoulli(Fraction(1, 3))",
}
_FOUND = """
    rows = [[x for x, _ in row] for query in queries for row in query.rows]
    values = [a for answer in A for a in answer]
    found = []
    for row, a in zip(rows, values):
        rest = [x for x in row if x[0] != user.W]
        if len(rest) < len(row):
            k = [k for i, k in row if i == user.W][0]
            found.append((k, a - values[rows.index(rest)] if rest else a))
    L = p.N**p.K"""
ASSEMBLING = {
    "a list": "out = [None] * L\nfor k, a in found:\n    out[k] = a\nreturn out",
    "a dict": "parts = dict(found)\nreturn [parts[k] for k in range(L)]",
    "by index": "X = {(user.W, k): a for k, a in found}\nreturn [X[user.W, k] for k in range(L)]",
    "sorted keys": "parts = {k: a for k, a in found}\nreturn [parts[k] for k in sorted(parts)]",
    "sorted items": "return [a for _, a in sorted(dict(found).items())]",
}
MISASSEMBLING = {
    "as they come": "return [a for _, a in found]",
    "in reverse": "parts = dict(found)\nreturn [parts[L - 1 - k] for k in range(L)]",
    "wrong at one order": """
        parts = dict(found)
        if [k for k, _ in found] == [2, 0, 3, 1]:
            parts[0] = parts[1]
        return [parts[k] for k in range(L)]""",
    "wrong for two numbers": """
        first = {(found[0][0], found[1][0]): 1}
        parts = dict(found)
        return [parts[k if (2, 0) not in first else 0] for k in range(L)]""",
    "changed midway": """
        parts = dict(found)
        head = [parts[0]]
        parts[found[0][0]] = found[1][1]
        return head + [parts[k] for k in range(1, L)]""",
}


def sun_jafar(orders, taking, ending="plain", assembling=None, setting='"pir"'):
    preparing, take = TAKING[taking]
    body = _lines(
        "L = p.N**p.K",
        ORDERS[orders],
        preparing,
        _SUN_JAFAR.replace("TAKE", take),
        LABEL_ENDINGS[ending],
        "return [Query(own) for own in rows]",
    )
    decoder = assembling and _lines(_FOUND, (ASSEMBLING | MISASSEMBLING)[assembling])
    return _source(setting, "parts=lambda p: p.N**p.K", body, decoder)


def labels(seed):
    """As :func:`sums`. Two shuffles take enumeration 24 times as long, so they are rarer."""
    random = Random(seed)
    costly = ["each its own", "as pairs"]
    cheap = [x for x in ORDERS if x not in costly] + ["one for all"] * 6
    orders = costly[seed // 40 % 2] if seed % 40 == 0 else random.choice(cheap)
    assembling = random.choice([None] * 4 + [*ASSEMBLING, *ASSEMBLING, *MISASSEMBLING])
    kinds = [orders, _pick(random, TAKING), _pick(random, LABEL_ENDINGS, 0.4), assembling]
    setting, M = random.choice([('"pir"', 0)] * 3 + [("uneven", 0), ('"si"', 1), ('"csi-i"', 1)])
    return sun_jafar(*kinds, setting), Params(2, M, 2, 2, random.choice([1, 1, 1, 2])), kinds
