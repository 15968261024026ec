"""Generated programs for the wider family: a setting of one's own, and a protocol for it."""

from random import Random

from pirspec import Params

_HEADER = """\
from fractions import Fraction
from pirspec import Query, Situation, protocol, setting
"""

WANTS = {
    "one": "wants = [coins.choice(outside)]",
    "two": "wants = coins.subset(outside, 2) if len(outside) > 1 else outside",
    "popular": "wants = [coins.choice([*outside, outside[0], outside[0]])]",
    "anywhere": "wants = [coins.choice(range(p.K))]",
    "a sum": "wants = [{i: coins.nonzero() for i in coins.subset(range(p.K), 2)}]",
    "one or two": "wants = outside[: coins.choice([1, 2])]",
}
KNOWS = {
    "nothing": "knows = []",
    "whole": "knows = S",
    "coded": "knows = [{i: coins.nonzero() for i in S}]",
    "ones": "knows = [{i: 1 for i in S}]",
    "two sums": "knows = [{i: coins.nonzero() for i in S}, {outside[-1]: coins.element()}]",
}
HIDES = {
    "wants": "hide=wants",
    "wants and S": "hide=(wants, S)",
    "knows": "hide=(knows, len(wants), S[0])",
    "each": "hide_each=[i in wants for i in range(p.K)]",
    "a noisy bit": "hide=(0 in wants) != coins.bernoulli(Fraction(1, 3))",
}
# Each makes `queries`, the rows for every server, from the sums that are wanted.
SCHEMES = {
    "everything": "queries = [[[(i, 1)] for i in range(p.K) if i % p.N == n] for n in range(p.N)]",
    "shuffled": "queries = [[[(i, 1)] for i in coins.shuffled(range(p.K))]] + [[]] * (p.N - 1)",
    "openly": "queries = [[] for _ in range(p.N)]; queries[coins.choice(range(p.N))] = sums",
    "all but S": "queries = [[[(i, 1)] for i in range(p.K) if i not in user.S]] * p.N",
    "scaled": "queries = [[[(i, coins.nonzero())] for i in range(p.K)]] + [[]] * (p.N - 1)",
    "masked": """
    mask = [coins.element() for _ in range(p.K)]
    shifted = [[(i, mask[i] + dict(terms).get(i, 0)) for i in range(p.K)] for terms in sums[:1]]
    queries = [shifted, *[[list(enumerate(mask))]] * (p.N - 1)]""",
    "badly masked": """
    mask = [coins.nonzero() for _ in range(p.K)]
    shifted = [[(i, mask[i] + dict(terms).get(i, 0)) for i in range(p.K)] for terms in sums[:1]]
    queries = [*[[list(enumerate(mask))]] * (p.N - 1), shifted]""",
    "side and demand": """
    side = [list(x.items()) if not isinstance(x, int) else [(x, 1)] for x in user.knows[:1]]
    queries = [[coins.shuffled([*sums[0], *(side[0] if side else [])])]] * p.N""",
}
_SUMS = "sums = [[(x, 1)] if x in range(p.K) else list(x.items()) for x in user.wants]"
_EXTRAS = {
    "plain": ("", "Query(rows)"),
    "parts": (
        ", parts=lambda p: 2",
        "Query([[((i, k), c) for i, c in row] for row in rows for k in range(2)])",
    ),
    "a part short": (
        ", parts=lambda p: 2",
        "Query([[((i, 0), c) for i, c in row] for row in rows])",
    ),
    "traces": (
        "",
        "Query(rows + [[(i, c * p.field(p.q - 2)) for i, c in row] for row in rows]"
        " * (p.q > 3), 2 if p.q == 4 else None)",
    ),
    "own answer": (
        ", answer=lambda p, rows, X: [sum((c * X[i] for i, c in r), p.field(0)) for r in rows]",
        "[[(i, p.field(1) * c) for i, c in row] for row in rows]",
    ),
}


def program(seed):
    """The source of a protocol called ``generated``, a size, the rounds, and what was chosen."""
    random = Random(seed)
    kinds = [random.choice(sorted(table)) for table in (WANTS, KNOWS, HIDES, SCHEMES, _EXTRAS)]
    wants, knows, hides, scheme, extra = kinds
    options, made = _EXTRAS[extra]
    N = random.choice([1, 2, 2, 3])
    is_costly = "masked" in scheme or extra in ("parts", "a part short", "own answer")
    q = (
        4
        if extra == "traces" and "masked" not in scheme
        else 2
        if is_costly
        else random.choice([2, 3])
    )
    K = 2 if q == 4 and scheme == "scaled" else 3
    rounds = 2 if q == 2 and not is_costly and random.random() < 0.3 else 1
    body = SCHEMES[scheme].strip().replace("not isinstance(x, int)", "x not in range(p.K)")
    source = f"""{_HEADER}
@setting
def own(p, coins):
    S = coins.subset(range(p.K), p.M)
    outside = [i for i in range(p.K) if i not in S]
    {WANTS[wants]}
    {KNOWS[knows]}
    return Situation(wants, knows, {HIDES[hides]})

@protocol(own, takes="NT"{options})
def generated(p, user, coins):
    {_SUMS}
    {body}
    return [{made} for rows in queries]
"""
    return source, Params(K, 1, q, N, random.randint(1, N)), rounds, kinds
