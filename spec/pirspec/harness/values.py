"""The kinds of object whose whole content can be seen from outside."""

from __future__ import annotations

import collections
import functools
import gc
import operator
import threading
import types
from fractions import Fraction
from typing import Any

from pirspec.algebra.field import Element, Field
from pirspec.model.params import Params
from pirspec.model.query import Query
from pirspec.model.setting import Setting
from pirspec.model.user import User

WATCH = "@watch"
"""The attribute by which a function under ``functools.cache`` is known in a copy."""

INERT = frozenset(
    {type(None), type(...), bool, int, float, str, bytes, range, Fraction}
    | {Element, Field, Params, Query, Setting}
)
"""Values that hold nothing changeable."""

FIXED = frozenset(
    {tuple, frozenset, slice, object, staticmethod, classmethod, property, User}
    | {types.MappingProxyType, types.MethodType, operator.itemgetter}
    | {type({0: 0}.keys()), type({0: 0}.values()), type({0: 0}.items())}
)
"""Objects that always hold the same other objects."""

CHANGEABLE = frozenset(
    {list, set, dict, types.SimpleNamespace, threading.local, functools.partial}
    | {collections.deque, collections.defaultdict, collections.OrderedDict, collections.Counter}
)
"""Objects whose only state is which other objects they hold. The author's instances are such."""


def is_constant(value: Any) -> bool:
    """Whether it is an inert value, or tuples of those."""
    return type(value) in INERT or (type(value) is tuple and all(map(is_constant, value)))


def contents(value: Any) -> list[Any]:
    """The objects that a value holds, found without running any of the author's code."""
    kind = type(value)
    if kind is list or kind is set or kind is tuple:
        return list(value)
    if kind is dict:
        return [*value, *value.values()]
    try:
        attributes = [object.__getattribute__(value, "__dict__")]
    except AttributeError:
        attributes = []
    if issubclass(kind, threading.local):
        return [threading.local.__getattribute__(value, "__dict__")]
    keys = list(dict.keys(value)) if issubclass(kind, dict) else []
    return [*attributes, *keys, *(x for x in gc.get_referents(value) if x is not kind)]
