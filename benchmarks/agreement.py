"""Hold every engine to enumeration on generated protocols, and print what each one decided.

Protocols that keep state go through ``check``, on a file and on an object.

Run it as ``python benchmarks/agreement.py COUNT [--seed N] [--jobs N]``. It fails on any
disagreement. The table depends on COUNT, the seed and the version of Hypothesis, not on the jobs.
"""

import argparse
import os
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from rich.console import Console
from rich.progress import track

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from tests.generated.agreement import compare
from tests.generated.census import Census
from tests.generated.strategies import distinct

SHOWN = 10


def positive(text):
    if int(text) < 1:
        raise argparse.ArgumentTypeError("it must be at least 1")
    return int(text)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("count", type=positive, help="how many programs, all with different source")
    parser.add_argument("--seed", type=int, default=0, help="which programs (default 0)")
    parser.add_argument("--jobs", type=positive, default=1, help="processes (default 1)")
    options = parser.parse_args()

    start, console = time.perf_counter(), Console(stderr=True)
    with ProcessPoolExecutor(options.jobs) as pool:
        programs = distinct(options.count, options.seed, pool.map)
        trials = pool.map(compare, programs, chunksize=20)
        quiet = not console.is_terminal
        census = Census(track(trials, "Comparing", options.count, console=console, disable=quiet))
    for trial in sorted(census.failed, key=lambda trial: len(trial.program.text))[:SHOWN]:
        print(trial)
    for fault, number in Counter(t.disagreements[0] for t in census.failed).most_common():
        print(f"{number} with: {fault}")
    print(census)
    wall, cpu = time.perf_counter() - start, sum(os.times()[:4])
    print(
        f"Time: {wall:.0f} s with --jobs {options.jobs}, "
        f"and {1000 * cpu / options.count:.0f} ms of CPU a program"
    )
    return 1 if census.failed else 0


if __name__ == "__main__":
    sys.exit(main())
