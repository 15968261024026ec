"""Compiling the author's source, as it is or rewritten, and matching it with code in memory."""

from __future__ import annotations
import __future__

import ast
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import lru_cache
from types import CodeType

Transform = Callable[[ast.Module], ast.Module]

_FUTURE = __future__.annotations.compiler_flag


def nested(code: CodeType) -> Iterator[CodeType]:
    """The code and all the code defined inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


def unchanged(tree: ast.Module) -> ast.Module:
    return tree


@lru_cache(maxsize=256)
def compiled(text: str, filename: str, transform: Transform | None) -> CodeType:
    if transform is None:
        return compile(text, filename, "exec", dont_inherit=True)
    return _compile(_transformed(text, transform), filename, 0)


def recompiled(code: CodeType, text: str, transform: Transform) -> CodeType | None:
    """The code, compiled again through ``transform``. None if ``text`` is not its source."""
    for build in (_whole, _by_statement, _as_pytest_does):
        table = _replacements(text, code.co_filename, code.co_flags & _FUTURE, build, transform)
        if (found := table.get(code)) is not None and found.co_freevars == code.co_freevars:
            return found
    return None


def _transformed(text: str, transform: Transform) -> ast.Module:
    return ast.fix_missing_locations(transform(ast.parse(text)))


def _compile(tree: ast.Module, filename: str, flags: int) -> CodeType:
    flags |= ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    code: CodeType = compile(tree, filename, "exec", flags, True)
    return code


# The ways in which a file's functions may have been compiled. Each gives other bytecode.


def _whole(text: str) -> list[ast.Module]:
    return [ast.parse(text)]


def _by_statement(text: str) -> list[ast.Module]:
    """As a notebook runs a cell."""
    return [ast.Module([statement], []) for statement in ast.parse(text).body]


def _as_pytest_does(text: str) -> list[ast.Module]:
    """Pytest adds code that explains a failed assert, and otherwise changes nothing."""
    rewrite = getattr(sys.modules.get("_pytest.assertion.rewrite"), "rewrite_asserts", None)
    if rewrite is None:
        return []
    tree = ast.parse(text)
    rewrite(tree, text.encode())
    return [tree]


@lru_cache(maxsize=128)
def _replacements(
    text: str,
    filename: str,
    flags: int,
    build: Callable[[str], list[ast.Module]],
    transform: Transform,
) -> dict[CodeType, CodeType]:
    """Keyed by the code that the source compiles to, which shows it to be the function's own."""
    try:
        with warnings.catch_warnings(action="ignore"):
            before = _by_place([_compile(tree, filename, flags) for tree in build(text)])
            after = _by_place([_compile(_transformed(text, transform), filename, flags)])
    except (SyntaxError, ValueError, RecursionError):
        return {}
    alike = (place for place in before if len(before[place]) == len(after.get(place, [])))
    return {old: new for place in alike for old, new in zip(before[place], after[place])}


def _by_place(modules: list[CodeType]) -> dict[object, list[CodeType]]:
    found: dict[object, list[CodeType]] = {}
    for code in (code for module in modules for code in nested(module)):
        place = code.co_qualname, code.co_firstlineno, code.co_varnames[: code.co_argcount]
        found.setdefault(place, []).append(code)
    return found
