"""Coded side information: the user knows Y, one combination of the M messages in S.

The first four are the settings of Heidarzadeh, Kazemi and Sprintson, Section II. The last two are
the open question in their conclusion, where the server does not know whether W is in S.
"""

from pirspec.algebra.field import Element
from pirspec.model.coins import Coins
from pirspec.model.params import Params
from pirspec.model.situation import Situation
from pirspec.settings.common import bundled, one_demand, outside, room_outside


def side_information(p: Params, coins: Coins) -> tuple[list[int], dict[int, Element]]:
    """Section II-A: S is a uniform set of M indices, and C has uniform nonzero coefficients."""
    S = coins.subset(range(p.K), p.M)
    return S, {i: coins.nonzero() for i in S}


@bundled("pcsi-i", room_outside)
def pcsi_i(p: Params, coins: Coins) -> Situation:
    """Model I: the demand is outside S. Both are hidden."""
    S, C = side_information(p, coins)
    W = coins.subset(outside(p, S), p.D)
    return Situation(wants=W, knows=[C], hide=(W, S))


@bundled("pcsi-ii", one_demand(least_M=2))
def pcsi_ii(p: Params, coins: Coins) -> Situation:
    """Model II: the demand is inside S. Both are hidden."""
    S, C = side_information(p, coins)
    W = coins.choice(S)
    return Situation(wants=[W], knows=[C], hide=(W, S))


@bundled("csi-i", room_outside)
def csi_i(p: Params, coins: Coins) -> Situation:
    """Model I: the demand is outside S. Only the demand is hidden."""
    S, C = side_information(p, coins)
    W = coins.subset(outside(p, S), p.D)
    return Situation(wants=W, knows=[C], hide=W)


@bundled("csi-ii", one_demand(least_M=2))
def csi_ii(p: Params, coins: Coins) -> Situation:
    """Model II: the demand is inside S. Only the demand is hidden."""
    S, C = side_information(p, coins)
    W = coins.choice(S)
    return Situation(wants=[W], knows=[C], hide=W)


@bundled("pcsi-any", one_demand(least_M=1))
def pcsi_any(p: Params, coins: Coins) -> Situation:
    """The demand is independent of S. Both are hidden. Lu and Jafar study this setting."""
    S, C = side_information(p, coins)
    W = coins.choice(range(p.K))
    return Situation(wants=[W], knows=[C], hide=(W, S))


@bundled("csi-any", one_demand(least_M=1))
def csi_any(p: Params, coins: Coins) -> Situation:
    """The demand is independent of S. Only the demand is hidden."""
    _, C = side_information(p, coins)
    W = coins.choice(range(p.K))
    return Situation(wants=[W], knows=[C], hide=W)
