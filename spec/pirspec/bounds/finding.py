"""The best converse that can be had at one size. Whatever is returned has been checked."""

import contextlib
from collections.abc import Callable
from fractions import Fraction
from time import monotonic

import attrs

from pirspec.bounds.game import GaveUp, Solver
from pirspec.converses import paper
from pirspec.converses.by_cases import TooLong
from pirspec.converses.certificate import Certificate, Chain, Proof
from pirspec.converses.checker import proved
from pirspec.converses.secrets import TooLarge, prior_of, secrets_of
from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.model.seconds import seconds
from pirspec.model.setting import AnySetting, SettingProgram, program_of

DEFAULT_TIMEOUT = 60.0
Limit = Callable[[], None]
"""Called often, and raises :class:`GaveUp` to end the game."""


@attrs.frozen
class Bound:
    certificate: Certificate
    source: str
    """The lemma that the proof follows, or "the game"."""
    unfinished: str = ""
    """Why the game might give more, if a field was named and it was not solved."""

    @property
    def download(self) -> Fraction:
        return self.certificate.download


def for_seconds(timeout: float) -> Limit:
    deadline = monotonic() + seconds(timeout)

    def tick() -> None:
        if monotonic() > deadline:
            raise GaveUp

    return tick


def for_steps(count: int) -> Limit:
    """A limit under which the result is the same on every machine."""
    left = iter(range(count, 0, -1))

    def tick() -> None:
        if not next(left, 0):
            raise GaveUp

    return tick


def best_bound(
    setting: AnySetting,
    K: int,
    M: int,
    q: int | None = None,
    D: int = 1,
    *,
    scalar_linear: bool = False,
    limit: Limit | None = None,
    enough: Fraction | int | None = None,
    target: str | None = None,
) -> Bound:
    """A lower bound on the download: over every field, or with ``q`` over that one.

    The game stops at ``enough``, which is for a download that some protocol is known to have.
    ``target`` is how the certificate names the setting.

    >>> best_bound("pcsi-i", K=4, M=2).download, best_bound("pcsi-i", K=4, M=2, q=2).download
    (Fraction(2, 1), Fraction(3, 1))
    """
    program = program_of(setting)
    p, prior = require_boundable(program, K, M, q, D), prior_of(program)

    def checked(source: str, proof: Proof) -> Bound:
        name = target or program.name
        draft = Certificate(name, p.K, p.M, q and p.q, p.D, scalar_linear, Fraction(0), proof)
        return Bound(attrs.evolve(draft, download=proved(draft, program)), source)

    if prior is None:
        best = checked("the game", Chain(()))
    else:
        best = checked(*paper.converse(prior, p.K, p.M, p.D, scalar_linear=scalar_linear))
    goals = range(int(best.download) + 1, int(p.K if enough is None else enough) + 1)
    if q is None or not goals:
        return best
    tick = limit or for_seconds(DEFAULT_TIMEOUT)
    games, unfinished = [], "the game was stopped before it was solved"
    try:
        with contextlib.suppress(GaveUp):
            solver = Solver(p, secrets_of(program, p, tick), tick)
            for goal in goals:
                if (better := solver.prove(goal)) is None:
                    break
                games.append(better)
            unfinished = ""
    except TooLarge:
        if prior is None:
            raise
        unfinished = "the game is too large to play"
    for game in reversed(games):
        try:
            return attrs.evolve(checked("the game", game), unfinished=unfinished)
        except TooLong:
            unfinished = "a better proof is too long to check"
    return attrs.evolve(best, unfinished=unfinished)


def require_boundable(program: SettingProgram, K: int, M: int, q: int | None, D: int) -> Params:
    if q is None and prior_of(program) is None:
        raise InputError(
            f"{program} is not bundled, and its program may differ from one field to the next. "
            "Name a field with -q."
        )
    p = Params(K, M, 2 if q is None else q, D=D)
    if reason := program.refusal(p):
        raise InputError(f"{reason}. Choose another size.")
    return p
