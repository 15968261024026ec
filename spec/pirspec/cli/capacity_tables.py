"""Capacities as formulas, as exact values beside the best registered protocol, and as curves."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction

import attrs

from pirspec.discovery import registry
from pirspec.errors import InputError
from pirspec.harness.budget import Budget
from pirspec.harness.watchdog import watched
from pirspec.model.blame import MISTAKES, defined_at, pass_on
from pirspec.model.params import Params
from pirspec.model.placement import Model
from pirspec.model.protocol import Protocol, claimed_rate
from pirspec.model.setting import Setting
from pirspec.theory.capacity import Capacity, capacity, respects_converse, scalar_linear_capacity

PAPER_SETTINGS = (Setting.PCSI_I, Setting.PCSI_II, Setting.CSI_I, Setting.CSI_II)
MAX_ROWS = 20_000
MAX_FIELDS = 100
EXTRA_SECONDS = 0.0
"""What a protocol's applies=, refuses= or rate= may take, beyond the watchdog's own patience."""

_Size = tuple[Setting, int, int]
_Offer = tuple[Protocol, Fraction]


@attrs.frozen
class Formula:
    """A published value and the range of M on which it holds, as plain text and as LaTeX."""

    setting: Setting
    quantity: str
    value: str
    sizes: str
    source: str
    latex_value: str
    latex_sizes: str


@attrs.frozen
class Claim:
    """A protocol's name and the rate that it claims. Only a check confirms it."""

    protocol: str
    rate: Fraction


@attrs.frozen
class Row:
    """One size. The capacities are None where none is published."""

    setting: Setting
    K: int
    M: int
    q: int | None
    capacity: Capacity | None
    scalar_linear: Capacity | None
    best: Claim | None


@attrs.frozen
class Curve:
    """The least download for each M, in messages, by any protocol and by a scalar-linear one."""

    setting: Setting
    download: dict[int, Fraction]
    scalar_linear: dict[int, Fraction]


def formulas(settings: Sequence[Setting]) -> list[Formula]:
    """What is published about the settings, for general K and M."""
    from sympy import latex, together

    from pirspec.theory.theorems import results

    _require_published(settings)
    found = []
    for result in results():
        if result.setting not in settings:
            continue
        low, high = together(result.lowest), together(result.highest)
        if low == high:
            sizes, latex_sizes = f"M = {low}", f"M = {latex(low)}"
        else:
            sign, latex_sign = ("<", "<") if result.above else ("<=", r"\le")
            sizes = f"{low} {sign} M <= {high}"
            latex_sizes = rf"{latex(low)} {latex_sign} M \le {latex(high)}"
        found.append(
            Formula(
                result.setting,
                result.quantity,
                str(result.value),
                sizes,
                result.source,
                latex(result.value),
                latex_sizes,
            )
        )
    return found


def values(
    settings: Sequence[Setting],
    K: Sequence[int] | None,
    M: Sequence[int] | None,
    q: Sequence[int] | None,
) -> tuple[list[Row], list[str]]:
    """A row for each size in a setting's range, and what went wrong in registered protocols.

    M defaults to the whole range. Without q there is no field, so no protocol is named or loaded.
    """
    sizes = _sizes(settings, K, M, q)
    claims: dict[tuple[Setting, int, int, int | None], Claim] = {}
    problems: list[str] = []
    if q:
        entries, unloadable = registry.registered()
        offers, faults = _offers([entry.protocol for entry in entries], sizes, q)
        problems = [*unloadable, *faults]
        claims = {size: _best(size[0], offered) for size, offered in offers.items()}
    orders: Sequence[int | None] = q or [None]
    rows = [
        Row(
            *size, order, capacity(*size), scalar_linear_capacity(*size), claims.get((*size, order))
        )
        for size in sizes
        for order in orders
    ]
    return rows, problems


def serves(designed: Setting, wanted: Setting) -> bool:
    """Whether a protocol for one setting is also a protocol for another.

    Hiding (W, S) means that the query has one distribution under every pair. That hides W as well,
    and stays true when only the pairs of one model remain.
    """
    return designed is wanted or (
        designed.hides_support and designed.model in (wanted.model, Model.ANY)
    )


