"""What the servers must not learn, and what any T of them see (Section II-C)."""

from collections.abc import Hashable, Iterator
from fractions import Fraction
from itertools import combinations

from pirspec.errors import InputError
from pirspec.model.instance import Queries
from pirspec.model.params import Params
from pirspec.model.setting import AnySetting, Setting, as_declared
from pirspec.model.user import User, frozen
from pirspec.theory.distribution import Asked, Joint, each_server, prior, users_in
from pirspec.theory.enumeration import given_first

Hidden = tuple[Hashable, ...]
"""The values of a situation that are hidden, each on its own."""


def coalitions(p: Params) -> Iterator[tuple[int, ...]]:
    """Every set of T servers. A smaller set sees a part of what one of these does."""
    return combinations(range(p.N), p.T)


def view(asked: Asked, servers: tuple[int, ...], p: Params) -> Queries:
    """What those servers see together. A lone server sees all that is sent."""
    sent = each_server(asked)
    return sent if p.N == 1 else tuple([sent[n] for n in servers])


def hidden_given_user(
    joint: Joint, setting: AnySetting | None
) -> dict[User, dict[Hidden, Fraction]]:
    """P(hidden values | user), in the joint's own setting or in the one given.

    The protocol is given only the user, so this and the joint determine everything.
    """
    if (named := joint.setting if setting is None else setting) is None:
        raise InputError('a plain mapping does not say its setting. Name one, as in "csi-i".')
    chosen, users = as_declared(named), users_in(joint)
    if isinstance(chosen, Setting) and (
        chosen != joint.setting or users != users_in(prior(chosen, joint.p))
    ):
        # These six hide W or (W, S) wherever W lies, so they can judge the users of any prior.
        secret = {u: (*map(frozen, u.wants), u.S if chosen.hides_support else ()) for u in users}
        return {user: {(secret[user],): Fraction(1)} for user in users}
    situations = prior(chosen, joint.p)
    if users != users_in(situations):
        raise InputError(
            f"the joint's users are not those of {chosen}. "
            "Make it under that setting, with joint(protocol, p, setting)."
        )
    return given_first(situations)  # type: ignore[arg-type]
