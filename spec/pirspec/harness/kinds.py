"""What a copy has in place of ``isinstance``: it answers for a stand-in as for the real value.

A stand-in names the class of its real value with a method ``_real_kind``. One that does not hands
down. A ``__class__`` on the stand-ins would mislead pirspec's own tests of type as well, and an
abstract base class would still see their special methods.
"""

from __future__ import annotations

from abc import ABCMeta
from types import UnionType
from typing import Any

from pirspec.algebra.field import Element
from pirspec.algebra.forms import Form, SymbolicScalar
from pirspec.harness.budget import HandDown


def is_instance(value: Any, kinds: Any, /) -> bool:
    kind: Any = type(value)
    if issubclass(kind, SymbolicScalar | Form):
        real: type | None = Element
    elif str(kind.__module__).startswith("pirspec.engines."):
        real = kind._real_kind(value) if hasattr(kind, "_real_kind") else None
    else:
        return isinstance(value, kinds)
    if real is None or not _go_by_class(kinds):
        raise HandDown(
            "this use of isinstance cannot be followed. Ask it only about indices, elements, "
            "lists, tuples, sets and dicts, with ordinary classes"
        )
    return issubclass(real, kinds)


def _go_by_class(kinds: Any) -> bool:
    """Whether being an instance of these depends on nothing but the value's class."""
    if type(kinds) is UnionType:
        kinds = kinds.__args__
    return all(map(_go_by_class, kinds)) if type(kinds) is tuple else type(kinds) in (type, ABCMeta)
