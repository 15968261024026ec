"""The rate (Section II-E), by what is sent and by the paper's entropy H(A).

pirspec divides a message by the expected download. The paper divides it by H(A), which is the same
when the answer has a fixed number of independent uniform symbols, as in all of its protocols. A
redundant row costs download and no entropy.
"""

from fractions import Fraction

from pirspec.errors import InputError
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol
from pirspec.model.query import Query, download
from pirspec.theory.distribution import Joint, View, answers, collect, query_marginal
from pirspec.theory.entropy import Bits, entropy, log2


def measured_rate(protocol: Protocol, p: Params, joint: Joint) -> Fraction:
    """One message over the expected download."""
    size = expected_download(protocol, p, joint)
    if not size:
        raise InputError(f"{protocol.name} downloads nothing, so it has no rate. Ask for a row.")
    return 1 / size


def expected_download(protocol: Protocol, p: Params, joint: Joint) -> Fraction:
    """The mean size of the answer, in messages."""
    sizes = (chance * _size(protocol, p, query) for query, chance in query_marginal(joint).items())
    return sum(sizes, Fraction(0))


def message_entropy(p: Params) -> Bits:
    """L, for messages of one symbol."""
    return log2(p.q)


def answer_entropy(protocol: Protocol, p: Params, joint: Joint) -> Bits:
    """H(A), for messages of one symbol, over every query and every database."""
    return entropy(
        collect(
            (A, chance / p.q**p.K)
            for query, chance in query_marginal(joint).items()
            for A in answers(protocol, p, query).values()
        )
    )


def _size(protocol: Protocol, p: Params, query: View) -> Fraction:
    if isinstance(query, Query):
        return download(p.field, query)
    return Fraction(sum(map(len, answers(protocol, p, query).values())), p.q**p.K)
