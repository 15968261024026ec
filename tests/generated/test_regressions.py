"""Programs on which an engine once went wrong, or nearly did."""

import pytest

from pirspec.engines.decide import decide
from pirspec.harness.budget import Budget
from tests.generated.agreement import BROKEN, compare
from tests.generated.program import Program, module

EVERYTHING = "return Query([[(i, 1)] for i in range(p.K)])"

# Each has its setting, size and body, and what enumeration says of its privacy.
FIXED = {
    "the decoy depends on W's rank in S": (
        "csi-ii",
        (4, 2, 3),
        """
        low, high = user.S
        if coins.bernoulli(Fraction(1, p.K)):
            return Query([[(user.W, 1)]])
        return Query([[(high if low == user.W else coins.choice(user.rest), 1)]])
        """,
        "refuted",
    ),
    "a set of numbers is changed through another name": (
        "csi-i",
        (3, 1, 2),
        """
        kept = left = set(range(p.K))
        left -= set(user.rest)
        return Query([[(i, 1)] for i in sorted(kept)])
        """,
        "refuted",
    ),
    "a helper with the name of a coin method reads a generator lazily": (
        "csi-i",
        (3, 1, 2),
        """
        def choice(options):
            return next(iter(options))
        spare = list(range(p.K))
        first = choice(spare.pop() for _ in range(p.K))
        return Query([[(i, 1)] for i in [first, *spare]])
        """,
        "proved",
    ),
    "a later argument changes what a generator reads": (
        "csi-i",
        (3, 1, 2),
        """
        spare = [user.W, *user.S, *user.rest]
        line = sorted((i for i in range(p.K) if i in spare), key=spare.remove(user.W))
        return Query([[(i, 1)] for i in line])
        """,
        "refuted",
    ),
    "a generator reads the set that it fills": (
        "csi-i",
        (3, 1, 2),
        """
        T = set()
        T.update(i for i in [user.W, *user.S, *user.rest] if not T)
        return Query([[(i, 1)] for i in sorted(T)])
        """,
        "refuted",
    ),
    "a frozenset is added to": (
        "csi-i",
        (3, 1, 2),
        f"frozenset(user.S).add(user.W)\n{EVERYTHING}",
        BROKEN,
    ),
    "a set grows while it is iterated": (
        "csi-i",
        (3, 1, 2),
        f"T = set(user.S)\nfor _ in T:\n    T.add(user.W)\n{EVERYTHING}",
        BROKEN,
    ),
    "user.C is updated with nothing": (
        "csi-i",
        (3, 1, 2),
        f"C = user.C\nC |= {{}}\n{EVERYTHING}",
        BROKEN,
    ),
}


@pytest.mark.parametrize(("setting", "size", "body", "privacy"), FIXED.values(), ids=FIXED)
def test_fixed_program(setting, size, body, privacy):
    trial = compare(Program(module(setting, body), size), thorough=True)
    assert trial.outcomes["exhaustive", "privacy"] == privacy
    assert not trial.disagreements, str(trial)


def test_a_shuffled_set_of_colliding_indices_does_not_trip_the_cross_check():
    """Beyond K = 8, the order of a real set depends on how it was built."""
    body = """
        line = coins.shuffled(set(user.S)) + coins.shuffled(set(user.rest) | {user.W})
        return Query([[(i, 1)] for i in line])
    """
    with Program(module("csi-i", body), (20, 3, 2)).case() as case:
        findings = decide(case, "symbolic", Budget(1e7, plan=5))
    assert [note for note in findings.notes if "differently" in note.reason] == []
    assert findings.privacy is None or findings.privacy.status == "refuted"
