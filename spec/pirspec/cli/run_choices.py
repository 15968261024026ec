"""What ``pirspec run`` chooses when it is not told: a size, and a user."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import attrs

from pirspec.conformance.sweep import Request, plan
from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol, part_count
from pirspec.model.setting import SettingProgram
from pirspec.model.user import User, checked_item
from pirspec.reports.contents import Remark
from pirspec.reports.text import counted

_READABLE = 40
"""About the most parts, over all messages, that a person can follow."""
_TRIES = 500_000
"""The draws to spend on finding a user who wants the named messages, times K."""


def choose_size(protocol: Protocol, setting: SettingProgram, request: Request) -> Params:
    """A size that is large enough to show something, in the first of the fields that serves."""

    def awkwardness(p: Params) -> tuple[int, ...]:
        too_many = max(0, p.K * (part_count(protocol, p) or 1) - _READABLE)
        return p.N == 1, too_many, abs(p.K - 5), abs(p.M - p.K // 2), p.N, p.T, p.D, p.q == 2

    refused: list[Remark] = []
    for q in request.q or [None]:
        asked = attrs.evolve(request, q=None if q is None else (q,))
        sizes, refused = plan(protocol, setting, asked)
        if not sizes and request.K and not request.M:
            sizes, _ = plan(protocol, setting, attrs.evolve(asked, M=(*range(request.K[0] + 1),)))
        if sizes:
            return min((size.p for size in sizes), key=awkwardness)
    raise InputError(f"{protocol.name} cannot run at this size: {refused[0].message}.")


def choose_user(
    setting: SettingProgram, p: Params, named: Sequence[int], draw: Callable[[], User]
) -> User:
    """A draw from the setting, given that the named messages are among those wanted."""
    for W in named:
        checked_item(p, W)
    if setting.is_bundled:
        return _renumbered(p, draw(), named)
    for _ in range(tries := _TRIES // max(p.K, 25)):
        user = draw()
        if all(W in user.wants for W in named):
            return user
    raise InputError(
        f"in {tries:,} draws of {setting} at {p}, no user wanted "
        f"{' and '.join(f'X{W}' for W in named)} whole. Name other messages, or leave -W out."
    )


def _renumbered(p: Params, user: User, named: Sequence[int]) -> User:
    """The bundled settings treat all messages alike, so the named ones can take others' places."""
    if len(named) > p.D:
        raise InputError(
            f"-W names {counted(len(named), 'message')}, and D is {p.D}. Leave -D out."
        )
    new: dict[Any, int] = {i: i for i in range(p.K)}
    spare = (W for W in user.wants if W not in named)
    for W in named:
        if W not in user.wants:
            other: Any = next(spare)
            new[W], new[other] = other, W
    wants = sorted(new[W] for W in user.wants)
    if hasattr(user, "C"):
        return User.of(p, wants, {new[i]: c for i, c in user.C.items()})
    return User.of(p, wants, sorted(new[i] for i in user.S))
