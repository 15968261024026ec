"""Which sizes to check, when some of K, M and q are left out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice
from math import isqrt, prod

import attrs

from pirspec.algebra.construction import MAX_Q, factor_order, next_prime_power, prime_power
from pirspec.algebra.integers import plain, shown
from pirspec.errors import InputError
from pirspec.model.params import MAX_K, Params, check_K
from pirspec.model.protocol import Protocol
from pirspec.model.setting import Setting
from pirspec.reports.report import Remark

SMALL_K = range(2, 7)
MAX_SIZES = 20_000
QUICK = 0.5
"""The seconds, as engines estimate them, that a size of the sweep's own choosing may need."""
Sizes = int | Iterable[int] | None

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

    @staticmethod
    def of(K: Sizes, M: Sizes, q: Sizes) -> Request:
        request = Request(_listed("K", K), _listed("M", M), _listed("q", q))
        for value in request.K or ():
            check_K(value)
        for value in request.q or ():
            factor_order(value)
        if prod(len(sizes or SMALL_K) for sizes in attrs.astuple(request)) > MAX_SIZES:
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


def plan(protocol: Protocol, setting: Setting, request: Request) -> tuple[list[Size], list[Remark]]:
    """The sizes to check, smallest first, and why any that were named are not."""
    refused: list[Remark] = []
    if request.K:
        return list(_sizes(protocol, setting, request, request.K, refused)), refused
    fitting = {K for M in request.M or () for K in range(M, M + 3) if 1 < K <= MAX_K}
    sizes = list(_sizes(protocol, setting, request, sorted({*SMALL_K, *fitting}), refused))
    for K in _LARGER_K:
        if not sizes:
            sizes += _sizes(protocol, setting, request, [K], [])
    return sizes, [] if sizes else refused[::-1]


def _sizes(
    protocol: Protocol, setting: Setting, request: Request, Ks: Iterable[int], refused: list[Remark]
) -> Iterator[Size]:
    for K in Ks:
        if not (Ms := request.M or _supports(setting, K)):
            refused.append(Remark(protocol.name, f"K={K}", f"{setting} needs K of at least 2"))
        for M in Ms:
            if reason := setting.refusal(K, M):
                refused.append(Remark(protocol.name, f"K={K}, M={M}", reason))
                continue
            chosen = [Params(K, M, q) for q in request.q or _fields(protocol, K, M)]
            for position, p in enumerate(chosen):
                if reason := protocol.refusal(p):
                    refused.append(Remark(protocol.name, str(p), reason))
                else:
                    yield Size(p, request.K is None or (request.q is None and position > 0))


def _supports(setting: Setting, K: int) -> list[int]:
    """Every M for a small K. For a large one, the ends and the middle, where cases change."""
    half = (K + 1) // 2
    boundaries = {1, 2, 3, half, half + 1, K // 2 + 2, K - 2, K - 1, K}
    return [M for M in setting.model.M_range(K) if K <= 8 or M in boundaries]


def _fields(protocol: Protocol, K: int, M: int) -> list[int]:
    """Of the fields that the protocol accepts: the least, and the least of each kind.

    GF(2) and GF(3) have too few nonzero elements to show most faults in coefficients.
    """
    near = {next_prime_power(K), next_prime_power(isqrt(K) + 1) ** 2, 1 << (K - 1).bit_length()}
    kinds: dict[str, int] = {}
    for q in sorted({*_FIELDS, *(q for q in near if 2 <= q <= MAX_Q)}):
        kind = str(q) if q < 4 else "prime" if factor_order(q)[1] == 1 else "extension"
        if kind not in kinds and not protocol.refusal(Params(K, M, q)):
            kinds[kind] = q
    return list(kinds.values())[: 4 if K <= 8 else 2] or [max(256, next_prime_power(K))]
