"""The probability identities behind the privacy of MPC and RSC (Appendix B), for general sizes.

In RSC, U stands for the index sets of the query, without their order. Privacy holds when P(U | W)
is the same wherever W lies relative to them, so each case is an equation between two positions.
"""

from collections.abc import Mapping

import attrs
from sympy import Pow, binomial, combsimp, factor, factorial, symbols

from pirspec.theory.published import Formula
from pirspec.theory.theorems import K, M

q = symbols("q", integer=True, positive=True)
a, b, c = symbols("a b c", integer=True, nonnegative=True)


@attrs.frozen
class Identity:
    """left = right. ``sizes`` runs over its whole range as a, b and c run over 0, 1, 2, ..."""

    left: Formula
    right: Formula
    sizes: Mapping[Formula, Formula]


def proves(identity: Identity) -> bool:
    """Whether SymPy shows both sides to be defined, and equal, on the whole range.

    Cancelling factorials is valid only where each has an argument of at least zero, and cancelling
    a divisor only where it is not zero. So those are shown first.
    """

    def on_range(expression: Formula) -> Formula:
        spelt_out = expression.replace(binomial, _binomial_by_factorials)
        return factor(spelt_out.subs(identity.sizes, simultaneous=True))

    def defined(side: Formula) -> bool:
        counted = [term.args[0] for term in side.atoms(factorial)]
        counted += [x for n, k in (term.args for term in side.atoms(binomial)) for x in (k, n - k)]
        divisors = [power.base for power in side.atoms(Pow) if not power.exp.is_nonnegative]
        return all(on_range(n).is_nonnegative for n in counted) and all(
            on_range(divisor).is_nonzero for divisor in divisors
        )

    left, right = identity.left, identity.right
    return defined(left) and defined(right) and bool(combsimp(on_range(left - right)) == 0)


def _binomial_by_factorials(n: Formula, k: Formula) -> Formula:
    return factorial(n) / (factorial(k) * factorial(n - k))


def mpc_query() -> Identity:
    """P(Q | W, S, C), for 1 <= M <= K - 1: the chances of step 1's draws give the paper's value.

    W does not appear in it, which is the proof of Lemma 9.
    """
    position, order_of_S, order_of_rest = 1 / K, 1 / factorial(M), 1 / factorial(K - M - 1)
    return Identity(
        position * order_of_S * order_of_rest / (q - 1),
        binomial(K - 1, M) / (factorial(K) * (q - 1)),
        {M: 1 + a, K: 2 + a + b, q: 2 + c},
    )


def support_given_demand() -> Identity:
    """P(S | W) in Model II, for 2 <= M <= K, by Bayes' rule."""
    return Identity(
        (1 / binomial(K, M)) * (1 / M) / (1 / K),
        1 / binomial(K - 1, M - 1),
        {M: 2 + a, K: 2 + a + b},
    )


def rsc_case_1() -> Identity:
    """M = 2. Left: W is the index asked for, under any of K - 1 supports. Right: it is not."""
    support = 1 / (K - 1)
    return Identity((K - 1) * (1 / K) * support, (1 - 1 / K) * support, {K: 2 + a})


def rsc_case_2() -> Identity:
    """3 <= M <= (K+1)/2. Left: W is in one of the sets. Right: it is in neither.

    At M = K/2 + 1 the two sets cover every index, so there is only one position and no equation.
    """
    with_W, support = (2 * M - 2) / K, support_given_demand().right
    return Identity(
        with_W / binomial(K - M, M - 2) * support,
        2 * (1 - with_W) / binomial(K - M, M - 1) * support,
        {M: 3 + a, K: 5 + 2 * a + b},
    )


def rsc_case_3() -> Identity:
    """(K+1)/2 <= M <= K - 1. Left: W is in both sets. Right: it is in one."""
    without_W, support = (2 * K - 2 * M) / K, support_given_demand().right
    return Identity(
        2 * (1 - without_W) / binomial(M - 1, 2 * M - K - 1) * support,
        without_W / binomial(M - 1, 2 * M - K) * support,
        {M: 2 + a + b, K: 3 + 2 * a + b},
    )


def altered_coefficient() -> Identity:
    """Cases 3 and 4, q >= 3: c is uniform, as each of the q - 2 other values of c_W may lead to it.

    In case 4 the index set is always the same, so nothing else needs proof.
    """
    return Identity((q - 2) * (1 / (q - 1)) * (1 / (q - 2)), 1 / (q - 1), {q: 3 + c})
