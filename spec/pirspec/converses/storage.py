"""Certificates as JSON. Reading is strict: what is not exactly of the stated shape is rejected."""

import json
import re
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from types import GenericAlias, NoneType, UnionType
from typing import Any, get_type_hints

import attrs

from pirspec.converses.certificate import Certificate, Rejected, require

FORMAT = 1
MAX_BYTES = 8_000_000
MAX_RESULTS = 5_000
_MAX_DEPTH = 40
_STATEMENT = ("setting", "K", "M", "q", "D", "download", "scalar_linear")


def to_entry(certificate: Certificate) -> dict[str, Any]:
    """One of a file's ``results``: what is proved, and the certificate."""
    stored = _plain(certificate)
    del stored["kind"]
    return {key: stored[key] for key in _STATEMENT} | {"certificate": {"format": FORMAT} | stored}


def from_entry(entry: Any) -> Certificate:
    """The entry's certificate, if the entry states just what the certificate does."""
    require(type(entry) is dict, "a result is not a JSON object.")
    stored = _versioned(entry.get("certificate"), "the certificate")
    certificate: Certificate = _read(Certificate, stored | {"kind": "certificate"}, 0)
    for key in _STATEMENT:
        stated = entry.get(key, False if key == "scalar_linear" else ...)
        same = type(stated) is type(stored[key]) and stated == stored[key]
        require(same, f"the result and its certificate differ in {key}.")
    require(entry.get("N", 1) == 1, "a certificate is only about one server.")
    return certificate


def entries(data: bytes) -> list[Any]:
    require(len(data) <= MAX_BYTES, f"the file is longer than {MAX_BYTES:,} bytes.")
    try:
        document = json.loads(data, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError):
        raise Rejected("the file is not JSON, or it repeats a key.") from None
    results: list[Any] = _versioned(document, "the file").get("results", [])
    is_list = type(results) is list and 0 < len(results) <= MAX_RESULTS
    require(is_list, f"the file must have from 1 to {MAX_RESULTS:,} results.")
    return results


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """With a key twice, a reader could see one download while the other is checked."""
    require(len(found := dict(pairs)) == len(pairs), "a key is repeated.")
    return found


def _versioned(value: Any, what: str) -> dict[str, Any]:
    require(type(value) is dict and type(value.get("format")) is int, f"{what} has no format.")
    require(value["format"] == FORMAT, f"{what} is not in format {FORMAT}. Try a newer pirspec.")
    return {key: part for key, part in value.items() if key != "format"}


def _plain(value: Any) -> Any:
    if attrs.has(type(value)):
        parts = {name: _plain(getattr(value, name)) for name in _fields(type(value))}
        return {"kind": type(value).__name__.lower()} | parts
    if isinstance(value, tuple):
        return [_plain(part) for part in value]
    return str(value) if isinstance(value, Fraction) else value


_fields: Callable[[Any], dict[str, Any]] = cache(get_type_hints)


def _read(kind: Any, value: Any, depth: int) -> Any:
    """The value as the type that ``certificate.py`` declares for it."""
    if kind in (int, bool, str, NoneType) and type(value) is kind:
        require(kind is not int or abs(value) < 10**9, "a number is too large.")
        return value
    require(depth < _MAX_DEPTH, "the proof is nested too deeply.")
    for option in kind.__args__ if type(kind) is UnionType else [kind]:
        if option is type(value) and option in (int, NoneType):
            return _read(option, value, depth)
        if option is Fraction and type(value) is str:
            require(re.fullmatch(r"[0-9]{1,9}(/[1-9][0-9]{0,8})?", value), "a fraction is damaged.")
            return Fraction(value)
        if type(value) is list and type(option) is GenericAlias:
            kinds = option.__args__
            kinds = kinds[:1] * len(value) if kinds[-1] is ... else kinds
            require(len(kinds) == len(value), "a list has the wrong length.")
            return tuple([_read(k, part, depth + 1) for k, part in zip(kinds, value)])
        if (
            type(value) is dict
            and attrs.has(option)
            and value.get("kind") == option.__name__.lower()
        ):
            fields = _fields(option)
            require(set(value) == {"kind", *fields}, f"a part of kind {value['kind']} is damaged.")
            return option(**{name: _read(k, value[name], depth + 1) for name, k in fields.items()})
    raise Rejected("a part of the certificate is of the wrong kind.")
