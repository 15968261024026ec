"""The paper's protocols and their kin, as templates. Unmutated, each is right in its settings."""

from collections.abc import Callable
from math import isqrt

import attrs

from tests.generated.grammar import Rule


@attrs.frozen
class Outline:
    """The bodies of a query function and its decoder, and the (K, M, q) that they are meant for."""

    name: str
    settings: str
    fits: Callable[[int, int, int], bool]
    query: str
    decoder: str
    top: str = ""


RULES = {
    "vanishing": Rule(
        """
        poly = [p.field(1)]
        for root in $rest:
            poly = [a - p.field(root) * b for a, b in zip([0, *poly], [*poly, 0])]
        at = [sum(a * p.field(j) ** k for k, a in enumerate(poly)) for j in range(p.K)]
        """
    ),
    "multipliers": Rule(
        "v = [c[j] / at[j] if j in c else $nonzero for j in range(p.K)]",
        "v = [c[j] * at[j] ** -1 if $in_S{j} else $nonzero for j in range(p.K)]",
        """
        v = {j: $nonzero for j in range(p.K) if j not in c}
        v.update({j: x / at[j] for j, x in c.items()})
        """,
        faults=["v = [c[j] if j in c else $nonzero for j in range(p.K)]"],
    ),
    "height": Rule("@", faults=["@ - 1", "@ + 1", "len(user.rest) + 1"]),
    "code": Rule(
        "[[(j, v[j] * p.field(j) ** k) for j in range(p.K)] for k in range($height{@})]",
        "[enumerate([p.field(j) ** k * v[j] for j in range(p.K)]) for k in range($height{@})]",
    ),
    "changed": Rule(
        "c = {**user.C, user.W: $unlike{user.C[user.W]}}",
        "c = dict(user.C)\nc[user.W] = $unlike{c[user.W]}",
        "c = user.C | {user.W: $unlike{user.C[user.W]}}",
        "c = {i: $unlike{x} if i == user.W else $C{i} for i, x in user.C.items()}",
        faults=["c = {**user.C, user.S[0]: $unlike{user.C[user.S[0]]}}"],
    ),
    "spot": Rule(
        "coins.choice(range(p.K))",
        "coins.choice(list(range(p.K)))",
        "coins.subset(range(p.K), 1)[0]",
        faults=["0", "coins.choice(range(p.K - 1))", "user.W", "coins.choice(range(0, p.K, size))"],
    ),
    "group": Rule(
        """
        group = $shuffled{$S}
        V = [$C{i} for i in group]
        group.insert(slot, user.W)
        V.insert(slot, $nonzero)
        """,
        """
        pairs = $shuffled{user.C.items()}
        group, V = zip(*pairs[:slot], (user.W, $nonzero), *pairs[slot:])
        """,
        """
        c = {i: $C{i} for i in user.S}
        c[user.W] = $nonzero
        group = $shuffled{set(user.S)}
        group[slot:slot] = [user.W]
        V = [c[i] for i in group]
        """,
    ),
    "arranged": Rule(
        """
        order = $shuffled{$rest}
        for j, i in sorted(zip(home, group)):
            order.insert(j, i)
        """,
        """
        order = dict(zip(home, group))
        spare = $shuffled{$rest}
        for j in range(p.K):
            if j not in order:
                order[j] = spare.pop()
        """,
        """
        spare = iter($shuffled{$rest})
        order = [group[home.index(j)] if j in home else next(spare) for j in range(p.K)]
        """,
    ),
    "V": Rule(
        "V", faults=["V[::-1]", "[coins.nonzero() for _ in V]", "(V if @ == home else [1] * size)"]
    ),
    "parts": Rule(
        """
        spare = $shuffled{$rest}
        parts = [[user.W, *user.S], *(spare[j : j + size] for j in range(0, len(spare), size))]
        """,
        """
        spare, parts, n = list($rest), [[*user.S, user.W]], size
        while len(spare) > size:
            parts.append($some{spare})
            spare = [i for i in spare if i not in parts[-1]]
        parts += [spare] * bool(spare)
        """,
    ),
    "tidy": Rule("$sorted{@}", "$shuffled{@}"),
    "two_rows": Rule(
        "$send{[zip(U, V) for U in $shuffled{[@, $sorted{decoy}]}]}",
        """
        decoy = list(decoy)
        decoy.sort()
        both = [list(zip(@, V)), list(zip(decoy, V))]
        if coins.bernoulli(Fraction(1, 2)):
            both.reverse()
        $send{both}
        """,
        """
        own = $shuffled{zip(@, V)}
        both = [own, [(i, x) for i, (_, x) in zip($shuffled{decoy}, own)]]
        $send{$shuffled{both}}
        """,
    ),
    "whole_row": Rule(
        "[(i, c[i]) for i in $S]",
        "$shuffled{c.items()}",
        "sorted(c.items())",
        "sorted(c.items(), key=lambda term: term[0], reverse=True)",
        "[(i, c[i]) for i in $shuffled{c}]",
        "[(i, c[i]) for i in range(p.K)]",
    ),
    "listed": Rule("range(p.K)", "$shuffled{$everyone}", "$sorted{$everyone}"),
    "mask": Rule(
        "1",
        "p.field(p.q - 1)",
        "$nonzero",
        "$nonzero ** 2",
        "($C{i} if $in_S{i} else $nonzero)",
        "($C{i} if $in_S{i} else $nonzero) ** 2",
        "(($C{i}) ** -3 if $in_S{i} else $nonzero ** 3)",
        "($unlike{user.C[i]} if p.q > 2 and i in user.C and i == user.W else $nonzero)",
    ),
}

