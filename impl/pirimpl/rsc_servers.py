"""RSC from N servers, at the rate of Kazemi, Karimi, Heidarzadeh and Sprintson (arXiv:1906.09259).

That is 1 where RSC asks for one row, and N / (N + 1) where it asks for two.
"""

from pirimpl.rsc import rsc
from pirimpl.servers import spread
from pirspec import Params, Query, User


def row_inside_support(p: Params, user: User, query: Query) -> int:
    """The decoy, if there is one, always holds a message outside S."""
    return [all(i in user.S for i, _ in row) for row in query.rows].index(True)


rsc_servers = spread(rsc, row_inside_support)
