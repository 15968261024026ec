"""What the guesser is asked to tell apart, given the true hidden value and a decoy.

Each contest treats the two alike: swapping them swaps the pair. The game's bound rests on that.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

from pirspec.engines.frame.case import Case
from pirspec.engines.frame.secret import as_text
from pirspec.engines.sampled.features import Sighting
from pirspec.model.coins import Coins

MAX_TARGETS = 2

Features = tuple[Hashable, ...]


def contests(
    case: Case,
    sighting: Sighting,
    secret: Sequence[Hashable],
    decoy: Sequence[Hashable],
    coins: Coins,
) -> Iterator[tuple[str, Features, Features]]:
    """For each target, its name and the features of the secret and of the decoy."""
    a: Features
    b: Features
    if len(secret) > 1:
        # With hide_each, value number j is usually about message j.
        j = coins.choice(range(min(len(secret), len(decoy))))
        features = sighting.features(j % case.p.K)
        a, b = (tuple((as_text(values[j]), x) for x in features) for values in (secret, decoy))
        yield "one of the hidden values", a, b
        return
    for name, mine, theirs in zip(_names(case), _halves(secret[0]), _halves(decoy[0])):
        ours, others = (set(_indices(value, case.p.K)) for value in (mine, theirs))
        if ours - others and others - ours:
            a, b = (
                sighting.features(coins.choice(sorted(x))) for x in (ours - others, others - ours)
            )
        else:
            features = sighting.features(min(ours | others, default=0))
            a, b = (tuple((as_text(value), x) for x in features) for value in (mine, theirs))
        yield name, a, b


def _names(case: Case) -> list[str]:
    if case.setting.is_bundled:
        return ["W", "a member of S"]
    return ["the hidden value, or its first part", "the rest of the hidden value"]


def _halves(value: Hashable) -> list[Hashable]:
    """A value such as (W, S) is guessed at in two parts."""
    if isinstance(value, tuple) and len(value) > 1 and not all(type(x) is int for x in value):
        return [value[0], value[1:]]
    return [value]


def _indices(value: Hashable, K: int) -> Iterator[int]:
    if isinstance(value, tuple | frozenset):
        for part in value:
            yield from _indices(part, K)
    elif type(value) is int and 0 <= value < K:
        yield value
