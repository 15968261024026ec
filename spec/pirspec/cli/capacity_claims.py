"""The registered protocol that claims the highest rate at each size."""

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
from pirspec.model.protocol import Protocol, claimed_rate
from pirspec.model.setting import program_of
from pirspec.theory.capacity import respects_converse
from pirspec.theory.published import Sizes

EXTRA_SECONDS = 0.0
"""What a protocol's applies=, refuses= or rate= may take, beyond the watchdog's own patience."""

ALSO_SERVES = {
    "pcsi-i": ("csi-i",),
    "pcsi-ii": ("csi-ii",),
    "pcsi-any": ("csi-any", "pcsi-i", "pcsi-ii", "csi-i", "csi-ii"),
    "psi": ("si", "si-individual"),
    "si": ("si-individual",),
}
"""The other settings that a protocol for one is also a protocol for.

Hiding (W, S) means that the query has one distribution under every pair. That hides W as well, and
stays true when only the pairs of one model remain. Hiding the demands jointly hides each of them.
"""

Cell = tuple[str, Sizes, int]
"""A bundled setting, its sizes and q."""
_Offer = tuple[Protocol, Fraction]


@attrs.frozen
class Claim:
    """A protocol's name and the rate that it claims. Only a check confirms it."""

    protocol: str
    rate: Fraction


def best_claims(
    sizes: Sequence[tuple[str, Sizes]], q: Sequence[int]
) -> tuple[dict[Cell, Claim], list[str]]:
    """The best claim at each size that has one, and why each broken protocol is left out."""
    entries, unloadable = registry.registered()
    claimed: list[tuple[Cell, _Offer]] = []
    faults: dict[str, str] = {}
    for order in q:  # outermost, so that each field is built once and then let go
        cases = [(name, s, Params(s.K, s.M, order, s.N, s.T, s.D)) for name, s in sizes]
        for protocol in (entry.protocol for entry in entries):
            if protocol.name in faults:
                continue
            parts = (protocol.applies, protocol.refuses, protocol.rate, protocol.parts)
            files = {defined_at(part)[0] for part in parts if part}
            try:
                with watched(Budget.unlimited(), files, EXTRA_SECONDS):
                    for setting, size, p in cases:
                        if rate := _claim(protocol, setting, p):
                            claimed.append(((setting, size, order), (protocol, rate)))
            except MISTAKES as error:
                pass_on(error)
                faults[protocol.name] = f"{protocol.name} is left out: {error}"
    offers = defaultdict(list)
    for cell, offer in claimed:
        if offer[0].name not in faults:
            offers[cell].append(offer)
    best = {cell: _best(offered) for cell, offered in offers.items()}
    return best, [*unloadable, *faults.values()]


def _claim(protocol: Protocol, setting: str, p: Params) -> Fraction | None:
    designed = program_of(protocol.setting)
    served = (designed.name, *ALSO_SERVES.get(designed.name, ())) if designed.is_bundled else ()
    if setting not in served or (p.T > 1 and "T" not in protocol.takes) or protocol.refusal(p):
        return None
    rate = claimed_rate(protocol, p)
    if rate is None:
        return None
    # With several servers, a true rate may have N^K below the line.
    if max(rate.as_integer_ratio()) > 10**100 * p.N**p.K:
        raise InputError(f"its claimed rate at {p} has over 100 digits. Mend its rate=.")
    if not respects_converse(setting, p.K, p.M, rate, scalar_linear=False, N=p.N, T=p.T, D=p.D):
        raise InputError(
            f"it claims the rate {rate} at {p}, above the capacity of {setting}. "
            "Run pirspec check on it."
        )
    return rate


def _best(offers: Iterable[_Offer]) -> Claim:
    """The highest rate. A tie goes to the protocol whose setting serves the fewest others."""

    def standing(offer: _Offer) -> tuple[Fraction, int, str]:
        protocol, rate = offer
        return -rate, len(ALSO_SERVES.get(str(protocol.setting), ())), protocol.name

    protocol, rate = min(offers, key=standing)
    return Claim(protocol.name, rate)
