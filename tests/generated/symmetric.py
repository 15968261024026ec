"""Generated programs for the settings that treat all messages alike, with their near misses.

A program is a setting, a way to make rows for one server, a way to send them, and a decoder.
"""

from random import Random

from pirspec import Params

_HEADER = """\
from fractions import Fraction
from pirspec import Query, Situation, protocol, setting

@setting(applies=lambda p: p.M + p.D <= p.K)
def demands_first(p, coins):
    W = coins.subset(range(p.K), p.D)
    S = coins.subset([i for i in range(p.K) if i not in W], p.M)
    return Situation(W, S, hide=(S, W))

@setting
def maybe_known(p, coins):
    S = coins.subset(range(p.K), p.M)
    W = coins.choice(range(p.K))
    return Situation([W], S, hide=W)

def weight(user, i):
    return user.C[i] if CODED and i in user.S else 1

def cut(order, size):
    return [order[j : j + size] for j in range(0, len(order), size)]
"""

SETTINGS = {
    "pir": '"pir"',
    "si": '"si"',
    "psi": '"psi"',
    "si-individual": '"si-individual"',
    "csi-i": '"csi-i"',
    "pcsi-i": '"pcsi-i"',
    "demands first": "demands_first",
    "maybe known": "maybe_known",
}

_BLOCKS = """
    size = p.M + p.D
    start = {start}
    room = max(0, min(size, p.K - start) - p.D)
    partners = coins.subset(user.S, room)
    group = {group}
    left = [i for i in user.S if i not in partners and i not in user.wants]
    others = {others}
    blocks = cut(others[:start] + group + others[start:], size)"""
_FAIR = {
    "start": "coins.choice(range(p.K)) // size * size",
    "group": "coins.shuffled([*user.wants, *partners])",
    "others": "coins.shuffled([*user.rest, *left])",
}
# Each makes `blocks`, the indices of every row.
ROWS = {
    "fair blocks": _BLOCKS.format_map(_FAIR),
    "unfair blocks": _BLOCKS.format_map(_FAIR | {"start": "coins.choice(range(0, p.K, size))"}),
    "demand first": _BLOCKS.format_map(_FAIR | {"group": "[*user.wants, *partners]"}),
    "known last": _BLOCKS.format_map(_FAIR | {"others": "coins.shuffled(user.rest) + left"}),
    "sorted blocks": _BLOCKS.format_map(_FAIR) + "\n    blocks = [sorted(x) for x in blocks]",
    "sorted pairs": """
    others = coins.shuffled([i for i in (*user.S, *user.rest) if i not in user.wants])
    blocks = [*cut(user.wants, 1), *map(sorted, cut(others, 2)), *cut(others, 1)[:1]]""",
    "drawn pairs": """
    left, blocks = {*user.wants, *user.S, *user.rest}, []
    while left:
        blocks.append(coins.subset(sorted(left), min(2, len(left))))
        left -= set(blocks[-1])""",
    "everything": "blocks = cut(list(range(p.K)), 1)",
    "all shuffled": """
    known = [i for i in user.S if i not in user.wants]
    blocks = cut(coins.shuffled([*user.wants, *known, *user.rest]), 1)""",
    "others shuffled": """
    known = [i for i in user.S if i not in user.wants]
    blocks = cut([*user.wants, *coins.shuffled([*known, *user.rest])], 1)""",
    "shuffled, then looked at": """
    known = [i for i in user.S if i not in user.wants]
    order = coins.shuffled([*user.wants, *known, *user.rest])
    blocks = cut(order[::-1] if order[0] in user.S else order, 1)""",
    "shuffled, and S again": """
    known = [i for i in user.S if i not in user.wants]
    blocks = cut(coins.shuffled([*user.wants, *known, *user.rest]), 1) + [known]""",
    "unknown ones": "blocks = cut(coins.shuffled([*user.wants, *user.rest]), 1)",
    "one short": "blocks = cut(coins.shuffled([*user.wants, *user.rest]), 1)[1:]",
    "first demand": "blocks = [[user.wants[0]], *cut(coins.shuffled(user.rest), 1)]",
    "with S": "blocks = [coins.shuffled([w, *user.S]) for w in user.wants if w not in user.S]",
}
_FETCH = """
    needed = ([r for r, x in enumerate(blocks) if any(i in user.wants for i in x)] + [0])[0]
    numbers = [coins.choice(range({low}, p.N)) for _ in rows]
    picks = [[(k + n * (r == needed)) % p.N for r, k in enumerate(numbers)] for n in range(p.N)]
    sums = [[((i, k - 1), c) for x, k in zip(rows, ks) if k for i, c in x] for ks in picks]
    return [Query([terms] if terms else []) for terms in sums]"""
