"""Searches over several sizes."""

from collections.abc import Callable, Sequence
from itertools import islice

import attrs

from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.model.setting import Setting
from pirspec.search.result import Result
from pirspec.search.run import Search, require_searchable

MAX_SIZES = 5_000

Size = tuple[int, int, int]
"""K, M and q."""


@attrs.frozen
class Sweep:
    results: tuple[Result, ...]
    interrupted: bool

    @property
    def settled(self) -> bool:
        """Whether every size was searched to the end."""
        return not self.interrupted and all(r.optimal and r.expected_optimal for r in self.results)


def sizes(
    setting: Setting, Ks: Sequence[int], Ms: Sequence[int] | None, qs: Sequence[int]
) -> list[Size]:
    """The combinations that the setting allows. Without ``Ms``, every M."""
    require_searchable(max(Ks))
    pairs = [(K, M) for K in Ks for M in setting.model.M_range(K) if Ms is None or M in Ms]
    if not pairs:
        reason = setting.refusal(max(Ks), min(Ms or [1]))
        raise InputError(f"no size is left to search: {reason}. Choose another K or M.")
    found = list(islice(((K, M, q) for q in qs for K, M in pairs), MAX_SIZES + 1))
    if len(found) > MAX_SIZES:
        raise InputError(
            f"that is {len(pairs) * len(qs):,} sizes, and one search takes at most {MAX_SIZES:,}. "
            "Narrow K, M or q."
        )
    return found


def sweep(
    setting: Setting, chosen: Sequence[Size], timeout: float, starting: Callable[[Size], object]
) -> Sweep:
    """Give each size ``timeout`` seconds. Ctrl-C ends the sweep, and keeps the bounds reached."""
    results = []
    try:
        for size in chosen:
            starting(size)
            job = Search(setting, Params(*size))
            try:
                job.run(timeout)
            finally:
                results.append(job.result())
    except KeyboardInterrupt:
        return Sweep(tuple(results), interrupted=True)
    return Sweep(tuple(results), interrupted=False)
