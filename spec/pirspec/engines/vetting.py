"""Which code may be run on stand-ins.

The stand-ins for indices, coefficients and messages answer every operator as the real value would,
or hand down. Python has a few ways to look at a value that ask it nothing: its type, its identity,
its private attributes, and catching the exception that it causes. Code in which none of these
occurs, on any branch, cannot tell a stand-in from the real thing. The rules are lists of what is
known to be safe wherever that is practical, so that the unforeseen hands down.
"""

from collections.abc import Sequence
from dis import Instruction

from pirspec.engines.budget import HandDown
from pirspec.engines.reach import Reach, steps

_SAFE_BUILTINS = """
    abs all any ascii bin bool bytearray bytes chr dict divmod enumerate filter float format
    frozenset hash hex int iter len list map max min next object oct ord pow print range repr
    reversed round set slice sorted str sum tuple zip
"""
_SAFE_MODULES = "bisect _bisect collections _collections fractions heapq _heapq itertools math"
_SAFE_OPERATORS = """
    add sub mul truediv floordiv mod pow neg eq ne lt le gt ge not_ truth and_ or_ xor index
    getitem contains concat iadd imul
"""
_SAFE_NAMES = """
    functools functools.partial functools.lru_cache functools.cache _functools.reduce
    _functools.cmp_to_key operator operator.itemgetter operator.itemgetter()
    pirspec pirspec.algebra.field.GF pirspec.algebra.field.Element pirspec.model.params.Params
    pirspec.model.query.Query pirspec.model.setting.Setting() pirspec.model.user.User
    pirspec.model.coins.Coins
"""
_UNSAFE_OPERATIONS = {
    "MATCH_CLASS": "matches on a type",
    "MATCH_MAPPING": "matches on a type",
    "MATCH_SEQUENCE": "matches on a type",
    "DELETE_ATTR": "deletes an attribute",
    "STORE_GLOBAL": "sets a global variable",
    "DELETE_GLOBAL": "deletes a global variable",
}
_UNSAFE_ATTRIBUTES = ("_", "gi_", "cr_", "ag_", "format", "mro", "system", "seeded")
_SAME_ON_STAND_INS = (KeyError, IndexError, StopIteration, ZeroDivisionError)


def _is_safe(dotted: str) -> bool:
    module, _, name = dotted.partition(".")
    if dotted in _SAFE_NAMES.split() or (module == "_operator" and name in _SAFE_OPERATORS.split()):
        return True
    if name.endswith("()"):  # an object of a library class, which may hold anything
        return False
    if module == "builtins":
        return name.partition(".")[0] in _SAFE_BUILTINS.split() or name.endswith(
            ("Error", "Exception", "StopIteration")
        )
    return module in _SAFE_MODULES.split()


def _is_narrow_handler(reach: Reach, listing: Sequence[Instruction], position: int) -> bool:
    """Whether a handler is one ``except E``, for an E that stand-ins raise as real values do."""
    load, test, jump, *_ = *listing[position + 1 : position + 4], None, None, None
    if not (
        load and test and jump and (load.opname, test.opname) == ("LOAD_GLOBAL", "CHECK_EXC_MATCH")
    ):
        return False
    otherwise = [step.opname for step in listing if step.offset == jump.argval]
    caught = [value for value, _ in reach.loads[load.argval]]
    return otherwise == ["RERAISE"] and all(any(v is E for E in _SAME_ON_STAND_INS) for v in caught)


def objection(reach: Reach) -> HandDown | None:
    """Why this code could tell stand-ins from real values, or None if it cannot."""
    for code in reach.code:
        for listing, position, site in steps(code):
            now, before = listing[position], listing[position - 1]
            if now.opname in _UNSAFE_OPERATIONS:
                return HandDown(f"the code {_UNSAFE_OPERATIONS[now.opname]}", site)
            if now.opname == "PUSH_EXC_INFO" and not _is_narrow_handler(reach, listing, position):
                return HandDown("the code handles exceptions, which could hide a difference", site)
            if now.opname == "STORE_ATTR" and (code.co_name != "__init__" or now.argval[0] == "_"):
                return HandDown("the code sets an attribute", site)
            reads = now.opname in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM")
            if reads and now.argval.startswith(_UNSAFE_ATTRIBUTES):
                return HandDown(f"the code reads .{now.argval}", site)
            if now.opname == "IS_OP" and (
                now.is_jump_target
                or before.opname != "LOAD_CONST"
                or not (before.argval is None or type(before.argval) is bool)
            ):
                return HandDown("the code compares with 'is'", site)
    for dotted, site in reach.library.items():
        if not _is_safe(dotted):
            name = dotted.removeprefix("builtins.")
            return HandDown(f"the code uses {name}, which stand-ins cannot follow", site)
    return None
