"""A function's instructions, in one spelling for every version of Python."""

from __future__ import annotations

import dis
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType
from typing import Any, NamedTuple

from pirspec.model.blame import Site

_PADDING = ("EXTENDED_ARG", "NOT_TAKEN", "NOP")
_SAME = {"LOAD_METHOD": "LOAD_ATTR", "LOAD_NAME": "LOAD_GLOBAL", "LOAD_SMALL_INT": "LOAD_CONST"}


class Step(NamedTuple):
    operation: str
    argument: Any
    site: Site
    offset: int
    is_jump_target: bool


def with_nested(code: CodeType) -> Iterator[CodeType]:
    """The code and all that is defined inside it, but for annotations, which are never run."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType) and constant.co_name != "__annotate__":
            yield from with_nested(constant)


def steps(code: CodeType) -> tuple[Step, ...]:
    return _steps(code, code.co_filename)  # equal code objects may come from different files


@lru_cache(maxsize=2048)
def _steps(code: CodeType, filename: str) -> tuple[Step, ...]:
    listing, is_target = [], False
    for instruction in dis.get_instructions(code):
        is_target |= instruction.is_jump_target
        operation, argument = _SAME.get(instruction.opname, instruction.opname), instruction.argval
        if operation in _PADDING:
            continue
        if operation == "LOAD_COMMON_CONSTANT":
            operation, argument = "LOAD_CONST", vars(dis)["_common_constants"][instruction.arg]
        elif operation in ("BINARY_OP", "CALL_INTRINSIC_1", "CALL_INTRINSIC_2"):
            argument = instruction.argrepr
        line = instruction.positions.lineno if instruction.positions else None
        site = filename, line or code.co_firstlineno
        listing.append(Step(operation, argument, site, instruction.offset, is_target))
        is_target = False
    return tuple(listing)
