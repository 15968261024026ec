"""The paper's converses, and those of its neighbours, as proofs for the checker.

Messages are numbered from 0, and (a, b) is the run of indices from a to b - 1. A text that is a
list of :class:`For` uses its sizes only in sums, so it can be read with symbols for them as well.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from pirspec.converses.certificate import (
    Ask,
    Chain,
    Exchange,
    Given,
    Halves,
    Peel,
    Proof,
    Runs,
    Steps,
    Undecoded,
    Untouched,
)
from pirspec.converses.secrets import Prior
from pirspec.model.placement import Model

Size = Any
"""A whole number, or a symbol for one."""


class For(NamedTuple):
    """One step for each j from ``start`` to ``stop`` - 1."""

    start: Size
    stop: Size
    step: Callable[[Size], Given | Peel | Exchange]


def once(step: Given | Peel) -> For:
    return For(0, 1, lambda _: step)


def steps(text: list[For]) -> Steps:
    return tuple(loop.step(j) for loop in text for j in range(loop.start, loop.stop))


def lemma_3(K: Size, M: Size) -> list[For]:
    """K - M. Given the messages of one S, the answer gives each of the others."""
    S = ((0, M),)
    return [once(Given(S)), For(M, K, lambda W: Peel(W, S))]


def lemma_5(K: Size, M: Size) -> list[For]:
    """K - M + 1, for scalar-linear protocols, where the answer alone does not give X_0.

    With X_0 it then gives the Y of every S that holds 0. The paper first sets aside the messages
    that the answer does give, which the bound turns out not to need.
    """
    return [For(1, K - M + 2, lambda j: Exchange(((0, 1), (j, j + M - 1)), new=j + M - 2))]


def lemma_6(K: Size, M: Size) -> list[For]:
    """K - M + 1, for M > (K + 1)/2. S slides along, and its last index is never a demand."""
    return [For(0, K - M + 1, lambda j: Peel(j, ((j, j + M),), new=j + M - 1))]


def lemma_8(K: int, M: int, D: int = 1) -> Untouched:
    """⌈K/(M+1)⌉. Each step wants what no earlier one has touched, and touches M + D at most."""
    return Untouched(tuple(min(D, K - touched) for touched in range(0, K, M + D)))


def lemma_10(M: int) -> Ask:
    """2, for 3 <= M <= K - 1. The paper's W, W_1 and W_2 are 0, 1 and M here.

    The paper's cases are on whether a demand is independent of the condition. It is unless its
    support is one of a few, so the cases here are on those supports.
    """
    S = ((0, M),)
    first = (Peel(0, S, new=2),)

    def without(i: int, *, new: int, then: int) -> tuple[Runs, Chain]:
        """S_2 is S with M in place of i. So i is new when S comes second."""
        S_2 = ((0, i), (i + 1, M + 1))
        return S_2, Chain((Peel(M, S_2, new), Peel(then, S, new=i)))

    last = (without(0, new=2, then=1), without(1, new=2, then=0), without(2, new=1, then=0))
    return Ask(0, ((S, Ask(1, ((S, Ask(M, last, elsewhere=first)),), elsewhere=first)),))


def one_message(K: int, M: int, model: Model) -> Ask:
    """1, for M >= 2, which is the rest of Lemma 10. Y alone does not give the demand."""
    supports = [((0, M),)] + [((1, M + 1),)] * (model is Model.ANY and M < K)
    return Ask(0, tuple((S, Chain((Peel(0, S, new=1),))) for S in supports))


def pairs(n: Size, M: Size, first: Size) -> list[For]:
    """n, for M <= n + 1. Step j wants X_j, and brings the new index ``first`` + j."""

    def peel(j: Size, *below_n: tuple[Size, Size]) -> Peel:
        return Peel(j, (*below_n, (first + j, first + j + 1)), new=first + j)

    return [
        For(0, M - 1, lambda j: peel(j, (0, M - 1))),
        For(M - 1, n, lambda j: peel(j, (0, M - 2), (j, j + 1))),
    ]


def two_left(n: Size, M: Size) -> list[For]:
    """1, given all messages but n and 2n. One S holds both."""
    return [once(Peel(n, ((0, M - 2), (n, n + 1), (2 * n, 2 * n + 1)), new=2 * n))]


def half_of_K(K: int, M: int) -> Chain | Halves:
    """K/2, for M <= (K + 1)/2. Lu and Jafar state this. For odd K one message is left over."""
    n = K // 2
    low, high = steps(pairs(n, M, first=n)), steps(pairs(n, M, first=n + 1))
    return Halves(2 * n, n, low, high, steps(two_left(n, M))) if K % 2 else Chain(low)


def inside_then_outside(K: Size, M: Size) -> list[For]:
    """K - M + 1, for M >= 2, where W may lie on either side of S."""
    return [once(Peel(0, ((0, M),), new=1)), *lemma_3(K, M)]


class Converse(NamedTuple):
    source: str
    proof: Proof


def converse(prior: Prior, K: int, M: int, D: int = 1, *, scalar_linear: bool = False) -> Converse:
    """The best of these proofs for a setting."""
    if prior.model is Model.I and not prior.hides_support:
        return Converse("Lemma 8", lemma_8(K, M, D if prior.jointly else 1))
    if not prior.hides_support:
        if prior.model is Model.II and 3 <= M < K:
            return Converse("Lemma 10", lemma_10(M))
        return Converse("Lemma 10", one_message(K, M, prior.model) if M > 1 else Chain(()))
    if prior.model is Model.I or M == 1:
        return Converse("Lemma 3", Chain(steps(lemma_3(K, M))))
    if prior.model is Model.ANY:
        return Converse("Lemma 3, extended", Chain(steps(inside_then_outside(K, M))))
    if 2 * M > K + 1:
        return Converse("Lemma 6", Chain(steps(lemma_6(K, M))))
    if scalar_linear:
        return Converse("Lemma 5", Undecoded(0, steps(lemma_5(K, M))))
    return Converse("the pairing of messages", half_of_K(K, M))
