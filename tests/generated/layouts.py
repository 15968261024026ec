"""Other ways to lay a program out: with a helper module, or with its own answer function."""

import attrs

from tests.generated.grammar import Rule, expand
from tests.generated.program import HEADER, function

IMPORTS = (
    ("import helper", "", "helper.@"),
    ("from helper import @", "", "@"),
    ("", "import helper as aside", "aside.@"),
    ("", "from helper import @", "@"),
)
"""What stands at the top, what stands inside the function, and what the name @ is called then."""

_RULES = {
    "tag": Rule(
        "None",
        "p.K",
        "'sums'",
        "[p.field(1)]",
        "coins.bernoulli(Fraction(1, 3))",
        faults=["user.W", "user.W == 0", "True if user.W else 1", "user.C[user.S[0]]"],
    ),
    "served": Rule(
        "sums",
        "tuple(sums)",
        "[*sums, p.field(0)]",
        "[*sums, X[0] * X[-1]]",
        "sums + [p.field(1)] * bool(X[0])",
        faults=[
            "sums[:-1]",
            "sums[::-1]",
            "[A * A for A in sums]",
            "[A for A in sums if A]",
            "sums if any(X[1:]) else [p.field(0) for _ in sums]",
        ],
    ),
}
_ANSWER = """
    sums = [sum((c * X[i] for i, c in row), p.field(0)) for row in query[1].rows]
    if query[1].subfield:
        sums = [p.field.trace(A, query[1].subfield) for A in sums]
    return $served
"""


def wrapped(text, name, *lines):
    """The query function moves to ``name``, and these lines take its place."""
    top = text.top + function(name, "p, user, coins", text.query)
    return attrs.evolve(text, top=top, query="\n".join(lines))


def with_helper(text, dice):
    """All that makes the query moves to a file of its own."""
    top, inside, name = (part.replace("@", "ask") for part in dice.pick(IMPORTS))
    helper = HEADER + wrapped(text, "ask").top
    query = f"{inside}\nreturn {name}(p, user, coins)"
    return attrs.evolve(text, top=f"{top}\n", query=query, helper=helper)


def with_answer(text, dice, mutations):
    """The query travels beside a tag, and the protocol's own function serves it."""
    in_tag = mutations * dice.one_in(2)
    tag = expand("$tag", _RULES, dice, in_tag).strip()
    return attrs.evolve(
        wrapped(text, "sums_for", f"return {tag}, sums_for(p, user, coins)"),
        answer=expand(_ANSWER, _RULES, dice, mutations - in_tag),
        decoder=text.decoder and f"query = query[1]\n{text.decoder}",
    )
