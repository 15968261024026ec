"""A peer: privacy by a plain Python loop over every outcome, tuned for each protocol.

    python benchmarks/peers_loop.py {grs,mpc,chor,star-product} K M q [-N N] [-T T] [--leaky]

Each model packs a query into one integer or a few bytes, and leaves out whatever cannot depend on
the secret. It counts whole queries: splitting them into independent pieces would be the proof.
"""

import time
from collections import Counter
from itertools import combinations, permutations, product
from math import prod
from operator import itemgetter

from peers_question import block_of, question


def packed(digits, base):
    """Every choice of one digit from each list, as integers: a high half and a low half to add."""
    halves, middle = ([0], [0]), len(digits) // 2
    for place, choices in enumerate(digits):
        half = halves[place < middle]
        half[:] = [x + digit * base**place for digit in choices for x in half]
    return halves


def grs(a):
    """The query is fixed by its first row: c_j / p(j) on S, and a uniform multiplier elsewhere."""

    def law(W, S):
        roots, units = set(range(a.K)) - {W, *S}, range(1, a.q)
        scales = [pow(prod(j - i for i in roots), -1, a.q) if j in S else 1 for j in range(a.K)]
        digits = [[c * scale % a.q for c in units] for scale in scales]
        digits[W] += [1] * a.leaky
        high, low = packed(digits, a.q)
        return Counter(x + y for x in high for y in low)

    supports = combinations(range(a.K), a.M)
    yield law, [(W, S) for S in supports for W in range(a.K) if W not in S]


def mpc(a):
    """The query is fixed by an order of the messages and by M + 1 multipliers."""
    multipliers = list(map(bytes, product(range(1, a.q), repeat=a.M + 1)))

    def law(W):
        counts, others = Counter(), [i for i in range(a.K) if i != W]
        for spot in [0] * a.leaky + list(range(a.K)):
            block = block_of(a, spot)
            filled = sorted(range(a.K), key=lambda j: (j != spot, j not in block))
            arranged = itemgetter(*[filled.index(j) for j in range(a.K)])
            # An order of the others is S in some order, and then the rest in some order.
            orders = [bytes(arranged((W, *order))) for order in permutations(others)]
            counts.update([order + tail for order in orders for tail in multipliers])
        return counts

    yield law, [(W,) for W in range(a.K)]


def tabulated(digits, base):
    counts = bytearray(base ** len(digits))
    high, low = packed(digits, base)
    for x in high:
        for y in low:
            counts[x + y] += 1
    return counts


def chor(a):
    """Only the second server's query depends on W."""
    masks = range(a.leaky, a.q)

    def law(W):
        return tabulated([[(c + (i == W)) % a.q for c in masks] for i in range(a.K)], a.q)

    yield law, [(W,) for W in range(a.K)]


def star_product(a):
    """For each part of each message, T servers see T values of one polynomial."""
    polynomials = list(product(range(a.leaky, a.q), repeat=a.T))

    def seen(servers, adding):
        def value(f, j):
            return (sum(c * j**d for d, c in enumerate(f)) + (j == adding)) % a.q

        return [sum(value(f, j) * a.q**n for n, j in enumerate(servers)) for f in polynomials]

    def law(servers, W):
        indices = product(range(a.K), range(a.N - a.T))
        return tabulated([seen(servers, k if i == W else None) for i, k in indices], a.q**a.T)

    for servers in combinations(range(a.N), a.T):
        if servers[0] < a.N - a.T:  # the last T add nothing
            yield law, [(servers, W) for W in range(a.K)]


def verdict(comparisons, seconds):
    """In each comparison, every secret must give the same law."""
    count, done, start = sum(len(secrets) for _, secrets in comparisons), 0, time.process_time()
    for law, secrets in comparisons:
        first = None
        for secret in secrets:
            counts, done = law(*secret), done + 1
            counts = dict(counts) if isinstance(counts, Counter) else counts  # == is faster
            first = counts if first is None else first
            if counts != first:
                return "leaks"
            if seconds and (time.process_time() - start) * count / done > 2 * seconds:
                return "over time"
    return "private"


if __name__ == "__main__":
    asked = question(__doc__)
    model = {"grs": grs, "mpc": mpc, "chor": chor, "star-product": star_product}[asked.protocol]
    print(verdict(list(model(asked)), asked.seconds))
