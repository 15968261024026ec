"""Write and run protocols for private information retrieval with side information.

To check one, see :mod:`pirspec.conformance`.
"""

import importlib
from typing import TYPE_CHECKING

from pirspec import settings as _bundled_settings  # noqa: F401
from pirspec.algebra.field import GF, Element, Field
from pirspec.errors import (
    DecodingError,
    FormatError,
    InputError,
    PirspecError,
    ProtocolError,
    ReuseWarning,
)
from pirspec.model.coins import Coins
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol, protocol
from pirspec.model.query import Query
from pirspec.model.setting import Setting, setting
from pirspec.model.situation import Situation
from pirspec.model.user import User

if TYPE_CHECKING:
    from pirspec.runtime.database import Database
    from pirspec.runtime.retrieval import Retrieval, retrieve
    from pirspec.runtime.side import SideInformation
    from pirspec.runtime.wire import decode_query, encode_query

# These need NumPy, which a check should not wait for.
_LAZY = {
    "Database": "database",
    "SideInformation": "side",
    "Retrieval": "retrieval",
    "retrieve": "retrieval",
    "decode_query": "wire",
    "encode_query": "wire",
}

__all__ = [
    "GF",
    "Coins",
    "Database",
    "DecodingError",
    "Element",
    "Field",
    "FormatError",
    "InputError",
    "Params",
    "PirspecError",
    "Protocol",
    "ProtocolError",
    "Query",
    "Retrieval",
    "ReuseWarning",
    "Setting",
    "SideInformation",
    "Situation",
    "User",
    "decode_query",
    "encode_query",
    "protocol",
    "retrieve",
    "setting",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'pirspec' has no attribute {name!r}")
        return getattr(importlib.import_module(f"pirspec.runtime.{_LAZY[name]}"), name)
