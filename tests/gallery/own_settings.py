"""Settings that are not bundled, and individual privacy. No engine may assume the usual prior."""

from fractions import Fraction

from pirimpl.grs import grs
from pirimpl.mpc import mpc
from pirspec import Query, Situation, protocol, setting
from tests.gallery.exhibit import PRIVACY, RECOVERY, fails, holds
from tests.gallery.parts import singly


def coded(p, coins):
    """A uniform combination, and the indices outside its support."""
    S = coins.subset(range(p.K), p.M)
    return {i: coins.nonzero() for i in S}, [i for i in range(p.K) if i not in S]


@setting
def popular(p, coins):
    """Message 0 is three times as likely a demand as each other message outside S."""
    C, outside = coded(p, coins)
    W = coins.choice(outside + [0, 0] * (0 in outside))
    return Situation(wants=[W], knows=[C], hide=W)


@setting
def all_but_uniform(p, coins):
    """As csi-i, except that once in 1e30 the demand is the first index outside S."""
    C, outside = coded(p, coins)
    W = outside[0] if coins.bernoulli(Fraction(1, 10**30)) else coins.choice(outside)
    return Situation(wants=[W], knows=[C], hide=W)


@setting
def plain_sum(p, coins):
    """As pcsi-i, except that every coefficient is 1."""
    S = coins.subset(range(p.K), p.M)
    W = coins.choice([i for i in range(p.K) if i not in S])
    return Situation(wants=[W], knows=[dict.fromkeys(S, 1)], hide=(W, S))


@setting
def secret_coefficients(p, coins):
    """As csi-i, except that the coefficients are hidden too."""
    C, outside = coded(p, coins)
    W = coins.choice(outside)
    return Situation(wants=[W], knows=[C], hide=(W, list(C.values())))


@setting(applies=lambda p: (p.K, p.M) == (3, 1))
def two_sums(p, coins):
    """The user knows a multiple of each message but the demand."""
    W, *known = coins.shuffled(range(p.K))
    return Situation(wants=[W], knows=[{i: coins.nonzero()} for i in known], hide=W)


@setting(applies=lambda p: p.M == 0)
def computation(p, coins):
    """The user wants a combination of all the messages, and hides its coefficients."""
    wanted = {i: coins.nonzero() for i in range(p.K)}
    return Situation(wants=[wanted], hide=wanted)


@fails(PRIVACY, at=(3, 1, 2))
@protocol(popular)
def mpc_with_a_favourite(p, user, coins):
    """A row holds W and its side information, which are no longer alike: 0 is more often W."""
    return mpc(p, user, coins)


@holds(at=(3, 1, 3))
@protocol(popular)
def grs_with_a_favourite(p, user, coins):
    """Its query is independent of (W, S), so the posterior is the prior, uniform or not."""
    return grs(p, user, coins)


@fails(PRIVACY, at=(3, 1, 2))
@protocol(all_but_uniform)
def mpc_under_a_prior_off_by_1e30(p, user, coins):
    """No sample of the setting would tell it from csi-i, where MPC is private."""
    return mpc(p, user, coins)


@fails(PRIVACY, at=(3, 1, 3))
@protocol(plain_sum)
def grs_on_known_coefficients(p, user, coins):
    """It is C that masks the multipliers on S."""
    return grs(p, user, coins)


@fails(PRIVACY, at=(2, 1, 3))
@protocol(secret_coefficients)
def mpc_shows_the_coefficients(p, user, coins):
    """They stand in every row."""
    return mpc(p, user, coins)


def one_sum(p, user, coins):
    known = {**user.knows[0], **user.knows[1]}
    return Query([[(i, known[i] if i in known else coins.nonzero()) for i in range(p.K)]])


def subtract(p, user, query, answer, Y):
    return (answer[0] - sum(Y)) / dict(query.rows[0])[user.W]


@holds(at=(3, 1, 3))
@protocol(two_sums, decode=subtract)
def both_sums_subtracted(p, user, coins):
    """The row is the two known combinations, and a multiple of X_W that looks like them."""
    return one_sum(p, user, coins)


@fails(RECOVERY, at=(3, 1, 3))
@protocol(two_sums, decode=lambda p, user, query, A, Y: subtract(p, user, query, A, Y[:1]))
def second_sum_forgotten(p, user, coins):
    """The second combination is left in the result."""
    return one_sum(p, user, coins)


@holds(at=(2, 0, 3), N=2)
@protocol(computation, takes="N")
def masked_combination(p, user, coins):
    """A uniform mask hides any vector that is added to it, and not just a unit vector."""
    mask = [(i, coins.element()) for i in range(p.K)]
    return [Query([mask]), Query([[(i, c + user.wants[0][i]) for i, c in mask]])]


@fails(PRIVACY, at=(2, 0, 3))
@protocol(computation)
def scaled_combination(p, user, coins):
    """One factor hides each coefficient, and leaves their ratios as they were."""
    factor = coins.nonzero()
    return Query([[(i, factor * c) for i, c in user.wants[0].items()]])


def in_pairs(user, coins):
    """Each demand with a known message. For K = 2M = 2D."""
    pairs = coins.shuffled(zip(user.wants, coins.shuffled(user.S)))
    return Query([(i, 1) for i in sorted(pair)] for pair in pairs)


@holds(at=(4, 2, 2), D=2)
@protocol("si-individual", takes="D")
def pairs_one_by_one(p, user, coins):
    """Either message of a pair is as likely to be its demand."""
    return in_pairs(user, coins)


@fails(PRIVACY, at=(4, 2, 2), D=2)
@protocol("si", takes="D")
def pairs_together(p, user, coins):
    """The two demands are never in the same pair."""
    return in_pairs(user, coins)


@setting(applies=lambda p: p.M == 0)
def digit_by_digit(p, coins):
    """Each of the demand's two lowest bits is hidden on its own."""
    W = coins.choice(range(p.K))
    return Situation(wants=[W], hide_each=[W % 2, W // 2 % 2])


@holds(at=(4, 0, 2))
@protocol(digit_by_digit)
def shows_the_parity_of_the_bits(p, user, coins):
    """The query shows the sum of the two bits, which is independent of each."""
    return singly(sorted([user.W, 3 - user.W]))


@fails(PRIVACY, at=(4, 0, 2))
@protocol(digit_by_digit)
def shows_the_second_bit(p, user, coins):
    """The first of the hidden values is safe, and only the second leaks."""
    return singly(sorted([user.W, user.W ^ 1]))


@fails(PRIVACY, at=(4, 0, 2), N=3, T=2)
@protocol(digit_by_digit, takes="N")
def second_bit_shared_by_the_last_two(p, user, coins):
    """Only the last pair of servers learns anything, and only about the last hidden value."""
    share = coins.choice(range(2))
    return [singly(range(p.K)), singly([share]), singly([share ^ user.W // 2])]
