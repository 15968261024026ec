"""The index engine on the wider family, at sizes beyond enumeration."""

from fractions import Fraction

import attrs
import pytest

from pirimpl.mpc_servers import mpc_servers
from pirimpl.partition_and_code import partition_and_code
from pirspec import Params, Query, protocol
from tests.gallery import uncoded
from tests.gallery.alone import alone, unconfirmed
from tests.gallery.oracle import assert_agrees, replayed, verify

ENGINE = "symbolic indices"


def statuses(findings):
    return [verdict and verdict.status for verdict in (findings.privacy, findings.recoverability)]


def by_place(p, user, query, answer, Y):
    for row, total in zip(query.rows, answer):
        members = [i for i, _ in row]
        if user.W in members:
            for i in members:
                if i != user.W:
                    total -= Y[user.S.index(i)]
            return total


@protocol("si", decode=by_place)
def blocks_by_size(p, user, coins):
    """Partition-and-Code again, written another way."""
    full, short = divmod(p.K, p.M + 1)
    is_short = coins.bernoulli(Fraction(short, p.K))
    friends = coins.subset(user.S, short - 1) if is_short else user.S
    mine = coins.shuffled([user.W, *friends])
    pool = coins.shuffled([i for i in range(p.K) if i != user.W and i not in friends])
    blocks = [pool[j : j + p.M + 1] for j in range(0, len(pool), p.M + 1)]
    blocks.insert(full if is_short else coins.choice(range(full)), mine)
    return Query([[(i, 1) for i in block] for block in blocks])


@pytest.mark.parametrize("scheme", [partition_and_code, blocks_by_size], ids=lambda x: x.name)
def test_a_short_block_needs_no_run_for_each_place_of_the_other_known_messages(scheme):
    findings = alone(ENGINE, scheme, Params(44, 6, 256), plan=0.1)
    assert statuses(findings) == ["proved", "proved"]
    assert findings.download == 7


@pytest.mark.parametrize(
    "scheme", [partition_and_code, blocks_by_size, uncoded.unfair_blocks], ids=lambda x: x.name
)
def test_a_short_block_that_takes_a_part_of_S_agrees_with_the_definitions(scheme):
    p = Params(5, 2, 2)
    findings = alone(ENGINE, scheme, p)
    assert None not in statuses(findings)
    assert_agrees(scheme, p, findings.privacy, findings.recoverability, findings.download)


def sorted_blocks(deal, order=sorted, decode=None):
    """Partition-and-Code with each block as a set. ``deal`` makes the blocks without W."""

    @protocol("si", decode=decode)
    def scheme(p, user, coins):
        sizes = [min(p.M + 1, p.K - start) for start in range(0, p.K, p.M + 1)]
        mine = coins.weighted(range(len(sizes)), sizes)
        own = {user.W, *coins.subset(user.S, sizes.pop(mine) - 1)}
        blocks = deal(sorted({*user.S, *user.rest} - own), sizes, coins)
        blocks = [order(block) for block in blocks]
        blocks.insert(mine, sorted(own))
        return Query([[(i, 1) for i in block] for block in blocks])

    return scheme


def by_one_shuffle(others, sizes, coins):
    others = coins.shuffled(others)
    return [[others.pop() for _ in range(size)] for size in sizes]


def block_by_block(others, sizes, coins):
    blocks, left = [], set(others)
    for size in sizes:
        blocks.append(coins.subset(sorted(left), size))
        left -= set(blocks[-1])
    return blocks


def sharing_a_member(others, sizes, coins):
    others = coins.shuffled(others)
    return [others[n : n + size] for n, size in enumerate(sizes)]


def takes_the_first_of_Y(p, user, query, answer, Y):
    for row, total in zip(query.rows, answer):
        if user.W in [i for i, _ in row]:
            return total - sum(Y[: len(row) - 1], p.field(0))


@pytest.mark.parametrize(
    ("deal", "decode"), [(by_one_shuffle, None), (by_one_shuffle, by_place), (block_by_block, None)]
)
def test_sorted_blocks_are_proved_where_one_is_short(deal, decode):
    findings = alone(ENGINE, sorted_blocks(deal, decode=decode), Params(26, 6, 256), plan=1)
    assert statuses(findings) == ["proved", "proved"]


