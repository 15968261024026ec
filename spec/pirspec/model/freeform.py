"""Queries of protocols with their own answer function, as the text that the server receives.

Python calls 1, True and the field's one equal, but a server could tell them apart. So queries are
compared by this text, and the answer function is given only what the text holds.
"""

from typing import Any

from pirspec.algebra.field import Element
from pirspec.algebra.integers import from_json, to_json
from pirspec.errors import FormatError, InputError
from pirspec.model.params import MAX_PARTS, Params
from pirspec.model.query import Query, validated

_MAX_DEPTH = 32


def to_text(p: Params, query: object) -> str:
    return to_json(_plain(p, query, 0), compact=True)


def from_text(p: Params, text: str) -> Any:
    try:
        query = _restored(p, from_json(text))
        if to_text(p, query) == text:
            return query
    except (ValueError, TypeError, RecursionError):
        pass
    raise FormatError("the free-form query is malformed. Encode it again with encode_query.")


def readable(text: str) -> str:
    """The text for people, without the tags on elements and lists."""
    try:
        plain = from_json(text, object_hook=lambda tag: tag.get("element", tag.get("list", tag)))
        return to_json(plain, ensure_ascii=False)
    except (ValueError, RecursionError):
        return text


def _plain(p: Params, value: Any, depth: int) -> Any:
    kind = type(value)
    if depth > _MAX_DEPTH:
        raise InputError(f"a free-form query may nest {_MAX_DEPTH} deep at most. Flatten it.")
    if value is None or kind in (bool, int, str):
        return value
    if kind is Element:
        return {"element": int(p.field.coerce(value))}
    if kind is bytes:
        return {"bytes": value.hex()}
    if kind in (tuple, list):
        items = [_plain(p, item, depth + 1) for item in value]
        return items if kind is tuple else {"list": items}
    if kind is Query:
        rows = [
            [[_plain(p, i, 0), int(c)] for i, c in row]
            for row in validated(p, value, _parts(value)).rows
        ]
        return {"rows": rows, "subfield": value.subfield}
    raise InputError(
        f"a free-form query cannot hold a {kind.__name__}. Build it from tuples, lists, integers, "
        "strings, bytes, None, field elements and Query, so that what the server sees is defined."
    )


def _restored(p: Params, value: Any) -> Any:
    match value:
        case list():
            return tuple(_restored(p, item) for item in value)
        case {"list": items}:
            return [_restored(p, item) for item in items]
        case {"element": number}:
            return p.field(number)
        case {"bytes": digits}:
            return bytes.fromhex(digits)
        case {"rows": rows, "subfield": subfield}:
            return Query(
                [[(_restored(p, i), p.field(c)) for i, c in row] for row in rows], subfield
            )
    return value


def _parts(query: Query) -> int | None:
    """Only the protocol's own answer function reads such a Query, so pairs may be any parts."""
    indices = (term[0] for row in query.rows for term in row if term)
    return MAX_PARTS if type(next(indices, None)) is tuple else None
