"""Running each engine alone on one program, and holding it to what enumeration finds."""

import traceback
from math import isclose

import attrs

from pirspec import ProtocolError
from pirspec.engines.coefficients import engine as coefficients
from pirspec.engines.frame.probe import probe
from pirspec.engines.frame.verdict import Status
from pirspec.engines.indices import engine as indices
from pirspec.engines.jobs import job_for
from pirspec.engines.sampled import engine as sampled
from pirspec.harness.budget import Budget, HandDown, OutOfTime
from pirspec.harness.parties import Parties
from tests.generated import checking, witnesses
from tests.generated.program import Program
from tests.generated.reference import Enumeration, against_theory

PROPERTIES = ("privacy", "recoverability")
SYMBOLIC = ("indices", "coefficients")
HANDED_DOWN = "handed down"
BROKEN = "breaks the interface"
TOO_LARGE = "too large"

SAMPLED_EVERY = 5
THEORY_EVERY = 2

_SECOND_LINE = ("behaves differently on real values", "raised ProtocolError")
"""Reasons which mean that only the replay on real values stood between stand-ins and a verdict."""

_MAX_RUNS = 60_000
_PLANS = {"sampled": 0.1}
"""The seconds that an engine may plan for. Plans come from counts, so no clock has a say."""


class _CountedBudget(Budget):
    """Ends after a number of runs, not of seconds, so that a busy machine changes nothing."""

    def __init__(self, plan=None):
        super().__init__(1e7, plan=plan)
        self.runs = 0

    def check(self):
        self.runs += 1
        if self.runs > _MAX_RUNS:
            raise OutOfTime


@attrs.define
class Trial:
    """What each engine made of a program."""

    program: Program
    outcomes: dict[tuple[str, str], str] = attrs.Factory(dict)
    """By engine and property."""
    disagreements: list[str] = attrs.Factory(list)
    second_line: int = 0
    met_theory: bool = False
    checks: list[str] = attrs.Factory(list)
    """The outcome of each real check."""

    def __str__(self):
        return "\n".join([*self.disagreements, str(self.program)])


def compare(program, *, thorough=False):
    """Only some programs meet the sampled engine and the theory, unless ``thorough``."""
    if program.twin:
        return _with_state(program, compare(program.twin, thorough=thorough))
    trial = _by_engine(program, thorough)
    if program.helper:
        _require_same(trial, checking.checked(program, "file"))
    return trial


def _with_state(program, trial):
    """The engines have met the twin. The program itself is for ``check``, which watches state."""
    trial.program, twins = program, checking.checked(program.twin, "object")
    _require_same(trial, twins)
    trial.checks.clear()
    for route in checking.ROUTES:
        result = checking.checked(program, route)
        trial.checks.append(checking.outcome(result))
        trial.disagreements += (f"{route}: {x}" for x in checking.faults(program, result, twins))
    return trial


def _require_same(trial, result):
    """Hold a real check of a stateless program to enumeration."""
    trial.checks.append(checking.outcome(result))
    for part in PROPERTIES:
        expected = trial.outcomes["exhaustive", part]
        found = BROKEN if isinstance(result, ProtocolError) else getattr(result, part).status
        if expected not in (found, TOO_LARGE):
            trial.disagreements.append(f"check: {part} is {found}, and {expected} by enumeration")


