"""Checking a proof that holds over every field, for all nonzero coefficients.

The condition G holds whole messages, and combinations. Each combination brought a *new* index: one
that nothing before it had touched, and that has not since been given whole. Take any sum of G's
members that uses a combination. The last one used leaves its new index in that sum. So if W is
neither given nor one of the new indices, no such sum is X_W, and H(X_W | G) = 1.

For example, let G hold Y = aX0 + bX1 with new index 1. Then X0 is independent of G, as every
multiple of Y holds X1.

A set of indices is an integer here, with one bit for each.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import attrs

from pirspec.converses.certificate import (
    Ask,
    Chain,
    Exchange,
    Given,
    Halves,
    Peel,
    Runs,
    Steps,
    Undecoded,
    Untouched,
    require,
)
from pirspec.converses.secrets import Prior
from pirspec.model.params import Params
from pirspec.model.placement import Model

_MAX_GROUPS = 16

Served = tuple[tuple[int, int], ...]
"""The pairs (W, S) that the cases so far take to be served."""


class Reached(NamedTuple):
    """H(A | what the steps started with) >= gain + H(A | G)."""

    gain: int
    touched: int
    """G is a function of these messages."""
    spent: int
    """Those that are given, or new in some combination. Any other is independent of G."""


@attrs.frozen
class BySupports:
    prior: Prior
    p: Params
    scalar_linear: bool
    use: Callable[[str], None]
    """Called with the name of each entropy rule that a step rests on."""

    def bound(
        self, proof: Chain | Untouched | Halves | Undecoded | Ask, served: Served = ()
    ) -> Fraction:
        match proof:
            case Chain():
                return Fraction(self.chain(proof.steps, served=served).gain)
            case Untouched():
                return Fraction(self.untouched(proof))
            case Halves():
                return self.halves(proof)
            case Undecoded():
                return Fraction(self.undecoded(proof))
            case Ask():
                return self.ask(proof, served)

    def chain(
        self, steps: Steps, given: int = 0, served: Served = (), undecoded: int = 0
    ) -> Reached:
        gain, touched, spent = 0, given, given
        for step in steps:
            if isinstance(step, Given):
                self.use("conditioning")
                given = self.members(step.messages)
                require(not touched & ~given, "a step gives less than the condition has touched.")
                touched = spent = given
                continue
            self.use("peeling")
            S = self.members(step.S)
            if isinstance(step, Exchange):
                # A and X_W determine Y, and X_W is given. So Y can be peeled as a demand would be.
                self.use("exchange")
                require(undecoded, "an exchange needs a message that the answer does not give.")
                W = undecoded
            else:
                W = self.one(step.W)
                require(not W & spent, f"X{step.W} may depend on the condition.")
            is_secret = self.prior.hides_support and self.allows(W, S)
            require(is_secret or (W, S) in served, "a step uses a pair that may not be served.")
            if step.new is None:
                require(isinstance(step, Peel) and not S & ~given, "a step needs a new index.")
            else:
                require(self.prior.coded, "only a combination can bring a new index.")
                new = self.one(step.new)
                require(new & S & ~touched & ~W, f"index {step.new} is not new in its step.")
                spent |= new
            gain, touched, spent, given = gain + 1, touched | S | W, spent | W, given | W
        return Reached(gain, touched, spent)

    def untouched(self, proof: Untouched) -> int:
        """Demands that are outside their own S, and untouched, are independent of Y and G."""
        self.use("peeling")
        require(self.prior.model is Model.I, "here a demand may lie in its own support.")
        most, touched = self.p.D if self.prior.jointly else 1, 0
        for gain in proof.gains:
            require(1 <= gain <= most, f"one secret cannot be made to want {gain} chosen messages.")
            require(touched + gain <= self.p.K, "the earlier steps may have touched too much.")
            touched += gain + self.p.M
        return sum(proof.gains)

    def halves(self, proof: Halves) -> Fraction:
        """With a_j = H(A | all messages but j), a chain without j gives H(A) >= gain + a_j."""
        self.use("conditioning")
        self.use("sharing")
        j, k = self.one(proof.j), self.one(proof.k)
        first, second = self.chain(proof.without_j), self.chain(proof.without_k)
        require(j != k, "the two halves must leave out different messages.")
        require(not (first.touched & j or second.touched & k), "a half touches its own message.")
        shared = self.chain(proof.shared, given=self.members(((0, self.p.K),)) & ~j & ~k)
        return Fraction(first.gain + second.gain + shared.gain, 2)

    def undecoded(self, proof: Undecoded) -> int:
        """For a scalar-linear answer H(X_i | A) is 0 or 1. If it is 0 for every i, H(A) >= K."""
        require(self.scalar_linear, "this proof is only for scalar-linear protocols.")
        self.use("conditioning")
        W = self.one(proof.W)
        return min(self.p.K, self.chain(proof.steps, given=W, undecoded=W).gain)

    def ask(self, proof: Ask, served: Served) -> Fraction:
        """The prior treats all messages alike, so those that no case has told apart may be renamed.

        Two supports are then the same case if they take equally many from each group of those.
        """
        W, everything = self.one(proof.W), self.members(((0, self.p.K),))
        named, groups = 0, [everything]
        for told in (W, *(indices for pair in served for indices in pair)):
            named |= told
            groups = [part for group in groups for part in (group & told, group & ~told) if part]
        require(len(groups) <= _MAX_GROUPS, "the cases tell too many messages apart.")
        bounds, covered = [], set()
        for runs, rest in proof.cases:
            S = self.members(runs)
            require(self.allows(W, S), "a case has a support that the setting does not allow.")
            covered.add(tuple((S & group).bit_count() for group in groups))
            bounds.append(self.bound(rest, (*served, (W, S))))
        pool = everything
        if proof.elsewhere is not None:
            # S has an index that is not named, which is then new.
            self.use("peeling")
            before, pool = self.chain(proof.elsewhere, served=served), named
            require(self.prior.coded, "only a combination can bring a new index.")
            require(not before.touched & ~named, "the steps touch an index that is not named.")
            require(not W & before.spent, f"X{proof.W} may depend on the condition.")
            bounds.append(Fraction(before.gain + 1))
        of_W = {Model.I: (0, 0), Model.II: (1, 1), Model.ANY: (0, 1)}[self.prior.model]
        limits = [of_W if group == W else (0, (group & pool).bit_count()) for group in groups]
        possible = set(islice(_counts(limits, self.p.M), len(covered) + 1))
        require(bounds and possible <= covered, f"the cases for W = {proof.W} miss a support.")
        return min(bounds)

    def allows(self, W: int, S: int) -> bool:
        model = self.prior.model
        return S.bit_count() == self.p.M and (
            model is Model.ANY or bool(W & S) == (model is Model.II)
        )

    def one(self, index: int) -> int:
        return self.members(((index, index + 1),))

    def members(self, runs: Runs) -> int:
        found = 0
        for start, stop in runs:
            require(0 <= start <= stop <= self.p.K, "an index is out of range.")
            found |= (1 << stop) - (1 << start)
        return found


def _counts(limits: list[tuple[int, int]], total: int) -> Iterator[tuple[int, ...]]:
    """Every way to make up the total from one count within each pair of limits."""
    if not limits:
        yield ()
        return
    (least, most), *others = limits
    least = max(least, total - sum(high for _, high in others))
    most = min(most, total - sum(low for low, _ in others))
    for count in range(least, most + 1):
        yield from ((count, *rest) for rest in _counts(others, total - count))
