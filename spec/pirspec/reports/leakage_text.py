"""How much a protocol leaks, where that is known exactly."""

from collections.abc import Iterator
from math import log

from pirspec.engines.frame.verdict import Privacy
from pirspec.reports.result import Result
from pirspec.reports.text import brief


def is_measured(result: Result) -> bool:
    """Whether it leaks, by a known amount."""
    return result.privacy.witness is not None and result.privacy.leakage_bits is not None


def bits(amount: float | None) -> str:
    """Of a protocol that leaks, so what rounds to 0 is not shown as 0."""
    if amount is None:
        return "-"
    return f"{amount:.6g}" if amount else "under 1e-12"


def _in_bits(amount: float | None) -> str:
    return f"{bits(amount)} {'bit' if bits(amount) == '1' else 'bits'}"


def ratio(privacy: Privacy) -> str:
    value = privacy.likelihood_ratio
    return value if isinstance(value, str) else brief(value)


def figure_lines(result: Result) -> Iterator[str]:
    if not is_measured(result):
        return
    privacy = result.privacy
    best, blind = brief(privacy.best_guess), brief(privacy.blind_guess)
    yield f"  Leakage over all queries: {_in_bits(privacy.leakage_bits)}."
    yield f"  The best guess of the secret is right with probability {best}; blind, {blind}."
    if (odds := privacy.likelihood_ratio) is None:
        return
    epsilon = ""
    if not isinstance(odds, str):
        epsilon = f" (ε = {log(odds.numerator) - log(odds.denominator):.4g})"
    yield (
        f"  Likelihood ratio: {ratio(privacy)}{epsilon}. "
        f"Maximal leakage: {_in_bits(privacy.maximal_leakage_bits)}."
    )
