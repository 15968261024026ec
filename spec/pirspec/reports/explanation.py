"""A failure, told in the paper's terms."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from pirspec.algebra.integers import shown
from pirspec.reports.result import Result
from pirspec.reports.text import brief, indented, shortened
from pirspec.engines.frame.secret import Secret
from pirspec.engines.frame.witness import (
    Belief,
    BrokenLemma,
    Draw,
    FailedRecovery,
    Guesser,
    Leak,
    Run,
    SeenQuery,
)
from pirspec.model.freeform import readable

_SHOWN = 12


def as_sum(terms: Iterable[tuple[int, int]]) -> str:
    """A row in the order that it was sent, zeros included.

    >>> as_sum([(2, 1), (0, 3), (1, 0)])
    'X2 + 3·X0 + 0·X1'
    """
    return shortened([f"X{i}" if c == 1 else f"{c}·X{i}" for i, c in terms], _SHOWN, " + ") or "0"


def query_lines(query: SeenQuery) -> list[str]:
    if query.rows is None:
        return [f"    {shortened(list(readable(query.text or '')), 300, '')}"]
    form = "{}" if query.subfield is None else f"trace to GF({query.subfield}) of ({{}})"
    lines = [f"A{r} = {form.format(as_sum(row))}" for r, row in enumerate(query.rows)]
    return indented(lines or ["(no rows)"])


def draw_lines(coins: Sequence[Draw]) -> Iterator[str]:
    for draw in coins[:_SHOWN]:
        outcome = shown(draw.outcome)
        if isinstance(draw.outcome, tuple):
            outcome = f"positions [{shortened([str(i) for i in draw.outcome], _SHOWN)}]"
        elif draw.method == "choice":
            outcome = f"position {outcome}"
        yield f"    {draw.place}: coins.{draw.method} gave {outcome}"
        if draw.source:
            yield f"        {draw.source}"
    if len(coins) > _SHOWN:
        yield f"    ... ({len(coins) - _SHOWN} more draws)"


def name(secret: Secret) -> str:
    demands = f"W = {secret.demands if secret.later_demands else secret.W}"
    if secret.S is None:
        return demands
    return f"{demands}, S = {{{shortened([str(i) for i in secret.S], _SHOWN)}}}"


def _run_lines(run: Run) -> Iterator[str]:
    wants = " and then ".join(f"X{W}" for W in (run.W, *run.later_demands))
    user = f"A user who wants {wants} and knows Y = {as_sum(zip(run.S, run.C))} sends it"
    yield f"  {user} when the coins fall so:" if run.coins else f"  {user} without drawing a coin."
    yield from draw_lines(run.coins)


def headline(result: Result) -> str:
    faults = []
    if result.privacy.witness:
        faults.append("leaks (W, S)" if result.setting.hides_support else "leaks W")
    if result.recoverability.witness:
        faults.append("does not always recover X_W")
    if result.rate.below_claim:
        faults.append("falls short of its claimed rate")
    return f"{result.protocol} {' and '.join(faults)} in {result.setting} at {result.size}"


def explain(result: Result) -> Iterator[str]:
    """The lines under the headline, up to what there is to paste."""
    witness = result.privacy.witness
    if isinstance(witness, Leak):
        yield from _leak(result, witness)
    elif isinstance(witness, BrokenLemma):
        yield from _lemma(witness)
    elif witness is not None:
        yield from _guesser(witness)
    if result.recoverability.witness:
        yield from _recovery(result.recoverability.witness)
    if result.rate.below_claim:
        yield f"  It claims rate {brief(result.rate.claimed)} and has {brief(result.rate.value)}."


def _leak(result: Result, leak: Leak) -> Iterator[str]:
    for number, query in enumerate((leak.query, *leak.later_queries)):
        yield "  and then this one:" if number else "  Suppose that the server sees this query:"
        yield from query_lines(query)
    a, b = leak.secrets
    yield "  Privacy needs it to be equally likely under every secret, but"
    for belief in (a, b):
        yield f"    P(query | {name(belief.secret)}) = {brief(belief.probability)}"
    if brief(a.probability) == brief(b.probability):
        yield f"    They differ by {brief(a.probability - b.probability)}."
    if a.posterior is not None:
        yield "  What the server believes, before and after seeing it:"
        yield from _beliefs(leak.beliefs or leak.secrets)
    privacy = result.privacy
    if privacy.leakage_bits is not None:
        bits = f"{privacy.leakage_bits:.6g}" if privacy.leakage_bits else "under 1e-12"
        best, blind = brief(privacy.best_guess), brief(privacy.blind_guess)
        yield f"  Leakage over all queries: {bits} {'bit' if bits == '1' else 'bits'}."
        yield f"  The best guess of the secret is right with probability {best}; blind, {blind}."
    yield from _run_lines(leak.run)


def _beliefs(beliefs: Sequence[Belief]) -> Iterator[str]:
    """Secrets that fare alike share a line."""
    groups: dict[tuple[Fraction, Fraction], list[str]] = {}
    for belief in beliefs:
        key = belief.posterior or Fraction(0), belief.prior
        groups.setdefault(key, []).append(name(belief.secret))
    ranked = sorted(groups.items(), reverse=True)
    for (after, before), names in ranked if len(ranked) <= 8 else ranked[:6] + ranked[-2:]:
        each = "each of " if len(names) > 1 else ""
        yield f"    {brief(before)} -> {brief(after)} for {each}{shortened(names, 4, '; ')}"


def _lemma(witness: BrokenLemma) -> Iterator[str]:
    yield f"  This query breaks Lemma {witness.lemma}:"
    yield from query_lines(witness.query)
    yield f"  No user with {name(witness.excluded)} could recover from it, which rules that out."
    if witness.false_alarm:
        yield (
            f"  {witness.times} drawn queries ruled a secret out so, and none failed its sender. "
            f"The chance of a false alarm is at most {witness.false_alarm:g}."
        )
    yield from _run_lines(witness.run)


def _guesser(witness: Guesser) -> Iterator[str]:
    yield f"  What gives {witness.target} away is {witness.feature}."
    yield f"  The most telling value is {witness.telling_value}."
    yield (
        f"  Asked on {witness.trials} fresh queries to tell {witness.target} from a decoy by that "
        f"alone, a guesser was right {witness.right} times and wrong {witness.wrong} times."
    )
    yield f"  The chance of a false alarm is at most {witness.false_alarm:g}."


def _recovery(witness: FailedRecovery) -> Iterator[str]:
    def listed(database: Sequence[int]) -> str:
        if len(database) <= _SHOWN:
            return f"X = ({', '.join(map(str, database))})"
        nonzero = [f"X{i} = {x}" for i, x in enumerate(database) if x]
        return f"{shortened(nonzero, _SHOWN)}, all else 0" if nonzero else "X = (0, ..., 0)"

    W = witness.run.W
    yield "  Recovery fails on this query:"
    yield from query_lines(witness.query)
    yield from _run_lines(witness.run)
    if witness.other_database is not None:
        yield f"  These databases give the same answer and the same Y, but differ in X{W}:"
        yield f"    {listed(witness.database)}"
        yield f"    {listed(witness.other_database)}"
    elif witness.error is not None:
        yield f"  On the database {listed(witness.database)} the decoder fails: {witness.error}"
    else:
        yield (
            f"  On the database {listed(witness.database)} the decoder returns {witness.decoded}, "
            f"which is not X{W}."
        )


def to_paste(result: Result) -> str:
    """A command that shows the failure again, or a call if the protocol has no file to name."""
    methods = {v.method for v in (result.privacy, result.recoverability) if v.witness}
    arguments: dict[str, object] = {"setting": str(result.setting)}
    arguments |= {"K": result.K, "M": result.M, "q": result.q}
    if result.rounds > 1:
        arguments["rounds"] = result.rounds
    if "sampled" in methods:
        arguments |= {"method": "sampled", "seed": result.seed}
    if result.target is None:
        variable = result.protocol.replace("-", "_")
        keywords = ", ".join(f"{key}={value!r}" for key, value in arguments.items())
        return f"check({variable if variable.isidentifier() else 'protocol'}, {keywords})"
    flags = (f"{'-' if len(key) == 1 else '--'}{key} {value}" for key, value in arguments.items())
    return f"pirspec check {shlex.quote(result.target)} {' '.join(flags)}"
