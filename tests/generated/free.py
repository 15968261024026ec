"""Programs from a free grammar, which aim at nothing and so go where no author would.

Every program has lists of indices ``A`` and ``B``, scalars ``x`` and ``y``, a dict ``D`` from
indices to scalars, and a set of indices ``T``.
"""

from tests.generated.grammar import Rule
from tests.generated.paper import Outline

RULES = {
    "given": Rule("list($S)", "list($rest)", "$others", "$everyone", "[user.W]", "[user.W, *$S]"),
    "start": Rule("$given", "$given", "coins.shuffled($given)"),
    "list": Rule(
        *["A", "B"] * 4,
        "$given",
        "$given",
        "coins.shuffled($list)",
        "coins.shuffled($list)",
        "(lambda xs: coins.subset(xs, min(len(xs), $small)))($list)",
        "$list[$slice]",
        "($list + $list)",
        "[$index]",
        "sorted($list)",
        "sorted($list, reverse=True)",
        "sorted($list, key=lambda i: $key)",
        "[i for i in $list if $about_i]",
        "[i for i in range(p.K) if $about_i]",
        "sorted($set)",
        "coins.shuffled($set)",
        "list(D)",
        "[i for i, _ in $row]",
        "($list if $test else $list)",
    ),
    "small": Rule("1", "1", "2", "0", "p.M"),
    "slice": Rule(":1", "1:", ":-1", "::-1", "::2", ":p.M", "-2:"),
    "key": Rule("i == user.W", "i in user.S", "(i, 1)", "(i in T, i)", "-i", "int(D.get(i, 0))"),
    "index": Rule(
        "user.W",
        "user.W",
        "user.S[0]",
        "user.S[-1]",
        "coins.choice(user.S)",
        "coins.choice($list or [user.W])",
        "[*$list, user.W][0]",
        "min($list, default=user.W)",
        "max(user.S)",
        "coins.choice(range(p.K))",
        "0",
    ),
    "about_i": Rule(
        "i != user.W",
        "i == user.W",
        "i in user.S",
        "i not in user.rest",
        "i in A",
        "i not in B",
        "i in T",
        "i not in D",
        "i != user.S[0]",
        "i >= user.S[-1]",
        "(i in A or i in B)",
        "coins.bernoulli(Fraction(1, 2))",
    ),
    "set": Rule(
        "T",
        "set(A)",
        "set($list)",
        "frozenset($list)",
        "{i for i in $list}",
        "{user.W, $index}",
        "($set | $set)",
        "($set & $set)",
        "$set.union($list)",
        "$set.difference($list)",
        "($set - $set)",
        "(set(range(p.K)) - $set)",
    ),
    "test": Rule(
        "coins.bernoulli(Fraction(1, 2))",
        "coins.bernoulli(Fraction(1, p.K))",
        "coins.bernoulli(1 - TINY)",
        "$rarely",
        "$index == $index",
        "$index < $index",
        "$index in $list",
        "$index not in $set",
        "$index in D",
        "$set == $set",
        "$set <= $set",
        "$set.issubset($list)",
        "D.keys() == $set",
        "$list == $list",
        "sorted($list) != $list",
        "len($set) > $small",
        "$scalar == $scalar",
        "$scalar != 1",
        "bool($scalar)",
    ),
    "drawn": Rule(
        "coins.nonzero()",
        "coins.nonzero()",
        "coins.nonzero(excluding=1 if p.q > 2 else 0)",
        "coins.nonzero(excluding=user.C[user.S[0]] if p.q > 2 else None)",
        "coins.element()",
        "user.C[user.S[0]]",
        "user.C[user.S[-1]]",
        "user.C.get(user.W, p.field(1))",
        "p.field(p.q - 1)",
    ),
    "power": Rule("2", "2", "3", "4", "6", "0", "(p.q - 1)", "(p.q - 2)", "(p.q // 2)"),
    "scalar": Rule(
        *["x", "y"] * 3,
        "p.field(1)",
        "p.field(0)",
        "$drawn",
        "($scalar * $scalar)",
        "($scalar * $scalar)",
        "($scalar / user.C[user.S[0]])",
        "($scalar / ($scalar or 1))",
        "($scalar ** $power)",
        "($scalar ** $power)",
        "($scalar + $scalar)",
        "($scalar - $scalar)",
        "(1 - $scalar)",
        "(-$scalar)",
        "D.get($index, x)",
        "sum(D.values(), p.field(0))",
        "prod(user.C.values())",
    ),
    "of_i": Rule(
        "1",
        "x",
        "user.C.get(i, x)",
        "D.get(i, 1)",
        "D.get(i, 0)",
        "(D[i] if i in D else y)",
        "(user.C[i] if i in user.S else coins.nonzero())",
        "$scalar",
        "($of_i * $scalar)",
        "(p.field(1) * $of_i) ** $power",
        "($scalar if $about_i else $scalar)",
    ),
    "row": Rule(
        "list(D.items())",
        "list(user.C.items())",
        "[(user.W, x)]",
        "[(i, $of_i) for i in $list]",
        "[(i, $of_i) for i in $list]",
        "[(i, $of_i) for i in range(p.K)]",
        "[($index, $scalar)]",
        "list(zip($list, [$scalar, $scalar]))",
        "list(zip($list, user.C.values()))",
        "coins.shuffled($row)",
        "(lambda terms: coins.subset(terms, min(len(terms), $small)))($row)",
        "[coins.choice($row or [(user.W, 1)])]",
        "sorted($row, key=lambda term: term[0])",
        "sorted(D.items())",
        "($row + $row)",
    ),
    "rows": Rule(
        "[$row]",
        "[$row, $row]",
        "[[(i, $of_i)] for i in $list]",
        "[[(i, $of_i)] for i in coins.shuffled($everyone)]",
        "[[term] for term in $row]",
        "coins.shuffled([$row, $row])",
        "[$row, [(i, user.C.get(i, x)) for i in coins.shuffled({user.W, *user.S})]]",
    ),
    "step": Rule(
        "A = $list",
        "B = $list",
        "x = $scalar",
        "y = $scalar",
        "T = set($set)",
        "A.sort()",
        "B.sort(key=lambda i: $key, reverse=True)",
        "A.append($index)",
        "B.insert(coins.choice(range(len(B) + 1)), user.W)",
        "if user.W in A:\n    A.remove(user.W)",
        "D[$index] = $scalar",
        "D = {i: $of_i for i in $list}",
        "D = dict($row)",
        "D.update($row)",
        "D = {**D, user.W: $scalar}",
        "T.add($index)",
        "T.discard($index)",
        "T.update($list)",
        "T = left = set(range(p.K))\nleft -= set($list)",
        "for i in $list:\n    D[i] = $of_i",
        "if $test:\n    $step",
        "if $test:\n    return Query($rows)",
        "$step\n$step",
    ),
    "subfield": Rule(*[""] * 6, ", subfield=p.field.characteristic"),
    "guess": Rule(
        "answer[0]",
        "answer[-1] / query.rows[-1][0][1]",
        "(answer[-1] - Y) / dict(query.rows[-1])[user.W]",
        "(Y - answer[0]) / user.C.get(user.W, 1)",
        "next(A / r[0][1] for r, A in zip(query.rows, answer) if [i for i, _ in r] == [user.W])",
    ),
    # W's rank in S says something of every label, so it may leak where each branch alone is safe.
    "by_rank": Rule("user.S[0] == user.W", "user.S[-1] == user.W", "user.S.index(user.W) % 2"),
    "line": Rule(
        *["a + b", "b + a"] * 3,
        "a + b[::-1]",
        "coins.shuffled(a + b)",
        "sorted(a + b)",
        "list(user.S)",
        "a[:1] + b[:1]",
    ),
    "cut": Rule("p.K", "p.K", "1", "2"),
    "spread": Rule(
        "[[(i, 1)] for i in line]", "[[(i, 1)] for i in line]", "[[(i, 1) for i in line]]"
    ),
    # Two ways to draw a pair of coefficients. Whether they have one law is the question.
    "base": Rule("x", "y", "x", "y", "(x * y)", "(x / y)", "p.field(1)", "p.field(p.q - 1)"),
    "monomial": Rule(
        "$base",
        "$base",
        "$base ** $power",
        "$base * $base ** $power",
        "$base ** 2 * coins.choice([p.field(1), p.field(2)])",
        "$base * coins.nonzero(excluding=1)",
        "$base - $base * coins.nonzero(excluding=1)",
        "$base + $base",
        "($monomial if coins.bernoulli(Fraction(1, p.q - 1)) else $monomial)",
    ),
    "unit": Rule(
        "coins.nonzero()",
        "coins.nonzero() ** $power",
        "coins.nonzero(excluding=1)",
        "user.C[user.S[0]]",
        "user.C.get(user.W, p.field(1))",
    ),
}