_PARTS = 'takes="NTD", parts=lambda p: {}'
# The options of @protocol, and the code that returns the queries.
SENDING = {
    "one server": ('takes="D"', "return Query(rows)"),
    "dealt out": ('takes="NTD"', "return [Query(rows[n :: p.N]) for n in range(p.N)]"),
    "to any one": (
        'takes="NTD"',
        "asked = coins.choice(range(p.N))\n"
        "    return [Query(rows if n == asked else []) for n in range(p.N)]",
    ),
    "a part each": (
        _PARTS.format("p.N"),
        "return [Query([[((i, n), c) for i, c in x] for x in rows]) for n in range(p.N)]",
    ),
    "a part short": (
        _PARTS.format("p.N"),
        "return [Query([[((i, 0), c) for i, c in x] for x in rows]) for n in range(p.N)]",
    ),
    "fetched": (_PARTS.format("p.N - 1"), _FETCH.format(low=0)),
    "never left out": (_PARTS.format("p.N - 1"), _FETCH.format(low=1)),
}
_DECODER = """
def decode(p, user, query, answer, Y):
    values = []
    for w in user.wants:
        value = p.field(0)
        for row, A in zip(query.rows, answer):
            if any(i == w for i, _ in row):
                value = A - sum([{known} for i, _ in row if i != w and i in user.S], p.field(0))
        values.append({value})
    return values
"""
# For one server and whole known messages.
DECODERS = {
    "by dict": _DECODER.format(known="dict(zip(user.knows, Y))[i]", value="value"),
    "by place": _DECODER.format(known="Y[user.S.index(i)]", value="value"),
    "Y in reverse": _DECODER.format(known="dict(zip(user.knows, Y[::-1]))[i]", value="value"),
    "always the first": _DECODER.format(known="Y[0]", value="value"),
    "all of Y": _DECODER.format(known="p.field(0)", value="value - sum(Y, p.field(0))"),
}


def program(seed):
    """The source of a protocol called ``generated``, a size, and what was chosen."""
    random = Random(seed)
    setting = random.choice([*SETTINGS, "si"])
    rows = random.choice([*ROWS, "fair blocks", "fair blocks", "with S"])
    sending = random.choice([*SENDING, *["one server"] * 5])
    is_coded, is_alone = "csi" in setting, sending == "one server"
    decoder = random.choice([*DECODERS, None]) if is_alone and not is_coded else None
    decoder = None if setting == "pir" else decoder
    is_fetched = sending in ("fetched", "never left out")
    K = random.choice([3, 4, 4]) if is_alone and not is_coded else 3
    D = 1 if setting == "maybe known" else random.choice([1, 1, 2])
    M = 0 if setting == "pir" else random.randint(1, K - D)
    N = 1 if is_alone else 2 if is_fetched else random.choice([2, 3])
    q = random.choice([2, 3]) if is_coded else 2
    options, sent = SENDING[sending]
    source = f"""{_HEADER}
CODED = {is_coded}
{DECODERS.get(decoder, "decode = None")}
@protocol({SETTINGS[setting]}, decode=decode, {options})
def generated(p, user, coins):
    {ROWS[rows].strip()}
    rows = [[(i, {"weight(user, i)" if is_coded else 1}) for i in block] for block in blocks]
    {sent.strip()}
"""
    return source, Params(K, M, q, N, random.randint(1, N), D), (setting, rows, sending, decoder)
