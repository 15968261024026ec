"""Scalar-linearity (Section II-E): every symbol of every answer is a sum of c_i X_i over GF(q)."""

from pirspec.model.params import Params
from pirspec.model.protocol import Protocol
from pirspec.model.query import Query, linear_answer
from pirspec.theory.distribution import Joint, View, answers, query_marginal


def is_scalar_linear(protocol: Protocol, p: Params, joint: Joint) -> bool:
    """Whether every query that the protocol may send has a scalar-linear answer."""
    return all(_has_linear_answer(protocol, p, query) for query in query_marginal(joint))


def _has_linear_answer(protocol: Protocol, p: Params, query: View) -> bool:
    if isinstance(query, Query) and query.subfield is None:
        return True
    # If the answer is linear, its coefficients show on the databases that hold a single 1.
    answer = answers(protocol, p, query)
    units = [tuple(p.field(int(i == j)) for j in range(p.K)) for i in range(p.K)]
    sums = Query(enumerate(row) for row in zip(*(answer[unit] for unit in units)))
    return all(A == linear_answer(p.field, sums, X) for X, A in answer.items())
