"""Hypothesis strategies for the things that a protocol takes.

Hypothesis does not draw uniformly, on purpose. Never estimate a distribution from these.
"""

from __future__ import annotations

from typing import Any

from hypothesis import strategies as st

from pirspec.algebra.field import GF, Element, Field
from pirspec.algebra.integers import plain
from pirspec.conformance.sweep import Request, plan
from pirspec.errors import InputError
from pirspec.model import draws
from pirspec.model.coins import Coins
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol
from pirspec.model.setting import Setting
from pirspec.model.user import User, draw_user
from pirspec.runtime.database import Database

__all__ = ["coins", "databases", "elements", "fields", "params", "users"]

_ORDERS = (2, 3, 4, 5, 7, 8, 9, 16, 25, 256, 257)


def fields() -> st.SearchStrategy[Field]:
    """Prime and extension fields, from GF(2) to GF(257)."""
    return st.sampled_from(_ORDERS).map(GF)


def elements(field: Field, *, nonzero: bool = False) -> st.SearchStrategy[Element]:
    return st.integers(int(nonzero), field.q - 1).map(field)


def params(protocol: Protocol, *, max_K: int = 6) -> st.SearchStrategy[Params]:
    """Sizes that the protocol claims. If it claims none up to ``max_K``, its smallest beyond."""
    requests = Request(tuple(range(2, max_K + 1)), None, _ORDERS), Request()
    for request in requests:
        if sizes := plan(protocol, protocol.setting, request)[0]:
            return st.sampled_from([size.p for size in sizes])
    raise InputError(f"{protocol.name} claims no small size. Widen its applies= condition.")


def coins(field: Field) -> st.SearchStrategy[Coins]:
    """Coins whose outcomes Hypothesis draws as they are needed, so that failures shrink."""

    def drawing_from(data: st.DataObject) -> Coins:
        return Coins(field, lambda space: data.draw(_outcomes(space), f"coins.{space[0]}"))

    return st.builds(drawing_from, st.data())


def _outcomes(space: draws.Space) -> st.SearchStrategy[Any]:
    kind, a, b = space
    if kind in ("shuffled", "subset"):
        orders = st.permutations(range(a))
        return orders.map(tuple if kind == "shuffled" else lambda order: tuple(sorted(order[:b])))
    if kind == "bernoulli":
        return st.sampled_from(list(draws.outcomes(space)))
    if kind == "nonzero":
        return st.integers(1, draws.size(space)).map(lambda n: n + (0 < b <= n))
    return st.integers(0, a - 1)


def users(p: Params, setting: Setting | str) -> st.SearchStrategy[User]:
    """Secrets (W, S, C) of the setting's model."""
    model = Setting(setting).model
    return coins(p.field).map(lambda drawn: draw_user(model, p, drawn))


def databases(p: Params, *, max_length: int = 3) -> st.SearchStrategy[Database]:
    """K messages of one length. They are short, as large draws cut stateful traces off."""

    def of_length(length: int) -> st.SearchStrategy[Database]:
        message = st.lists(elements(p.field), min_size=length, max_size=length)
        return st.lists(message, min_size=p.K, max_size=p.K).map(lambda X: Database(p.q, X))

    return st.integers(1, plain(max_length)).flatmap(of_length)
