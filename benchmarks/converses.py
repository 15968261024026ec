"""Print the tables of settled and open cells in docs/converses.md.

Each cell sets the solved game beside the least download that is proved: by the search, or by a
check of a registered protocol. The exit status is 1 if any bound exceeds such a download. With
--times, print how long the slowest games and the proofs at K = 1000 take instead.
"""

import sys
import time
from fractions import Fraction

from pirspec import Params, Protocol
from pirspec.bounds.finding import best_bound, for_steps
from pirspec.conformance import check
from pirspec.converses.checker import verify
from pirspec.discovery.registry import registered
from pirspec.model.protocol import claimed_rate
from pirspec.model.setting import BUNDLED, SettingProgram, program_of
from pirspec.search import search
from pirspec.search.run import SETTINGS

LARGEST_K = {2: 6, 3: 5}


def sizes(program: SettingProgram, K: int, q: int, D: int) -> list[Params]:
    return [p for M in range(K + 1) if not program.refusal(p := Params(K, M, q, D=D))]


def reached(program: SettingProgram, p: Params, protocols: list[Protocol]) -> Fraction:
    """Downloading everything serves in any setting. A better claim is checked before it counts."""
    least = Fraction(p.K)
    if program in SETTINGS:
        least = search(program, p.K, p.M, p.q, D=p.D).expected_download
    if program == "si-individual":  # hiding the demands jointly hides each of them
        least = reached(BUNDLED["si"], p, protocols)
    for protocol in protocols:
        is_for_it = program_of(protocol.setting) is program and not protocol.refusal(p)
        rate = claimed_rate(protocol, p) if is_for_it else None
        if rate and p.D / rate < least and check(protocol, K=p.K, M=p.M, q=p.q, D=p.D).proved:
            least = p.D / rate
    return least


def main() -> int:
    protocols, exceeded = [entry.protocol for entry in registered()[0]], False
    for D in (1, 2):
        for q, largest in LARGEST_K.items():
            lines, counts = [], [0, 0]
            for program in BUNDLED.values():
                row = []
                for K in range(3, largest + 1):
                    cells = []
                    for p in sizes(program, K, q, D):
                        bound = best_bound(program, K, p.M, q, D, limit=for_steps(10**8))
                        upper = reached(program, p, protocols)
                        exceeded |= bound.download > upper or bool(bound.unfinished)
                        counts[is_settled := bound.download == upper] += 1
                        cells.append(str(upper) if is_settled else f"**{bound.download}–{upper}**")
                    row.append(", ".join(cells))
                if any(row):
                    lines.append(f"| `{program}` | {' | '.join(row)} |")
            print(f"### GF({q}), D = {D}: {counts[True]} settled, {counts[False]} open\n")
            print("| Setting |", *(f"K = {K} |" for K in range(3, largest + 1)))
            print("|---" * (largest - 1) + "|", *lines, "", sep="\n")
    return int(exceeded)


def times() -> int:
    def timed(program: SettingProgram, *size: int, **options: bool) -> tuple[float, str]:
        start = time.process_time()
        verify(best_bound(program, *size, **options).certificate, program)
        return round(time.process_time() - start, 2), f"{program} {size}"

    for q, K in LARGEST_K.items():
        cells = ((s, p) for s in BUNDLED.values() for D in (1, 2) for p in sizes(s, K, q, D))
        print(f"GF({q}):", *max(timed(s, K, p.M, q, p.D) for s, p in cells))
    cells = ((s, p) for s in BUNDLED.values() for p in sizes(s, 1000, 2, 1)[::50])
    both = (timed(s, 1000, p.M, scalar_linear=x) for s, p in cells for x in (False, True))
    print("K = 1000:", *max(both))
    return 0


if __name__ == "__main__":
    sys.exit(times() if "--times" in sys.argv else main())
