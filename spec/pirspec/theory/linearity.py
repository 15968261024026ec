"""Scalar-linearity (Section II-E): every symbol of every answer is a sum of c_i X_i over GF(q)."""

from pirspec.model.instance import Instance, Sent
from pirspec.model.params import Params
from pirspec.model.protocol import Protocol
from pirspec.model.query import Query
from pirspec.theory.distribution import AnyJoint, each_server, matched, query_marginal


def is_scalar_linear(protocol: Protocol | str, p: Params, joint: AnyJoint) -> bool:
    """Whether messages stay whole, and every query that may be sent has a linear answer."""
    instance, joint = matched(protocol, p, joint)
    sent = {query for asked in query_marginal(joint) for query in each_server(asked)}
    return instance.L == 1 and all(_has_linear_answer(instance, query) for query in sent)


def _has_linear_answer(instance: Instance, query: Sent) -> bool:
    if isinstance(query, Query) and query.subfield is None:
        return True
    # If the answer is linear, its coefficients show on the databases that hold a single 1.
    K, field = instance.p.K, instance.p.field
    units = [tuple(field(int(i == j)) for j in range(K)) for i in range(K)]
    sums = [list(enumerate(row)) for row in zip(*(instance.answer(query, X) for X in units))]
    return all(
        instance.answer(query, X) == instance.evaluated(sums, X) for X in instance.databases()
    )
