"""What a certificate says. It is only data: nothing here is believed until it is checked.

Every proof lowers H(A) step by step to a sum of gains plus H(A | G), which is at least 0. G is
what the steps so far have put into the condition.
"""

from __future__ import annotations

from fractions import Fraction

import attrs

from pirspec.errors import InputError

Runs = tuple[tuple[int, int], ...]
"""A set of indices, as increasing runs. Each is (start, stop), as for ``range``."""


class Rejected(InputError):
    """A certificate does not prove what it claims."""


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Rejected(otherwise)


# Proofs over every field, which look only at supports.


@attrs.frozen
class Given:
    """Put these messages into the condition. They include all that it has touched so far."""

    messages: Runs


@attrs.frozen
class Peel:
    """Gain X_W, from a served situation that wants it and has support S.

    ``new`` is an index of S that the condition has not touched, or None if all of S is given.
    """

    W: int
    S: Runs
    new: int | None = None


@attrs.frozen
class Exchange:
    """Within :class:`Undecoded`: gain the Y with support S from which A gives X_W."""

    S: Runs
    new: int


Steps = tuple[Given | Peel | Exchange, ...]


@attrs.frozen
class Chain:
    steps: Steps


@attrs.frozen
class Untouched:
    """Again and again, gain so many messages that no earlier step has touched."""

    gains: tuple[int, ...]


@attrs.frozen
class Halves:
    """The mean of two chains, each of which leaves one message out, and of what those two share."""

    j: int
    k: int
    without_j: Steps
    without_k: Steps
    shared: Steps
    """These start with all the other messages given."""


@attrs.frozen
class Undecoded:
    """For scalar-linear protocols: A gives every message, or else call one that it does not W."""

    W: int
    steps: Steps
    """These start with X_W given."""


@attrs.frozen
class Ask:
    """Cases on the support with which the query serves W, up to renaming.

    With ``elsewhere``, the cases need only cover the supports within the indices named so far. For
    any other support, take those steps and then gain X_W.
    """

    W: int
    cases: tuple[tuple[Runs, Chain | Ask], ...]
    elsewhere: Steps | None = None


# Proofs over one field. Each claim says: if these situations are served, H(A) is at least so much.

Rows = tuple[tuple[int, ...], ...]
"""Combinations, as the element number of each message's coefficient."""


@attrs.frozen
class Order:
    """Peel these situations, in this order."""

    situations: tuple[int, ...]


@attrs.frozen
class Split:
    """Cases on which situation of one secret is served.

    Each case is that situation, an earlier claim, and the symmetries to apply to that claim.
    """

    cases: tuple[tuple[int, int, tuple[int, ...]], ...]


@attrs.frozen
class Game:
    situations: tuple[tuple[Rows, Rows], ...]
    """What is wanted and what is known."""
    symmetries: tuple[tuple[tuple[int, int], ...], ...]
    """In each, the pair (j, c) in place i replaces X_i by c times X_j."""
    claims: tuple[Order | Split, ...]
    """The last one assumes nothing."""


Proof = Chain | Untouched | Halves | Undecoded | Ask | Game


@attrs.frozen
class Certificate:
    """No private and recoverable protocol for one server downloads less than ``download``."""

    setting: str
    """A bundled name, or ``file.py:name``."""
    K: int
    M: int
    q: int | None
    """None stands for every field."""
    D: int
    scalar_linear: bool
    """Whether only scalar-linear protocols are meant."""
    download: Fraction
    proof: Proof
