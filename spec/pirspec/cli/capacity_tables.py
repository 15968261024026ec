"""Capacities as formulas, as exact values beside the best registered protocol, and as curves."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import attrs

from pirspec.cli.capacity_claims import Claim, best_claims
from pirspec.cli.capacity_fields import OverField, over_field
from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.theory.capacity import (
    Capacity,
    capacity,
    lower_bound,
    refusal,
    scalar_linear_capacity,
)
from pirspec.theory.published import RESULTS, Converse, Published, Sizes

PAPER_SETTINGS = ("pcsi-i", "pcsi-ii", "csi-i", "csi-ii")
MAX_ROWS = 20_000
MAX_FIELDS = 100
MAX_DIGITS = 1_000


class Family(NamedTuple):
    """Servers, how many of them collude, and demands."""

    N: int = 1
    T: int = 1
    D: int = 1


ONE_SERVER = Family()


@attrs.frozen
class Formula:
    """A known value and the sizes at which it holds, as plain text and as LaTeX."""

    result: Published
    value: str
    sizes: str
    latex_value: str
    latex_sizes: str


@attrs.frozen
class Row:
    """One size. Each figure is None where none is known."""

    setting: str
    sizes: Sizes
    q: int | None
    capacity: Capacity | None
    scalar_linear: Capacity | None
    lower_bound: tuple[Fraction, str] | None
    """Only where there is no capacity."""
    best: Claim | None
    over_field: OverField | None = None

    @property
    def converse(self) -> Converse | None:
        return self.capacity.converse if self.capacity else None


@attrs.frozen
class Curve:
    """The least download for each M, in messages, by any protocol and by a scalar-linear one."""

    setting: str
    download: dict[int, Fraction]
    scalar_linear: dict[int, Fraction]
    family: Family = ONE_SERVER


def families(
    N: Sequence[int] | None, T: Sequence[int] | None, D: Sequence[int] | None
) -> list[Family]:
    """Every combination in which T is at most N."""
    N, T, D = N or [1], T or [1], D or [1]
    _require_few(len(N) * len(T) * len(D), "combinations of -N, -T and -D")
    if not (found := [Family(n, t, d) for n, t, d in product(N, T, D) if t <= n]):
        raise InputError(f"T of the N servers collude, so -T {T[0]} needs -N {T[0]} or more.")
    return found


def formulas(settings: Sequence[str], wanted: Sequence[Family] | None) -> list[Formula]:
    """What is known about the settings in general: all of it, or what bears on ``wanted``."""
    found = [
        _formula(result)
        for setting in settings
        for result in RESULTS
        if result.setting == setting
        and (wanted is None or any(result.is_for(*family) for family in wanted))
    ]
    if not found:
        raise _nothing_published(settings[0], wanted[0] if wanted else ONE_SERVER)
    return found


def _formula(result: Published) -> Formula:
    from sympy import latex, sympify, together

    from pirspec.theory.theorems import SYMBOLS

    value = sympify(result.value(SYMBOLS))
    low, high = map(together, result.span(SYMBOLS))
    if low == high:
        sizes, latex_sizes = f"M = {low}", f"M = {latex(low)}"
    else:
        sign, latex_sign = ("<", "<") if result.above else ("<=", r"\le")
        sizes = f"{low} {sign} M <= {high}"
        latex_sizes = rf"{latex(low)} {latex_sign} M \le {latex(high)}"
    more = {"": "", "N": ", N > 1, T = 1", "NT": ", N > 1", "D": ", D > 1"}[result.several]
    return Formula(result, str(value), sizes + more, latex(value), latex_sizes + more)


def values(
    settings: Sequence[str],
    K: Sequence[int] | None,
    M: Sequence[int] | None,
    q: Sequence[int] | None,
    wanted: Sequence[Family],
) -> tuple[list[Row], list[str]]:
    """A row for each size in a setting's range, and what went wrong in registered protocols.

    M defaults to the whole range. Without q there is no field, so no protocol is named or loaded.
    """
    sizes = _sizes(settings, K, M, q, wanted)
    rows = [_row(setting, size) for setting, size in sizes]
    if not q:
        return rows, []
    claims, problems = best_claims(sizes, q)
    # The field is outermost, so that each is built once.
    over = {
        order: [_over(row, order, claims.get((row.setting, row.sizes, order))) for row in rows]
        for order in q
    }
    return [over[order][n] for n in range(len(rows)) for order in q], problems


def _over(row: Row, q: int, best: Claim | None) -> Row:
    K, M, N, T, D = row.sizes
    p, claimed = Params(K, M, q, N, T, D), best.rate if best else None
    return attrs.evolve(
        row, q=q, best=best, over_field=over_field(row.setting, p, row.capacity, claimed)
    )


def _row(setting: str, sizes: Sizes) -> Row:
    best = capacity(setting, *sizes)
    reached = None if best else lower_bound(setting, *sizes)
    value = best.value if best else reached[0] if reached else Fraction(1)
    if value.denominator >= 10**MAX_DIGITS:
        raise InputError(
            f"the exact value at K = {sizes.K}, N = {sizes.N} has over {MAX_DIGITS:,} digits. "
            "Lower -K, or leave it out for the formula."
        )
    return Row(setting, sizes, None, best, scalar_linear_capacity(setting, *sizes), reached, None)


def curves(settings: Sequence[str], K: int, family: Family = ONE_SERVER) -> list[Curve]:
    """Download against M at one K, for each of the settings that has a capacity there."""
    found = []
    for setting in settings:
        allowed = _M_range(setting, K, family)
        overall, linear = (
            {M: 1 / c.value for M in allowed if (c := bound(setting, K, M, *family))}
            for bound in (capacity, scalar_linear_capacity)
        )
        if overall:
            found.append(Curve(setting, overall, linear or overall, family))
    if not found:
        raise _nothing_published(settings[0], family)
    return found


def _M_range(setting: str, K: int, family: Family) -> range:
    """In a bundled setting it has no gaps, and starts at 2 or below."""

    def refused(M: int) -> bool:
        return refusal(setting, Sizes(K, M, *family)) is not None

    if (low := next((M for M in range(3) if not refused(M)), None)) is None:
        return range(0)
    inside = low if refused(K - family.D) else K - family.D  # which shortens the search
    return range(low, bisect_left(range(K + 1), True, inside, key=refused))


def _sizes(
    settings: Sequence[str],
    K: Sequence[int] | None,
    M: Sequence[int] | None,
    q: Sequence[int] | None,
    wanted: Sequence[Family],
) -> list[tuple[str, Sizes]]:
    """Every size in range. They are counted before any is made."""
    if not K:
        raise InputError("exact values need -K. Add it, or leave all sizes out for the formulas.")
    if q and len(q) > MAX_FIELDS:
        raise InputError(f"-q names {len(q):,} fields, and {MAX_FIELDS} is the most. Name fewer.")
    _require_few(len(K) * len(wanted), "combinations of -K, -N, -T and -D")
    Ms = sorted(M) if M else range(max(K) + 1)
    spans = [
        (setting, k, family, range(bisect_left(Ms, allowed.start), bisect_left(Ms, allowed.stop)))
        for setting, k, family in product(settings, K, wanted)
        for allowed in [_M_range(setting, k, family)]
    ]
    count = sum(len(span) for *_, span in spans) * len(q or [None])
    _require_few(count, "rows")
    if not count:
        least = 0 if settings[0] == "pir" else 1
        reason = refusal(settings[0], Sizes(K[0], M[0] if M else least, *wanted[0]))
        raise InputError(f"no size given is in range: {reason}. Change the sizes.")
    return [(setting, Sizes(k, Ms[i], *family)) for setting, k, family, span in spans for i in span]


def _require_few(count: int, things: str) -> None:
    if count > MAX_ROWS:
        raise InputError(
            f"that is {count:,} {things}, and {MAX_ROWS:,} is the most. "
            "Name one setting, or narrow the sizes."
        )


def _nothing_published(setting: str, family: Family) -> InputError:
    where = "" if family == ONE_SERVER else " at N = {}, T = {}, D = {}".format(*family)
    return InputError(
        f"no capacity is published for {setting}{where}. "
        "For the best rates known at one size, give -K and -q, without --plot."
    )
