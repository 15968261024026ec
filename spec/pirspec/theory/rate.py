"""The rate (Section II-E), by what is sent and by the paper's entropy H(A).

pirspec divides what is wanted by the expected download. The paper divides it by H(A), which is the
same when the answer has a fixed number of independent uniform symbols, as in all of its protocols.
A redundant row costs download and no entropy. The download is never below H(A | Q).
"""

import heapq
from collections import Counter
from collections.abc import Collection, Iterable
from fractions import Fraction
from itertools import zip_longest

from pirspec.algebra.field import Element, Field
from pirspec.errors import InputError
from pirspec.model.instance import Instance, Sent
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol
from pirspec.model.query import Query, download
from pirspec.model.registered import as_protocol
from pirspec.theory.distribution import AnyJoint, answers, each_server, matched, query_marginal
from pirspec.theory.entropy import Bits, entropy, log2
from pirspec.theory.enumeration import collect


def measured_rate(protocol: Protocol | str, p: Params, joint: AnyJoint) -> Fraction:
    """The expected number of wanted items, over the expected download."""
    protocol = as_protocol(protocol)
    size = expected_download(protocol, p, joint)
    if not size:
        raise InputError(f"{protocol.name} downloads nothing, so it has no rate. Ask for a row.")
    return sum(Fraction(chance) * len(user.wants) for (user, _), chance in joint.items()) / size


def expected_download(protocol: Protocol | str, p: Params, joint: AnyJoint) -> Fraction:
    """The mean size of all the servers' answers together, in messages."""
    instance, joint = matched(protocol, p, joint)
    sent = collect((x, chance) for (_, asked), chance in joint.items() for x in each_server(asked))
    return sum((chance * answer_size(instance, x) for x, chance in sent.items()), Fraction(0))


def answer_size(instance: Instance, query: Sent) -> Fraction:
    """The download from one server on one query, in messages."""
    field = instance.p.field
    if isinstance(query, Query):
        return download(field, query, instance.L)
    return (
        answer_cost(field, (instance.answer(query, X) for X in instance.databases())) / instance.L
    )


def answer_cost(field: Field, answers: Iterable[tuple[Element, ...]]) -> Fraction:
    """The download of a protocol's own answer function on one query, in messages or in parts.

    ``answers`` holds the answer for every database. The cost is the larger of two mean lengths:

    - That of the symbols sent. One costs log s / log q if all that is ever sent at its position
      lies in the subfield GF(s).
    - That of the best prefix code for the answers. The first measure alone would let an answer's
      length carry information for nothing. No prefix code is shorter than the entropy.

    >>> from pirspec import GF
    >>> answer_cost(GF(2), [(), (GF(2)(1),)])  # a zero that is left out still tells one bit
    Fraction(1, 1)
    >>> answer_cost(GF(4), [(GF(4).trace(x, 2),) for x in GF(4)])
    Fraction(1, 2)
    """
    counts = Counter(answers)
    # Both lengths are totals over the databases, in digits of the prime field.
    widths = [
        _digits(field, set(position)) for position in zip_longest(*counts, fillvalue=field.zero)
    ]
    sent = sum(count * sum(widths[: len(answer)]) for answer, count in counts.items())
    coded = _huffman_length(counts.values(), field.characteristic)
    return Fraction(max(sent, coded), counts.total() * field.degree)


def _digits(field: Field, symbols: Collection[Element]) -> int:
    """The degree of the least subfield that holds the symbols: GF(s) is where x**s == x."""
    degrees = (d for d in range(1, field.degree + 1) if field.degree % d == 0)
    return next(d for d in degrees if all(x**field.characteristic**d == x for x in symbols))


def _huffman_length(counts: Collection[int], base: int) -> int:
    """The total length of the best prefix code, for words that occur so many times each."""
    # Words that never occur fill the tree, so that every step joins exactly ``base`` branches.
    heap = sorted([*counts, *[0] * ((1 - len(counts)) % (base - 1))])
    total = 0
    while len(heap) > 1:
        joined = sum(heapq.heappop(heap) for _ in range(base))
        heapq.heappush(heap, joined)
        total += joined
    return total


def message_entropy(p: Params) -> Bits:
    """L, for messages of one symbol."""
    return log2(p.q)


def answer_entropy(protocol: Protocol | str, p: Params, joint: AnyJoint) -> Bits:
    """H(A) of all the answers, for one symbol of each message or part, over every database."""
    instance, joint = matched(protocol, p, joint)
    return entropy(
        collect(
            (A, chance / p.q ** (p.K * instance.L))
            for asked, chance in query_marginal(joint).items()
            for A in answers(instance, asked).values()
        )
    )
