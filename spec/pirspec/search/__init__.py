"""The least scalar-linear download over a given field."""

from pirspec.search.result import Result
from pirspec.search.run import search

__all__ = ["Result", "search"]
