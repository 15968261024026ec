"""Searches over several sizes."""

from collections.abc import Callable, Sequence
from itertools import islice

import attrs

from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.model.setting import AnySetting
from pirspec.search.result import Result
from pirspec.search.run import Search, require_searchable, searchable

MAX_SIZES = 5_000

Size = tuple[int, ...]
"""K, M and q, and then D if it is more than 1."""


def params(size: Size) -> Params:
    K, M, q, D, *_ = (*size, 1)
    return Params(K, M, q, D=D)


@attrs.frozen
class Sweep:
    results: tuple[Result, ...]
    interrupted: bool

    @property
    def settled(self) -> bool:
        """Whether every size was searched to the end."""
        return not self.interrupted and all(r.optimal and r.expected_optimal for r in self.results)


def sizes(
    setting: AnySetting,
    Ks: Sequence[int],
    Ms: Sequence[int] | None,
    qs: Sequence[int],
    Ds: Sequence[int] = (1,),
) -> list[Size]:
    """The combinations that the setting allows. Without ``Ms``, every M."""
    require_searchable(max(Ks))
    program, _ = searchable(setting)

    def refusal(K: int, M: int, D: int) -> str | None:
        if max(M, D) > K:
            return f"M = {M} and D = {D} must both be at most K = {K}"
        return program.refusal(Params(K, M, 2, D=D))

    asked = (
        (K, M, D)
        for D in Ds
        if D <= max(Ks)
        for K in Ks
        for M in range(K + 1)
        if Ms is None or M in Ms
    )
    pairs = [pair for pair in asked if not refusal(*pair)]
    if not pairs:
        reason = refusal(max(Ks), min(Ms or [1]), min(Ds))
        raise InputError(f"no size is left to search: {reason}. Choose another K or M.")
    every = ((K, M, q, D) if D > 1 else (K, M, q) for q in qs for K, M, D in pairs)
    found: list[Size] = list(islice(every, MAX_SIZES + 1))
    if len(found) > MAX_SIZES:
        raise InputError(
            f"that is {len(pairs) * len(qs):,} sizes, and one search takes at most {MAX_SIZES:,}. "
            "Narrow K, M or q."
        )
    return found


def sweep(
    setting: AnySetting, chosen: Sequence[Size], timeout: float, starting: Callable[[Size], object]
) -> Sweep:
    """Give each size ``timeout`` seconds. Ctrl-C ends the sweep, and keeps the bounds reached."""
    results = []
    try:
        for size in chosen:
            starting(size)
            job = Search(setting, params(size))
            try:
                job.run(timeout)
            finally:
                results.append(job.result())
    except KeyboardInterrupt:
        return Sweep(tuple(results), interrupted=True)
    return Sweep(tuple(results), interrupted=False)
