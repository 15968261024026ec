"""The public sizes of an instance."""

import attrs

from pirspec.algebra.field import GF, Field
from pirspec.algebra.integers import plain, shown
from pirspec.errors import InputError

MAX_K = 10_000
MAX_N = 64
MAX_PARTS = 65_536
MAX_SYMBOLS = 1_000_000
"""For K times the number of parts."""


def check_K(K: int) -> None:
    check_size("K", K, 1, MAX_K)


def check_size(name: str, value: int, least: int, most: int, most_is: str = "") -> None:
    if type(value) is not int or not least <= value <= most:
        limit = f"{most_is} = {most}" if most_is else most
        raise InputError(
            f"{name} must be a whole number from {least} to {limit}, not {shown(value)}."
        )


@attrs.frozen
class Params:
    """K messages over GF(q), and side information on M of them.

    Each of N servers holds all the messages, and any T may collude. The user has D demands.
    """

    K: int = attrs.field(converter=plain)
    M: int = attrs.field(converter=plain)
    q: int = attrs.field(converter=plain)
    N: int = attrs.field(default=1, converter=plain)
    T: int = attrs.field(default=1, converter=plain)
    D: int = attrs.field(default=1, converter=plain)
    field: Field = attrs.field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        check_K(self.K)
        check_size("M", self.M, 0, self.K, "K")
        check_size("N", self.N, 1, MAX_N)
        check_size("T", self.T, 1, self.N, "N")
        check_size("D", self.D, 1, self.K, "K")
        object.__setattr__(self, "field", GF(self.q))

    def _named(self) -> list[str]:
        """N, T and D are left out where they are 1, as they are throughout the paper."""
        sizes = ((name, getattr(self, name)) for name in "KMqNTD")
        return [f"{name}={value}" for name, value in sizes if name in "KMq" or value != 1]

    def __str__(self) -> str:
        return ", ".join(self._named())

    def __repr__(self) -> str:
        return f"Params({self})"