EVERY_SETTING = "pcsi-i pcsi-ii pcsi-any csi-i csi-ii csi-any"

FREE = Outline(
    "free",
    EVERY_SETTING,
    lambda K, M, q: True,
    """
    A, B = $start, $start
    x, y = $drawn, $drawn
    D, T = dict(user.C), set(user.S)
    $step
    return Query($rows$subfield)
    """,
    "return $guess",
)

MONOMIALS = Outline(
    "monomials",
    EVERY_SETTING,
    lambda K, M, q: K <= 3 and q > 3,
    """
    x, y = $unit, coins.nonzero()
    if $rarely or user.W == 0:
        a, b = $monomial, $base
    else:
        a, b = $monomial, $base
    return Query([[(i, b if i else a)] for i in range(p.K)]$subfield)
    """,
    "return answer[user.W] / query.rows[user.W][0][1]",
)

RANKED = Outline(
    "ranked",
    "csi-ii csi-ii csi-any pcsi-ii",
    lambda K, M, q: q <= 3 and 2 <= M < K,
    """
    a, b = coins.shuffled([i for i in user.S if i != user.W]), coins.shuffled(user.rest)
    if user.W in user.S and $by_rank:
        line = $line
    else:
        line = $line
    line.insert(coins.choice(range(len(line) + 1)), user.W)
    line = line[:$cut]
    return Query($spread)
    """,
    "return answer[[row[0][0] for row in query.rows].index(user.W)]",
)
