"""The server's answer for MPC on 256 files of 1 MB: python benchmarks/server.py"""

import timeit
import tracemalloc

import numpy as np
from measure import row, table

from pirimpl.mpc import mpc
from pirspec import Database, Retrieval

K, LENGTH = 256, 10**6


def best(function) -> float:
    return min(timeit.repeat(function, number=1, repeat=5))


if __name__ == "__main__":
    random = np.random.default_rng(0)
    files = random.integers(0, 256, (K, LENGTH), np.uint8)
    server, look_up = Database(256, files), random.permutation(256).astype(np.uint8)
    # The faster of NumPy's two ways to look a table up.
    passes = (lambda: [look_up[x][0] for x in files], lambda: [look_up.take(x)[0] for x in files])
    bare = min(map(best, passes))
    table("M", "Answer, MB/s", "Bare look-up, MB/s", "Ratio", "Peak / (database + answer)")
    for M in (1, 15, 255):
        side = server.side_information({i: 2 + i % 254 for i in range(M)})
        retrieval = Retrieval(mpc, side, K - 1)
        seconds = best(lambda query=retrieval.query: server.answer(query))
        tracemalloc.start()
        answer = server.answer(retrieval.query)
        peak = files.size + tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        if not np.array_equal(retrieval.decode(answer), files[-1]):
            raise SystemExit("the wrong file arrived")
        speeds = (f"{files.size / 1e6 / s:.0f}" for s in (seconds, bare))
        row(M, *speeds, f"{bare / seconds:.2f}", f"{peak / (files.size + len(answer)):.2f}")
