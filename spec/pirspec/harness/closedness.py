"""Whether code is closed: made only of what ``understood`` lists, on every branch.

Closed code cannot tell a stand-in from a real value, and can keep state only where ``state`` sees
it. Other code is open. It never meets a stand-in, and a proof of it names what was assumed.
"""

from __future__ import annotations

import platform
import re
from collections.abc import Iterator, Sequence
from types import ModuleType
from typing import Any

import attrs

from pirspec.harness import caches, kinds, understood
from pirspec.harness.bytecode import Step, steps
from pirspec.harness.reachable import Reachable, Use, dotted
from pirspec.model.blame import Site

_OURS = (caches.cache, caches.lru_cache, kinds.is_instance)
"""What a copy has in place of functools.cache and isinstance."""
_BYTES_DTYPE = re.compile(r"[<>=|]?[SVc]\d*|bytes_?|void")

_PLAIN_PYTHON = "Write that step with lists, dicts, sets and arithmetic"
_MENDS = {
    "uses type": "Use isinstance",
    "uses super": "Call the base class by its name",
    "uses getattr": "Write the attribute after a dot",
    "uses numpy and": "Leave one of the two out",
    "uses numpy": "Keep to the NumPy functions that docs/protocols.md lists",
    "reads .format": "Use an f-string",
    "compares with 'is'": "Use ==",
    "matches on a type": "Use if and isinstance",
    "sets an attribute": "Give the value to the constructor, or set it on self in a method",
    "sets a global": "Pass the value as an argument",
    "has a with": "Move it out of the protocol",
    "handles exceptions": "Test with if, or catch only KeyError, one class to a try",
    "runs on": "Use a Python that it was tested on",
}
"""The change that closes the code, by how the opening begins."""


@attrs.frozen
class Opening:
    """One thing that makes code open."""

    what: str
    """It completes "the code ..."."""
    site: Site | None
    assumption: str | None = None
    """What a proof by enumeration must take on trust, if anything."""

    @property
    def reason(self) -> str:
        """For the author: what cannot be followed, and the change that would mend it."""
        mends = (mend for start, mend in _MENDS.items() if self.what.startswith(start))
        return f"the code {self.what}. {next(mends, _PLAIN_PYTHON)}"


def openings(found: Reachable) -> list[Opening]:
    """All that makes this code open. None, if it is closed."""
    if not understood.is_tested_python():
        python = f"{platform.python_implementation()} {platform.python_version()}"
        trusted = f"the code is a function of its arguments: pirspec was not tested on {python}"
        return [Opening(f"runs on {python}, which pirspec was not tested on", None, trusted)]
    listings = [steps(code) for code in found.code]
    storing = "STORE_ATTR", "STORE_NAME"  # the second is in the body of a class
    stored = {x.argument for listing in listings for x in listing if x.operation in storing}
    defined = found.attributes | stored
    every = [
        *filter(None, map(_library, found.library)),
        *map(_opaque, found.opaque),
        *(x for listing in listings for x in _operations(found, listing, defined)),
        *_beside_arrays(found, listings),
    ]
    return list({opening.what: opening for opening in reversed(every)}.values())[::-1]


def _library(use: Use) -> Opening | None:
    if _is_followed(use.value, use.name):
        return None
    trusted = (
        None if id(use.value) in understood.BLUNT else f"{use.name} is a function of its arguments"
    )
    if isinstance(use.value, ModuleType):
        trusted = f"what it takes from {use.name} is a function of its arguments"
    return Opening(f"uses {use.name}", use.site, trusted)


def _is_followed(value: Any, name: str) -> bool:
    if isinstance(value, ModuleType):
        return name in understood.FOLLOWED_MODULES
    owner = getattr(value, "__objclass__", None) or getattr(value, "__self__", None)
    if id(owner) in understood.FOLLOWED:  # a method of a followed class
        return value.__name__ in understood.FOLLOWED_ATTRIBUTES
    is_ours = any(value is ours for ours in _OURS) or name == "print"
    return is_ours or id(value) in understood.FOLLOWED or understood.is_from_numpy(value)


