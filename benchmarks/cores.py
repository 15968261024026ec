"""What a second process gains: python benchmarks/cores.py"""

from measure import check, row, table

WORK = {
    "One symbolic check": ("grs", 13, 6, 16),
    "One exhaustive check": ("mpc", 8, 1, 2, "--method", "exhaustive"),
    "A sweep": ("grs", "10..12", "1..11", 16),
}

if __name__ == "__main__":
    table("Work", "Arguments", "One job, s", "Two jobs, s", "Ratio")
    for title, arguments in WORK.items():
        one, two = (check(*arguments, "--jobs", jobs) for jobs in "12")
        if one.output != two.output:
            raise SystemExit(f"{title}: the reports differ")
        times = f"{one.seconds:.1f}", f"{two.seconds:.1f}", f"{one.seconds / two.seconds:.2f}"
        row(title, " ".join(map(str, arguments)), *times)
