"""Write and run protocols for single-server PIR with coded side information.

To check one, see :mod:`pirspec.conformance`.
"""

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
from pirspec.model.setting import Setting
from pirspec.model.user import User

__all__ = [
    "GF",
    "Coins",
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
    "ReuseWarning",
    "Setting",
    "User",
    "protocol",
]
