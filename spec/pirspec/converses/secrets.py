"""Which situations each secret allows. Nothing here goes by a setting's name.

Over one field, at a small size, the setting's program is run on every outcome of its coins. At
other sizes only the bundled programs are understood, through a description that the tests hold to
that same enumeration.
"""

from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple

import attrs

from pirspec.converses.spans import Form, Span, span
from pirspec.errors import InputError
from pirspec.model import draws
from pirspec.model.coins import Coins
from pirspec.model.params import Params
from pirspec.model.placement import Model
from pirspec.model.setting import SettingProgram
from pirspec.model.situation import Draw
from pirspec.model.user import Item
from pirspec.settings import coded, uncoded

MAX_GAME_K = 12
MAX_OUTCOMES = 50_000
_MAX_DRAWS = 200


@attrs.frozen
class Prior:
    """A setting that treats all messages alike, over every field.

    The user wants D messages, and S has M members. Every pair that ``model`` allows occurs.
    """

    model: Model
    coded: bool
    """Whether it knows one combination with nonzero coefficients on S, or else all of S."""
    hides_support: bool = False
    """Whether S is part of the secret."""
    jointly: bool = True
    """Whether the set of demands is in the secret, or else only whether one message is wanted."""


_PRIORS = (
    (coded.pcsi_i, Prior(Model.I, coded=True, hides_support=True)),
    (coded.pcsi_ii, Prior(Model.II, coded=True, hides_support=True)),
    (coded.pcsi_any, Prior(Model.ANY, coded=True, hides_support=True)),
    (coded.csi_i, Prior(Model.I, coded=True)),
    (coded.csi_ii, Prior(Model.II, coded=True)),
    (coded.csi_any, Prior(Model.ANY, coded=True)),
    (uncoded.pir, Prior(Model.I, coded=False)),
    (uncoded.si, Prior(Model.I, coded=False)),
    (uncoded.psi, Prior(Model.I, coded=False, hides_support=True)),
    (uncoded.si_individual, Prior(Model.I, coded=False, jointly=False)),
)


def prior_of(program: SettingProgram) -> Prior | None:
    """The description of this very program, if it is a bundled one."""
    return next((prior for known, prior in _PRIORS if known is program), None)


class Need(NamedTuple):
    """A situation, as far as serving it goes: A and ``known`` must determine ``total``."""

    known: Span
    total: Span
    """What the user knows, together with what it wants."""

    @staticmethod
    def of(wants: list[Form], knows: list[Form]) -> "Need":
        known = span(knows)
        return Need(known, span(wants, known))


@attrs.frozen
class Secrets:
    allowed: dict[tuple[int, Hashable], frozenset[Need]]
    """For each secret: its place among the values that are hidden, and its value."""
    examples: dict[Need, Draw]


class TooLarge(InputError):
    """The setting cannot be enumerated at this size."""


def secrets_of(
    program: SettingProgram, p: Params, tick: Callable[[], object] = lambda: None
) -> Secrets:
    """Enumerate the program. ``tick`` is called for each outcome, and may raise to stop."""
    allowed: dict[tuple[int, Hashable], set[Need]] = {}
    examples: dict[Need, Draw] = {}
    counts = set()
    for draw in _every_draw(program, p):
        tick()
        wants, knows = ([form(p, x) for x in xs] for xs in (draw.user.wants, draw.user.knows))
        need = Need.of(wants, knows)
        examples.setdefault(need, draw)
        counts.add(len(draw.hidden))
        for secret in enumerate(draw.hidden):
            allowed.setdefault(secret, set()).add(need)
    if len(counts) > 1:
        raise InputError(f"{program} hides a varying number of values. Keep hide_each= one length.")
    return Secrets({secret: frozenset(needs) for secret, needs in allowed.items()}, examples)


def form(p: Params, item: Item) -> Form:
    terms = {item: p.field.one} if isinstance(item, int) else item
    return tuple([terms.get(i, p.field.zero) for i in range(p.K)])


def _every_draw(program: SettingProgram, p: Params) -> Iterator[Draw]:
    """Run the program once for each way in which its coins can fall."""
    too_large = TooLarge(
        f"{program} is too large to enumerate at {p}: the limits are K = {MAX_GAME_K} and "
        f"{MAX_OUTCOMES:,} outcomes of its coins. Use a smaller K, M or q."
    )
    if p.K > MAX_GAME_K:
        raise too_large
    pending: list[list[tuple[draws.Space, Any]]] = [[]]
    found = 1
    while pending:
        planned, taken = pending.pop(), list[tuple[draws.Space, Any]]()

        def source(space: draws.Space, planned: Any = planned, taken: Any = taken) -> Any:
            nonlocal found
            if len(taken) < len(planned):
                taken.append((space, planned[len(taken)][1]))
                return taken[-1][1]
            found += draws.size(space) - 1 if len(taken) < _MAX_DRAWS else MAX_OUTCOMES
            if found > MAX_OUTCOMES:
                raise too_large
            first, *others = draws.outcomes(space)
            pending.extend([*taken, (space, other)] for other in reversed(others))
            taken.append((space, first))
            return first

        try:
            draw = program.draw(p, Coins(p.field, source))
        finally:
            # Raised here too, since the program may have caught it or had the blame for it.
            if found > MAX_OUTCOMES:
                raise too_large from None
        if taken[: len(planned)] != planned:
            raise InputError(f"{program} acts differently on the same coins. Use only its coins.")
        yield draw
