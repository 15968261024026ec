"""Hypothesis strategies for the things that a protocol takes.

Hypothesis does not draw uniformly, on purpose. Never estimate a distribution from these.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import attrs
from hypothesis import strategies as st

from pirspec.algebra.field import GF, Element, Field
from pirspec.algebra.integers import plain
from pirspec.conformance.sweep import Request, Sizes, plan
from pirspec.discovery.registry import resolve_setting
from pirspec.engines.frame.tree import recording
from pirspec.errors import InputError
from pirspec.model import draws
from pirspec.model.coins import Coins
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol, part_count
from pirspec.model.setting import AnySetting, SettingProgram
from pirspec.model.user import User
from pirspec.runtime.database import Database

__all__ = ["coins", "databases", "elements", "fields", "params", "users"]

_ORDERS = (2, 3, 4, 5, 7, 8, 9, 16, 25, 256, 257)
_MAX_PARTS = 64
"""In all K messages. Hypothesis cuts an example off once it has drawn much."""


def fields() -> st.SearchStrategy[Field]:
    """Prime and extension fields, from GF(2) to GF(257)."""
    return st.sampled_from(_ORDERS).map(GF)


def elements(field: Field, *, nonzero: bool = False) -> st.SearchStrategy[Element]:
    return st.integers(int(nonzero), field.q - 1).map(field)


def params(
    protocol: Protocol,
    *,
    max_K: int = 6,
    setting: AnySetting | None = None,
    N: Sizes = None,
    T: Sizes = None,
    D: Sizes = None,
) -> st.SearchStrategy[Params]:
    """Sizes that the protocol claims. If it claims none up to ``max_K``, its smallest beyond.

    Those of N, T and D that it takes vary as in a check, unless they are given.
    """
    program = resolve_setting(protocol.setting if setting is None else setting).program
    request = Request.of(None, None, None, N, T, D)
    return st.sampled_from(small_sizes(protocol, program, request, plain(max_K)))


def small_sizes(
    protocol: Protocol, setting: SettingProgram, request: Request, max_K: int = 6
) -> list[Params]:
    """The sizes that were asked for. Where K or q is left open, small ones of every kind."""
    wide = attrs.evolve(request, K=request.K or tuple(range(2, max_K + 1)), q=request.q or _ORDERS)
    for asked in (wide, request):
        sizes, refused = plan(protocol, setting, asked)
        if found := [size.p for size in sizes]:
            few = [p for p in found if p.K * (part_count(protocol, p) or 0) <= _MAX_PARTS]
            return found if request.K else few or [p for p in found if p.K == found[0].K]
    if refused and request != Request():
        raise InputError(f"{protocol.name} claims none of these sizes: {refused[0].message}.")
    raise InputError(f"{protocol.name} claims no small size. Widen its applies= condition.")


def coins(field: Field) -> st.SearchStrategy[Coins]:
    """Coins whose outcomes Hypothesis draws as they are needed, so that failures shrink."""
    return st.builds(lambda data: Coins(field, source_from(data)), st.data())


def source_from(data: st.DataObject) -> draws.Source:
    return lambda space: data.draw(_outcomes(space), f"coins.{space[0]}")


@lru_cache(maxsize=256)
def _outcomes(space: draws.Space) -> st.SearchStrategy[Any]:
    kind, a, b = space
    if kind in ("shuffled", "subset"):
        orders = st.permutations(range(a))
        return orders.map(tuple if kind == "shuffled" else lambda order: tuple(sorted(order[:b])))
    if kind in draws.UNEVEN:
        return st.sampled_from(list(draws.outcomes(space)))
    if kind == "nonzero":
        return st.integers(1, draws.size(space)).map(lambda n: n + (0 < b <= n))
    return st.integers(0, a - 1)


def users(p: Params, setting: AnySetting) -> st.SearchStrategy[User]:
    """The users that the setting's program can draw at this size."""
    program = resolve_setting(setting).program
    if reason := program.refusal(p):
        raise InputError(f"{reason}.")
    return _users(p, program)


@st.composite
def _users(draw: st.DrawFn, p: Params, program: SettingProgram) -> User:
    source = recording(lambda space: draw(_outcomes(space)), [], p.K)
    return program.draw(p, Coins(p.field, source)).user


def databases(p: Params, *, max_length: int = 3) -> st.SearchStrategy[Database]:
    """K messages of one length. They are short, as large draws cut stateful traces off."""

    def of_length(length: int) -> st.SearchStrategy[Database]:
        message = st.lists(elements(p.field), min_size=length, max_size=length)
        return st.lists(message, min_size=p.K, max_size=p.K).map(lambda X: Database(p.q, X))

    return st.integers(1, plain(max_length)).flatmap(of_length)
