"""Download against leakage, for a two-server protocol with a parameter.

One server is asked for the sum of a random set of messages other than X_W, and the other for that
sum plus X_W. An empty sum costs nothing. Each message joins the set with probability t. At t = 1/2
the protocol is private and at capacity. A smaller t downloads less, and leaks.

    $ python examples/tradeoff.py tradeoff.png

This prints the exact figures for each t and draws them, which needs the "plot" extra.
"""

import sys
from fractions import Fraction

from pirspec import Query, protocol
from pirspec.conformance import check

K = 4


def leaning(t):
    @protocol("pir", takes="N", applies=lambda p: p.N == 2)
    def leaning(p, user, coins):
        others = [i for i in user.rest if coins.bernoulli(t)]
        sums = coins.shuffled([others, sorted([*others, user.W])])
        return [Query([[(i, 1) for i in terms]] if terms else []) for terms in sums]

    return leaning


def measure(t):
    (result,) = check(leaning(t), K=K, q=2, N=2, method="exhaustive").results
    assert result.recoverability.status == "proved"
    return 1 / result.rate.value, result.privacy


def draw(points, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    downloads = [float(download) for download, _ in points]
    axes.plot([x.leakage_bits for _, x in points], downloads, "o-", label="mutual information")
    axes.plot(
        [x.maximal_leakage_bits for _, x in points], downloads, "s--", label="maximal leakage"
    )
    axes.set(xlabel="leakage (bits)", ylabel="download (messages)", title=f"K = {K}, N = 2")
    axes.legend()
    figure.savefig(path)


if __name__ == "__main__":
    points = []
    print(f"{'t':6}{'download':12}{'leakage':9}{'maximal':9}likelihood ratio")
    for t in (Fraction(n, 16) for n in range(9)):
        download, privacy = measure(t)
        points.append((download, privacy))
        bits = f"{privacy.leakage_bits:<9.4f}{privacy.maximal_leakage_bits:<9.4f}"
        print(f"{t!s:6}{download!s:12}{bits}{privacy.likelihood_ratio}")
    draw(points, sys.argv[1] if len(sys.argv) > 1 else "tradeoff.png")
