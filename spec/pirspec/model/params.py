"""The public sizes of an instance."""

import attrs

from pirspec.algebra.field import GF, Field
from pirspec.algebra.integers import plain, shown
from pirspec.errors import InputError

MAX_K = 10_000


def check_K(K: int) -> None:
    if type(K) is not int or not 1 <= K <= MAX_K:
        raise InputError(f"K must be a whole number from 1 to {MAX_K}, not {shown(K)}.")


@attrs.frozen
class Params:
    """K messages over GF(q), and side information that combines M of them."""

    K: int = attrs.field(converter=plain)
    M: int = attrs.field(converter=plain)
    q: int = attrs.field(converter=plain)
    field: Field = attrs.field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        check_K(self.K)
        if type(self.M) is not int or not 1 <= self.M <= self.K:
            raise InputError(
                f"M must be a whole number from 1 to K = {self.K}, not {shown(self.M)}."
            )
        object.__setattr__(self, "field", GF(self.q))

    def __str__(self) -> str:
        return f"K={self.K}, M={self.M}, q={self.q}"