_GRS_DECODER = """
    $vanishing
    total = sum(a * A for a, A in zip(poly, answer))
    lead = query.rows[0][user.W][1] * at[user.W]
    $decoded{(total - Y) / (lead - user.C.get(user.W, 0))}
"""
_BLOCK_DECODER = """
    for row, A in zip(query.rows, answer):
        if user.W in [i for i, _ in row]:
            $decoded{(A - Y) / dict(row)[user.W]}
"""
_RSC_DECODER = """
    for row, A in zip(query.rows, answer):
        U = {i for i, _ in row}
        if U == {user.W}:
            return A / row[0][1]
        if U == set($others):
            $decoded{(Y - A * (user.C[row[0][0]] / row[0][1])) / $C_W}
        if U == set(user.S):
            $decoded{(A - Y) / (dict(row)[user.W] - $C_W)}
"""
RULES["C_W"] = Rule("user.C[user.W]", faults=["user.C[user.S[0]]", "p.field(1)"])

OUTLINES = [
    Outline(
        "download-all",
        "pcsi-i pcsi-ii pcsi-any csi-i csi-ii csi-any",
        lambda K, M, q: q > 2,
        "$send{[[(i, $mask)] for i in $listed]}",
        """
        for row, A in zip(query.rows, answer):
            if row[0][0] == user.W:
                $decoded{A / row[0][1]}
        """,
    ),
    Outline(
        "grs",
        "pcsi-i pcsi-i csi-i",
        lambda K, M, q: q >= max(K, 3),
        """
        $vanishing
        c = {i: $C{i} for i in $S}
        $multipliers
        $send{$code{p.K - p.M}}
        """,
        _GRS_DECODER,
    ),
    Outline(
        "modified-grs",
        "pcsi-ii pcsi-ii pcsi-any csi-ii csi-any",
        lambda K, M, q: q >= max(K, 3),
        """
        $vanishing
        c = user.C
        if $in_S{user.W}:
            $changed
        $multipliers
        $send{$code{p.K - p.M + 1}}
        """,
        _GRS_DECODER,
    ),
    Outline(
        "mpc",
        "csi-i",
        lambda K, M, q: True,
        """
        size = p.M + 1
        blocks = [[j % p.K for j in range(at, at + size)] for at in range(0, p.K, size)]
        spot = $spot
        home, slot = blocks[spot // size], spot % size
        $group
        $arranged
        $send{[zip([order[j] for j in block], $V{block}) for block in blocks]}
        """,
        _BLOCK_DECODER,
    ),
    Outline(
        "partition",
        "csi-i",
        lambda K, M, q: K % (M + 1) == 0,
        """
        size = p.M + 1
        $parts
        c = {**user.C, user.W: $nonzero}
        rows = [[(i, c[i] if i in c else $nonzero) for i in $tidy{part}] for part in parts]
        $send{$shuffled{rows}}
        """,
        _BLOCK_DECODER,
    ),
    Outline(
        "rsc-1",
        "csi-ii",
        lambda K, M, q: M == 2,
        """
        (other,) = $others
        i = user.W if $flip{1} else other
        $send{[[(i, $mask)]]}
        """,
        _RSC_DECODER,
    ),
    Outline(
        "rsc-2",
        "csi-ii",
        lambda K, M, q: 3 <= M <= K / 2 + 1,
        """
        holds = $flip{2 * p.M - 2}
        n = p.M - 1 - holds
        decoy = [user.W] * holds + $some{$rest}
        V = [$C{i} for i in $others]
        $two_rows{$others}
        """,
        _RSC_DECODER,
    ),
    Outline(
        "rsc-3",
        "csi-ii",
        lambda K, M, q: q > 2 and K < 2 * M < 2 * K,
        """
        n, decoy = 2 * p.M - p.K, list($rest)
        if not ($flip{2 * p.K - 2 * p.M}):
            n -= 1
            decoy.append(user.W)
        decoy.extend($some{$others})
        $changed
        V = [c[i] for i in user.S]
        $two_rows{$S}
        """,
        _RSC_DECODER,
    ),
    Outline(
        "rsc-4",
        "csi-ii pcsi-ii csi-any pcsi-any",
        lambda K, M, q: q > 2 and M == K,
        """
        $changed
        $send{[$whole_row]}
        """,
        _RSC_DECODER,
    ),
    Outline(
        "half-download",
        "pcsi-ii csi-ii",
        lambda K, M, q: isqrt(q) ** 2 == q,
        """
        c = {i: $C{i} for i in $S}
        c[user.W] *= p.field(p.field.characteristic)
        rows = [[(i, c[i] if $in_S{i} else $nonzero)] for i in $listed]
        return Query(rows, subfield=isqrt(p.q))
        """,
        """
        s, b = isqrt(p.q), p.field(p.field.characteristic)
        got = {row[0][0]: A for row, A in zip(query.rows, answer)}
        plain = Y + Y**s - sum(got[i] for i in $others)
        $decoded{(got[user.W] - b**s * plain) / ((b - b**s) * $C_W)}
        """,
    ),
]
