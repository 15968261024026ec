"""One-server protocols spread over several servers, rightly and wrongly."""

from pirimpl.mpc import mpc
from pirimpl.mpc_servers import mpc_servers
from pirimpl.partition_and_code import partition_and_code
from pirimpl.partition_and_code_servers import partition_and_code_servers
from pirimpl.rsc import rsc
from pirimpl.rsc_servers import row_inside_support, rsc_servers
from pirimpl.servers import spread
from pirimpl.tian_sun_chen import fetch, parts
from pirspec import Query, protocol
from tests.gallery.exhibit import PRIVACY, RECOVERY, fails, holds
from tests.gallery.parts import telltale

holds(at=(3, 1, 2), N=2)(mpc_servers)
holds(at=(2, 1, 2), N=3)(partition_and_code_servers)
holds(at=(3, 2, 2), N=2)(rsc_servers)

telltale_servers = spread(protocol("csi-i")(telltale))


@fails(PRIVACY, at=(2, 1, 3), N=2)
@protocol("csi-i", takes="N", parts=parts)
def spreads_a_leak(p, user, coins):
    """W leads its row, and a server that is asked for that row sees so."""
    return telltale_servers(p, user, coins)


@fails(PRIVACY, at=(3, 1, 2), N=2, T=2)
@protocol("csi-i", takes="N", parts=parts)
def two_servers_find_the_row(p, user, coins):
    """Their queries differ by the row that holds W."""
    return mpc_servers(p, user, coins)


@fails(RECOVERY, at=(3, 1, 2), N=2)
@protocol("csi-i", takes="N", parts=parts)
def always_the_first_row(p, user, coins):
    """W may be in another."""
    return fetch(p, mpc(p, user, coins), 0, coins)


@fails(PRIVACY, at=(3, 1, 2), N=2)
@protocol("si", takes="N", parts=parts)
def other_blocks_left_out(p, user, coins):
    """They are of no use to the user, but without them W is one of those asked for."""
    rows = partition_and_code(p, user, coins).rows
    return fetch(p, Query(row for row in rows if user.W in dict(row)), 0, coins)


@fails(PRIVACY, at=(4, 3, 2), N=2)
@protocol("csi-ii", takes="N", parts=parts)
def decoy_always_last(p, user, coins):
    """A server that gets both rows knows that the first is S without W."""
    query = rsc(p, user, coins)
    r = row_inside_support(p, user, query)
    return fetch(p, Query([query.rows[r], query.rows[1 - r]]), 0, coins)
