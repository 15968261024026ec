"""From a caller's demand and side information to the sizes and the user that a protocol gets.

A proof covers only the situations that the setting draws, and the sizes go to the servers in the
clear. Each bundled setting has a fixed number of demands and of known messages, so its sizes can be
counted. In another setting those counts may be secret, so there the caller states the sizes.
"""

from collections.abc import Sequence

from pirspec.errors import InputError
from pirspec.model.coins import Coins
from pirspec.model.params import Params
from pirspec.model.placement import Model
from pirspec.model.protocol import Protocol
from pirspec.model.setting import Setting, program_of
from pirspec.model.user import Item, User, indices_in, is_combination, written
from pirspec.runtime.side import SideInformation


def public_sizes(
    protocol: Protocol, side: SideInformation, demands: int, stated: dict[str, int | None]
) -> Params:
    """Those of the side information, with any of M, N, T and D that the caller stated."""
    p, is_bundled = side.p, program_of(protocol.setting).is_bundled
    sizes = {"M": p.M, "N": p.N, "T": p.T, "D": demands if is_bundled else p.D}
    for name in "MD" if "D" in protocol.takes else "M":
        if side.is_counted and stated[name] is None and not is_bundled:
            raise InputError(
                f"{protocol.setting} is not a bundled setting, so {name} cannot be counted from "
                f"what the user wants and knows. The servers see it, so state it, as in {name}=2."
            )
    given = {name: size for name, size in stated.items() if size is not None}
    return Params(K=p.K, q=p.q, **(sizes | given))


def admitted(protocol: Protocol, p: Params, user: User) -> User:
    """The user as the setting would draw it, or an error if a bundled setting never would.

    These list whole messages in increasing order. Any other order could show in the query.
    """
    program = program_of(protocol.setting)
    if not program.is_bundled:
        return user
    intro = f"{protocol.name} is for {program}, where"
    drawn = program.draw(p, Coins.seeded(p.field, 0)).user
    for verb, due, given in (
        ("wants", drawn.wants, user.wants),
        ("knows", drawn.knows, user.knows),
    ):
        if _kind(given) != _kind(due):
            raise InputError(
                f"{intro} the user {verb} {_kind(due)}, not {_kind(given)}. An index stands for a "
                "whole message, and a dict for a combination."
            )
    model = protocol.setting.model if isinstance(protocol.setting, Setting) else Model.I
    wants = sorted(indices_in(user.wants))
    for W in wants:
        if not model.allows(W, user.S):
            raise InputError(
                f"{intro} W lies {'outside' if W in user.S else 'inside'} the support of the side "
                f"information. W = {W} does not. Use a protocol of the other model."
            )
    return User.of(p, wants, user.knows if any(map(is_combination, user.knows)) else user.S)


def _kind(items: Sequence[Item]) -> str:
    """All that a bundled setting fixes about a list of items, in words."""
    whole = [item for item in items if isinstance(item, int)]
    words = [f"{len(whole)} whole message{'s' * (len(whole) > 1)}"] if whole else []
    if len(set(whole)) < len(whole):
        words = [f"a message twice ({', '.join(map(written, whole))})"]
    for item in items:
        if not isinstance(item, int):
            zero = "" if all(item.values()) else " with a zero coefficient"
            words.append(f"a combination of {len(item)}{zero}")
    return " and ".join(words) or "nothing"
