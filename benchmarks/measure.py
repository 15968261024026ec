"""Timing whole processes, for the benchmarks here. It needs a Unix."""

import os
import subprocess
import sys
import time
from typing import NamedTuple


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def measure(command: list[str]) -> Measured:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return Measured(time.perf_counter() - start, usage.ru_maxrss / unit, output)


def check(
    target: str, K: object, M: object, q: object, *options: str, python: str = sys.executable
) -> Measured:
    sizes = ["-K", str(K), "-M", str(M), "-q", str(q)]
    return measure([python, "-m", "pirspec", "check", target, *sizes, "--json", *options])


def table(*columns: str) -> None:
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
