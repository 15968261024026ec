"""pirspec beside other tools on the paper's protocols, start-up included.

    python benchmarks/peers.py [--storm PYTHON]

PYTHON is an interpreter that has stormpy. Without it, only the loop is timed.
"""

import argparse
import json
import sys
from pathlib import Path

from measure import check, measure, row, table

CONTESTS = {
    "storm-dd": ("grs", 8, 4, 11, "auto"),
    "loop": ("mpc", 9, 2, 3, "auto"),
    "storm": ("mpc", 7, 2, 3, "exhaustive"),
}


def peers(storm):
    """The command of each peer that can be run."""
    loop, model = (str(Path(__file__).with_name(f"peers_{x}.py")) for x in ("loop", "storm"))
    found = {"loop": [sys.executable, loop]}
    return found | ({"storm": [storm, model], "storm-dd": [storm, model, "--dd"]} if storm else {})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--storm", metavar="PYTHON")
    commands = peers(parser.parse_args().storm)
    table("Question", "Peer", "Peer's seconds, MB", "--method", "pirspec's seconds, MB", "Ratio")
    for peer, (name, *size, method) in CONTESTS.items():
        if peer in commands:
            theirs = measure([*commands[peer], name, *map(str, size)])
            ours = check(name, *size, "--method", method)
            status = json.loads(ours.output)["results"][0]["privacy"]["status"]
            if (theirs.output.split()[-1:], status) != (["private"], "proved"):
                raise SystemExit(f"no agreed verdict: {theirs.output!r} against {status}")
            a, b = (f"{run.seconds:.2f}, {run.megabytes:.0f}" for run in (theirs, ours))
            row(f"{name} {tuple(size)}", peer, a, method, b, f"{theirs.seconds / ours.seconds:.1f}")
