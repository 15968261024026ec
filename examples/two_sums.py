"""A setting of your own, in which the user knows two combinations, and a protocol for it.

The two add up to one combination of 2M messages. So W can hide in a block of 2M + 1, where one
combination alone would fill a block of M + 1.

    $ pirspec check examples/two_sums.py -K 6 -M 1 -q 3

Recovery and privacy are both proved, at rate 1/2. With one combination the capacity is 1/3.
"""

from pirspec import Query, Situation, protocol, setting


@setting(applies=lambda p: 0 < 2 * p.M < p.K)
def two_sums(p, coins):
    """The supports are disjoint, and the demand is outside both. Only the demand is hidden."""
    W = coins.choice(range(p.K))
    both = coins.subset([i for i in range(p.K) if i != W], 2 * p.M)
    first = coins.subset(both, p.M)
    second = [i for i in both if i not in first]
    knows = [{i: coins.nonzero() for i in support} for support in (first, second)]
    return Situation(wants=[W], knows=knows, hide=W)


@protocol(two_sums, applies=lambda p: p.K % (2 * p.M + 1) == 0)
def wide_blocks(p, user, coins):
    known, width = {**user.knows[0], **user.knows[1]}, 2 * p.M + 1
    others = coins.shuffled(user.rest)
    blocks = [[user.W, *user.S], *(others[j : j + width] for j in range(0, len(others), width))]
    return Query(
        [(i, known[i] if i in known else coins.nonzero()) for i in sorted(block)]
        for block in coins.shuffled(blocks)
    )
