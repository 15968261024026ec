"""Counting what the engines made of many programs."""

from collections import Counter

from tests.generated.agreement import BROKEN, HANDED_DOWN, PROPERTIES, SYMBOLIC, TOO_LARGE

_COLUMNS = ("proved", "refuted", "tested", HANDED_DOWN, BROKEN, TOO_LARGE)


class Census:
    def __init__(self, trials):
        self.trials = list(trials)
        self.failed = [trial for trial in self.trials if trial.disagreements]
        self.counts = Counter(
            (*key, outcome) for trial in self.trials for key, outcome in trial.outcomes.items()
        )

    def share(self, engine, part, outcome):
        return self.counts[engine, part, outcome] / len(self.trials)

    def __str__(self):
        titles = ["Engine", "Property", *(column.capitalize() for column in _COLUMNS)]
        lines = [f"| {' | '.join(titles)} |", "|---" * len(titles) + "|"]
        for engine in ("exhaustive", *SYMBOLIC, "sampled"):
            for part in PROPERTIES:
                cells = (str(self.counts[engine, part, column]) for column in _COLUMNS)
                lines.append(f"| {engine} | {part} | {' | '.join(cells)} |")
        return "\n".join(
            [
                *lines,
                "",
                f"Programs: {len(self.trials)}",
                f"Also checked against the definitions: {sum(t.met_theory for t in self.trials)}",
                f"Stopped only by the cross-check: {sum(t.second_line for t in self.trials)}",
                f"Programs with a disagreement: {len(self.failed)}",
            ]
        )
