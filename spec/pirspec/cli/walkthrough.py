"""One retrieval from start to finish, told step by step."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from pirspec.algebra.vectors import Symbols
from pirspec.cli.run_choices import choose_user
from pirspec.engines.frame import real_runs
from pirspec.engines.frame.case import Case
from pirspec.engines.frame.job import Job
from pirspec.engines.frame.tree import recording
from pirspec.errors import InputError
from pirspec.harness.budget import Budget
from pirspec.harness.parties import Parties
from pirspec.model import draws
from pirspec.model.coins import Coins, source_of
from pirspec.model.params import Params
from pirspec.model.setting import SettingProgram
from pirspec.model.user import Item, written
from pirspec.reports.explanation import as_sum, draw_lines, query_lines
from pirspec.reports.text import counted, indented, shortened
from pirspec.runtime import wire
from pirspec.runtime.database import Database
from pirspec.runtime.parts import part_length
from pirspec.runtime.retrieval import Retrieval
from pirspec.runtime.side import SideInformation

MAX_SYMBOLS = 10**7
PATIENCE = 45.0
"""The seconds that one call of the protocol may take."""


@attrs.frozen
class Walk:
    lines: list[str]
    correct: bool
    contents: dict[str, bytes] = attrs.Factory(dict)
    """The retrieved files, by name."""


class Stage:
    """A protocol at one size, and a user who is about to run it."""

    def __init__(
        self,
        parties: Parties,
        setting: SettingProgram,
        p: Params,
        named: Sequence[int],
        seed: int | None,
    ) -> None:
        self.p = p
        self.coins = Coins.system(p.field) if seed is None else Coins.seeded(p.field, seed)
        self.job = Job.of(Case(parties.public, p, setting), Budget.unlimited(PATIENCE), parties)
        own = self.job.case.setting
        with self.job.watched():
            self.user = choose_user(own, p, named, lambda: own.draw(p, self._noted([])).user)

    def _noted(self, outcomes: list[draws.Outcome]) -> Coins:
        return Coins(self.p.field, recording(source_of(self.coins), outcomes, self.p.K))

    def retrieve(self, database: Database, held: list[str]) -> tuple[list[str], list[Symbols], int]:
        """The story up to step 2, what the user decodes, and the bytes downloaded."""
        case, p, user, outcomes = self.job.case, self.p, self.user, list[draws.Outcome]()
        protocol = attrs.evolve(case.protocol, setting=case.setting)
        side = SideInformation(p, user.knows, map(database.value, user.knows))
        with self.job.watched(), self.job.parties.explaining():
            retrieval = Retrieval(protocol, side, user.wants, self._noted(outcomes))
            answers = [database.answer(query, protocol) for query in retrieval.queries]
            decoded = retrieval.decode(answers)
            sent = tuple(wire.read_query(query)[1] for query in retrieval.queries)
            real_runs.require_same(case, real_runs.Recipe([user], outcomes), [sent])
            coins = real_runs.describe(case, real_runs.Recipe([user], outcomes)).coins
        lines = [f"{protocol.name} in {case.setting} at {p}", *held]
        if (L := case.instance.parts) is not None:
            each = counted(part_length(database.length, L), "symbol")
            filled = ", with zeros to fill the end" if database.length % L else ""
            lines.append(f"Each message is cut into {counted(L, 'part')} of {each}{filled}.")
        lines += self._situation(side)
        lines += [f"Step 1. The user draws {counted(len(coins), 'coin')}", *draw_lines(coins)]
        for n, query in enumerate(retrieval.queries):
            to = f" server {n}" if p.N > 1 else ""
            lines.append(f"  and sends{to} this query, in {len(query):,} bytes:")
            lines += query_lines(real_runs.seen(sent[n]))
        for n, (query, answer) in enumerate(zip(retrieval.queries, answers)):
            who = "  and server" if n else "Step 2. Server" if p.N > 1 else "Step 2. The server"
            lines.append(f"{who}{f' {n}' * (p.N > 1)} answers, in {len(answer):,} bytes:")
            lines += _listing("A", wire.decode_answer(p.field, query, None, answer).rows)
        return lines, decoded, sum(map(len, answers))

    def _situation(self, side: SideInformation) -> Iterator[str]:
        wants = shortened(list(map(_as_sum, self.user.wants)), 12, " and ")
        known = [f"{_as_sum(item)} = {_symbols(Y)}" for item, Y in zip(side.knows, side.values)]
        if len(known) > 1:
            yield f"The user wants {wants} and knows:"
            yield from indented(known)
        else:
            name = "Y = " if hasattr(self.user, "C") else ""
            yield f"The user wants {wants} and knows {name}{known[0] if known else 'nothing'}."


def on_symbols(stage: Stage, length: int) -> Walk:
    p = stage.p
    if not 1 <= length <= MAX_SYMBOLS // p.K:
        raise InputError(f"the length must be from 1 to {MAX_SYMBOLS // p.K} at K = {p.K}.")
    database = Database(p.q, [[stage.coins.element() for _ in range(length)] for _ in range(p.K)])
    held = [f"{holders(p)} {counted(p.K, 'message')} of {counted(length, 'symbol')}:"]
    held += _listing("X", [database[i] for i in range(p.K)])
    lines, decoded, _ = stage.retrieve(database, held)
    verdicts = []
    for place, (item, symbols) in enumerate(zip(stage.user.wants, decoded)):
        verdicts.append(np.array_equal(symbols, database.value(item)))
        lines.append(
            f"{'  and' if place else 'Step 3. The user decodes'} {_symbols(symbols)}, "
            f"which is{' not' * (not verdicts[-1])} {written(item)}."
        )
    return Walk(lines, all(verdicts))


def holders(p: Params) -> str:
    return "The server holds" if p.N == 1 else f"Each of the {p.N} servers holds"


def _as_sum(item: Item) -> str:
    return as_sum([(item, 1)] if isinstance(item, int) else [(i, int(c)) for i, c in item.items()])


def _symbols(message: Symbols) -> str:
    shown = ", ".join(map(str, message[:8].tolist()))
    return f"[{shown}{', ...' * (len(message) > 8)}]"


def _listing(letter: str, messages: Sequence[Symbols]) -> list[str]:
    return indented([f"{letter}{i} = {_symbols(x)}" for i, x in enumerate(messages)])
