"""Small pieces of text shared by every rendering."""

from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction

from pirspec.algebra.integers import to_digits


def printable(text: str) -> str:
    """The text with control characters, other than line ends, spelt out as escapes."""
    return "".join(
        c if c.isprintable() or c == "\n" else c.encode("unicode_escape").decode() for c in text
    )


def exact(fraction: Fraction) -> str:
    """Lowest terms, however many digits that takes."""
    numerator, denominator = map(to_digits, fraction.as_integer_ratio())
    return numerator if denominator == "1" else f"{numerator}/{denominator}"


def brief(fraction: Fraction | None, digits: int = 3) -> str:
    """Exact where that is short, and otherwise rounded and marked as such.

    >>> brief(Fraction(2, 6)), brief(Fraction(1, 3**100)), brief(None)
    ('1/3', '~1.94e-48', '-')
    """
    if fraction is None:
        return "-"
    if max(abs(fraction.numerator), fraction.denominator) < 10**12:
        return str(fraction)
    numerator, denominator = (Decimal(to_digits(n)) for n in fraction.as_integer_ratio())
    return f"~{Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX).divide(numerator, denominator):g}"


def shortened(items: Sequence[str], limit: int, separator: str = ", ") -> str:
    if len(items) > limit:
        items = [*items[: limit - 1], f"... ({len(items) - limit + 1} more)"]
    return separator.join(items)


def indented(lines: Sequence[str], limit: int = 12) -> list[str]:
    return [f"    {line}" for line in shortened(lines, limit, "\n").splitlines()]


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
