"""Counting what the engines made of many programs."""

from collections import Counter

from tests.generated.agreement import BROKEN, HANDED_DOWN, PROPERTIES, SYMBOLIC, TOO_LARGE
from tests.generated.checking import REFUSED
from tests.generated.stateful import USES

_CHECKS = ("proved", "refuted", "unknown", REFUSED)
_COLUMNS = ("proved", "refuted", "tested", HANDED_DOWN, BROKEN, TOO_LARGE)


def _table(titles, rows):
    lines = [[title.capitalize() for title in titles], *rows]
    head, *body = (f"| {' | '.join(map(str, line))} |" for line in lines)
    return "\n".join([head, "|---" * len(titles) + "|", *body])


class Census:
    def __init__(self, trials):
        self.trials = list(trials)
        self.failed = [trial for trial in self.trials if trial.disagreements]
        self.counts = Counter(
            (*key, outcome) for trial in self.trials for key, outcome in trial.outcomes.items()
        )

    def share(self, engine, part, outcome):
        return self.counts[engine, part, outcome] / len(self.trials)

    def of_kind(self, kind):
        return Census(trial for trial in self.trials if kind in trial.program.kinds)

    def decided(self, engine):
        """The number of programs whose privacy the engine proved, and the number it refuted."""
        return [self.counts[engine, "privacy", status] for status in ("proved", "refuted")]

    def checks(self, use):
        """How the real checks ended, of the programs that keep state for this use."""
        trials = (t for t in self.trials if t.program.state and t.program.state[1] == use)
        return Counter(outcome for trial in trials for outcome in trial.checks)

    def _tables(self):
        engines = ("exhaustive", *SYMBOLIC)
        yield _table(
            ["Engine", "Property", *_COLUMNS],
            (
                [engine, part, *(self.counts[engine, part, column] for column in _COLUMNS)]
                for engine in (*engines, "sampled")
                for part in PROPERTIES
            ),
        )
        kinds = {kind for trial in self.trials for kind in trial.program.kinds}
        yield _table(
            ["Privacy proved / refuted", "Programs", *engines],
            (
                [kind, len(some.trials), *("{} / {}".format(*some.decided(x)) for x in engines)]
                for kind, some in ((kind, self.of_kind(kind)) for kind in sorted(kinds))
            ),
        )
        yield _table(
            ["Checks of code that keeps a", *_CHECKS],
            ([use, *(self.checks(use)[column] for column in _CHECKS)] for use in USES),
        )

    def __str__(self):
        return "\n".join(
            [
                "\n\n".join(self._tables()),
                "",
                f"Programs: {len(self.trials)}",
                f"Also checked against the definitions: {sum(t.met_theory for t in self.trials)}",
                f"Stopped only by the cross-check: {sum(t.second_line for t in self.trials)}",
                f"Programs with a disagreement: {len(self.failed)}",
            ]
        )
