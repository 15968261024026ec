"""Lemmas 1 and 2 in any setting: what a private, recoverable protocol's queries must allow.

For each secret, whatever T servers see is consistent with some situation of that secret which
recovers. Otherwise they could rule the secret out. Each form tries every situation in turn, so it
suits small sizes only.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cache
from typing import NamedTuple, TypeVar

from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.model.placement import Model
from pirspec.model.protocol import Protocol
from pirspec.model.query import Query
from pirspec.model.setting import AnySetting
from pirspec.model.user import User
from pirspec.theory.distribution import AnyJoint, Asked, answers, each_server, matched, prior
from pirspec.theory.recoverability import determines_demand, doubt
from pirspec.theory.views import Hidden, coalitions, hidden_given_user, view

Case = TypeVar("Case")


class Secret(NamedTuple):
    """One value of one of a setting's hidden values."""

    value: Hashable
    position: int = 0
    """Its place in ``hide_each``."""


def _by_secret(cases: Iterable[tuple[Case, Hidden]]) -> dict[Secret, list[Case]]:
    found: dict[Secret, list[Case]] = {}
    for case, hidden in cases:
        for position, value in enumerate(hidden):
            found.setdefault(Secret(value, position), []).append(case)
    return found


def _unserved(cases: Mapping[Secret, list[Case]], serves: Callable[[Case], bool]) -> Secret | None:
    """The lemma: it holds if there is no secret none of whose cases serves."""
    return next((secret for secret, own in cases.items() if not any(map(serves, own))), None)


def serves_every_secret(
    protocol: Protocol | str, p: Params, joint: AnyJoint, setting: AnySetting | None = None
) -> bool:
    """The lemma for every view of any T servers, among the cases that the protocol can produce."""
    instance, joint = matched(protocol, p, joint)
    hidden = hidden_given_user(joint, setting)
    cases = [(pair, values) for pair in joint for values in hidden[pair[0]]]
    secrets = _by_secret(cases)

    @cache
    def recovers(pair: tuple[User, Asked]) -> bool:
        if instance.is_linear:
            return determines_demand(p, *pair, instance.parts)
        return not doubt(instance, pair[0], answers(instance, pair[1]))

    by_view: dict[Hashable, list[tuple[tuple[User, Asked], Hidden]]] = {}
    for servers in coalitions(p):
        for pair, values in cases:
            by_view.setdefault((servers, view(pair[1], servers, p)), []).append((pair, values))
    return not any(
        _unserved({secret: [] for secret in secrets} | _by_secret(consistent), recovers)
        for consistent in by_view.values()
    )


def suspects(setting: AnySetting, p: Params) -> dict[Secret, list[User]]:
    """The users who may have each secret."""
    return _by_secret(prior(setting, p))


def ruled_out(
    setting: AnySetting,
    p: Params,
    query: Asked,
    parts: int | None = None,
    *,
    among: Mapping[Secret, list[User]] | None = None,
) -> Secret | None:
    """The lemma on one query: a secret that it serves in no situation, or None if there is none.

    With several servers, give all their queries. To ask about many, find the :func:`suspects` once
    and pass them as ``among``.
    """
    if p.T < p.N or len(each_server(query)) != p.N:
        raise InputError(
            "a query alone rules a secret out only for servers that see all N queries, as what the "
            "others are asked might serve anyone. Give them all with T = N, or use "
            "serves_every_secret."
        )
    users = suspects(setting, p) if among is None else among
    return _unserved(users, cache(lambda user: determines_demand(p, user, query, parts)))


def lemma_1(model: Model, p: Params, query: Query) -> bool:
    """(W,S)-privacy needs, for every W* and every S* of the model, a C* that gives X_W*."""
    return not ruled_out(f"pcsi-{_name(model, p)}", p, query)


def lemma_2(model: Model, p: Params, query: Query) -> bool:
    """W-privacy needs, for every W*, some S* of the model and a C* that give X_W*."""
    return not ruled_out(f"csi-{_name(model, p)}", p, query)


def _name(model: Model, p: Params) -> str:
    if not isinstance(model, Model):
        raise InputError(f'{model!r} is not a model. Give one such as Setting("csi-i").model.')
    if p.M not in model.M_range(p.K):
        raise InputError(
            f"Model {model.name} has no M = {p.M} at K = {p.K}. "
            "Model I needs 1 <= M <= K - 1, and Model II needs 2 <= M <= K."
        )
    return model.value
