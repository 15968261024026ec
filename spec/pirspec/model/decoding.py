"""Step 3 for linear queries: the combinations of the answers and Y that give what is wanted.

Columns are symbols (i, k), for X_i ** (p ** k), where p is the characteristic. Scalar-linear
queries use only k = 0. A trace is a sum of such powers, and the user may raise all that it has to
them too, so one elimination serves both.

The *sources* are the rows of all the queries, numbered from 0, and the known sums, numbered from
-1 downwards.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import gcd
from typing import Any

from pirspec.algebra.field import Field
from pirspec.algebra.forms import Form, NotLinear, Symbol, like_terms_added, terms_of
from pirspec.algebra.linear import Vector, accumulate, add_multiple, eliminate, prune
from pirspec.model.instance import Instance
from pirspec.model.query import Query, Terms, trace_steps
from pirspec.model.user import User

Weights = Vector[Symbol]
"""A linear decoder for one wanted sum: the weight of each (source, k)."""

_OWN, _WEIGHT = "own", "weight"


def sum_form(field: Field, terms: Any, steps: Sequence[int]) -> Vector[tuple[Any, int]]:
    """The sum, over the steps k, of (sum of c * X_i) ** (p ** k)."""
    p, degree = field.characteristic, field.degree
    return accumulate({}, [((i, k % degree), c**p**k if k else c) for k in steps for i, c in terms])


def solve(
    field: Field,
    wanted: Sequence[Terms],
    known: Sequence[Terms],
    queries: Sequence[Query],
    *,
    track: bool = True,
) -> list[Weights] | None:
    """Weights that give each wanted sum, or None if there are none. Untracked, they are empty."""
    degree, rows = field.degree, _rows(field, queries)
    periods = [degree // len(trace_steps(field, query)) for query in queries]
    powers = range(0, degree, gcd(degree, *periods))
    # What Y holds of the wanted messages stays in columns apart until all others are cleared. With
    # symbolic scalars the two then meet in a single subtraction.
    demanded = {i for terms in wanted for i, _ in terms}
    sources: dict[Symbol, Vector[Any]] = {
        (r, k): sum_form(field, terms, [k + step for step in steps] if k else steps)
        for r, (terms, steps) in enumerate(rows)
        for k in powers[: len(powers) // len(steps)]
    }
    for r, terms in enumerate(known):
        apart = [((_OWN, i) if i in demanded else i, c) for i, c in terms]
        sources.update({(~r, k): sum_form(field, apart, [k]) for k in powers})
    labels = {(_WEIGHT, source) for source in sources} if track else set()
    if track:
        for source, vector in sources.items():
            vector[_WEIGHT, source] = field.one
    merge = {((_OWN, i), k): (i, k) for i in demanded for k in powers}
    kept = {*merge, *merge.values(), *labels}
    cleared = eliminate(prune(list(sources.values()), kept), kept)
    merged = [accumulate({}, [(merge.get(j, j), c) for j, c in x.items()]) for x in cleared]
    return _expressed([sum_form(field, terms, [0]) for terms in wanted], merged, labels)


def _expressed(
    targets: list[Vector[Any]], vectors: list[Vector[Any]], labels: set[Any]
) -> list[Weights] | None:
    """Each target as a combination of the vectors, read off their columns of ``labels``."""
    pivots: list[tuple[Any, Vector[Any]]] = []

    def reduced(vector: Vector[Any]) -> Any:
        """Clears the pivots' columns, and returns one that is left, if any."""
        for column, pivot in pivots:
            if column in vector:
                add_multiple(vector, -vector[column] / pivot[column], pivot)
        return next((column for column in vector if column not in labels), None)

    for vector in vectors:
        if (column := reduced(vector)) is not None:
            pivots.append((column, vector))
    if any(reduced(target) is not None for target in targets):
        return None
    return [{source: -c for (_, source), c in target.items()} for target in targets]


def _rows(field: Field, queries: Sequence[Query]) -> list[tuple[Terms, range]]:
    return [(row, steps) for x in queries for steps in [trace_steps(field, x)] for row in x.rows]


def decoder_weights(
    instance: Instance, user: User, queries: Sequence[Query], decoder: Any = None
) -> list[Weights]:
    """What a protocol's own decoder computes, from a run on formal symbols.

    Raises NotLinear if it is no additive map of the answers and Y.
    """
    heights = tuple([len(query.rows) for query in queries])
    answers, Y = _formal_inputs(instance.p.field, heights, len(user.knows) * instance.L)
    values = instance.decode(user, queries, answers, Y, decoder)
    if any(type(value) is not Form for value in values):
        raise NotLinear
    return list(map(terms_of, values))


@lru_cache(maxsize=64)
def _formal_inputs(field: Field, heights: tuple[int, ...], known: int) -> tuple[Any, Any]:
    numbers = iter(range(sum(heights)))
    answers = tuple(
        tuple(Form(field, {(next(numbers), 0): field.one}) for _ in range(n)) for n in heights
    )
    return answers, tuple(Form(field, {(~r, 0): field.one}) for r in range(known))


def gives_wanted(
    field: Field,
    wanted: Sequence[Terms],
    known: Sequence[Terms],
    queries: Sequence[Query],
    decoder: Sequence[Weights],
) -> bool:
    """Whether each weighted sum of the answers and Y is its wanted sum, on every database."""
    rows = _rows(field, queries)
    for target, weights in zip(wanted, decoder, strict=True):
        total: list[tuple[Any, Any]] = []
        for source, k in sorted(weights, reverse=True):  # Y last, for the reason given in solve
            weight = weights[source, k]
            terms, steps = rows[source] if source >= 0 else (known[~source], range(1))
            if k == 0 and len(steps) == 1 and weight is field.one:
                total += terms
            elif k == 0 and len(steps) == 1:
                total += [(i, weight * c) for i, c in terms]
            else:
                form = sum_form(field, terms, [k + step for step in steps]).items()
                total += [((_OWN, i, j) if j else i, weight * c) for (i, j), c in form]
        if len(queries) > 1:  # most of what one server adds, another takes away
            total = like_terms_added(total)
        if accumulate({}, total) != accumulate({}, target):
            return False
    return True
