"""Solving the game over one field.

An adversary picks one situation of each secret to be served. The prover then peels some of them,
in the order that gains most. The value is what the prover can gain whatever the picks.

For a target gain, the picks are tried one secret at a time. A set of picks with which the prover
is sure to reach the target is *lost*, and so is its image under each symmetry. When every
situation of some secret would lose, the picks that those losses need are lost too. The proof is
complete when that is the empty set.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from pirspec.bounds.orders import Peeler
from pirspec.bounds.symmetries import Word, generators, group
from pirspec.converses.certificate import Game, Order, Rows, Split
from pirspec.converses.secrets import Secrets, form
from pirspec.converses.spans import span
from pirspec.model.params import Params
from pirspec.model.user import Item

_MAX_CLAIMS = 40_000
_MAX_PICKS = 600
_MAX_REMEMBERED = 1_500_000


class GaveUp(Exception):
    """The time, or the room for a proof, has run out."""


class Lost(NamedTuple):
    picks: int
    """One bit for each situation."""
    claim: int | Order
    """A split that is made already, or an order that becomes a claim if it is used."""
    word: Word = ()


class Solver:
    def __init__(self, p: Params, secrets: Secrets, tick: Callable[[], object]) -> None:
        self.tick = tick
        number = {need: n for n, need in enumerate(secrets.examples)}
        self.allowed = [sorted(number[need] for need in each) for each in secrets.allowed.values()]
        self.moves = generators(p, number, set(map(frozenset, self.allowed)), tick)
        self.group = group(list(self.moves.values()), len(number), tick)
        self.peeler = Peeler(p.K, list(number), tick)
        self.situations = tuple(
            (_rows(p, draw.user.wants), _rows(p, draw.user.knows))
            for draw in secrets.examples.values()
        )

    def prove(self, target: int) -> Game | None:
        """A proof that the prover gains the target, or None if the adversary can prevent it."""
        attempt = _Attempt(self, target)
        lost = attempt.explore([], {})
        if lost is None:
            return None
        claims = _used(attempt.claims, attempt.placed(lost.claim))
        return Game(self.situations, tuple(self.moves), claims)


class _Attempt:
    def __init__(self, solver: Solver, target: int) -> None:
        self.solver, self.target = solver, target
        self.claims: list[Order | Split] = []
        self.orders: dict[Order, int] = {}
        self.learnt: dict[int, list[Lost]] = defaultdict(list)
        """By each situation among their picks."""
        self.remembered = 0

    def explore(self, picks: list[int], losing: dict[int, Lost]) -> Lost | None:
        """Why these picks lose, or None if they can be completed so that they do not."""
        solver, held = self.solver, sum(1 << n for n in picks)
        solver.tick()
        if len(picks) > _MAX_PICKS or len(self.claims) > _MAX_CLAIMS:
            raise GaveUp
        losing = dict(losing)
        for known in self.learnt[picks[-1]] if picks else ():
            missing = known.picks & ~held
            if not missing:
                return known
            if not missing & (missing - 1):
                losing.setdefault(missing.bit_length() - 1, known)
        waiting = [each for each in solver.allowed if not any(held >> n & 1 for n in each)]
        if not waiting:
            return None
        untried = sorted({n for each in waiting for n in each} - set(losing))
        for n, order in solver.peeler.winners(picks, self.target, untried).items():
            losing[n] = Lost(sum(1 << k for k in order), Order(order))

        secret = min(waiting, key=lambda each: sum(n not in losing for n in each))
        cases, needed = [], 0
        for n in secret:
            lost = losing.get(n) or self.explore([*picks, n], losing)
            if lost is None or not lost.picks >> n & 1:
                return lost
            cases.append((n, lost))
            needed |= lost.picks & ~(1 << n)
        split = Split(tuple((n, self.placed(lost.claim), lost.word) for n, lost in cases))
        self.claims.append(split)
        self.learn([n for n in picks if needed >> n & 1], len(self.claims) - 1)
        return Lost(needed, len(self.claims) - 1)

    def learn(self, picks: list[int], claim: int) -> None:
        if self.remembered > _MAX_REMEMBERED:
            return
        images = {}
        for moved, word in reversed(self.solver.group.items()):
            images[frozenset(map(moved.__getitem__, picks))] = word
        self.remembered += len(images)
        for image, word in images.items():
            lost = Lost(sum(1 << n for n in image), claim, word)
            for n in image:
                self.learnt[n].append(lost)

    def placed(self, claim: int | Order) -> int:
        if isinstance(claim, int):
            return claim
        if claim not in self.orders:
            self.orders[claim] = len(self.claims)
            self.claims.append(claim)
        return self.orders[claim]


def _used(claims: list[Order | Split], last: int) -> tuple[Order | Split, ...]:
    """Only the claims that the last one rests on, numbered afresh."""
    used = {last}
    for k in range(last, -1, -1):
        if k in used and isinstance(claim := claims[k], Split):
            used.update(earlier for _, earlier, _ in claim.cases)
    place = {k: n for n, k in enumerate(sorted(used))}
    return tuple(
        Split(tuple((n, place[earlier], word) for n, earlier, word in claim.cases))
        if isinstance(claim := claims[k], Split)
        else claim
        for k in place
    )


def _rows(p: Params, items: tuple[Item, ...]) -> Rows:
    forms = [form(p, item) for item in items]
    return tuple(tuple(map(int, row)) for row in (forms if len(forms) <= p.K else span(forms)))
