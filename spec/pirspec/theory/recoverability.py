"""Recoverability (Section II-C): all the answers, with what is known, determine what is wanted.

It is stated as an entropy, and for sums also as a rank. Whether a protocol's own decoder finds what
is determined is a further condition, correct decoding.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from pirspec.algebra.field import Field
from pirspec.algebra.linear import Vector, accumulate, rank
from pirspec.errors import InputError
from pirspec.model.blame import MISTAKES, pass_on
from pirspec.model.instance import Instance, Symbols
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol
from pirspec.model.query import Query, Terms, validated
from pirspec.model.user import User, is_combination
from pirspec.theory.distribution import (
    AnyJoint,
    Asked,
    answers,
    checked,
    each_server,
    matched,
    query_marginal,
)
from pirspec.theory.entropy import Bits, conditional_entropy


def is_recoverable(protocol: Protocol | str, p: Params, joint: AnyJoint) -> bool:
    """The entropy form: H(wanted | answers, queries, side information, user) = 0."""
    return demand_entropy(protocol, p, joint) == 0


def demand_entropy(protocol: Protocol | str, p: Params, joint: AnyJoint) -> Bits:
    """That entropy, for one symbol of each message or part, by trying every database."""
    instance, joint = matched(protocol, p, joint)
    served = {asked: answers(instance, asked) for asked in query_marginal(joint)}
    left = (
        chance * doubt(instance, user, served[asked]) for (user, asked), chance in joint.items()
    )
    return sum(left, Bits())


def doubt(instance: Instance, user: User, served: Mapping[Symbols, object]) -> Bits:
    """H(wanted | answers, side information) for one user, given the answers on every database."""
    wanted, known = instance.wanted(user), instance.known(user)
    counts = Counter(
        (instance.evaluated(wanted, X), (A, instance.evaluated(known, X)))
        for X, A in served.items()
    )
    return conditional_entropy({seen: Fraction(n, len(served)) for seen, n in counts.items()})


def decodes_correctly(protocol: Protocol | str, p: Params, joint: AnyJoint) -> bool:
    """Whether the protocol's decoder returns what is wanted, in every case and on every database.

    One with no decoder of its own is decoded by solving, which succeeds if it is recoverable.
    """
    instance, joint = matched(protocol, p, joint)
    if instance.protocol.decode is None:
        return is_recoverable(instance.protocol, p, joint)
    return all(decodes_on(instance, *pair, X) for pair in joint for X in instance.databases())


def decodes_on(instance: Instance, user: User, asked: Asked, X: Symbols) -> bool:
    """The same for one user, its queries and one database. A decoder that raises is wrong."""
    if instance.protocol.decode is None:
        raise InputError(f"{instance.protocol.name} has no decode=. Use is_recoverable.")
    sent, Y = each_server(asked), instance.evaluated(instance.known(user), X)
    A = [instance.answer(query, X) for query in sent]
    try:
        decoded = [instance.p.field.coerce(x) for x in instance.decode(user, sent, A, Y)]
    except MISTAKES as error:
        pass_on(error)
        return False
    return is_what_is_wanted(instance, user, X, decoded)


def is_what_is_wanted(instance: Instance, user: User, X: Symbols, decoded: Sequence[Any]) -> bool:
    """Whether these elements are the wanted items on one database: in order, and part by part."""
    return tuple(decoded) == instance.evaluated(instance.wanted(user), X)


def is_recoverable_by_rank(p: Params, joint: AnyJoint) -> bool:
    """The rank form: whatever queries a user may send determine all that it wants."""
    joint = checked(joint, p)
    return all(determines_demand(p, user, asked, joint.parts) for user, asked in joint)


def determines_demand(p: Params, user: User, asked: Asked, parts: int | None = None) -> bool:
    """Whether what is wanted adds nothing to the rank of the answers and the side information.

    A trace is linear over the prime field, though not over GF(q). So if a query has a subfield,
    each element is taken apart into its digits.
    """
    field, sent = p.field, [validated(p, _require_sums(x), parts) for x in each_server(asked)]
    traced = any(query.subfield for query in sent)

    def vectors(sums: Iterable[Terms], subfield: int | None = None) -> list[Vector[Any]]:
        if not traced:
            return [accumulate({}, terms) for terms in sums]
        return [digit for terms in sums for digit in _digits(field, terms, subfield or field.q)]

    def as_sums(items: Iterable[Any]) -> list[Terms]:
        sums = [item if is_combination(item) else {item: field.one} for item in items]
        return [
            [((i, k) if parts else i, c) for i, c in terms.items()]
            for terms in sums
            for k in range(parts or 1)
        ]

    known = [vector for query in sent for vector in vectors(query.rows, query.subfield)]
    known += vectors(as_sums(user.knows))
    return rank([*known, *vectors(as_sums(user.wants))]) == rank(known)


def _require_sums(query: object) -> Query:
    if not isinstance(query, Query):
        raise InputError(
            f"a rank needs a Query, not a {type(query).__name__}. "
            "For a protocol with its own answer function, use is_recoverable."
        )
    return query


def _digits(field: Field, terms: Terms, s: int) -> list[Vector[Any]]:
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
