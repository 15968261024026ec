"""Time and memory of large proofs, each as a whole process.

    python benchmarks/reach.py [--beside PYTHON]

PYTHON is an interpreter with another version of pirspec. Each row is then run there too.
"""

import argparse
import json

from measure import check, row, table

SIZES = [
    ("grs", 14, 7, 16),
    ("grs", 12, 6, 256),
    ("grs", 64, "62..63", 256),
    ("grs", 64, 32, 256),
    ("modified-grs", 64, 32, 256),
    ("modified-grs", 10, 5, 16),
    ("modified-grs", 10, 5, 256),
    ("mpc", 1000, 30, 256),
    ("mpc", 64, "1..63", 256),
    ("rsc", 12, 4, 256),
    ("rsc", 10, 7, 5),
    ("rsc", 64, 2, 256),
    ("rsc", 64, 64, 256),
    ("rsc", 64, "2..64", 256),
    ("grs", 100, 50, 256),
    ("partition-and-code", 200, 6, 256),
    ("mds", 12, 6, 256, "-D2"),
    ("mpc-servers", 24, 5, 256, "-N3"),
    ("chor", 1000, 0, 2, "-N2"),
    ("star-product", 64, 0, 256, "-N5", "-T2"),
    ("sun-jafar", 4, 0, 2, "-N3"),
    ("sun-jafar", 6, 0, 2, "-N2"),
    ("tian-sun-chen", 8, 0, 256, "-N3"),
]


def found(run, key):
    results = json.loads(run.output or "{}").get("results", [])
    verdicts = (r[part] for r in results for part in ("recoverability", "privacy"))
    return ", ".join(sorted({str(verdict[key]) for verdict in verdicts}))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", metavar="PYTHON")
    other = parser.parse_args().beside
    columns = "Protocol", "(K, M, q)", "Verdicts", "Engine", "Seconds", "MB"
    table(*columns, *["Times the other's"] * bool(other))
    for name, *size in SIZES:
        run, ratio = check(name, *size), []
        if other:
            theirs = check(name, *size, python=other)
            is_alike = found(theirs, "status") == found(run, "status")
            ratio = [f"{run.seconds / theirs.seconds:.2f}" if is_alike else "-"]
        more = "".join(f", {x[1]} = {x[2:]}" for x in size[3:])
        shown = f"({', '.join(map(str, size[:3]))}){more}"
        figures = f"{run.seconds:.1f}", f"{run.megabytes:.0f}", *ratio
        row(name, shown, found(run, "status"), found(run, "engine"), *figures)