def _beside_arrays(found: Reachable, listings: Sequence[Sequence[Step]]) -> Iterator[Opening]:
    """What is followed only in code without NumPy, which has errors and memory of its own."""
    if not any(understood.is_from_numpy(use.value) for use in found.library):
        return
    trusted = "NumPy's functions are functions of their arguments"
    names = [(use.name, use.site) for use in found.library]
    for operation, argument, site, _, _ in (step for listing in listings for step in listing):
        if operation == "PUSH_EXC_INFO":
            yield Opening("uses numpy and also handles exceptions", site, trusted)
        elif operation == "LOAD_ATTR":
            names.append((argument, site))
        elif operation == "LOAD_CONST" and _may_make_bytes(argument):
            names.append(("bytes", site))
    for name, site in names:
        if name in understood.READ_MEMORY:
            yield Opening(f"uses numpy and also {name}", site, trusted)


def _may_make_bytes(constant: Any) -> bool:
    return type(constant) is bytes or (
        type(constant) is str and _BYTES_DTYPE.fullmatch(constant) is not None
    )


def _opaque(use: Use) -> Opening:
    thing = f"{use.name}, an object of {dotted(type(use.value))}"
    return Opening(f"uses {thing}", use.site, f"{thing}, acts the same in every call")


def _operations(found: Reachable, listing: Sequence[Step], defined: set[str]) -> Iterator[Opening]:
    for position, (operation, argument, site, _, _) in enumerate(listing):
        if operation.startswith("CALL_INTRINSIC"):
            operation = argument
        if operation in ("LOAD_ATTR", "IMPORT_FROM"):
            if argument in understood.BLUNT_ATTRIBUTES:
                yield Opening(f"reads .{argument}", site)
            elif argument not in understood.FOLLOWED_ATTRIBUTES and (
                argument.startswith("__") or argument not in defined
            ):
                # On a library's object, the assumption about that library covers it.
                special = f"reading .{argument} gives the same in every call"
                yield Opening(f"reads .{argument}", site, special if argument[0] == "_" else None)
        elif operation in ("STORE_ATTR", "DELETE_ATTR"):
            if not _acts_on_self(listing, position) or argument.startswith("__"):
                trusted = f".{argument} is set only on the code's own objects"
                yield Opening("sets an attribute", site, trusted)
        elif operation == "IS_OP":
            if not _compares_with_a_singleton(listing, position):
                trusted = "'is' gives the same for every caller's objects"
                yield Opening("compares with 'is'", site, trusted)
        elif operation in understood.BLUNT_OPERATIONS:
            if not (operation == "PUSH_EXC_INFO" and _is_narrow_handler(found, listing, position)):
                yield Opening(understood.BLUNT_OPERATIONS[operation], site)
        elif operation not in understood.FOLLOWED_OPERATIONS:
            trusted = f"the instruction {operation} depends only on its operands"
            yield Opening(f"has the instruction {operation}", site, trusted)


def _acts_on_self(listing: Sequence[Step], position: int) -> bool:
    before = listing[position - 1]
    loaded = before.argument[-1] if type(before.argument) is tuple else before.argument
    is_local = "LOAD_FAST" in before.operation or before.operation == "LOAD_DEREF"
    return is_local and loaded == "self" and not listing[position].is_jump_target


def _compares_with_a_singleton(listing: Sequence[Step], position: int) -> bool:
    """None, True or False. From 3.14 on, ``tuple(x for ...)`` also asks whether tuple is tuple."""
    before = listing[position - 1]
    is_singleton = (
        before.argument is None or type(before.argument) is bool or callable(before.argument)
    )
    return (
        before.operation == "LOAD_CONST" and is_singleton and not listing[position].is_jump_target
    )


def _is_narrow_handler(found: Reachable, listing: Sequence[Step], position: int) -> bool:
    """Whether a handler is one ``except E``, for an E that stand-ins raise as real values do."""
    following = listing[position + 1 : position + 4]
    if [step.operation for step in following[:2]] != ["LOAD_GLOBAL", "CHECK_EXC_MATCH"]:
        return False
    load, _, jump = following
    otherwise = next(step for step in listing if step.offset >= jump.argument)
    caught = [use.value for use in found.loads if use.name == load.argument]
    return otherwise.operation == "RERAISE" and all(
        any(value is kind for kind in understood.SAME_ON_STAND_INS) for value in caught
    )
