"""Step 3 for linear queries: the combination of the answer and Y that gives the demand.

Columns are symbols (i, k), for X_i ** (p ** k). Scalar-linear queries use only k = 0. A trace is a
sum of such powers, and the user may raise Y to them too, so one elimination serves both.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from pirspec.algebra.field import Element, Field
from pirspec.algebra.forms import Form, NotLinear, Symbol, terms_of
from pirspec.algebra.linear import Vector, accumulate, eliminate, prune
from pirspec.model.params import Params
from pirspec.model.protocol import Decoder
from pirspec.model.query import Query, trace_steps
from pirspec.model.user import User

Y = -1
Weights = Vector[Symbol]
"""A linear decoder: the weight of each (row number or Y, k)."""

Terms = Iterable[tuple[Any, Element]]


def sum_form(field: Field, terms: Terms, steps: Iterable[int]) -> Vector[tuple[Any, int]]:
    """The sum, over the steps k, of (sum of c * X_i) ** (p ** k)."""
    p, degree = field.characteristic, field.degree
    return accumulate({}, [((i, k % degree), c**p**k if k else c) for k in steps for i, c in terms])


def solve(field: Field, W: Any, side: Terms, query: Query, *, track: bool = True) -> Weights | None:
    """Weights that give X_W, or None if there are none. Untracked, the weights are left empty."""
    steps = trace_steps(field, query)
    # Y's own multiple of X_W stays in a column apart until all other messages are cleared. With
    # symbolic scalars the two then meet in a single subtraction.
    apart = [("own" if i == W else i, c) for i, c in side]
    known: dict[Symbol, Vector[Any]] = {
        (r, 0): sum_form(field, row, steps) for r, row in enumerate(query.rows)
    }
    known.update({(Y, k): sum_form(field, apart, [k]) for k in steps})
    labels = {("weight", source) for source in known} if track else set()
    if track:
        for source, vector in known.items():
            vector["weight", source] = field.one
    demand = {(name, k) for name in (W, "own") for k in steps} | labels
    cleared = eliminate(prune(list(known.values()), demand), demand)
    merged = [
        accumulate({}, [((W if i == "own" else i, k), c) for (i, k), c in vector.items()])
        for vector in cleared
    ]
    for vector in eliminate(merged, labels | {(W, 0)}):
        if lead := vector.pop((W, 0), None):
            return {source: c / lead for (_, source), c in vector.items()}
    return None


def decoder_weights(decode: Decoder, p: Params, user: User, query: Query) -> Weights:
    """What a protocol's own decoder computes, from a run on formal symbols.

    Raises NotLinear if it is no additive map of the answer and Y.
    """
    answer, side = _formal_inputs(p.field, len(query.rows))
    result: Any = decode(p, user, query, answer, side)
    if type(result) is not Form:
        raise NotLinear
    return terms_of(result)


@lru_cache(maxsize=64)
def _formal_inputs(field: Field, rows: int) -> tuple[Any, Any]:
    *answer, side = (Form(field, {(source, 0): field.one}) for source in (*range(rows), Y))
    return tuple(answer), side


def gives_demand(field: Field, W: Any, side: Terms, query: Query, weights: Weights) -> bool:
    """Whether the weighted sum of the answer and Y is X_W on every database."""
    total: Vector[Any] = {}
    steps = trace_steps(field, query)
    for source, k in sorted(weights, reverse=True):  # Y last, for the reason given in solve
        weight = weights[source, k]
        terms = side if source == Y else query.rows[source]
        if k == 0 and (source == Y or len(steps) == 1):
            accumulate(total, [(i, weight * c) for i, c in terms])
        else:
            form = sum_form(field, terms, [k] if source == Y else [k + step for step in steps])
            accumulate(total, [((i, j) if j else i, weight * c) for (i, j), c in form.items()])
    return len(total) == 1 and total.get(W) == field.one
