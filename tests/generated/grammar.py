"""Expanding templates into source text, with choices of style and a few mutations.

In a template, ``$name`` stands for one of a rule's forms. In ``$name{text}``, each ``@`` of the
form stands for the text. A form of several lines takes the indentation of the line that it is on.
"""

import re
from collections.abc import Sequence
from textwrap import dedent

import attrs

MAX_DEPTH = 4
"""Below this depth, forms that need no further expansion are preferred."""

_MARK = re.compile(r"\$(\w+)|@")


class Dice:
    """Choices read from a tape of bytes. A zero, or the end of the tape, takes the first option."""

    def __init__(self, tape):
        self._tape = iter(tape)

    def pick(self, options):
        return options[next(self._tape, 0) % len(options)]

    def one_in(self, n):
        return self.pick(range(n)) == n - 1


@attrs.frozen(init=False)
class Rule:
    """Forms that may stand for a name, and ``faults`` that only a mutation puts there."""

    forms: Sequence[str]
    faults: Sequence[str]

    def __init__(self, *forms, faults=()):
        self.__attrs_init__(*([dedent(x).strip() for x in xs] for xs in (forms, faults)))


@attrs.define
class _Use:
    rule: Rule
    argument: list
    parts: list


def expand(template, rules, dice, mutations=0):
    """Source text for a template. Up to ``mutations`` uses of a rule get one of its faults."""
    mutable = []

    def parse(text, depth):
        parts = []
        while mark := _MARK.search(text):
            parts.append(text[: mark.start()])
            text = text[mark.end() :]
            if mark[1] is None:
                parts.append(None)
                continue
            argument, text = _braced(text)
            rule = rules[mark[1]]
            ends = [form for form in rule.forms if "$" not in form] if depth > MAX_DEPTH else []
            form = dice.pick(ends or rule.forms)
            parts.append(_Use(rule, parse(argument, depth), parse(form, depth + 1)))
            if rule.faults:
                mutable.append(parts[-1])
        return [*parts, text]

    tree = parse(dedent(template), 0)
    for use in [dice.pick(mutable) for _ in range(mutations if mutable else 0)]:
        use.parts = parse(dice.pick(use.rule.faults), MAX_DEPTH)
    return "".join(f"{line}\n" for line in _render(tree, "").splitlines() if line.strip())


def _braced(text):
    """What is inside the braces that the text starts with, if it does, and what follows."""
    depth = 0
    for end, character in enumerate(text if text.startswith("{") else ""):
        depth += (character == "{") - (character == "}")
        if depth == 0:
            return text[1:end], text[end + 1 :]
    return "", text


def _render(parts, argument):
    text = ""
    for part in parts:
        if isinstance(part, _Use):
            indent = re.match(" *", text.rpartition("\n")[2])[0]
            form = _render(part.parts, _render(part.argument, argument))
            text += form.replace("\n", "\n" + indent)
        else:
            text += argument if part is None else part
    return text
