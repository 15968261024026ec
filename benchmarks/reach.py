"""Time and memory of large proofs, each as a whole process: python benchmarks/reach.py"""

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
]

if __name__ == "__main__":
    table("Protocol", "(K, M, q)", "Verdicts", "Engine", "Seconds", "MB")
    for name, *size in SIZES:
        run = check(name, *size)
        results = json.loads(run.output)["results"]
        verdicts = [r[part] for r in results for part in ("recoverability", "privacy")]
        status, engine = (
            ", ".join(sorted({str(v[k]) for v in verdicts})) for k in ("status", "engine")
        )
        shown = f"({', '.join(map(str, size))})"
        row(name, shown, status, engine, f"{run.seconds:.1f}", f"{run.megabytes:.0f}")
