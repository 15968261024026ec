"""Near misses of partition-and-code and mds, where whole messages are known, and of grs-any."""

from pirimpl.grs import grs
from pirimpl.grs_any import grs_any
from pirimpl.mds import mds
from pirimpl.modified_grs import modified_grs
from pirimpl.partition_and_code import partition_and_code
from pirspec import Query, protocol
from tests.gallery.exhibit import PRIVACY, RATE, RECOVERY, fails, holds
from tests.gallery.parts import cut

holds(at=(3, 1, 2))(partition_and_code)
holds(at=(3, 1, 3), D=2)(mds)
holds(at=(3, 2, 3))(grs_any)


@fails(PRIVACY, at=(3, 1, 2))
@protocol("si")
def unfair_blocks(p, user, coins):
    """Each block is as likely to hold W, so a message in the short one is likelier to be W."""
    start = coins.choice(range(0, p.K, p.M + 1))
    partners = coins.subset(user.S, min(p.M, p.K - start - 1))
    group = coins.shuffled([user.W, *partners])
    others = coins.shuffled([*user.rest, *(i for i in user.S if i not in partners)])
    blocks = cut(p, [*others[:start], *group, *others[start:]])
    return Query([[(i, 1) for i in block] for block in blocks])


@fails(PRIVACY, at=(3, 1, 2))
@protocol("psi")
def blocks_that_show_the_support(p, user, coins):
    """Partition-and-Code hides W alone: if W is in a full block, S is the rest of that block."""
    return partition_and_code(p, user, coins)


@fails(RECOVERY, at=(3, 1, 2))
@protocol("si")
def blocks_at_random(p, user, coins):
    """W may share its block with a message that is not known."""
    return Query([[(i, 1) for i in block] for block in cut(p, coins.shuffled(range(p.K)))])


@fails(RECOVERY, at=(3, 1, 2), D=2)
@protocol("psi", takes="D")
def vandermonde_over_too_small_a_field(p, user, coins):
    """Messages 0 and 2 have the same column, so a user who knows neither gets only their sum."""
    return mds(p, user, coins)


@fails(RECOVERY, at=(4, 1, 4), D=2)
@protocol("psi", takes="D")
def a_row_for_each_demand(p, user, coins):
    """There are K - M unknowns, however few of them are wanted."""
    return Query(mds(p, user, coins).rows[: p.D])


@fails(PRIVACY, at=(3, 1, 3), D=2)
@protocol("psi", takes="D")
def known_messages_left_out(p, user, coins):
    """That saves a subtraction, and names S."""
    return Query([(i, c) for i, c in row if i not in user.S] for row in mds(p, user, coins).rows)


@fails(RECOVERY, at=(3, 1, 3), D=2)
@protocol("psi", takes="D", decode=lambda *given: mds.decode(*given)[::-1])
def demands_in_reverse(p, user, coins):
    """Both messages are right, and each is returned as the other."""
    return mds(p, user, coins)


@fails(RATE, at=(4, 1, 4), D=2)
@protocol("psi", takes="D", rate=lambda p: 1)
def counts_messages_that_nobody_wants(p, user, coins):
    """K - M rows give K - M messages, but the rate counts only the D that are wanted."""
    return mds(p, user, coins)


@fails(PRIVACY, at=(3, 2, 3))
@protocol("pcsi-any")
def each_case_with_its_own_height(p, user, coins):
    """Each half is private on its own, but the number of rows says whether W is in S."""
    return (modified_grs if user.W in user.S else grs)(p, user, coins)


@fails(RECOVERY, at=(3, 2, 3))
@protocol("pcsi-any")
def both_cases_with_the_lower_height(p, user, coins):
    """A demand inside S has one more message to cancel, and needs the last row for it."""
    return Query(grs_any(p, user, coins).rows[:-1])