def curves(settings: Sequence[Setting], K: int) -> list[Curve]:
    """Download against M, at one K of at least 2."""
    _require_published(settings)
    return [
        Curve(
            setting,
            *(
                {M: 1 / c.value for M in setting.model.M_range(K) if (c := bound(setting, K, M))}
                for bound in (capacity, scalar_linear_capacity)
            ),
        )
        for setting in settings
    ]


def _offers(
    protocols: Sequence[Protocol], sizes: Sequence[_Size], q: Sequence[int]
) -> tuple[dict[tuple[Setting, int, int, int], list[_Offer]], list[str]]:
    """Every rate claimed at each size, and why each broken protocol is left out altogether."""
    claimed: list[tuple[tuple[Setting, int, int, int], _Offer]] = []
    faults: dict[str, str] = {}
    for order in q:  # outermost, so that each field is built once and then let go
        cases = [(setting, Params(K, M, order)) for setting, K, M in sizes]
        for protocol in protocols:
            if protocol.name in faults:
                continue
            parts = (protocol.applies, protocol.refuses, protocol.rate)
            files = {defined_at(part)[0] for part in parts if part}
            try:
                with watched(Budget.unlimited(), files, EXTRA_SECONDS):
                    for setting, p in cases:
                        if rate := _claim(protocol, setting, p):
                            claimed.append(((setting, p.K, p.M, p.q), (protocol, rate)))
            except MISTAKES as error:
                pass_on(error)
                faults[protocol.name] = f"{protocol.name} is left out: {error}"
    offers = defaultdict(list)
    for size, offer in claimed:
        if offer[0].name not in faults:
            offers[size].append(offer)
    return offers, list(faults.values())


def _claim(protocol: Protocol, setting: Setting, p: Params) -> Fraction | None:
    if not serves(protocol.setting, setting) or protocol.refusal(p):
        return None
    rate = claimed_rate(protocol, p)
    if rate is None:
        return None
    if max(rate.as_integer_ratio()) > 10**100:
        raise InputError(f"its claimed rate at {p} has over 100 digits. Mend its rate=.")
    if not respects_converse(setting, p.K, p.M, rate, scalar_linear=False):
        raise InputError(
            f"it claims the rate {rate} at {p}, above the capacity of {setting}. "
            "Run pirspec check on it."
        )
    return rate


def _best(setting: Setting, offers: Iterable[_Offer]) -> Claim:
    """The highest rate. A tie goes to the protocol designed nearest to the setting."""

    def standing(offer: _Offer) -> tuple[Fraction, bool, bool, str]:
        protocol, rate = offer
        designed = protocol.setting
        return -rate, designed is not setting, designed.model is not setting.model, protocol.name

    protocol, rate = min(offers, key=standing)
    return Claim(protocol.name, rate)


def _sizes(
    settings: Sequence[Setting],
    K: Sequence[int] | None,
    M: Sequence[int] | None,
    q: Sequence[int] | None,
) -> list[_Size]:
    """Every (setting, K, M) in range. They are counted before any is made."""
    if not K:
        raise InputError("exact values need -K. Add it, or leave all sizes out for the formulas.")
    if q and len(q) > MAX_FIELDS:
        raise InputError(f"-q names {len(q):,} fields, and {MAX_FIELDS} is the most. Name fewer.")
    wanted = sorted(M) if M else range(max(K) + 1)
    spans = [
        (setting, k, range(bisect_left(wanted, allowed.start), bisect_left(wanted, allowed.stop)))
        for setting in settings
        for k in K
        for allowed in [setting.model.M_range(k)]
    ]
    count = sum(len(span) for _, _, span in spans) * len(q or [None])
    if count > MAX_ROWS:
        raise InputError(
            f"that is {count:,} rows, and {MAX_ROWS:,} is the most. "
            "Name one setting, or narrow -K, -M or -q."
        )
    if not count:
        reason = settings[0].refusal(K[0], M[0] if M else 1)
        raise InputError(f"no size given is in range: {reason}. Change -K or -M.")
    return [(setting, k, wanted[i]) for setting, k, span in spans for i in span]


def _require_published(settings: Sequence[Setting]) -> None:
    for setting in settings:
        if setting not in PAPER_SETTINGS:
            raise InputError(
                f"no capacity is published for {setting}. "
                f"For its least scalar-linear download at one size, run pirspec search {setting}."
            )
