"""The paper's texts with symbols for the sizes, so that one check covers every K and M.

This asks of each step what ``by_supports`` does, for every j in its loop and against every earlier
step. Each demand is then an implication between linear inequalities, decided by exact elimination.
No certificate needs this. It only widens what is said of one that the checker has accepted.

A *fact* is a linear expression with whole coefficients that is known to be at least 0.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import attrs
import sympy

from pirspec.converses import paper
from pirspec.converses.certificate import (
    Certificate,
    Chain,
    Exchange,
    Given,
    Halves,
    Peel,
    Runs,
    Undecoded,
    Untouched,
)
from pirspec.converses.paper import For, Size
from pirspec.converses.secrets import Prior
from pirspec.model.placement import Model

K, M, n, i, j = sympy.symbols("K M n i j", integer=True)
_COLUMNS = (K, M, n, i, j, sympy.S.One)


class Family(NamedTuple):
    words: str
    models: tuple[Model, ...]
    where: tuple[Size, ...]
    """The facts that the sizes must meet. In them, n is K/2 rounded down."""
    bound: Size
    proof: Callable[[Size, Size, Size], Any]
    """From K, M and n: a proof that has a text in place of each list of steps."""


def _halves(K: Size, M: Size, n: Size) -> Any:
    texts: Any = paper.pairs(n, M, n), paper.pairs(n, M, n + 1), paper.two_left(n, M)
    return Halves(2 * n, n, *texts)


def _chain(text: Any) -> Chain:
    return Chain(text)


def _undecoded(text: Any) -> Undecoded:
    return Undecoded(0, text)


FAMILIES = (
    Family(
        "K − M, for all 1 ≤ M ≤ K − 1",
        (Model.I, Model.ANY),
        (M - 1, K - 1 - M),
        K - M,
        lambda K, M, n: _chain(paper.lemma_3(K, M)),
    ),
    Family(
        "K − M + 1, for all 2 ≤ M ≤ K",
        (Model.ANY,),
        (M - 2, K - M),
        K - M + 1,
        lambda K, M, n: _chain(paper.inside_then_outside(K, M)),
    ),
    Family(
        "K − M + 1, for all 2 ≤ M ≤ K",
        (Model.II,),
        (M - 2, K - M),
        K - M + 1,
        lambda K, M, n: _undecoded(paper.lemma_5(K, M)),
    ),
    Family(
        "K − M + 1, for all (K + 1)/2 < M ≤ K",
        (Model.II,),
        (2 * M - K - 2, K - M),
        K - M + 1,
        lambda K, M, n: _chain(paper.lemma_6(K, M)),
    ),
    Family(
        "K/2, for all even K and 2 ≤ M ≤ K/2",
        (Model.II,),
        (K - 2 * n, 2 * n - K, M - 2, n - M),
        n,
        lambda K, M, n: _chain(paper.pairs(n, M, n)),
    ),
    Family(
        "K/2, for all odd K and 2 ≤ M ≤ (K + 1)/2",
        (Model.II,),
        (K - 2 * n - 1, 2 * n + 1 - K, M - 2, n + 1 - M),
        n + sympy.Rational(1, 2),
        _halves,
    ),
)


def generality(certificate: Certificate, prior: Prior | None) -> str | None:
    """The bound that these very steps prove at all sizes, in words, if there is one."""
    c = certificate
    if prior is None:
        return None
    if isinstance(c.proof, Untouched):
        is_lemma_8 = c.proof.gains == (1,) * -(-c.K // (c.M + 1))
        return "⌈K/(M + 1)⌉, for all K and M" if is_lemma_8 and leaves_one_untouched() else None
    sizes = {K: c.K, M: c.M, n: c.K // 2}
    for family in FAMILIES if prior.hides_support else ():
        if (
            prior.model in family.models
            and all(fact.subs(sizes) >= 0 for fact in family.where)
            and _written_out(family.proof(*sizes.values())) == c.proof
            and holds(family, prior)
        ):
            return family.words
    return None


def leaves_one_untouched(before_last: int = 1) -> bool:
    """Lemma 8: with n = ⌈K/(M+1)⌉, any n - 1 steps or fewer touch less than K messages.

    By the ceiling's definition K = (n - 1)(M + 1) + 1 + r, with r >= 0. What is left to spare
    after s fewer steps is a polynomial in r, s and M, and it must have no negative coefficient.
    """
    r, s = sympy.symbols("r s")
    spare = (n - 1) * (M + 1) + 1 + r - (n - before_last - s) * (M + 1) - 1
    return not spare.expand().has(n) and min(sympy.Poly(spare, r, s, M).coeffs()) >= 0


def _written_out(proof: Any) -> Any:
    parts = attrs.asdict(proof, recurse=False).items()
    return attrs.evolve(proof, **{k: paper.steps(v) for k, v in parts if isinstance(v, list)})


@cache
def holds(family: Family, prior: Prior) -> bool:
    """Whether the family's proof gives its bound at all of its sizes."""
    proof, facts = family.proof(K, M, n), _Facts(family.where)
    texts: list[tuple[Any, Any]]
    if isinstance(proof, Halves):
        low, high = proof.k, proof.j
        others = ((0, low), (low + 1, high), (high + 1, K))
        texts = [(proof.without_j, ()), (proof.without_k, ()), (proof.shared, others)]
        demands = [facts.imply(low, high - low - 1, K - 1 - high)]
        for left_out, (text, _) in zip((proof.j, proof.k), texts):
            demands += [
                facts.within(loop, j).outside(left_out, _touched(loop.step(j))) for loop in text
            ]
    else:
        undecoded = ((proof.W, proof.W + 1),) if isinstance(proof, Undecoded) else ()
        texts, demands = [(proof.steps, undecoded)], [facts.in_order(undecoded)]
    loops = [loop for text, _ in texts for loop in text if not isinstance(loop.step(j), Given)]
    gain = sympy.Add(*(loop.stop - loop.start for loop in loops)) / (2 if len(texts) > 1 else 1)
    W = proof.W if isinstance(proof, Undecoded) else None
    return (
        all(demands)
        and (gain - family.bound).expand() == 0
        and all(all(_demands(text, given, W, facts, prior)) for text, given in texts)
    )