@pytest.mark.parametrize(
    ("scheme", "expected"),
    [
        (sorted_blocks(by_one_shuffle, decode=by_place), ["proved", "proved"]),
        (sorted_blocks(block_by_block), ["proved", "proved"]),
        (sorted_blocks(by_one_shuffle, order=list), ["refuted", "proved"]),
        (sorted_blocks(block_by_block, lambda x: sorted(x, reverse=True)), ["refuted", "proved"]),
        (sorted_blocks(sharing_a_member), ["refuted", "proved"]),
        (sorted_blocks(by_one_shuffle, decode=takes_the_first_of_Y), ["proved", "refuted"]),
    ],
)
def test_sorted_blocks_are_told_from_their_near_misses(scheme, expected):
    """The short block leaves a known message to one of two others."""
    p = Params(8, 2, 2)
    findings = unconfirmed(scheme, p)
    assert statuses(findings) == expected
    if failure := findings.recoverability.witness:
        verify(scheme, p, failure)
    if leak := findings.privacy.witness:
        replayed(scheme, p, leak.run, leak.query)


def test_a_subset_of_several_kinds_of_message_has_the_odds_of_the_definitions():
    @protocol("si")
    def three_at_random(p, user, coins):
        drawn = coins.subset(sorted([*user.S, *user.rest]), 2)
        known = [i for i in user.S if i in drawn]
        return Query([[(i, 1) for i in sorted([user.W, *drawn])]] * (1 + len(known)))

    p = Params(6, 2, 2)
    findings = unconfirmed(three_at_random, p)
    assert findings.download == 1 + 2 * Fraction(2, 5)
    assert_agrees(three_at_random, p, findings.privacy, findings.recoverability, findings.download)


def test_unfair_blocks_are_refuted_with_the_exact_odds():
    """Each of 7 blocks is as likely, and the last has 2 members where the others have 7."""
    p = Params(44, 6, 256)
    privacy = alone(ENGINE, uncoded.unfair_blocks, p).privacy
    assert (privacy.likelihood_ratio, privacy.best_guess) == (Fraction(7, 2), Fraction(1, 14))
    replayed(uncoded.unfair_blocks, p, privacy.witness.run, privacy.witness.query)


def test_spreading_over_servers_is_private_until_two_collude():
    p = Params(12, 5, 256, N=3)
    findings = alone(ENGINE, mpc_servers, p)
    assert statuses(findings) == ["proved", "proved"]
    assert findings.download == Fraction(4, 3)
    leak = alone(ENGINE, mpc_servers, attrs.evolve(p, T=2)).privacy.witness
    assert (len(leak.servers), leak.secrets[1].probability) == (2, 0)


def test_spreading_over_servers_recovers_where_two_rows_share_a_message():
    findings = alone(ENGINE, mpc_servers, Params(13, 5, 256, N=3))
    assert statuses(findings) == ["proved", "proved"]


def one_block_for_all_demands(p, user, coins):
    size = p.D + p.M
    start = coins.choice(range(0, p.K, size))
    order = coins.shuffled(user.rest)
    order[start:start] = coins.shuffled([*user.wants, *user.S])
    blocks = [order[j : j + size] for j in range(0, p.K, size)]
    return Query([[(i, 1) for i in block] for block in blocks])


@pytest.mark.parametrize(("setting", "status"), [("si-individual", "proved"), ("si", "refuted")])
def test_demands_that_share_a_block_are_hidden_one_by_one_but_not_jointly(setting, status):
    scheme = protocol(setting, takes="D")(one_block_for_all_demands)
    assert alone(ENGINE, scheme, Params(30, 3, 256, D=2)).privacy.status == status


@protocol("si")
def looks_at_the_shuffle(p, user, coins):
    order = coins.shuffled([user.W, *user.S, *user.rest])
    return Query([[(i, 1)] for i in (order[::-1] if order[0] in user.S else order)])


def test_code_that_asks_where_S_went_is_followed_through_every_interleaving():
    p = Params(4, 1, 2)
    findings = alone(ENGINE, looks_at_the_shuffle, p)
    assert statuses(findings) == ["refuted", "proved"]
    assert findings.notes == []
    assert_agrees(
        looks_at_the_shuffle, p, findings.privacy, findings.recoverability, findings.download
    )
