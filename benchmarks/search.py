"""Search every setting and M over the small fields. Print the tables of docs/search.md, and times.

Run it as ``python benchmarks/search.py``. It fails if a size is not settled within its time.
"""

import sys
import time

from pirspec import Setting
from pirspec.search import search
from pirspec.theory.capacity import scalar_linear_capacity

LARGEST_K = {2: 8, 3: 7, 4: 6, 5: 6}
SECONDS = 60


def cell(result):
    if not (result.optimal and result.expected_optimal):
        return "?"
    if result.expected_download != result.download:
        return f"{result.download} ({result.expected_download})"
    capacity = scalar_linear_capacity(result.setting, result.K, result.M)
    above = capacity is not None and result.download > 1 / capacity.value
    return f"**{result.download}**" if above else str(result.download)


def main():
    timed = []

    def measure(*size):
        wall, cpu = time.perf_counter(), time.process_time()
        result = search(*size, timeout=SECONDS)
        timed.append((time.process_time() - cpu, time.perf_counter() - wall, result))
        return cell(result)

    for q, largest in LARGEST_K.items():
        print(f"### GF({q})\n\n| K | {' | '.join(Setting)} |\n{'|---' * (len(Setting) + 1)}|")
        for K in range(1, largest + 1):
            cells = (
                ", ".join(measure(setting, K, M, q) for M in setting.model.M_range(K))
                for setting in Setting
            )
            print(f"| {K} | {' | '.join(cells)} |")
        print()
    print("| Setting | Sizes | CPU, all | Wall, all | Slowest (K, M, q) | Its CPU | Its wall |")
    print("|---" * 7 + "|")
    for setting in Setting:
        own = [entry for entry in timed if entry[2].setting is setting]
        cpu, wall, slowest = max(own, key=lambda entry: entry[0])
        print(
            f"| {setting} | {len(own)} | {sum(e[0] for e in own):.2f} s "
            f"| {sum(e[1] for e in own):.2f} s | ({slowest.K}, {slowest.M}, {slowest.q}) "
            f"| {cpu:.3f} s | {wall:.3f} s |"
        )
    return 0 if all(r.optimal and r.expected_optimal for _, _, r in timed) else 1


if __name__ == "__main__":
    sys.exit(main())
