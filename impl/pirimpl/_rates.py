"""The rate that recurs wherever there are several servers."""

from fractions import Fraction


def geometric(N: int, n: int) -> Fraction:
    """1 / (1 + 1/N + ... + 1/N^(n-1)): the best rate for one of n messages from N servers."""
    return Fraction(1, n) if N == 1 else Fraction(N**n - N ** (n - 1), N**n - 1)