def _by_engine(program, thorough):
    trial = Trial(program)
    with program.case() as case:
        bench, enumeration = _Bench(case, trial), Enumeration(case)
        truth = bench.run("exhaustive", enumeration.decide)
        if trial.outcomes["exhaustive", "privacy"] == TOO_LARGE:
            return trial
        broken = trial.outcomes["exhaustive", "privacy"] == BROKEN
        if not broken and not (truth.privacy and truth.recoverability):
            trial.disagreements.append(f"exhaustive: no verdict: {truth.notes}")
            return trial
        engines = {"indices": indices.decide, "coefficients": coefficients.decide}
        if thorough or program.one_in(SAMPLED_EVERY):
            engines["sampled"] = sampled.decide
        found = {name: bench.run(name, decide) for name, decide in engines.items()}
        for name, findings in {"exhaustive": truth, **found}.items():
            if broken:
                faults = _proofs(findings)
            elif trial.outcomes[name, "privacy"] == BROKEN:
                faults = ["it says that the interface is broken, and enumeration does not"]
            else:
                faults = _differences(case, findings, truth, enumeration)
            trial.disagreements += [f"{name}: {fault}" for fault in faults]
        if not broken and (thorough or case.protocol.answer or program.one_in(THEORY_EVERY)):
            trial.met_theory = True
            faults = against_theory(case, truth)
            trial.disagreements += [f"exhaustive: {fault}" for fault in faults]
    return trial


class _Bench:
    """Gives each engine a job of its own, even where the trial runs would have stopped a check."""

    def __init__(self, case, trial):
        self.case, self.trial, self.parties = case, trial, Parties.of(case.protocol, case.setting)
        try:
            seen = job_for(case, _CountedBudget(), self.parties)
            probe(seen, finite=True)
            self.sizes = {"leaves": seen.leaves, "terms": seen.terms}
        except ProtocolError:
            self.sizes = {}

    def run(self, name, decide):
        budget = _CountedBudget(_PLANS.get(name, 600))
        job, trial = (
            attrs.evolve(job_for(self.case, budget, self.parties), **self.sizes),
            self.trial,
        )
        reasons, undecided = [], HANDED_DOWN
        try:
            decide(job)
        except HandDown as why:
            reasons.append(why.reason)
        except OutOfTime:
            undecided = TOO_LARGE
        except ProtocolError:
            undecided = BROKEN
        except Exception:
            trial.disagreements.append(f"{name}: it crashed: {traceback.format_exc(-3)}")
        for reason in [*reasons, *(note.reason for note in job.findings.notes)]:
            if any(sign in reason for sign in _SECOND_LINE):
                trial.second_line += 1
                trial.disagreements.append(f"{name}: only the cross-check stopped it: {reason}")
        for part in PROPERTIES:
            verdict = getattr(job.findings, part)
            decided = verdict is not None and undecided == HANDED_DOWN
            trial.outcomes[name, part] = verdict.status.value if decided else undecided
        return job.findings


def _proofs(findings):
    for part in PROPERTIES:
        if (verdict := getattr(findings, part)) and verdict.status == Status.PROVED:
            yield f"{part} is proved of a program that breaks the interface"


def _differences(case, findings, truth, enumeration):
    for part in PROPERTIES:
        verdict, expected = getattr(findings, part), getattr(truth, part).status
        if verdict is None:
            continue
        allowed = {expected}
        if verdict.method == "sampled":
            allowed = {expected, Status.TESTED} - {Status.PROVED}
        if verdict.status not in allowed:
            yield f"{part} is {verdict.status}, and {expected} by enumeration"
        elif verdict.status == Status.REFUTED:
            try:
                yield from witnesses.faults(case, verdict.witness, enumeration)
            except ProtocolError as error:
                yield f"the witness against {part} cannot be replayed: {error}"
    figures = [(findings, truth, name) for name in ("download", "scalar_linear")]
    if findings.privacy:
        names = (
            "leakage_bits",
            "best_guess",
            "blind_guess",
            "likelihood_ratio",
            "maximal_leakage_bits",
        )
        figures += [(findings.privacy, truth.privacy, name) for name in names]
    for ours, theirs, name in figures:
        value, expected = getattr(ours, name), getattr(theirs, name)
        close = type(value) is type(expected) is float and isclose(value, expected, abs_tol=1e-9)
        if value is not None and value != expected and not close:
            yield f"{name} is {value}, and {expected} by enumeration"
