"""Joints as the paper writes them."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import islice
from typing import Any

from pirspec.model import freeform
from pirspec.model.query import Query
from pirspec.model.user import User, written

MOST_LINES = 24


def written_joint(joint: Mapping[tuple[User, Any], Fraction], title: str) -> str:
    lines = [
        f"P({_user(user)}; {_asked(asked)}) = {chance}"
        for (user, asked), chance in islice(joint.items(), MOST_LINES)
    ]
    left = len(joint) - len(lines)
    return "\n".join([f"{title}:", *lines, *[f"... and {left:,} more"] * bool(left)])


def _user(user: User) -> str:
    whole = all(isinstance(item, int) for item in user.wants)
    wants = ", ".join(map(str if whole else written, user.wants))
    if whole:
        wants = f"W = {wants}" if len(user.wants) == 1 else f"W = {{{wants}}}"
    knows = ", ".join(map(written, user.knows))
    return (wants if whole else f"wants {wants}") + f"; Y = {knows}" * bool(knows)


def _asked(asked: Any) -> str:
    if isinstance(asked, tuple):
        return "; ".join(f"Q{n} = {_query(query)}" for n, query in enumerate(asked))
    return f"Q = {_query(asked)}"


def _query(query: Any) -> str:
    if isinstance(query, Query):
        return repr(query).removeprefix("Query")
    return repr(freeform.readable(str(query)))[1:-1]
