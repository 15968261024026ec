"""The largest K that pirspec and each peer decide in a given CPU time, start-up included.

    python benchmarks/peers_largest.py [--storm PYTHON] [--seconds 60] [--retries 1]

PYTHON is an interpreter that has stormpy. The peers decide privacy, and pirspec recovery too.

A search by halving would cost several times the limit for each row. So short runs show how the
time grows, and one long run is aimed just under the limit. Every K in the table was decided in this
run, and its seconds show how little room is left. It needs a Unix.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
from functools import partial
from math import ceil, exp, floor, log
from typing import NamedTuple

from measure import row, table
from peers import peers

# The peers compute modulo q, so all take the least prime that the protocol allows.
QUESTIONS = {"chor": (2, 2, 1), "star-product": (5, 5, 2)}
"""q, N and T."""
AIM = 0.85
"""The share of the limit that the long run is meant to take."""


class Run(NamedTuple):
    K: int
    seconds: float
    megabytes: float


def attempt(tool, command, name, limit, K):
    """The run, or None if it gave no verdict in time."""
    q, N, T = QUESTIONS[name]
    if tool == "pirspec":
        # The limit on CPU time stops it, however busy the machine is.
        asked = f"-K {K} -M 0 -q {q} --json --jobs 1 --timeout {20 * limit}"
    else:
        asked = f"{K} 0 {q} --seconds {limit}"
    with subprocess.Popen(
        [*command, name, *f"{asked} -N {N} -T {T}".split()],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=partial(resource.setrlimit, resource.RLIMIT_CPU, (ceil(limit),) * 2),
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = usage.ru_utime + usage.ru_stime
    print(f"{name}, {tool}, K = {K}: {seconds:.1f} s", file=sys.stderr)
    if os.WIFSIGNALED(status) or seconds > limit or output.strip() == "over time":
        return None
    if tool == "pirspec" and output:
        (result,) = json.loads(output)["results"]
        verdicts = {result[part]["status"] for part in ("privacy", "recoverability")}
        output = "private" if verdicts == {"proved"} else output
    if output.split()[-1:] != ["private"]:
        raise SystemExit(f"{tool} did not find {name} private at K = {K}: {output[-300:]!r}")
    return Run(K, seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def forecast(runs, seconds, is_exponential):
    """The K that should take this long, by the last two runs. The first stands for start-up."""
    start, (a, b) = runs[0].seconds, runs[-2:]
    before, last = (max(run.seconds - start, 0.01) for run in (a, b))
    steps = log(max(seconds - start, 0.01) / last) / log(max(last / before, 1.5))
    if is_exponential:
        return floor(b.K + steps * (b.K - a.K))
    return floor(b.K * exp(steps * log(b.K / a.K)))


def largest(run, limit, retries, is_exponential):
    """The largest run that ended in time, and the least K that did not, where there is one."""
    runs, failed, K = [], None, 2
    while found := run(K):
        runs.append(found)
        K = K + 1 if is_exponential else 2 * K
        if len(runs) > 2 and found.seconds - runs[0].seconds > (limit - runs[0].seconds) / 20:
            K = max(found.K + 1, forecast(runs, AIM * limit, is_exponential))
            break
    else:
        failed, K = K, runs and (runs[-1].K + K) // 2
    for _ in range(1 + retries if runs else 0):
        if K <= runs[-1].K:
            break
        if found := run(K):
            runs.append(found)
            if found.seconds > limit / 2:
                break
            K = max(K + 1, forecast(runs, AIM * limit, is_exponential))
            K = min(K, failed - 1) if failed else K
        else:
            failed, K = K, K - max(1, (K - runs[-1].K) // 3 * (not is_exponential))
    return runs[-1] if runs else None, failed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--storm", metavar="PYTHON")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--retries", type=int, default=1, help="after a long run that misses")
    given = parser.parse_args()
    if not 0 < given.seconds < 1e6 or given.retries < 0:
        parser.error("give a positive --seconds, and --retries of 0 or more")
    tools = {"pirspec": [sys.executable, "-m", "pirspec", "check"]} | peers(given.storm)
    tools.pop("storm", None)  # listing every query is the loop's method, and the loop is faster
    table("Protocol", "q, N, T", "Tool", "Largest K decided", "Seconds", "MB", "Over time at K")
    for name, sizes in QUESTIONS.items():
        for tool, command in tools.items():
            run = partial(attempt, tool, command, name, given.seconds)
            best, failed = largest(run, given.seconds, given.retries, tool == "loop")
            cells = (
                (best.K, f"{best.seconds:.1f}", f"{best.megabytes:.0f}")
                if best
                else ("none", "", "")
            )
            row(name, ", ".join(map(str, sizes)), tool, *cells, failed or "")
