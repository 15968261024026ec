"""Lemmas 1 and 2 on one query of any size, by linear algebra. None means too hard to tell."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice, product

from pirspec.algebra.linear import Vector, accumulate, add_multiple, echelon, eliminate
from pirspec.engines.frame.case import Case
from pirspec.engines.frame.secret import Secret
from pirspec.model.decoding import solve
from pirspec.model.params import Params
from pirspec.model.placement import Model
from pirspec.model.query import Query

_MAX_TRIALS = 2_000


def is_within_scope(case: Case) -> bool:
    """These tests are for the paper's own form: one server's sums, one demand, one combination."""
    instance, symmetry = case.instance, case.symmetry
    is_plain = instance.is_linear and instance.parts is None and case.p.N == 1
    return (
        is_plain
        and symmetry is not None
        and symmetry.coded
        and (symmetry.D, symmetry.M) == (1, case.p.M)
    )


def serves_secret(case: Case, query: Query, secret: Secret) -> tuple[int, bool | None]:
    """The lemma for the case's privacy condition, and whether the query meets it for a secret."""
    assert case.symmetry is not None
    ((W,),) = secret.demands
    if secret.S is None:
        return 2, serves_demand(case.symmetry.model, case.p, query, W)
    return 1, serves(case.p, query, W, secret.S)


def serves(p: Params, query: Query, W: int, S: tuple[int, ...]) -> bool | None:
    """Whether some C lets the user (W, S, C) recover from the query."""
    if query.subfield is not None:
        if (p.q - 1) ** p.M > _MAX_TRIALS // 20:
            return None
        every = (list(zip(S, C)) for C in product(list(p.field)[1:], repeat=p.M))
        solved = (solve(p.field, [[(W, p.field.one)]], [Y], [query], track=False) for Y in every)
        return any(weights is not None for weights in solved)
    inside = echelon(eliminate((accumulate({}, row) for row in query.rows), {W, *S}))
    if S == (W,) or len(inside.get(W, ())) == 1:
        return True
    # Otherwise a combination of the rows must be a multiple of C on all of S but W, and must
    # differ from that multiple at W.
    needed, vectors = {*S, W}, list(inside.values())
    if W in S:
        needed.remove(W)
        if p.q == 2:
            vectors = eliminate(vectors, needed)
    return _has_full_support(p, vectors, needed)


def _has_full_support(p: Params, vectors: Sequence[Vector[int]], columns: set[int]) -> bool | None:
    if not columns <= {column for vector in vectors for column in vector}:
        return False
    if p.q >= len(columns) or len(vectors) == 1:
        return True  # it takes more than q proper subspaces to cover a space
    for scales in islice(product(p.field, repeat=len(vectors)), _MAX_TRIALS):
        total: Vector[int] = {}
        for scale, vector in zip(scales, vectors):
            if scale:
                add_multiple(total, scale, vector)
        if columns <= total.keys():
            return True
    return False if p.q ** len(vectors) <= _MAX_TRIALS else None


def serves_demand(model: Model, p: Params, query: Query, W: int) -> bool | None:
    """Whether some S and C let a user recover X_W from the query."""
    if model is Model.I and not any(i == W and c for row in query.rows for i, c in row):
        return False
    limit = 1 + _MAX_TRIALS // (1 + sum(map(len, query.rows)))
    verdicts = []
    for S in islice(model.supports(p.K, p.M, W), limit):
        verdicts.append(serves(p, query, W, S))
        if verdicts[-1]:
            return True
    return None if None in verdicts or model.count_supports(p.K, p.M, W) > limit else False
