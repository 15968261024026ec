"""The lists of what is understood. Whatever is on none of them makes code open.

There are two kinds. What is *followed* does the same on a stand-in as on the real value, or asks
the stand-in, which then answers or hands down. What is *blunt* looks at a value without asking it,
as ``type`` does. Both kinds give the same result for the same arguments, in every process.
"""

from __future__ import annotations

import builtins
import importlib
import sys
from collections import Counter, OrderedDict, defaultdict, deque
from fractions import Fraction
from functools import cache
from typing import Any

PYTHONS = ((3, 11), (3, 15))
"""The first and the last version of CPython whose bytecode these lists were tested on."""

_OPERATIONS = """
    BINARY_OP BINARY_SLICE BINARY_SUBSCR BUILD_CONST_KEY_MAP BUILD_LIST BUILD_MAP BUILD_SET
    BUILD_SLICE BUILD_STRING BUILD_TUPLE CALL CALL_FUNCTION_EX CALL_KW CHECK_EXC_MATCH CLEANUP_THROW
    COMPARE_OP CONTAINS_OP CONVERT_VALUE COPY COPY_FREE_VARS DELETE_DEREF DELETE_FAST DELETE_SUBSCR
    DICT_MERGE DICT_UPDATE END_FOR END_SEND FORMAT_SIMPLE FORMAT_VALUE FORMAT_WITH_SPEC FOR_ITER
    GET_ITER GET_YIELD_FROM_ITER IMPORT_NAME JUMP_BACKWARD JUMP_BACKWARD_NO_INTERRUPT JUMP_FORWARD
    JUMP_IF_FALSE_OR_POP JUMP_IF_TRUE_OR_POP KW_NAMES LIST_APPEND LIST_EXTEND LIST_TO_TUPLE
    LOAD_ASSERTION_ERROR LOAD_BUILD_CLASS LOAD_CLASSDEREF LOAD_CLOSURE LOAD_CONST LOAD_DEREF
    LOAD_FAST LOAD_FAST_AND_CLEAR LOAD_FAST_BORROW LOAD_FAST_BORROW_LOAD_FAST_BORROW LOAD_FAST_CHECK
    LOAD_FAST_LOAD_FAST LOAD_FROM_DICT_OR_DEREF LOAD_GLOBAL LOAD_LOCALS MAKE_CELL MAKE_FUNCTION
    MAP_ADD POP_EXCEPT POP_ITER POP_JUMP_BACKWARD_IF_FALSE POP_JUMP_BACKWARD_IF_NONE
    POP_JUMP_BACKWARD_IF_NOT_NONE POP_JUMP_BACKWARD_IF_TRUE POP_JUMP_FORWARD_IF_FALSE
    POP_JUMP_FORWARD_IF_NONE POP_JUMP_FORWARD_IF_NOT_NONE POP_JUMP_FORWARD_IF_TRUE POP_JUMP_IF_FALSE
    POP_JUMP_IF_NONE POP_JUMP_IF_NOT_NONE POP_JUMP_IF_TRUE POP_TOP PRECALL PUSH_NULL RAISE_VARARGS
    RERAISE RESUME RETURN_CONST RETURN_GENERATOR RETURN_VALUE SEND SET_ADD SET_FUNCTION_ATTRIBUTE
    SET_UPDATE STORE_DEREF STORE_FAST STORE_FAST_LOAD_FAST STORE_FAST_STORE_FAST STORE_NAME
    STORE_SLICE STORE_SUBSCR SWAP TO_BOOL UNARY_INVERT UNARY_NEGATIVE UNARY_NOT UNARY_POSITIVE
    UNPACK_EX UNPACK_SEQUENCE YIELD_VALUE INTRINSIC_LIST_TO_TUPLE INTRINSIC_STOPITERATION_ERROR
    INTRINSIC_UNARY_POSITIVE
"""
FOLLOWED_OPERATIONS = frozenset(_OPERATIONS.split())
BLUNT_OPERATIONS = {
    **dict.fromkeys(("MATCH_CLASS", "MATCH_MAPPING", "MATCH_SEQUENCE"), "matches on a type"),
    **dict.fromkeys(("MATCH_KEYS", "GET_LEN"), "matches on a type"),
    **dict.fromkeys(("STORE_GLOBAL", "DELETE_GLOBAL"), "sets a global variable"),
    **dict.fromkeys(("BEFORE_WITH", "LOAD_SPECIAL", "WITH_EXCEPT_START"), "has a with statement"),
    "PUSH_EXC_INFO": "handles exceptions, which could hide a difference",
    "LOAD_SUPER_ATTR": "uses super",
}
SAME_ON_STAND_INS = (KeyError, IndexError, StopIteration, ZeroDivisionError)
"""The exceptions that followed code may catch."""

