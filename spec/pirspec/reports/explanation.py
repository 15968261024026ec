"""A failure, told in the paper's terms."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import cycle
from math import log

from pirspec.algebra.integers import shown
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
    StoredItem,
)
from pirspec.model.freeform import readable
from pirspec.model.query import Index
from pirspec.reports.result import Result
from pirspec.reports.text import brief, indented, shortened

_SHOWN = 12


def as_sum(terms: Iterable[tuple[Index, int]]) -> str:
    """A row in the order that it was sent, zeros included.

    >>> as_sum([(2, 1), (0, 3), (1, 0)])
    'X2 + 3·X0 + 0·X1'
    """
    symbols = ((f"X{i}" if isinstance(i, int) else f"X{i[0]}[{i[1]}]", c) for i, c in terms)
    return shortened([X if c == 1 else f"{c}·{X}" for X, c in symbols], _SHOWN, " + ") or "0"


def _item(item: StoredItem) -> str:
    return f"X{item}" if isinstance(item, int) else as_sum(item)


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
        elif draw.method in ("choice", "weighted", "until"):
            outcome = f"position {outcome}"
        yield f"    {draw.place}: coins.{draw.method} gave {outcome}"
        if draw.source:
            yield f"        {draw.source}"
    if len(coins) > _SHOWN:
        yield f"    ... ({len(coins) - _SHOWN} more draws)"


def name(secret: Secret) -> str:
    if secret.hidden is not None:
        which = "the hidden value" if secret.position is None else f"hidden value {secret.position}"
        return f"{which} = {shortened(list(secret.hidden), 120, '')}"
    demands = f"W = {(secret.W, *secret.later_demands) if secret.later_demands else secret.W}"
    if secret.S is None:
        return demands
    return f"{demands}, S = {{{shortened([str(i) for i in secret.S], _SHOWN)}}}"


def _run_lines(run: Run) -> Iterator[str]:
    wants = " and then ".join(shortened(list(map(_item, items)), _SHOWN) for items in run.wanted)
    knows = shortened(list(map(_item, run.known)), _SHOWN) or "nothing"
    user = f"A user who wants {wants} and knows {'Y = ' * (run.C is not None)}{knows} sends it"
    yield f"  {user} when the coins fall so:" if run.coins else f"  {user} without drawing a coin."
    yield from draw_lines(run.coins)


def _servers(servers: Sequence[int]) -> str:
    *first, last = map(str, servers or [0])
    return f"servers {', '.join(first)} and {last}" if first else f"server {last}"


def _hidden(result: Result) -> str:
    if result.own_setting:
        return "what is hidden"
    witness = result.privacy.witness
    if isinstance(witness, Leak) and witness.secrets[0].secret.position is not None:
        return f"whether X{witness.secrets[0].secret.position} is wanted"
    return "(W, S)" if result.hides_support else "W"


def headline(result: Result) -> str:
    faults = []
    if witness := result.privacy.witness:
        to = (
            ""
            if result.N == 1 or isinstance(witness, BrokenLemma)
            else f" to {_servers(witness.servers)}"
        )
        faults.append(f"leaks {_hidden(result)}{to}")
    if result.recoverability.witness:
        wanted = "what is wanted" if result.D > 1 or result.own_setting else "X_W"
        faults.append(f"does not always recover {wanted}")
    if result.rate.below_claim:
        faults.append("falls short of its claimed rate")
    return f"{result.protocol} {' and '.join(faults)} in {result.setting} at {result.size}"


def figure_lines(result: Result) -> Iterator[str]:
    """How much leaks, where that is known exactly."""
    privacy = result.privacy
    if privacy.leakage_bits is None:
        return
    bits = f"{privacy.leakage_bits:.6g}" if privacy.leakage_bits else "under 1e-12"
    best, blind = brief(privacy.best_guess), brief(privacy.blind_guess)
    yield f"  Leakage over all queries: {bits} {'bit' if bits == '1' else 'bits'}."
    yield f"  The best guess of the secret is right with probability {best}; blind, {blind}."
    if (ratio := privacy.likelihood_ratio) is not None and privacy.maximal_leakage_bits is not None:
        odds = "infinite"
        if ratio != "inf" and ratio:
            odds = f"{brief(ratio)} (ε = {log(ratio.numerator) - log(ratio.denominator):.4g})"
        yield f"  Likelihood ratio: {odds}."
        yield f"  Maximal leakage: {privacy.maximal_leakage_bits:.6g} bits."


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
        yield from _recovery(result.recoverability.witness, result.parts)
    if result.rate.below_claim:
        yield f"  It claims rate {brief(result.rate.claimed)} and has {brief(result.rate.value)}."


def _leak(result: Result, leak: Leak) -> Iterator[str]:
    for number, (query, n) in enumerate(
        zip((leak.query, *leak.later_queries), cycle(leak.servers))
    ):
        if not number:
            who = "the server" if result.N == 1 else f"server {n}"
            yield f"  Suppose that {who} sees this query:"
        elif result.N == 1:
            yield "  and then this one:"
        else:
            yield f"  and {'then ' * (n == leak.servers[0])}server {n} this one:"
        yield from query_lines(query)
    a, b = leak.secrets
    yield "  Privacy needs it to be equally likely under every secret, but"
    for belief in (a, b):
        yield f"    P(query | {name(belief.secret)}) = {brief(belief.probability)}"
    if brief(a.probability) == brief(b.probability):
        yield f"    They differ by {brief(a.probability - b.probability)}."
    if a.posterior is not None:
        who = "the server believes" if len(leak.servers) == 1 else "they believe together"
        yield f"  What {who}, before and after seeing it:"
        yield from _beliefs(leak.beliefs or leak.secrets)
    yield from figure_lines(result)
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


def _recovery(witness: FailedRecovery, parts: int | None) -> Iterator[str]:
    def listed(database: Sequence[int]) -> str:
        if len(database) <= _SHOWN and parts is None:
            return f"X = ({', '.join(map(str, database))})"
        indices = ((divmod(k, parts) if parts else k, x) for k, x in enumerate(database) if x)
        nonzero = [f"{as_sum([(i, 1)])} = {x}" for i, x in indices]
        return f"{shortened(nonzero, _SHOWN)}, all else 0" if nonzero else "X = (0, ..., 0)"

    number, part = divmod(witness.item, parts or 1)
    wanted = "".join(
        _item(x) for items in witness.run.wanted[:1] for x in items[number : number + 1]
    )
    wanted = f"part {part} of {wanted}" if parts else wanted
    yield f"  Recovery fails on {'these queries' if witness.other_queries else 'this query'}:"
    for server, query in enumerate((witness.query, *witness.other_queries)):
        yield from [f"  To server {server}:"] * bool(witness.other_queries)
        yield from query_lines(query)
    yield from _run_lines(witness.run)
    if witness.other_database is not None:
        same = "answers and side information" if witness.run.C is None else "answer and the same Y"
        yield f"  These databases give the same {same}, but differ in {wanted}:"
        yield f"    {listed(witness.database)}"
        yield f"    {listed(witness.other_database)}"
    elif witness.error is not None:
        yield f"  On the database {listed(witness.database)} the decoder fails: {witness.error}"
    else:
        yield (
            f"  On the database {listed(witness.database)} the decoder returns {witness.decoded}, "
            f"which is not {wanted}."
        )


def to_paste(result: Result) -> str:
    """A command that shows the failure again, or a call if the protocol has no file to name."""
    methods = {v.method for v in (result.privacy, result.recoverability) if v.witness}
    setting = result.setting_target if result.own_setting else str(result.setting)
    arguments: dict[str, object] = {"setting": setting} if setting else {}
    arguments |= {"K": result.K, "M": result.M, "q": result.q}
    if result.parts or (result.N, result.T, result.D) != (1, 1, 1):
        arguments |= {"N": result.N, "T": result.T, "D": result.D}
    if result.rounds > 1:
        arguments["rounds"] = result.rounds
    if "sampled" in methods:
        arguments |= {"method": "sampled", "seed": result.seed}
    if result.target is None:
        variable = result.protocol.replace("-", "_")
        keywords = ", ".join(f"{key}={value!r}" for key, value in arguments.items())
        return f"check({variable if variable.isidentifier() else 'protocol'}, {keywords})"
    flags = (
        f"{'-' if len(key) == 1 else '--'}{key} {shlex.quote(str(value))}"
        for key, value in arguments.items()
    )
    return f"pirspec check {shlex.quote(result.target)} {' '.join(flags)}"
