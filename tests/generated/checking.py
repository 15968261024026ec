"""Holding ``check`` itself, on a file and on an object, to a verdict that is known beforehand."""

from unittest import mock

from pirspec import ProtocolError
from pirspec.conformance import check, checking
from pirspec.engines.decide import EXACT, decide
from tests.generated.program import loaded, written
from tests.generated.stateful import USES

ROUTES = ("file", "object")
REFUSED = "refused"

_WITHHELD = "unknown", "proved"


def _without_sampling(case, method, *arguments, **options):
    """Sampling proves nothing, and would take most of a minute wherever a proof is withheld."""
    return decide(case, EXACT, *arguments, **options)


def checked(program, route):
    """The result of a real check, or the error that it raises."""
    K, M, q = program.size
    with (
        (written if route == "file" else loaded)(program.source, program.helper) as target,
        mock.patch.object(checking, "decide", _without_sampling),
    ):
        try:
            return check(
                target, K=K, M=M, q=q, setting=program.judged, rounds=program.rounds, jobs=1
            ).results[0]
        except ProtocolError as error:
            return error


def outcome(result):
    if isinstance(result, ProtocolError):
        return REFUSED
    both = {result.privacy.status.value, result.recoverability.status.value}
    return next(x for x in ("refuted", "unknown", "tested", "proved") if x in both)


def _is_known_as_a_log(program):
    """Only a global that is reached by its name alone is. Any other log looks like a counter."""
    return program.state[0] in ("global", "helper's global") and "as aside" not in program.source


def faults(program, result, twins):
    """What is wrong with the result for a program that keeps state, given that for its twin."""
    place, use = program.state
    if not USES[use].is_honest:
        if outcome(result) == "proved":
            yield f"it is proved, with a {use} in a {place}"
    elif REFUSED in (outcome(result), outcome(twins)):
        if outcome(result) != outcome(twins):
            yield f"it is {outcome(result)}, and its twin is {outcome(twins)}: {result}"
    else:
        may_withhold = use == "write-only log" and not _is_known_as_a_log(program)
        for part in ("privacy", "recoverability"):
            found, expected = (getattr(x, part).status for x in (result, twins))
            if found != expected and not (may_withhold and (found, expected) == _WITHHELD):
                yield f"{part} is {found}, and {expected} for its twin"
        if result.rate.value != twins.rate.value:
            yield f"the rate is {result.rate.value}, and {twins.rate.value} for its twin"
