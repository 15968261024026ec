"""The settings that the paper compares itself with: the user knows M whole messages, or none.

``si`` and ``psi`` are those of Kadhe, Garcia, Heidarzadeh, El Rouayheb and Sprintson.
"""

from pirspec.model.coins import Coins
from pirspec.model.params import Params
from pirspec.model.situation import Situation
from pirspec.settings.common import bundled, outside, room_outside


@bundled("pir", lambda p: f"has no side information, so M must be 0, not {p.M}" if p.M else None)
def pir(p: Params, coins: Coins) -> Situation:
    """The user knows nothing. The demands are hidden."""
    W = coins.subset(range(p.K), p.D)
    return Situation(wants=W, hide=W)


@bundled("si", room_outside)
def si(p: Params, coins: Coins) -> Situation:
    """The user knows the messages in S. The demands are hidden, jointly."""
    S = coins.subset(range(p.K), p.M)
    W = coins.subset(outside(p, S), p.D)
    return Situation(wants=W, knows=S, hide=W)


@bundled("psi", room_outside)
def psi(p: Params, coins: Coins) -> Situation:
    """The user knows the messages in S. The demands and S are hidden."""
    S = coins.subset(range(p.K), p.M)
    W = coins.subset(outside(p, S), p.D)
    return Situation(wants=W, knows=S, hide=(W, S))


@bundled("si-individual", room_outside)
def si_individual(p: Params, coins: Coins) -> Situation:
    """The user knows the messages in S. For each message alone, whether it is wanted is hidden."""
    S = coins.subset(range(p.K), p.M)
    W = coins.subset(outside(p, S), p.D)
    return Situation(wants=W, knows=S, hide_each=[i in W for i in range(p.K)])