def _demands(
    text: list[For], given: Runs, undecoded: int | None, sizes: "_Facts", prior: Prior
) -> Iterator[bool]:
    earlier: list[For] = []
    for loop in text:
        step, facts = loop.step(j), sizes.within(loop, j)
        yield sizes.imply(loop.stop - loop.start)
        before = [(facts.within(other, i), other.step(i)) for other in earlier]
        if isinstance(step, Given):
            yield (loop.start, loop.stop) == (0, 1) and facts.in_order(step.messages)
            yield facts.inside(given, step.messages)
            yield all(both.inside(_touched(old), step.messages) for both, old in before)
            given, earlier = step.messages, []
            continue
        before.append((facts.within(For(loop.start, j, loop.step), i), loop.step(i)))
        earlier.append(loop)
        W = step.W if isinstance(step, Peel) else undecoded
        yield W is not None and facts.in_order(_one(W)) and facts.in_order(step.S)
        yield sympy.expand(sum(stop - start for start, stop in step.S) - M) == 0
        yield prior.model is not Model.I or facts.outside(W, step.S)
        yield prior.model is not Model.II or facts.inside(_one(W), step.S)
        if isinstance(step, Peel):
            yield facts.outside(W, given)
            yield all(both.outside(W, _spent(old)) for both, old in before)
        if step.new is None:
            yield isinstance(step, Peel) and facts.inside(step.S, given)
        else:
            yield prior.coded and facts.inside(_one(step.new), step.S)
            yield facts.outside(step.new, (*given, *_one(W)))
            yield all(both.outside(step.new, _touched(old)) for both, old in before)


def _one(index: Size) -> Runs:
    return ((index, index + 1),)


def _touched(step: Any) -> Runs:
    if isinstance(step, Given):
        return step.messages
    return step.S if isinstance(step, Exchange) else (*step.S, *_one(step.W))


def _spent(step: Any) -> Runs:
    wanted = _one(step.W) if isinstance(step, Peel) else ()
    return wanted if step.new is None else (*wanted, *_one(step.new))


@attrs.frozen
class _Facts:
    known: tuple[Size, ...]

    def within(self, loop: For, index: Size) -> "_Facts":
        return _Facts((*self.known, index - loop.start, loop.stop - 1 - index))

    def imply(self, *claims: Size) -> bool:
        return all(self.exclude(-claim - 1) for claim in claims)

    def in_order(self, runs: Runs) -> bool:
        return self.imply(*(b - a for a, b in pairwise([0, *(x for run in runs for x in run), K])))

    def outside(self, index: Size, runs: Runs) -> bool:
        return all(self.exclude(index - start, stop - 1 - index) for start, stop in runs)

    def inside(self, runs: Runs, larger: Runs) -> bool:
        """Whether each run lies within one of the larger."""
        return all(any(self.imply(a - c, d - b) for c, d in larger) for a, b in runs)

    def exclude(self, *more: Size) -> bool:
        """Whether no sizes meet these facts too, by Fourier-Motzkin elimination."""
        rows = {_row(fact) for fact in (*self.known, *more)}
        for k in range(len(_COLUMNS) - 1):
            rows = {row for row in rows if not row[k]} | {
                tuple(a * -down[k] + b * up[k] for a, b in zip(up, down))
                for up in rows
                for down in rows
                if up[k] > 0 > down[k]
            }
        return any(row[-1] < 0 for row in rows)


@cache
def _row(fact: Size) -> tuple[int, ...]:
    terms = sympy.expand(fact).as_coefficients_dict()
    assert set(terms) <= set(_COLUMNS), "every fact is linear"
    assert all(c.is_Integer for c in terms.values()), "every fact is whole"
    return tuple(int(terms.get(column, 0)) for column in _COLUMNS)