_VOCABULARY = """
    K M q N T D field wants knows W S C rest hide hide_each rows
    subfield zero one characteristic degree trace trace_steps coerce
    bernoulli choice shuffled subset element nonzero weighted until of from_matrix
    name setting function applies refuses refusal decode answer rate takes parts
"""
_WITH_METHODS = (int, str, bytes, list, tuple, dict, set, range, Fraction, bytearray)
_COLLECTIONS = (Counter, OrderedDict, defaultdict, deque)
_ON_ARRAYS = "all any dot flatten ndim prod ravel reshape shape size sum tolist transpose"
BLUNT_ATTRIBUTES = frozenset({"format", "format_map"})
FOLLOWED_ATTRIBUTES = (
    frozenset(_VOCABULARY.split())
    | {name for kind in (*_WITH_METHODS, *_COLLECTIONS) for name in dir(kind) if name[0] != "_"}
    | {"from_iterable"}
    | set(_ON_ARRAYS.split())
) - BLUNT_ATTRIBUTES

_FOLLOWED = {
    "builtins": """
        abs all any ascii bin bool bytearray bytes chr dict divmod enumerate filter float format
        frozenset hash hex int iter len list map max min next object oct ord pow print range repr
        reversed round set slice sorted str sum tuple zip NotImplemented
    """,
    "bisect": "bisect bisect_left bisect_right insort insort_left insort_right",
    "collections": "Counter OrderedDict defaultdict deque",
    "fractions": "Fraction",
    "functools": "cache cmp_to_key lru_cache partial reduce",
    "heapq": "heapify heappop heappush heappushpop heapreplace merge nlargest nsmallest",
    "itertools": """
        accumulate batched chain combinations combinations_with_replacement compress count cycle
        dropwhile filterfalse groupby islice pairwise permutations product repeat starmap takewhile
        tee zip_longest
    """,
    "math": """
        ceil comb exp factorial floor fsum gcd isqrt lcm log log10 log2 perm pow prod sqrt trunc
    """,
    "operator": """
        add and_ concat contains eq floordiv ge getitem gt iadd imul index itemgetter le lt mod mul
        ne neg not_ or_ pow sub truediv truth xor
    """,
    "types": "SimpleNamespace",
    "pirspec.algebra.field": "GF Element Field",
    "pirspec.model.coins": "Coins",
    "pirspec.model.params": "Params",
    "pirspec.model.query": "Query",
    "pirspec.model.situation": "Situation",
    "pirspec.model.user": "User",
}
_BLUNT = {"builtins": "callable isinstance issubclass super type"}

_NUMPY = """
    all any append arange array asarray column_stack concatenate count_nonzero cumprod cumsum delete
    diag dot eye full hstack identity matmul ones ones_like outer prod repeat roll stack sum tile
    transpose vander vstack where zeros zeros_like
"""
"""On arrays of objects these only move the entries and apply Python's operators to them. An index
cannot be made into an array: its stand-in hands down when NumPy asks what it is."""
READ_MEMORY = frozenset({"bytearray", "bytes", "encode", "from_bytes", "join", "str", "to_bytes"})
"""Followed elsewhere, but the memory of an array of objects holds their addresses."""

FOLLOWED_MODULES = frozenset({*_FOLLOWED, "pirspec"} - {"builtins"})
"""The modules that may be held as values. Each attribute that is taken is judged on its own."""


def _by_identity(names: dict[str, str]) -> dict[int, Any]:
    spaces = {module: vars(importlib.import_module(module)) for module in names}
    found = (spaces[m][name] for m in names for name in names[m].split() if name in spaces[m])
    return {id(value): value for value in found}


FOLLOWED = _by_identity(_FOLLOWED) | {
    id(value): value
    for value in vars(builtins).values()
    if isinstance(value, type) and issubclass(value, BaseException)
}
BLUNT = _by_identity(_BLUNT)


def is_from_numpy(value: Any) -> bool:
    """Whether it is one of the NumPy functions that are followed."""
    return "numpy" in sys.modules and id(value) in _numpy()


@cache
def _numpy() -> dict[int, Any]:
    found = _by_identity({"numpy": _NUMPY}).values()
    return {id(x): x for value in found for x in (value, getattr(value, "__wrapped__", value))}


def is_tested_python() -> bool:
    return sys.implementation.name == "cpython" and PYTHONS[0] <= sys.version_info[:2] <= PYTHONS[1]
