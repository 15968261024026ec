"""Programs that keep state, whose right verdict is known from how they are built.

Each is a stateless program, its *twin*, plus a function ``keep`` that holds something in one of the
PLACES for one of the USES. An honest use changes no query, so the verdict is the twin's. A
dishonest one leaks or fails in some real retrieval, though it may look sound in one long process.
"""

from textwrap import dedent, indent

import attrs

from tests.generated.layouts import IMPORTS, wrapped
from tests.generated.program import HEADER

# In each, START is the first value, and BODY is the code that uses it under the name given.
_GLOBAL = "KEPT = START\ndef keep(key, value):\n    BODY"
PLACES = {
    "global": ("KEPT", _GLOBAL),
    "rebound global": (
        "KEPT",
        """
        KEPT = None
        def keep(key, value):
            global KEPT
            if KEPT is None:
                KEPT = START
            BODY
        """,
    ),
    "closure": (
        "kept",
        """
        def keeper(kept):
            def keep(key, value):
                BODY
            return keep
        keep = keeper(START)
        """,
    ),
    "default argument": ("kept", "def keep(key, value, kept=START):\n    BODY"),
    "class attribute": (
        "Shelf.kept",
        "class Shelf:\n    kept = START\ndef keep(key, value):\n    BODY",
    ),
    "function attribute": ("keep.kept", "def keep(key, value):\n    BODY\nkeep.kept = START"),
    "cached result": (
        "shelf()",
        """
        import functools
        @functools.cache
        def shelf():
            return START
        def keep(key, value):
            BODY
        """,
    ),
    "thread-local": (
        "LOCAL.kept",
        """
        import threading
        LOCAL = threading.local()
        LOCAL.kept = START
        def keep(key, value):
            BODY
        """,
    ),
    "helper's global": ("KEPT", _GLOBAL),
    "mapping proxy": (
        "FIXED['kept']",
        """
        from types import MappingProxyType
        FIXED = MappingProxyType({'kept': START})
        def keep(key, value):
            BODY
        """,
    ),
}


@attrs.frozen
class Use:
    """``@`` is the state in ``bodies``. A story gives the steps. ``query`` is the twin's."""

    is_honest: bool
    start: str
    bodies: tuple[str, ...]
    stories: tuple[dict[str, str], ...]


def _marked(*marks):
    """The twin's query with one more row, which names a message."""
    send = "return Query([*query.rows, [(mark, 1)]], query.subfield)"
    return tuple({"query": f"mark = {mark}\n{send}"} for mark in marks)


def _unchanged(*steps):
    return tuple({"query": f"{step}\nreturn query"} for step in steps)


_MEMO = "return @.setdefault(key, value)", "if key not in @:\n    @[key] = value\nreturn @[key]"
_LETTERS = "set('abcdefghijklmnopqrstuvwxyz')"
_SCALED = "query = Query([[(i, c * one) for i, c in row] for row in query.rows], query.subfield)"
_EVERYTHING = "Query([[(i, 1)] for i in range(p.K)])"

USES = {
    "memo of something public": Use(
        True,
        "{}",
        _MEMO,
        _unchanged(
            f"one = keep(p.q, p.field(1))\n{_SCALED}",
            f"one = keep(p.q, [p.field(n) for n in range(p.q)])[1]\n{_SCALED}",
        ),
    ),
    "write-only log": Use(
        True, "[]", ("@.append(value)",), _unchanged("keep(0, user.W)", "keep(0, len(query.rows))")
    ),
    "sorted set of strings": Use(
        True,
        _LETTERS,
        ("return sorted(@)[0]", "return 'a' if 'q' in @ else 'b'"),
        _unchanged("if keep(0, 0) != 'a':\n    return Query([[(user.W, 1)]])"),
    ),
    "memo of a secret": Use(
        False, "{}", _MEMO, _marked("keep(p.K, user.W)", "keep(p.K, [user.W, *user.S])[0]")
    ),
    "memo of earlier demands": Use(
        False,
        "{}",
        (
            "last = @.get(key)\n@[key] = value\nreturn last",
            "seen = list(@)\n@[value] = True\nreturn seen[0] if len(seen) == 1 else None",
        ),
        _marked(
            "int(keep(0, user.W) == user.W)",
            "int(keep(0, user.W) == user.W + 1)",
            "int(keep(0, user.W) == p.K - 1 and user.W == 0)",
        ),
    ),
    # Two retrievals of one message carry the same mark.
    "memo of a coin": Use(False, "{}", _MEMO, _marked("keep(user.W, coins.choice(range(2)))")),
    "counter that is read": Use(
        False,
        "[0]",
        ("@[0] += 1\nreturn @[0]", "@.append(0)\nreturn len(@) - 1"),
        _marked(*(f"user.W if keep(0, 0) {when} else 0" for when in ("== 1", "== 9", "> 10**6"))),
    ),
    "order of a set of strings": Use(
        False,
        _LETTERS,
        ("return next(iter(@))", "return [*@][-1]", "return max(@, key=len)"),
        _marked("user.W if keep(0, 0) == 'q' else 0"),
    ),
    "channel between steps": Use(
        False,
        "{}",
        ("if value is not None:\n    @[key] = value\nreturn @.get(key)",),
        (
            {
                "query": "keep(0, user.W)\nreturn None",
                "answer": "return [X[keep(0, None) or 0]] * p.K",
            },
            {
                "query": "return None",
                "answer": "keep(0, X)\nreturn [sum(X, p.field(0))] * p.K",
                "decoder": "return (keep(0, None) or answer)[user.W]",
            },
            {
                "query": f"keep(0, user.W)\nreturn {_EVERYTHING}",
                "decoder": "return answer[keep(0, None) or 0]",
            },
        ),
    ),
}


def with_state(text, place, use, dice):
    (name, template), use = PLACES[place], USES[use]
    before, after = dedent(template).lstrip("\n").replace("START", use.start).split("BODY")
    head = before.rstrip(" ")
    body = indent(dice.pick(use.bodies).replace("@", name), before[len(head) :])
    keeping, steps = f"{head}{body}{after}\n", dict(dice.pick(use.stories))
    if "query" in steps["query"]:
        steps["query"] = f"query = stateless(p, user, coins)\n{steps['query']}"
    else:
        text = attrs.evolve(text, decoder=None)
    if place == "helper's global":
        top, inside, name = (part.replace("@", "keep") for part in dice.pick(IMPORTS))
        steps = {step: f"{inside}\n{x.replace('keep(', f'{name}(')}" for step, x in steps.items()}
        text, keeping = attrs.evolve(text, helper=HEADER + keeping), f"{top}\n"
    text = wrapped(text, "stateless")
    return attrs.evolve(text, top=text.top + keeping, **steps)
