"""The search at one size."""

import contextlib
from functools import partial

from pirspec.converses.secrets import Prior, prior_of
from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.model.placement import Model
from pirspec.model.seconds import seconds
from pirspec.model.setting import AnySetting, Setting, SettingProgram, as_declared, program_of
from pirspec.search import all_columns, all_demands, all_pairs
from pirspec.search.bounds import Bounds, Finder
from pirspec.search.effort import Effort, OutOfTime
from pirspec.search.mixture import Cost, Part, cheapest, expected, worst
from pirspec.search.result import Result

MAX_K = 64
DEFAULT_TIMEOUT = 60.0
SETTINGS = (*Setting, "si", "psi")


def search(
    setting: AnySetting, K: int, M: int, q: int, *, timeout: float = DEFAULT_TIMEOUT, D: int = 1
) -> Result:
    """The least download of a private, recoverable, scalar-linear protocol over GF(q).

    After ``timeout`` seconds the result holds the bounds reached, and is not ``optimal``.

    >>> result = search("pcsi-i", K=4, M=2, q=3)
    >>> result.download, result.optimal
    (2, True)
    """
    job = Search(setting, Params(K, M, q, D=D))
    job.run(timeout)
    return job.result()


def searchable(setting: AnySetting) -> tuple[SettingProgram, Prior]:
    """The setting, and its description. The search relies on all that this says."""
    is_file = isinstance(setting, str) and ".py" in setting
    if (
        is_file
        or (program := program_of(setting)) not in SETTINGS
        or not (prior := prior_of(program))
    ):
        raise InputError(
            f"the search is for {', '.join(SETTINGS)}, and not for {setting}. "
            "For a lower bound in any setting, run pirspec converse."
        )
    return program, prior


def require_searchable(K: int) -> None:
    if K > MAX_K:
        raise InputError(f"K = {K} is too large to search. Use a K of at most {MAX_K}.")


class Search:
    """A search that has a true result whenever it is stopped."""

    def __init__(self, setting: AnySetting, p: Params) -> None:
        program, prior = searchable(setting)
        require_searchable(p.K)
        if reason := program.refusal(p):
            raise InputError(f"{reason}. Choose another M.")
        self._setting, self._p = as_declared(program), p
        self._target = {Model.I: 0, Model.II: p.K, Model.ANY: p.M}[prior.model]
        finders: dict[int, Finder]
        if p.D > 1 or (prior.hides_support and not prior.coded):
            finders = {self._target: partial(all_demands.find, prior, p)}
        elif prior.hides_support:
            # Every query must serve every pair, so there is nothing to gain by mixing.
            finders = {self._target: partial(all_pairs.find, prior.model, p)}
        else:
            splits = range(p.K + 1) if 0 < self._target < p.K else [self._target]
            finders = {
                split: partial(all_columns.find, split, p, coded=prior.coded) for split in splits
            }
        self._bounds = {split: Bounds(p.K, find) for split, find in finders.items()}

    def run(self, timeout: float) -> None:
        self.run_within(Effort(seconds(timeout)))

    def run_within(self, effort: Effort) -> None:
        with contextlib.suppress(OutOfTime):
            self._minimise(worst, effort)
            self._minimise(expected, effort)

    def _minimise(self, cost: Cost, effort: Effort) -> None:
        """Work only on the splits of the mixture that is cheapest by the lower bounds.

        Costs grow with ranks, so no protocol beats that mixture's cost at the lower bounds. Once
        its splits are settled, it is a protocol with just that cost.
        """
        while True:
            hoped = [self._bounds[split] for split in cheapest(cost, self._lower(), self._target)]
            unsettled = [bounds for bounds in hoped if bounds.lower < bounds.upper]
            if not unsettled:
                return
            for bounds in unsettled:
                bounds.tighten(effort)

    def _lower(self) -> dict[int, int]:
        return {split: bounds.lower for split, bounds in self._bounds.items()}

    def result(self) -> Result:
        p, target, lower = self._p, self._target, self._lower()
        matrices = {split: bounds.matrix for split, bounds in self._bounds.items()}
        upper = {split: len(matrix) for split, matrix in matrices.items()}
        matrix = max((matrices[split] for split in cheapest(worst, upper, target)), key=len)
        weights = cheapest(expected, upper, target)
        return Result(
            self._setting,
            p.K,
            p.M,
            p.q,
            download=len(matrix),
            lower_bound=worst(cheapest(worst, lower, target), lower),
            matrix=matrix,
            expected_download=expected(weights, upper),
            expected_lower_bound=expected(cheapest(expected, lower, target), lower),
            mixture=tuple(Part(w, split, matrices[split]) for split, w in weights.items()),
            D=p.D,
        )
