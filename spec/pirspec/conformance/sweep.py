"""Which sizes to check, when some of them are left out."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, product
from math import comb, isqrt, prod

import attrs

from pirspec.algebra.construction import MAX_Q, factor_order, next_prime_power, prime_power
from pirspec.algebra.integers import plain, shown
from pirspec.errors import InputError
from pirspec.model.params import MAX_K, MAX_N, Params, check_size
from pirspec.model.protocol import Protocol
from pirspec.model.setting import AnySetting, SettingProgram, program_of
from pirspec.reports.contents import Remark
from pirspec.theory.capacity import refusal
from pirspec.theory.published import Sizes as SizesOnly

SMALL_K = range(2, 7)
MAX_SIZES = 20_000
MAX_COALITIONS = 10_000
QUICK = 0.5
"""The seconds, as engines estimate them, that a size of the sweep's own choosing may need."""
QUICK_FOR_ALL = 0.015
"""The same when every registered protocol is checked."""
Sizes = int | Iterable[int] | None

_MODERATE_K = 300
_LARGER_K = range(7, 17)
_FIELDS = (*(q for q in range(2, 33) if prime_power(q)), 49, 64, 81, 101, 128, 256, 257)


@attrs.frozen
class Size:
    p: Params
    optional: bool
    """The sweep chose it, and may leave it out if it is not quick."""


@attrs.frozen
class Request:
    """The sizes that the user named. None is left to the sweep."""

    K: tuple[int, ...] | None = None
    M: tuple[int, ...] | None = None
    q: tuple[int, ...] | None = None
    N: tuple[int, ...] | None = None
    T: tuple[int, ...] | None = None
    D: tuple[int, ...] | None = None

    @staticmethod
    def of(
        K: Sizes, M: Sizes, q: Sizes, N: Sizes = None, T: Sizes = None, D: Sizes = None
    ) -> Request:
        request = Request(*map(_listed, "KMqNTD", (K, M, q, N, T, D)))
        for name, most in (("K", MAX_K), ("N", MAX_N), ("T", MAX_N), ("D", MAX_K)):
            for value in getattr(request, name) or ():
                check_size(name, value, 1, most)
        for value in request.q or ():
            factor_order(value)
        named = attrs.asdict(request).items()
        if (
            prod(len(sizes or (SMALL_K if name in "KMq" else [1])) for name, sizes in named)
            > MAX_SIZES
        ):
            raise InputError(f"that is over {MAX_SIZES} sizes. Narrow the ranges of K, M and q.")
        return request


def _listed(name: str, sizes: Sizes) -> tuple[int, ...] | None:
    if sizes is None:
        return None
    # A NumPy array of no dimensions passes for an Iterable, and is none.
    single = getattr(sizes, "shape", None) == ()
    given = sizes if isinstance(sizes, Iterable) and not single else [sizes]
    values = [plain(value) for value in islice(given, MAX_SIZES + 1)]
    if not values or not all(type(value) is int for value in values):
        raise InputError(f"{name} takes a whole number or a list of them, not {shown(sizes)}.")
    return tuple(sorted(set(values)))


def plan(
    protocol: Protocol, setting: AnySetting, request: Request
) -> tuple[list[Size], list[Remark]]:
    """The sizes to check, smallest first, and why any that were named are not."""
    sweep = _Sweep(protocol, program_of(setting), request)
    if request.K:
        return sweep.over(request.K), list(sweep.refused)
    D = max(request.D or [1])
    least = [M + D - 1 for M in request.M or [1] * (D > 1)]
    fitting = {K for start in least for K in range(start, start + 3) if 1 < K <= MAX_K}
    sizes, refused = sweep.over(sorted({*SMALL_K, *fitting})), list(sweep.refused)
    for K in _LARGER_K:
        sizes = sizes or sweep.over([K])
    return sizes, [] if sizes else refused[::-1]


