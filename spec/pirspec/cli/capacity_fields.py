"""Whether the capacity over one field is settled. Work is counted in steps, never timed."""

from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from pirspec.bounds.settling import bound_beside
from pirspec.model.params import Params
from pirspec.model.setting import program_of
from pirspec.search.effort import Effort
from pirspec.search.run import SETTINGS, Search
from pirspec.theory.capacity import Capacity

MAX_K = 8
"""Beyond this, neither the search nor the game is tried."""
_SEARCH_STEPS = 5_000


class Standing(StrEnum):
    SETTLED = "settled"
    """The search has a protocol that meets a checked converse."""
    CLAIMED = "as claimed"
    """A registered protocol claims to meet one."""
    OPEN = "at most"


class OverField(NamedTuple):
    rate: Fraction
    """No protocol over the field has more."""
    standing: Standing


def over_field(
    setting: str, p: Params, capacity: Capacity | None, claimed: Fraction | None
) -> OverField | None:
    least = p.D / capacity.value if capacity and capacity.checked else None
    reached = None
    if p.N == 1 and p.K <= MAX_K:
        program, reached = program_of(setting), Fraction(p.K)
        if program in SETTINGS:
            search = Search(program, p)
            search.run_within(Effort(total=_SEARCH_STEPS))
            reached = search.result().expected_download
        bound = bound_beside(program, p, reached)
        least = bound.download if bound else None
    if not least:
        return None
    if least == reached:
        return OverField(p.D / least, Standing.SETTLED)
    return OverField(p.D / least, Standing.CLAIMED if claimed == p.D / least else Standing.OPEN)
