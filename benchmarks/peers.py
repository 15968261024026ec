"""pirspec beside other tools, start-up included.

    python benchmarks/peers.py --storm-dd "CMD" --storm "CMD" --loop "CMD"

Each CMD is run with "grs|mpc K M q" appended, and must print "private" last.
"""

import argparse
import json
import shlex

from measure import check, measure, row, table

CONTESTS = {
    "storm-dd": ("grs", 8, 4, 11, "auto"),
    "loop": ("mpc", 9, 2, 3, "auto"),
    "storm": ("mpc", 7, 2, 3, "exhaustive"),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for peer in CONTESTS:
        parser.add_argument(f"--{peer}", dest=peer, metavar="CMD")
    commands = vars(parser.parse_args())
    if not any(commands.values()):
        parser.error("name the command of at least one peer")
    table("Question", "Peer", "Peer's seconds, MB", "--method", "pirspec's seconds, MB", "Ratio")
    for peer, (name, *size, method) in CONTESTS.items():
        if commands[peer]:
            theirs = measure([*shlex.split(commands[peer]), name, *map(str, size)])
            ours = check(name, *size, "--method", method)
            status = json.loads(ours.output)["results"][0]["privacy"]["status"]
            if (theirs.output.split()[-1:], status) != (["private"], "proved"):
                raise SystemExit(f"no agreed verdict: {theirs.output!r} against {status}")
            a, b = (f"{run.seconds:.2f}, {run.megabytes:.0f}" for run in (theirs, ours))
            row(f"{name} {tuple(size)}", peer, a, method, b, f"{theirs.seconds / ours.seconds:.1f}")