class _Sweep:
    def __init__(self, protocol: Protocol, setting: SettingProgram, request: Request) -> None:
        self.protocol, self.setting, self.request = protocol, setting, request
        self.refused: dict[Remark, None] = {}

    def over(self, Ks: Sequence[int]) -> list[Size]:
        """Two numbers of servers and the usual M, or failing that, others."""
        request = self.request
        if request.N or "N" not in self.protocol.takes:
            choices = [request.N or (1,)]
        else:
            N = max(request.T or [1]) + 1
            choices = [(N, N + 1), *((other,) for other in (*range(N + 2, N + 7), N - 1))]
        for Ns, Ms in product(choices, [_supports] if request.M else [_supports, _other_supports]):
            if sizes := [size for K in Ks for size in self._at(K, Ns, Ms)]:
                return sizes
        for K in Ks if not self.refused else ():
            self._refuse(
                f"K={K}", f"{self.setting} needs K of at least {max(request.D or [1]) + 1}"
            )
        return []

    def _at(self, K: int, Ns: Iterable[int], Ms: Callable[[int], Iterable[int]]) -> Iterator[Size]:
        request, takes = self.request, self.protocol.takes
        for N, D in product(Ns, request.D or ((1, 2) if "D" in takes else (1,))):
            for T in request.T or (range(1, max(2, min(N, 3))) if "T" in takes else (1,)):
                if reason := _servers_refusal(N, T):
                    self._refuse(f"N={N}, T={T}", reason)
                    continue
                for M in request.M or Ms(K):
                    if not (reason := self._ruled_out(SizesOnly(K, M, N, T, D))):
                        yield from self._fields(Params(K, M, 2, N, T, D))
                    elif request.M or "demand" in reason:
                        self._refuse(f"K={K}, M={M}", reason)

    def _refuse(self, size: str, reason: str) -> None:
        self.refused[Remark(self.protocol.name, size, reason)] = None

    def _ruled_out(self, sizes: SizesOnly) -> str | None:
        """Why no field would do, as far as that can be told without trying each."""
        if self.setting.is_bundled and (reason := refusal(self.setting, sizes)):
            return reason
        fits = 0 <= sizes.M <= sizes.K and sizes.D <= sizes.K
        return None if fits else f"M must lie from 0 to K = {sizes.K}, and D must not exceed K"

    def _fields(self, like: Params) -> Iterator[Size]:
        request = self.request
        for position, q in enumerate(request.q or self._chosen_fields(like)):
            p = attrs.evolve(like, q=q)
            if reason := self.setting.refusal(p):
                if request.M or not (request.K or self.refused):
                    self._refuse(str(p), reason)
            elif reason := self.protocol.own_refusal(p):
                self._refuse(str(p), reason)
            else:
                yield Size(p, request.K is None or (request.q is None and position > 0))

    def _chosen_fields(self, like: Params) -> list[int]:
        """Of the fields that are accepted: the least, and the least of each kind.

        GF(2) and GF(3) have too few nonzero elements to show most faults in coefficients.
        """
        K, count = like.K, 2 if like.K > 8 or like.N > 1 or like.D > 1 else 4
        near = {
            *map(next_prime_power, (K, like.N)),
            next_prime_power(isqrt(K) + 1) ** 2,
            1 << (K - 1).bit_length(),
        }
        kinds: dict[str, int] = {}
        for q in sorted({*_FIELDS, *(q for q in near if 2 <= q <= MAX_Q)}):
            kind = str(q) if q < 4 else "prime" if factor_order(q)[1] == 1 else "extension"
            is_needed = len(kinds) < count and kind not in kinds
            if is_needed and not self.protocol.refusal(attrs.evolve(like, q=q), self.setting):
                kinds[kind] = q
        return list(kinds.values()) or [max(256, next_prime_power(K))]


def _servers_refusal(N: int, T: int) -> str | None:
    if T > N:
        return f"T = {T} servers cannot collude among N = {N}"
    if comb(N, T) > MAX_COALITIONS:
        return (
            f"there are over {MAX_COALITIONS:,} sets of {T} among {N} servers, which is the limit"
        )
    return None


def _supports(K: int) -> list[int]:
    """Every M for a small K. For a large one, the ends and the middle, where cases change."""
    half = (K + 1) // 2
    boundaries = {1, 2, 3, half, half + 1, K // 2 + 2, K - 2, K - 1, K}
    return [M for M in range(1, K + 1) if K <= 8 or M in boundaries]


def _other_supports(K: int) -> list[int]:
    """No side information, and for a moderate K every M that the usual ones leave out."""
    return sorted({*range(K + 1 if K <= _MODERATE_K else 1)} - {*_supports(K)})
