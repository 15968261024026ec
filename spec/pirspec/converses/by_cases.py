"""Checking a proof over one field, against the enumerated setting.

A claim holds for every answer that serves some situation of each secret. A symmetry replaces each
message by a nonzero multiple of another. That leaves the messages independent and uniform, so it
turns an answer into one with the same entropy. If it also maps the secrets' sets of situations to
each other, the new answer still serves each secret. So a claim stays true when it is moved.
"""

from collections.abc import Sequence
from typing import NamedTuple

from pirspec.converses.certificate import Game, Order, Rejected, Rows, require
from pirspec.converses.secrets import Need, Secrets
from pirspec.converses.spans import Form, Span, span
from pirspec.model.params import Params

MAX_SYMMETRIES = 40
_MAX_WORK = 10_000_000


class TooLong(Rejected):
    """The proof would take more than a few seconds to check."""


class Claim(NamedTuple):
    """If the answer serves all of these situations, H(A) is at least the bound."""

    served: frozenset[int]
    bound: int


def claims(game: Game, p: Params, secrets: Secrets) -> list[Claim]:
    """What each claim of the proof establishes. The last is sure to assume nothing."""
    require(game.claims, "the game has no claims.")
    require(len(game.symmetries) <= MAX_SYMMETRIES, "the game lists too many symmetries.")
    require(len(game.situations) == len(secrets.examples), "the setting has other situations.")
    needs = needs_of(game, p)
    require(set(needs) == set(secrets.examples), "the setting has other situations.")
    number = {need: n for n, need in enumerate(needs)}
    allowed = {frozenset(number[need] for need in each) for each in secrets.allowed.values()}
    moves = [renumbering(p, symmetry, number, allowed) for symmetry in game.symmetries]

    found: list[Claim] = []
    work = 0

    def spend(amount: int) -> None:
        nonlocal work
        if (work := work + amount) > _MAX_WORK:
            raise TooLong("the game is too long to check.")

    for claim in game.claims:
        if isinstance(claim, Order):
            require(len(claim.situations) <= p.K, "an order has more steps than can gain.")
            require(_within(claim.situations, needs), "an order names no situation.")
            spend(p.K**3)
            bound = sum(gains([needs[n] for n in claim.situations]))
            found.append(Claim(frozenset(claim.situations), bound))
            continue
        situations = frozenset(situation for situation, _, _ in claim.cases)
        require(situations in allowed, "a split does not have the situations of any one secret.")
        served: set[int] = set()
        for situation, earlier, word in claim.cases:
            require(_within([earlier], found), "a case rests on no earlier claim.")
            require(_within(word, moves), "a case names no symmetry.")
            assumed = found[earlier].served
            spend(len(assumed) * (1 + len(word)))
            for move in word:
                require(moves[move], "a symmetry does not preserve the setting.")
                assumed = frozenset(moves[move][n] for n in assumed)
            served |= assumed - {situation}
        found.append(Claim(frozenset(served), min(found[k].bound for _, k, _ in claim.cases)))
    require(not found[-1].served, "the last claim still assumes that some situation is served.")
    return found


def gains(order: Sequence[Need]) -> list[int]:
    """H(X | Y, G) for each peeling in turn. It is a difference of dimensions."""
    G: Span = ()
    found = []
    for need in order:
        with_Y = span(need.known, G)
        G = span(need.total, with_Y)
        found.append(len(G) - len(with_Y))
    return found


def needs_of(game: Game, p: Params) -> list[Need]:
    def forms(rows: Rows) -> list[Form]:
        require(len(rows) <= p.K and all(len(row) == p.K for row in rows), "a row is misshapen.")
        return [tuple(map(p.field, row)) for row in rows]

    return [Need.of(forms(wants), forms(knows)) for wants, knows in game.situations]


def renumbering(
    p: Params,
    symmetry: Sequence[tuple[int, int]],
    number: dict[Need, int],
    allowed: set[frozenset[int]],
) -> list[int]:
    """Where the symmetry sends each situation. Empty if it does not preserve the setting."""
    is_invertible = sorted(j for j, c in symmetry if c) == list(range(p.K))
    require(is_invertible and len(symmetry) == p.K, "a symmetry cannot be undone.")
    sources = sorted((j, i, p.field(c)) for i, (j, c) in enumerate(symmetry))

    def moved(space: Span) -> Span:
        return span(tuple([form[i] * c for _, i, c in sources]) for form in space)

    images = [number.get(Need(moved(need.known), moved(need.total)), -1) for need in number]
    preserved = {frozenset(images[n] for n in each) for each in allowed} == allowed
    return images if preserved else []


def _within(positions: Sequence[int], items: Sequence[object]) -> bool:
    return all(0 <= n < len(items) for n in positions)
