"""Finding the row of a query that the user needs."""

from pirspec import Params, Query, User


def row_with_demand(p: Params, user: User, query: Query) -> int:
    """The number of the first row that holds W."""
    for r, row in enumerate(query.rows):
        for i, _ in row:
            if i == user.W:
                return r
    raise ValueError("the query leaves the demand out")
