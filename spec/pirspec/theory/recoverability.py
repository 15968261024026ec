"""The recoverability condition (Section II-C): as an entropy, and for sums as a rank.

Both say that the demand is determined. Whether a protocol's own decoder finds it is a further
question, which a check also asks.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction

from pirspec.algebra.field import Element, Field
from pirspec.algebra.linear import Vector, accumulate, rank
from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol
from pirspec.model.query import Query
from pirspec.model.user import User
from pirspec.theory.distribution import Joint, Symbols, answers, query_marginal
from pirspec.theory.entropy import Bits, conditional_entropy

_Terms = Iterable[tuple[int, Element]]


def is_recoverable(protocol: Protocol, p: Params, joint: Joint) -> bool:
    """The entropy form: H(X_W | A, Q, Y, W, S, C) = 0."""
    return demand_entropy(protocol, p, joint) == 0


def demand_entropy(protocol: Protocol, p: Params, joint: Joint) -> Bits:
    """H(X_W | A, Q, Y, W, S, C) for messages of one symbol, by trying every database."""
    served = {query: answers(protocol, p, query) for query in query_marginal(joint)}
    return sum(
        (chance * doubt(p, user, served[query]) for (user, query), chance in joint.items()), Bits()
    )


def doubt(p: Params, user: User, answer: Mapping[Symbols, Symbols]) -> Bits:
    """H(X_W | A, Y) for one user and one query, given its answer for every database."""
    counts = Counter(
        (X[user.W], (A, sum((user.C[i] * X[i] for i in user.S), p.field.zero)))
        for X, A in answer.items()
    )
    return conditional_entropy({seen: Fraction(n, len(answer)) for seen, n in counts.items()})


def is_recoverable_by_rank(p: Params, joint: Joint) -> bool:
    """The rank form: every query that a user may send determines that user's demand."""
    return all(determines_demand(p, user, require_sums(query)) for user, query in joint)


def determines_demand(p: Params, user: User, query: Query) -> bool:
    """Whether X_W adds nothing to the rank of the answer and Y.

    A trace is linear over the prime field, though not over GF(q). So for a query with a subfield,
    each element is taken apart into its digits.
    """
    field, demand = p.field, [(user.W, p.field.one)]
    if query.subfield is None:
        sums = [accumulate({}, row) for row in (*query.rows, user.C.items())]
        return rank([*sums, dict(demand)]) == rank(sums)
    known = [digit for row in query.rows for digit in _digits(field, row, query.subfield)]
    known += _digits(field, user.C.items(), field.q)
    return rank([*known, *_digits(field, demand, field.q)]) == rank(known)


def require_sums(query: object) -> Query:
    """Refuse a free-form query, which has no matrix."""
    if not isinstance(query, Query):
        raise InputError(
            f"a rank needs a Query, not a {type(query).__name__}. "
            "For a protocol with its own answer function, use is_recoverable."
        )
    return query


def _digits(field: Field, terms: _Terms, s: int) -> list[Vector[tuple[int, int]]]:
    """Each digit of a sum's trace to GF(s), as a combination of the messages' digits."""
    base = field.characteristic
    places = [base**d for d in range(field.degree)]
    images = [
        ((i, place), int(field.trace(c * field(place), s))) for i, c in terms for place in places
    ]
    return [
        accumulate({}, [(column, field(image // place % base)) for column, image in images])
        for place in places
    ]
